// Draws the pictures of docs/restir.md: one for each step of the tour, or for the steps that are named.

import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { installWebGpu } from '../src/cli/dawn.ts';
import { loadModel } from '../src/cli/load.ts';
import { packageFolder } from '../src/cli/paths.ts';
import { obtainSponza } from '../src/cli/sponza.ts';
import { sponzaStage } from '../src/content/defaults.ts';
import { fitAspect } from '../src/content/stage.ts';
import { findStep, settingsOfStep, TOUR } from '../src/content/tour.ts';
import { ManylightRenderer } from '../src/index.ts';
import { runTool } from './tool.ts';

const [WIDTH, HEIGHT] = [384, 216];
/** Enough to fill a reservoir's history. */
const FRAMES = 20;

await runTool(async (names) => {
  const steps = names.length > 0 ? names.map(findStep) : TOUR;
  const folder = join(packageFolder(), 'docs', 'restir');
  mkdirSync(folder, { recursive: true });
  const { scene, camera } = sponzaStage(await loadModel(await obtainSponza(console.error)));
  fitAspect(camera, WIDTH / HEIGHT);
  await installWebGpu(console.error);
  const renderer = await ManylightRenderer.create({ settings: settingsOfStep(steps[0]) });
  renderer.setSize(WIDTH, HEIGHT);
  await renderer.setScene(scene);

  for (const step of steps) {
    renderer.configure({ ...settingsOfStep(step), animate: false });
    renderer.reset();
    const frames = renderer.settings.method === 'restir' ? FRAMES : 1;
    for (let frame = 0; frame < frames; frame++) {
      renderer.render(camera, { time: frame / 60 });
      await renderer.finished();
    }
    const path = join(folder, `${step.name}.png`);
    await sharp((await renderer.readPixels()).data, { raw: { width: WIDTH, height: HEIGHT, channels: 4 } })
      .removeAlpha()
      .png({ palette: true })
      .toFile(path);
    console.log(`Wrote ${path}`);
  }
  return 0;
});
