import { colonnadeStage, sponzaStage } from '../content/defaults.ts';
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

/** The files and folders as one scene. With no model, Sponza; with no Sponza, the colonnade. */
export async function loadStage(paths: string[], say: Say, colonnade = false): Promise<Stage> {
  installWebPlatform();
  const { models, environment, warnings } = await openFiles(
    await Promise.all(expandFolders(paths, say).map(readInputFile)),
  );
  for (const warning of warnings) say(`warning: ${warning}`);
  const stage = models.length > 0 ? new Stage(models) : colonnade ? colonnadeStage() : await loadDefaultStage(say);
  stage.setEnvironment(environment);
  return stage;
}
