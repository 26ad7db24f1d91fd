import { ManylightRenderer } from '../index.ts';
import { createGui } from './gui.ts';
import { loadStage } from './load.ts';
import { runFrames } from './loop.ts';
import { Navigation } from './navigation.ts';
import { element, explainMissingWebGpu, notify, showFailure, showProgress } from './overlay.ts';
import { parseUrl } from './url.ts';

async function start(): Promise<void> {
  document.body.dataset.frames = '0';
  const canvas = element<HTMLCanvasElement>('view');
  const { settings, scene, problems } = parseUrl(location.search);
  problems.forEach(notify);

  const renderer = await ManylightRenderer.create({ canvas, settings }).catch(({ message }) =>
    explainMissingWebGpu(message),
  );
  if (!renderer) return;
  renderer.addEventListener('warning', ({ message }) => notify(message));
  renderer.addEventListener('error', ({ message }) => {
    console.error(message);
    notify(`The GPU reported an error: ${message}`);
  });

  const stage = await loadStage(scene);
  showProgress('Building the BVH for shadow rays');
  await renderer.setScene(stage.scene);
  showProgress('Compiling shaders');
  createGui(renderer, stage.scene.getObjectByProperty('isPointLight', true) ? 0 : 400);
  await runFrames(renderer, canvas, stage, new Navigation(canvas, stage));
}

start().catch((error: Error) => showFailure('Manylight has stopped', error.message));
