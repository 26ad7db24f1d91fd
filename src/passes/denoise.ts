import { witnessOf } from '../settings/estimators.ts';
import type { Frame } from './frame.ts';
import type { GBuffer } from './gbuffer.ts';
import type { Lighting } from './records.ts';
import type { Samples } from './samples.ts';

export function denoise(frame: Frame, levels: number, gbuffer: GBuffer, samples: Samples): Lighting {
  const { lighting, reservoirs, shadow_notes } = samples;
  const accumulated = frame.keep(frame.perPixel('denoiser history', 'PackedSignals'));
  const reprojected = frame.perPixel('reprojected history', 'PackedSignals');
  frame.run({
    name: 'denoise: reproject',
    shader: 'denoise/reproject',
    conditions: { witnessed: Boolean(witnessOf(frame.plan.lighting)) },
    reads: {
      ...gbuffer,
      accumulated: frame.previous(accumulated),
      shadow_notes,
      previous_shadow_notes: frame.previous(shadow_notes),
    },
    writes: { reprojected },
  });
  frame.run({
    name: 'denoise: accumulate',
    shader: 'denoise/accumulate',
    conditions: { softLights: frame.features.blending || frame.features.softLights },
    reads: { ...gbuffer, lighting, reprojected, reservoirs },
    writes: { accumulated },
    updates: { shadow_notes },
  });

  const denoised = frame.perPixel('denoised lighting', 'PackedLighting');
  let source = accumulated;
  for (let level = 0; level < levels; level++) {
    const destination = frame.perPixel('filtered lighting', 'PackedSignals');
    frame.run({
      name: 'denoise: filter',
      shader: 'denoise/atrous',
      conditions: { lastLevel: level === levels - 1 },
      reads: { ...gbuffer, source, shadow_notes, step: [1 << level] },
      writes: { destination, denoised },
    });
    source = destination;
  }
  return denoised;
}
