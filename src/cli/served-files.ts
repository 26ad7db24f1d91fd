import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, join, sep } from 'node:path';
import { isEnvironment } from '../content/environment.ts';
import { checkDocument } from '../content/gltf/check.ts';
import { readContainer, referencedUris } from '../content/gltf/container.ts';
import { resolveUri } from '../content/inputs.ts';
import { readInput } from './files.ts';
import { findReferenced, isRemote } from './inputs.ts';

/** From the path of an address to a file. The server has nothing but these. */
export type Routes = Map<string, string>;

export const ANY_ORIGIN = 'http://localhost';

export function viewerRoutes(folder: string): Routes {
  if (!existsSync(join(folder, 'index.html'))) throw new Error('the viewer has not been built: run "npm run build"');
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) =>
    statSync(join(folder, name)).isFile(),
  );
  return new Map([
    ['/', join(folder, 'index.html')],
    ...names.map((name): [string, string] => [`/${name.replaceAll(sep, '/')}`, join(folder, name)]),
  ]);
}

function urisIn(path: string, bytes: ArrayBuffer): string[] {
  if (isEnvironment(bytes)) return [];
  try {
    const { json } = readContainer(bytes);
    checkDocument(json);
    return referencedUris(json).filter((uri) => !isRemote(uri));
  } catch (error) {
    throw new Error(`cannot load ${path}: ${(error as Error).message}`);
  }
}

/** Routes for a file and for all that it refers to, and the file's own address. */
export async function routesFor(
  path: string,
  index: number,
): Promise<{ address: string; routes: Routes; isModel: boolean }> {
  const bytes = await readInput(path);
  const uris = urisIn(path, bytes);
  // As many folders as its references climb, so that those stay apart from another model's.
  const climbs = uris.reduce((most, uri) => Math.max(most, uri.split('..').length - 1), 0);
  const address = `files/${index}/${'_/'.repeat(climbs)}${encodeURIComponent(basename(path))}`;
  const url = new URL(address, ANY_ORIGIN);
  const routes: Routes = new Map([[url.pathname, path]]);
  for (const uri of uris) {
    const found = findReferenced(path, uri);
    if (found) routes.set(resolveUri(uri, url).pathname, found);
  }
  return { address, routes, isModel: !isEnvironment(bytes) };
}
