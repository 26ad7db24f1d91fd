import { existsSync } from 'node:fs';
import { mkdir, readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fetchPinned, type PinnedFile, SPONZA, verifyPinned } from '../content/sponza-source.ts';
import { writeAtomically } from './files.ts';
import { assetsFolder } from './paths.ts';
import type { Say } from './say.ts';

export interface SponzaPlaces {
  fixtures: string | undefined;
  cache: string;
  source: PinnedFile;
}

export function sponzaPlaces(): SponzaPlaces {
  return {
    fixtures: process.env.MANYLIGHT_FIXTURES,
    cache: join(assetsFolder(), 'sponza.glb'),
    source: { ...SPONZA, url: process.env.MANYLIGHT_SPONZA_URL || SPONZA.url },
  };
}

/** Sponza's path if it is on this machine. Never uses the network. */
export async function findSponza({ fixtures, cache, source } = sponzaPlaces()): Promise<string | undefined> {
  const fixture = fixtures && join(fixtures, 'scenes', 'sponza.glb');
  if (fixture && existsSync(fixture)) return fixture;
  try {
    await verifyPinned(new Uint8Array(await readFile(cache)), source);
    return cache;
  } catch {
    return undefined;
  }
}

/** Sponza's path, after downloading it if need be. */
export async function obtainSponza(say: Say, places = sponzaPlaces()): Promise<string> {
  const found = await findSponza(places);
  if (found) return found;
  say(`Downloading Sponza (${Math.round(places.source.bytes / 1e6)} MB) from ${new URL(places.source.url).host}`);
  try {
    const bytes = await fetchPinned(places.source);
    await mkdir(dirname(places.cache), { recursive: true });
    await writeAtomically([{ path: places.cache, data: bytes }]);
  } catch (error) {
    throw new Error(`Sponza could not be downloaded: ${(error as Error).message}`);
  }
  return places.cache;
}
