import { bloom } from './passes/bloom.ts';
import { lightingBuffer } from './passes/buffers.ts';
import { sampleLights } from './passes/candidates.ts';
import { compose } from './passes/compose.ts';
import { denoise } from './passes/denoise.ts';
import { display } from './passes/display.ts';
import { measureError } from './passes/error-meter.ts';
import { expose } from './passes/exposure.ts';
import type { Frame } from './passes/frame.ts';
import { drawGBuffer } from './passes/gbuffer.ts';
import { sumAllLights } from './passes/reference.ts';
import { shade } from './passes/shade.ts';
import { reuseSpatially } from './passes/spatial.ts';
import { antialias } from './passes/taa.ts';
import { reuseTemporally } from './passes/temporal.ts';
import { topUp } from './passes/top-up.ts';
import { clearTraversalCosts } from './passes/trace.ts';
import { checkHistory } from './passes/witness.ts';
import { isExact, usesTaa } from './settings/resolve.ts';

/** The frame, pass by pass. */
export function renderFrame(frame: Frame, output: GPUTexture, from: number): void {
  const { settings, commands } = frame;
  if (settings.profile) clearTraversalCosts(frame);
  commands.stage = 'G-buffer';
  drawGBuffer(frame);

  commands.stage = 'lighting';
  if (isExact(settings.method)) {
    sumAllLights(frame, lightingBuffer(frame), settings.method === 'reference');
  } else {
    sampleLights(frame);
    if (settings.witness) checkHistory(frame);
    if (settings.temporal) reuseTemporally(frame);
    if (settings.topUp > 0) topUp(frame);
    if (frame.shadesReuse) {
      if (settings.spatial) reuseSpatially(frame);
      shade(frame);
    }
  }

  commands.stage = 'image';
  if (settings.denoise) denoise(frame);
  compose(frame);
  if (settings.meter) measureError(frame);
  if (usesTaa(settings)) antialias(frame);
  expose(frame);
  if (settings.bloom > 0) bloom(frame);
  display(frame, output, from);
}
