import { sampleLights } from './passes/candidates.ts';
import { compose } from './passes/compose.ts';
import { display } from './passes/display.ts';
import type { Frame } from './passes/frame.ts';
import { drawGBuffer } from './passes/gbuffer.ts';
import { sumAllLights } from './passes/reference.ts';
import { shade } from './passes/shade.ts';
import { reuseSpatially } from './passes/spatial.ts';
import { reuseTemporally } from './passes/temporal.ts';

/** The frame, pass by pass. */
export function renderFrame(frame: Frame, output: GPUTexture): void {
  const { settings, commands } = frame;
  drawGBuffer(frame);

  commands.stage = 'lighting';
  if (settings.method === 'reference' || settings.method === 'unshadowed') {
    sumAllLights(frame);
  } else {
    sampleLights(frame);
    if (settings.temporal) reuseTemporally(frame);
    if (settings.spatial) reuseSpatially(frame);
    shade(frame);
  }

  commands.stage = 'image';
  compose(frame);
  display(frame, output);
}
