import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installPackages, releaseName, run } from './debian.ts';
import { cacheFolder } from './paths.ts';
import type { Say } from './say.ts';

const DRIVERS = 'mesa-vulkan-drivers';

/** Unpacks Mesa 25 from Debian 12's backports, with package lists of its own so that the system's stay as they are. */
function unpackBackport(destination: string): void {
  mkdirSync(cacheFolder(), { recursive: true });
  const work = mkdtempSync(join(cacheFolder(), 'unpacking-'));
  try {
    for (const folder of ['lists/partial', 'cache/archives/partial', 'none'])
      mkdirSync(join(work, folder), { recursive: true });
    const mirrors = run('apt-get', [
      'indextargets',
      '--no-release-info',
      '--format',
      '$(REPO_URI)',
      'Release: bookworm',
    ]);
    const mirror = mirrors.split('\n')[0];
    if (!mirror) throw new Error('apt lists no Debian mirror from which to get Mesa 25');
    const keyring = '/usr/share/keyrings/debian-archive-keyring.gpg';
    writeFileSync(join(work, 'sources.list'), `deb [signed-by=${keyring}] ${mirror} bookworm-backports main\n`);
    const folders = {
      'Etc::sourcelist': 'sources.list',
      'Etc::sourceparts': 'none',
      'State::lists': 'lists',
      Cache: 'cache',
    };
    const options = Object.entries(folders).flatMap(([name, path]) => ['-o', `Dir::${name}=${join(work, path)}`]);
    run('apt-get', [...options, 'update'], work);
    run('apt-get', [...options, 'download', `${DRIVERS}/bookworm-backports`], work);
    run('dpkg', ['-x', readdirSync(work).find((name) => name.endsWith('.deb')) ?? DRIVERS, 'mesa'], work);
    if (!existsSync(destination)) renameSync(join(work, 'mesa'), destination);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

/**
 * Sets up one of Mesa's Vulkan drivers. Returns the manifest to put in VK_ICD_FILENAMES, or nothing if the
 * system's own Mesa serves. Debian 12's does not: Dawn rejects it.
 */
export function setUpMesa(driver: 'lvp' | 'radeon', say: Say): string | undefined {
  installPackages(['libvulkan1', DRIVERS], 'rendering without a GPU', say);
  if (releaseName() !== 'bookworm') return undefined;
  const mesa = join(cacheFolder(), 'mesa');
  const manifest = join(mesa, `${driver}.json`);
  if (existsSync(manifest)) return manifest;
  if (!existsSync(mesa)) {
    say(`Unpacking Mesa 25, which runs WebGPU on the CPU, into ${mesa}`);
    unpackBackport(mesa);
  }
  const library = readdirSync(mesa, { recursive: true, encoding: 'utf8' }).find((path) =>
    path.endsWith(`libvulkan_${driver}.so`),
  );
  if (!library) throw new Error(`${mesa} lacks the ${driver} driver: delete that folder and try again`);
  const icd = { api_version: '1.4.305', library_path: join(mesa, library) };
  writeFileSync(manifest, JSON.stringify({ file_format_version: '1.0.0', ICD: icd }));
  return manifest;
}
