import { ManylightRenderer, type Settings } from '../index.ts';
import { Benchmark } from './benchmark.ts';
import { connectDivider } from './divider.ts';
import { connectFileInput } from './file-input.ts';
import { createGui } from './gui.ts';
import { connectHelp } from './help.ts';
import { keptSwitches } from './kept-switches.ts';
import { parseLink } from './link.ts';
import { FrameLoop } from './loop.ts';
import { element, explainMissingWebGpu, hideStatus, notify, showFailure, showProgress } from './overlay.ts';
import { connectSharing, openLocalFiles, reportProblems } from './sharing.ts';
import { Viewer } from './viewer.ts';

function listenTo(renderer: ManylightRenderer): void {
  renderer.addEventListener('warning', ({ message }) => notify(message));
  renderer.addEventListener('error', ({ message }) => {
    console.error(message);
    hideStatus();
    notify(message);
  });
  renderer.addEventListener('devicelost', () => showProgress('The GPU was lost. Starting again'));
  renderer.addEventListener('devicerestored', hideStatus);
}

function switchesFor({ adapter }: ManylightRenderer): Partial<Settings> {
  try {
    return keptSwitches(localStorage, adapter);
  } catch (error) {
    notify(`The switches that the benchmark kept were ignored: ${(error as Error).message}`);
    return {};
  }
}

async function start(): Promise<void> {
  document.body.dataset.frames = '0';
  const canvas = element<HTMLCanvasElement>('view');
  const { view, problems } = parseLink(location.search);
  reportProblems('the address', problems);
  const renderer = await ManylightRenderer.create({ canvas }).catch(({ message }) => explainMissingWebGpu(message));
  if (!renderer) return;
  listenTo(renderer);

  const viewer = new Viewer(renderer, canvas, switchesFor(renderer));
  connectFileInput((files) => void openLocalFiles(viewer, files));
  await viewer.restore(view);
  const loop = new FrameLoop(viewer);
  const benchmark = new Benchmark(viewer, loop);
  createGui(viewer.store, () => benchmark.start());
  connectDivider(viewer.store, canvas);
  connectSharing(viewer);
  connectHelp();
  element('toolbar').hidden = false;
  showProgress('Compiling shaders');
  await loop.run();
}

// An edited shader may have mended the error that is shown.
import.meta.hot?.on('vite:beforeUpdate', () => element('notices').replaceChildren());

start().catch((error: Error) => showFailure('Manylight has stopped', error.message));
