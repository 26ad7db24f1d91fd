import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { download } from '../content/download.ts';
import { chooseSceneFiles, foldPath, type InputFile, pathsForUri } from '../content/inputs.ts';
import { readBytes, readInput } from './files.ts';
import type { Say } from './say.ts';

export const isRemote = (uri: string): boolean => /^https?:\/\//i.test(uri);

/** Files made on Windows or macOS may spell a name otherwise than the disk does. */
function findLoosely(path: string): string | undefined {
  if (existsSync(path)) return path;
  const folder = dirname(path) === path ? undefined : findLoosely(dirname(path));
  if (!folder || !statSync(folder).isDirectory()) return undefined;
  const name = readdirSync(folder).find((each) => foldPath(each) === foldPath(path.slice(path.lastIndexOf(sep) + 1)));
  return name && join(folder, name);
}

/** The regular file that a model's URI names, if there is one. A device or a pipe would never end. */
export function findReferenced(model: string, uri: string): string | undefined {
  const paths = /^file:\/\/\//i.test(uri) ? [fileURLToPath(uri)] : pathsForUri(uri);
  return paths
    .map((path) => findLoosely(resolve(dirname(model), path)))
    .find((path) => path && statSync(path).isFile());
}

export async function readInputFile(path: string): Promise<InputFile> {
  const readReferenced = async (uri: string): Promise<ArrayBuffer> => {
    if (isRemote(uri)) return download(new URL(uri));
    const found = findReferenced(path, uri);
    if (!found) throw new Error('there is no such file');
    return readBytes(found);
  };
  return { name: path, bytes: await readInput(path), readReferenced };
}

/** Puts in place of each folder the files that make its scene. */
export function expandFolders(paths: string[], say: Say): string[] {
  return paths.flatMap((path) => {
    if (!existsSync(path) || !statSync(path).isDirectory()) return [path];
    const names = readdirSync(path, { recursive: true, encoding: 'utf8' });
    const { chosen, leftOut } = chooseSceneFiles(names.map((name) => name.replaceAll(sep, '/')));
    if (chosen.length === 0) throw new Error(`the folder ${path} holds no .gltf, .glb, .hdr or .exr file`);
    if (leftOut.length > 0) say(`warning: of ${path}, ${chosen.join(', ')} is used, and not ${leftOut.join(', ')}`);
    return chosen.map((name) => join(path, name));
  });
}
