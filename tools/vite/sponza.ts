import { readFile } from 'node:fs/promises';
import type { Connect, Plugin } from 'vite';
import { obtainSponza } from '../../src/cli/sponza.ts';

/** Answers /sponza.glb with the model, or with the reason why there is none. */
export function serveSponza(): Plugin {
  let pending: Promise<Buffer> | undefined;
  const handler: Connect.SimpleHandleFunction = async (_request, response) => {
    try {
      pending ??= obtainSponza(console.log).then((path) => readFile(path));
      const model = await pending;
      response.writeHead(200, { 'content-type': 'model/gltf-binary', 'content-length': model.length }).end(model);
    } catch (error) {
      pending = undefined;
      console.log(`${(error as Error).message}. Using the built-in colonnade.`);
      response.writeHead(503, { 'content-type': 'text/plain; charset=utf-8' }).end((error as Error).message);
    }
  };
  const mount = ({ middlewares }: { middlewares: Connect.Server }): void =>
    void middlewares.use('/sponza.glb', handler);
  return { name: 'manylight:sponza', configureServer: mount, configurePreviewServer: mount };
}
