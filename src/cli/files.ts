import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { checkFileSize } from '../content/inputs.ts';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

/** An error gives the cause alone. */
export async function readBytes(path: string): Promise<ArrayBuffer> {
  try {
    checkFileSize((await stat(path)).size);
    return new Uint8Array(await readFile(path)).buffer;
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new Error(CAUSES[code] ?? message);
  }
}

export function readInput(path: string): Promise<ArrayBuffer> {
  return readBytes(path).catch(({ message }) => Promise.reject(new Error(`cannot read ${path}: ${message}`)));
}

/** So that a long render is not lost to a mistyped path. */
export function checkWritable(path: string): void {
  const folder = dirname(resolve(path));
  if (!existsSync(folder) || !statSync(folder).isDirectory())
    throw new Error(`cannot write ${path}: there is no folder ${folder}`);
  if (existsSync(path) && statSync(path).isDirectory()) throw new Error(`cannot write ${path}: ${CAUSES.EISDIR}`);
  try {
    accessSync(existsSync(path) ? path : folder, constants.W_OK);
  } catch {
    throw new Error(`cannot write ${path}: ${CAUSES.EACCES}`);
  }
}

/** No file is replaced until all are written in full. */
export async function writeAtomically(files: { path: string; data: Uint8Array | string }[]): Promise<void> {
  // Renaming would replace a pipe or a device such as /dev/stdout.
  const isSpecial = (path: string): boolean =>
    path.startsWith('/dev/') || (existsSync(path) && !statSync(path).isFile());
  const regular = files.filter(({ path }) => !isSpecial(path));
  const partial = (path: string): string => `${path}.${process.pid}.partial`;
  try {
    for (const { path, data } of files) await writeFile(isSpecial(path) ? path : partial(path), data);
    for (const { path } of regular) await rename(partial(path), path);
  } finally {
    for (const { path } of regular) await rm(partial(path), { force: true });
  }
}
