import { createServer } from 'vite';
import { parseFlags, wholeNumber } from '../src/cli/flags.ts';
import { packageFolder } from '../src/cli/paths.ts';
import { obtainSponza } from '../src/cli/sponza.ts';
import { runTool } from './tool.ts';

await runTool(async (args) => {
  const { flags, positionals } = parseFlags(args, ['port', 'host']);
  if (positionals.length > 0) throw new Error(`unexpected argument ${JSON.stringify(positionals[0])}; use --port N`);
  const port = flags.port && wholeNumber('port', flags.port[0], 0, 65535);
  const server = await createServer({
    root: packageFolder(),
    clearScreen: false,
    cacheDir: process.env.MANYLIGHT_VITE_CACHE,
    server: { host: flags.host?.[0] ?? '127.0.0.1', port, strictPort: port !== undefined },
  });
  await obtainSponza(console.log).catch(({ message }) =>
    console.log(`${message}. The viewer will show the built-in colonnade.`),
  );
  await server.listen();
  console.log(`Manylight is at ${server.resolvedUrls?.local[0] ?? server.resolvedUrls?.network[0]}`);
  await new Promise(() => {});
});
