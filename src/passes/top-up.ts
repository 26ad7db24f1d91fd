import { StructLayout } from '../gpu/struct.ts';
import type { RestirPlan } from '../settings/estimators.ts';
import { tuningConditions } from './features.ts';
import type { Frame } from './frame.ts';
import type { GBuffer } from './gbuffer.ts';
import { resamplingConditions, type Samples, type TileLights } from './samples.ts';
import { launchUsage, type Rays, traceRays } from './trace.ts';

const PLAN = new StructLayout('top_up/plan_layout', 'Plan').offsets;

/** Spends the rest of the ray budget on the pixels that have lost their history. */
export function topUp(
  frame: Frame,
  estimator: RestirPlan,
  gbuffer: GBuffer,
  tileLights: TileLights | undefined,
  rays: Rays,
  samples: Samples,
): Samples {
  const name = 'top-up';
  const { tuning } = frame.plan;
  const needy_queue = frame.cleared(frame.buffer('needy queue state', 'Queue'));
  const needy_pixels = frame.perPixel('needy pixels', 'PackedPixel');
  frame.run({
    name,
    shader: 'top_up/find',
    // The list of pixels may have no holes.
    conditions: tuningConditions({ ...tuning, compaction: tuning.compaction === 'off' ? 'atomic' : tuning.compaction }),
    reads: { ...gbuffer, reservoirs: samples.reservoirs },
    writes: { needy_pixels },
    updates: { queue: needy_queue },
  });

  const plan = frame.buffer('top-up plan', 'Plan', 1, launchUsage());
  const reads = { queue: rays.queue };
  frame.run({ name, shader: 'top_up/plan', reads, writes: { plan }, updates: { needy_queue }, grid: [1, 1] });

  const extra_samples = frame.perPixel('extra samples', 'PackedReservoir');
  traceRays(frame, name, gbuffer, rays, {
    name,
    shader: 'top_up/draw',
    conditions: { ...resamplingConditions(estimator), unstagedTile: true },
    reads: { plan, needy_pixels, tile_draws: tileLights, shadow_notes: samples.shadow_notes },
    writes: { extra_samples },
    grid: { launch: plan, offset: 4 * PLAN.draw_grid },
  });
  frame.run({
    name,
    shader: 'top_up/gather',
    reads: { ...gbuffer, plan, needy_pixels, extra_samples, blocked_rays: rays.blocked_rays },
    updates: samples,
    grid: { launch: plan, offset: 4 * PLAN.gather_grid },
  });
  return samples;
}
