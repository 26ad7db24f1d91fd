import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The folder of this package, whether the code runs from source or from a bundle below it. */
export function packageFolder(): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, 'package.json')) && folder !== dirname(folder)) folder = dirname(folder);
  return folder;
}

/** For what every checkout on the machine can share. */
export function cacheFolder(): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'manylight');
}

/** An installed package's own folder may be read-only, and does not outlive an update. */
export function assetsFolder(): string {
  return existsSync(join(packageFolder(), 'src')) ? join(packageFolder(), 'assets') : cacheFolder();
}
