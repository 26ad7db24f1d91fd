import { download } from '../content/download.ts';
import {
  checkFileSize,
  chooseSceneFiles,
  foldPath,
  type InputFile,
  pathsForUri,
  resolveUri,
} from '../content/inputs.ts';
import { fetchPinned, SPONZA } from '../content/sponza-source.ts';
import { showProgress } from './overlay.ts';

/** Files that were dropped or picked, by their paths. */
export type LocalFiles = Map<string, File>;

async function named<Result>(name: string, read: () => Promise<Result>): Promise<Result> {
  try {
    return await read();
  } catch (error) {
    throw new Error(`cannot load ${name}: ${(error as Error).message}`);
  }
}

function downloadFile(url: URL, name: string, signal: AbortSignal): Promise<InputFile> {
  const get = (address: URL, label: string): Promise<ArrayBuffer> =>
    download(address, {
      signal,
      onProgress: (fraction) => signal.aborted || showProgress(`Downloading ${label}`, fraction),
    });
  return get(url, name).then((bytes) => ({
    name,
    bytes,
    readReferenced: async (uri) => get(resolveUri(uri, url), uri),
  }));
}

export function fromAddress(address: string, signal: AbortSignal): Promise<InputFile> {
  const name = pathsForUri(address.replace(/[?#].*/s, '').replace(/.*\//s, '') || address)[0].slice(0, 200);
  return named(name, () => downloadFile(new URL(address, location.href), name, signal));
}

/** From beside the page. A static site may not hold a copy, so its visitors get it from its source. */
export function fromSponza(signal: AbortSignal): Promise<InputFile> {
  return named('Sponza', () =>
    downloadFile(new URL('sponza.glb', location.href), 'Sponza', signal).catch(async (error: Error) => {
      if (!/answered 40[34]/.test(error.message)) throw error;
      const { buffer } = await fetchPinned(SPONZA);
      return { name: 'Sponza', bytes: buffer, readReferenced: () => Promise.reject(error) };
    }),
  );
}

function readFile(file: File): Promise<ArrayBuffer> {
  checkFileSize(file.size);
  return file.arrayBuffer();
}

/** By its path from the model, or else by its name alone, since picked files come without their folders. */
function findReferenced(files: LocalFiles, model: string, uri: string): File | undefined {
  const nameOf = (path: string): string => foldPath(path.slice(path.lastIndexOf('/') + 1));
  const fromModel = (path: string): string => {
    const steps = model.split('/').slice(0, -1);
    for (const step of path.split('/')) {
      if (step === '..') steps.pop();
      else if (step !== '.') steps.push(step);
    }
    return steps.join('/');
  };
  const [paths, wanted] = [[...files.keys()], pathsForUri(uri).map(fromModel)];
  const namesakes = paths.filter((path) => wanted.some((each) => nameOf(each) === nameOf(path)));
  const found =
    wanted.find((path) => files.has(path)) ?? namesakes.find((path) => wanted.map(foldPath).includes(foldPath(path)));
  return files.get(found ?? (namesakes.length === 1 ? namesakes[0] : ''));
}

/** Loose files all form the scene. Of a folder, only some may. */
export async function fromLocalFiles(files: LocalFiles, say: (message: string) => void): Promise<InputFile[]> {
  const paths = [...files.keys()];
  const { chosen, leftOut } = chooseSceneFiles(paths);
  // A single file is known by its content, whatever its name.
  if (paths.length === 1 && chosen.length === 0) chosen.push(paths[0]);
  if (chosen.length === 0) throw new Error('none of these is a .gltf, .glb, .hdr or .exr file');
  if (leftOut.length > 0) say(`Showing ${chosen.join(', ')}, and not ${leftOut.join(', ')}.`);
  const open = async (name: string): Promise<InputFile> => ({
    name,
    bytes: await named(name, () => readFile(files.get(name) as File)),
    async readReferenced(uri): Promise<ArrayBuffer> {
      if (/^https?:/i.test(uri)) return download(new URL(uri));
      const file = findReferenced(files, name, uri);
      if (!file) throw new Error('it was not among the files; give it too, or the whole folder');
      return readFile(file);
    },
  });
  return Promise.all(chosen.map(open));
}
