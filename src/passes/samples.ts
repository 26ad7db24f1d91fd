import type { Handle, TextureHandle } from '../gpu/graph/handle.ts';
import type { Conditions } from '../gpu/linker.ts';
import { type RestirPlan, type RisPlan, witnessOf } from '../settings/estimators.ts';
import type { Frame } from './frame.ts';
import type { Lighting, Reservoirs } from './records.ts';

export type ResampledPlan = RisPlan | RestirPlan;

/** What the pixels have learnt of their lights so far. Each lighting pass takes it and improves on it. */
export type Samples = {
  reservoirs: Reservoirs;
  lighting: Lighting;
  shadow_notes: Handle<'ShadowNotes'>;
};

/** The same of the last frame. */
export type History = {
  history: Reservoirs;
  previous_shadow_notes: Handle<'ShadowNotes'>;
};

/** The lights that the `tile` sampler has drawn for each tile. */
export type TileLights = TextureHandle<'draws'>;

const RESERVOIRS = 'reservoirs';

export function declareSamples(frame: Frame): Samples {
  return {
    reservoirs: frame.perPixel(RESERVOIRS, 'PackedReservoir'),
    lighting: frame.perPixel('lighting', 'PackedLighting'),
    shadow_notes: frame.perPixel('shadow notes', 'ShadowNotes'),
  };
}

export function recallHistory(frame: Frame): History {
  const { reservoirs, shadow_notes } = declareSamples(frame);
  return { history: frame.previous(reservoirs), previous_shadow_notes: frame.previous(shadow_notes) };
}

export function keepAsHistory(frame: Frame, plan: ResampledPlan, { reservoirs, shadow_notes }: Samples): void {
  if (plan.sampling.guided || (plan.estimator === 'restir' && plan.temporal)) frame.keep(reservoirs, RESERVOIRS);
  if (witnessOf(plan)) frame.keep(shadow_notes);
}

/** The conditions of lib/sampling/ and lib/restir/. */
export function resamplingConditions(plan: ResampledPlan): Conditions {
  const weights = plan.estimator === 'restir' ? plan.weights : 'off';
  return {
    tileSampler: plan.sampling.sampler === 'tile',
    treeSampler: plan.sampling.sampler === 'tree',
    guided: plan.sampling.guided,
    witnessed: Boolean(witnessOf(plan)),
    mis: weights !== 'off',
    tracedVisibility: weights === 'traced',
    planeRejection: plan.similarity?.alongNormal ?? true,
  };
}

/**
 * Whether reuse goes into the lighting. While nothing moves, the denoiser's average of new samples converges faster
 * than an average of reused ones, and to the exact image.
 */
export function shadesReuse({ moment, plan }: Frame): boolean {
  const witness = witnessOf(plan.lighting);
  return !(moment.settled && plan.image.denoiser && witness && !witness.checkerboard);
}
