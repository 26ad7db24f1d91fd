import type { RestirPlan } from '../settings/estimators.ts';
import type { Frame } from './frame.ts';
import type { GBuffer } from './gbuffer.ts';
import { type History, resamplingConditions, type Samples } from './samples.ts';
import { type Rays, traceRays } from './trace.ts';

/** Marks, among the rays' answers, the history that a moving shadow has made wrong. */
export function checkHistory(
  frame: Frame,
  plan: RestirPlan,
  gbuffer: GBuffer,
  history: History,
  rays: Rays,
  samples: Samples,
): Samples {
  if (!frame.moment.hasHistory) return samples;
  const { reservoirs, shadow_notes } = samples;
  const kernel = {
    name: 'witness',
    conditions: resamplingConditions(plan),
    reads: { ...gbuffer, ...history, reservoirs },
  };
  if (frame.moment.stillFrames === 0)
    traceRays(frame, 'witnesses', gbuffer, rays, { ...kernel, shader: 'witness/rays' });
  frame.run({ ...kernel, shader: 'witness/verdict', updates: { shadow_notes, blocked_rays: rays.blocked_rays } });
  return samples;
}
