import { lightingBuffer, reservoirBuffer, scratchBuffer } from './buffers.ts';
import type { Frame } from './frame.ts';

const SIGNAL_BYTES = 16;

/** Replaces the lighting by a filtered version of itself. */
export function denoise(frame: Frame): void {
  const [lighting, scratch] = [lightingBuffer(frame), scratchBuffer(frame)];
  const accumulated = frame.pixels('denoiser history', SIGNAL_BYTES);
  frame.run({
    name: 'denoise: reproject',
    shader: 'denoise/reproject',
    conditions: { witnessed: frame.settings.witness },
    bindings: { accumulated, reprojected: scratch },
  });
  frame.run({
    name: 'denoise: accumulate',
    shader: 'denoise/accumulate',
    conditions: { softLights: frame.conditions.blending || frame.lights.runs.some(({ soft }) => soft) },
    bindings: { lighting, reprojected: scratch, accumulated, reservoirs: reservoirBuffer(frame, 'reservoirs') },
  });

  let source = accumulated;
  for (let level = 0; level < frame.settings.denoiseLevels; level++) {
    const levelsLeft = frame.settings.denoiseLevels - 1 - level;
    const destination = levelsLeft % 2 === 0 ? lighting : scratch;
    const bindings = { source, destination, step: frame.commands.gpu.constant(1 << level) };
    frame.run({
      name: 'denoise: filter',
      shader: 'denoise/atrous',
      conditions: { lastLevel: levelsLeft === 0 },
      bindings,
    });
    source = destination;
  }
}
