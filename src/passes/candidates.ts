import type { Frame } from './frame.ts';
import type { GBuffer } from './gbuffer.ts';
import {
  declareSamples,
  type History,
  type ResampledPlan,
  resamplingConditions,
  type Samples,
  type TileLights,
} from './samples.ts';
import { tiledSize } from './sizes.ts';
import { type Rays, traceRays } from './trace.ts';

/** More samples in one submit could trip the GPU's watchdog. */
const SAMPLES_PER_SUBMIT = 8;

/** Fills the reservoirs with new samples, and the lighting with what those alone would give. */
export function sampleLights(
  frame: Frame,
  plan: ResampledPlan,
  gbuffer: GBuffer,
  { history }: History,
  rays: Rays,
): { samples: Samples; tileLights?: TileLights } {
  const { sampler, guided, samples: count } = plan.sampling;
  const samples = declareSamples(frame);
  const guide = guided ? frame.keep(frame.perPixel('guide', 'GuideWord')) : undefined;
  const previous_guide = guide && frame.previous(guide);
  const tileLights =
    sampler === 'tile' ? frame.texture('tile lights', 'draws', 'rg32uint', tiledSize(frame.size)) : undefined;
  const conditions = { ...resamplingConditions(plan), unstagedTile: frame.plan.tuning.stack === 'private' };

  for (let sample = 0; sample < count; sample++) {
    const reads = { ...gbuffer, history, previous_guide, sample_index: [sample] };
    if (tileLights) frame.run({ shader: 'presample', conditions, reads, writes: { drawn_lights: tileLights } });

    // The first sample is drawn straight into the reservoirs, and later ones are merged into those.
    const laterSample = sample > 0;
    const candidates = laterSample ? frame.perPixel('candidates', 'PackedReservoir') : samples.reservoirs;
    traceRays(frame, 'candidates', gbuffer, rays, {
      shader: 'candidates',
      conditions,
      reads: { ...reads, tile_draws: tileLights },
      writes: { candidates },
    });

    const { reservoirs, ...gathered } = samples;
    frame.run({
      shader: 'visibility',
      conditions: { ...conditions, laterSample },
      reads: { ...reads, candidates, blocked_rays: rays.blocked_rays },
      writes: laterSample ? { guide } : { guide, ...gathered },
      updates: laterSample ? samples : { reservoirs },
    });
    if ((sample + 1) % SAMPLES_PER_SUBMIT === 0) frame.submit();
  }
  return { samples, tileLights };
}
