import { colonnadeStage, sponzaStage } from '../content/defaults.ts';
import { parseGltf } from '../content/gltf.ts';
import { type Model, Stage } from '../content/stage.ts';
import { notify, showProgress } from './overlay.ts';

async function download(url: URL, name: string): Promise<ArrayBuffer> {
  showProgress(`Downloading ${name}`);
  const response = await fetch(url).catch(() => {
    throw new Error(`cannot load ${name}: ${url.host} cannot be reached, or does not allow other sites to read it`);
  });
  // The development server gives its reason with this status.
  if (response.status === 503 && url.origin === location.origin) throw new Error((await response.text()).slice(0, 300));
  if (!response.ok) throw new Error(`cannot load ${name}: the server answered ${response.status}`);

  const total = Number(response.headers.get('content-length'));
  let received = 0;
  const progress = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller): void {
      received += chunk.length;
      showProgress(`Downloading ${name}`, total > 0 ? received / total : undefined);
      controller.enqueue(chunk);
    },
  });
  return new Response(response.body?.pipeThrough(progress)).arrayBuffer();
}

async function loadModel(address: string, name: string): Promise<Model> {
  const url = new URL(address, location.href);
  const bytes = await download(url, name);
  showProgress(`Decoding ${name}`);
  return parseGltf(bytes, url.href.replace(/[^/]*([?#].*)?$/, ''), name);
}

/** `scene` is `sponza`, `colonnade` or the address of a glTF file. What cannot be had gives way to the colonnade. */
export async function loadStage(scene = 'sponza'): Promise<Stage> {
  try {
    if (scene === 'sponza') return sponzaStage(await loadModel('sponza.glb', 'Sponza'));
    if (scene !== 'colonnade') return new Stage([await loadModel(scene, scene)]);
  } catch (error) {
    notify(`${(error as Error).message}. Showing the built-in colonnade.`);
  }
  return colonnadeStage();
}
