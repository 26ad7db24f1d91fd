import { pathToFileURL } from 'node:url';
import { colonnadeStage, sponzaStage } from '../content/defaults.ts';
import { parseGltf } from '../content/gltf.ts';
import { type Model, Stage } from '../content/stage.ts';
import type { Say } from './debian.ts';
import { readInput } from './files.ts';
import { obtainSponza } from './sponza.ts';
import { installWebPlatform } from './web-platform.ts';

export async function loadModel(path: string): Promise<Model> {
  installWebPlatform();
  return parseGltf(await readInput(path), new URL('.', pathToFileURL(path)).href, path);
}

/** The files as one scene. With none, Sponza; with no Sponza, the colonnade. */
export async function loadStage(paths: string[], say: Say): Promise<Stage> {
  installWebPlatform();
  if (paths.length > 0) return new Stage(await Promise.all(paths.map(loadModel)));
  let sponza: string;
  try {
    sponza = await obtainSponza(say);
  } catch (error) {
    say(`${(error as Error).message}. Using the built-in colonnade.`);
    return colonnadeStage();
  }
  return sponzaStage(await loadModel(sponza));
}
