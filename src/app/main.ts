import { ManylightRenderer } from '../index.ts';
import { Benchmark } from './benchmark.ts';
import { connectDivider } from './divider.ts';
import { createGui } from './gui.ts';
import { keptSwitches } from './kept-switches.ts';
import { loadStage } from './load.ts';
import { FrameLoop } from './loop.ts';
import { Navigation } from './navigation.ts';
import { element, explainMissingWebGpu, notify, showFailure, showProgress } from './overlay.ts';
import { refuseEndlessFrames, SettingsStore, withFixedScale } from './store.ts';
import { parseUrl } from './url.ts';

async function start(): Promise<void> {
  document.body.dataset.frames = '0';
  const canvas = element<HTMLCanvasElement>('view');
  const { settings, scene, problems } = parseUrl(location.search);
  problems.forEach(notify);
  try {
    refuseEndlessFrames(settings);
  } catch (error) {
    notify((error as Error).message);
    delete settings.lights;
  }

  const renderer = await ManylightRenderer.create({ canvas, settings: withFixedScale(settings) }).catch(({ message }) =>
    explainMissingWebGpu(message),
  );
  if (!renderer) return;
  renderer.addEventListener('warning', ({ message }) => notify(message));
  renderer.addEventListener('error', ({ message }) => {
    console.error(message);
    notify(`The GPU reported an error: ${message}`);
  });

  try {
    renderer.configure({ ...keptSwitches(localStorage, renderer.adapter), ...withFixedScale(settings) });
  } catch (error) {
    notify(`The switches that the benchmark kept were ignored: ${(error as Error).message}`);
  }

  const stage = await loadStage(scene);
  showProgress('Building the BVH for shadow rays');
  await renderer.setScene(stage.scene);
  showProgress('Compiling shaders');
  const store = new SettingsStore(renderer);
  connectDivider(store, canvas);
  createGui(store, stage.scene.getObjectByProperty('isPointLight', true) ? 0 : 400);
  const loop = new FrameLoop(renderer, store, canvas, stage, new Navigation(canvas, stage));
  new Benchmark(renderer, store, stage, canvas, loop);
  await loop.run();
}

start().catch((error: Error) => showFailure('Manylight has stopped', error.message));
