import { existsSync } from 'node:fs';
import { colonnadeStage, MADE_BY_CODE, sponzaStage, stageMadeByCode } from '../content/defaults.ts';
import { openFiles } from '../content/open.ts';
import { type Model, Stage } from '../content/stage.ts';
import { expandFolders, readInputFile } from './inputs.ts';
import type { Say } from './say.ts';
import { obtainSponza } from './sponza.ts';
import { installWebPlatform } from './web-platform.ts';

export async function loadModel(path: string): Promise<Model> {
  installWebPlatform();
  return (await openFiles([await readInputFile(path)])).models[0];
}

async function loadDefaultStage(say: Say): Promise<Stage> {
  let sponza: string;
  try {
    sponza = await obtainSponza(say);
  } catch (error) {
    say(`${(error as Error).message}. Using the built-in colonnade.`);
    return colonnadeStage();
  }
  return sponzaStage(await loadModel(sponza));
}

/**
 * The files and folders as one scene. With no model, the scene made by code that `paths` or else `savedScene` names;
 * with none, Sponza; with no Sponza, the colonnade.
 */
export async function loadStage(paths: string[], say: Say, savedScene: string[] = [], aspect = 1): Promise<Stage> {
  installWebPlatform();
  const names = paths.filter((path) => MADE_BY_CODE.has(path) && !existsSync(path));
  const files = paths.filter((path) => !names.includes(path));
  const { models, environment, warnings } = await openFiles(
    await Promise.all(expandFolders(files, say).map(readInputFile)),
  );
  for (const warning of warnings) say(`warning: ${warning}`);
  for (const name of names.slice(models.length > 0 ? 0 : 1))
    say(`warning: the ${name} is left out, since a built-in scene cannot be combined with another model`);
  const stage =
    models.length > 0
      ? new Stage(models, { aspect, environment })
      : (stageMadeByCode([...names, ...savedScene]) ?? (await loadDefaultStage(say)));
  stage.setEnvironment(environment);
  return stage;
}
