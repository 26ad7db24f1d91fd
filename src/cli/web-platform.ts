import { resolveObjectURL } from 'node:buffer';
import { fileURLToPath } from 'node:url';
import { Worker as Thread } from 'node:worker_threads';
import { readInput } from './files.ts';
import { loadSharp } from './optional.ts';

/** Runs in the thread: gives it a web worker's globals, then runs the first message as its script. */
const THREAD_PRELUDE = `
  const { parentPort } = require('node:worker_threads');
  Object.assign(globalThis, { self: globalThis, onmessage: null, require, __dirname: '.' });
  globalThis.addEventListener = (type, listener) => { globalThis['on' + type] = listener; };
  globalThis.postMessage = (data, options) => parentPort.postMessage(data, options?.transfer ?? options);
  parentPort.once('message', (script) => {
    (0, eval)(script);
    parentPort.on('message', (data) => globalThis.onmessage({ data }));
  });
`;

/** A web worker whose script is a blob URL. */
class BlobWorker {
  onmessage: ((event: { data: unknown }) => void) | undefined;
  onerror: ((error: Error) => void) | undefined;
  private readonly thread = new Thread(THREAD_PRELUDE, { eval: true, execArgv: [], stderr: true });
  private readonly started: Promise<void>;

  constructor(url: string) {
    this.thread.on('message', (data) => this.onmessage?.({ data }));
    this.thread.on('error', (error) => this.onerror?.(error));
    const script = resolveObjectURL(url)?.text() ?? Promise.reject(new Error(`no script at ${url}`));
    this.started = script.then((text) => this.thread.postMessage(text));
  }

  addEventListener(type: 'message' | 'error', listener: (event: unknown) => void): void {
    this[`on${type}`] = listener;
  }

  postMessage(data: unknown, transfer?: ArrayBuffer[]): void {
    this.started.then(() => this.thread.postMessage(data, transfer)).catch((error) => this.onerror?.(error));
  }

  terminate(): void {
    void this.thread.terminate();
  }
}

/** glTF says to ignore an image's colour profile. */
async function decodeImage(blob: Blob): Promise<{ data: Uint8Array; width: number; height: number }> {
  const sharp = await loadSharp();
  const image = sharp(await blob.arrayBuffer(), { ignoreIcc: true });
  const { data, info } = await image.toColourspace('srgb').ensureAlpha().raw().toBuffer({ resolveWithObject: true });
  return { data, width: info.width, height: info.height };
}

class ProgressEvent extends Event {}

/** Gives Node the few browser features that three's loaders and the renderer use. */
export function installWebPlatform(): void {
  if ('createImageBitmap' in globalThis) return;
  const networkFetch = globalThis.fetch;
  const fetch: typeof networkFetch = async (input, init) => {
    const url = input instanceof Request ? input.url : `${input}`;
    return url.startsWith('file:') ? new Response(await readInput(fileURLToPath(url))) : networkFetch(input, init);
  };
  Object.assign(globalThis, {
    self: globalThis,
    fetch,
    createImageBitmap: decodeImage,
    Worker: BlobWorker,
    ProgressEvent,
  });
}
