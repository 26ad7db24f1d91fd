import type { BvhOptions } from '../scene/bvh/build.ts';
import { PRESETS, type PresetName } from './presets.ts';
import type { Settings } from './table.ts';

export type Precision = Exclude<Settings['precision'], 'auto'>;
export type Compaction = Exclude<Settings['compaction'], 'auto'>;

/** Settings as the passes read them: nothing is `auto`, and `method` has been applied to the rest. */
export interface ResolvedSettings extends Settings {
  precision: Precision;
  compaction: Compaction;
  disoccludedNeighbors: number;
}

const MAX_NEIGHBORS = 12;

/** Summing more lights than this at every pixel is too slow for anything live. */
export const MAX_EXACT_LIGHTS = 10_000;

/** Whether the method sums every light, and so has no noise. */
export function isExact(method: string | undefined): boolean {
  return method === 'reference' || method === 'unshadowed';
}

/** Whether TAA makes the image. An accumulated one averages the jitter by itself. */
export function usesTaa({ antialias, accumulate }: Settings): boolean {
  return antialias && !accumulate;
}

function applyMethod(settings: Settings): Settings & { disoccludedNeighbors: number } {
  const resolved = { ...settings, disoccludedNeighbors: 0 };
  if (settings.method !== 'restir') resolved.temporal = resolved.spatial = resolved.guiding = false;
  if (isExact(settings.method) || settings.accumulate) resolved.denoise = false;
  resolved.profile ||= settings.view === 'cost';
  resolved.meter ||= settings.view === 'error';
  // The reference and the debug views are of the pixel centres.
  if (resolved.meter || settings.view !== 'final') resolved.antialias = false;
  if (settings.method === 'uniform') [resolved.candidates, resolved.sampler] = [1, 'uniform'];
  if (!resolved.temporal && !resolved.spatial) resolved.biasCorrection = 'off';
  // Traced MIS relies on every reservoir's light being visible from its pixel.
  if (resolved.biasCorrection === 'traced' && settings.candidateVisibility === 'none')
    resolved.candidateVisibility = 'winner';
  // Testing every candidate is drawing as many samples, of one candidate each.
  if (resolved.candidateVisibility === 'all') {
    resolved.samples *= resolved.candidates;
    resolved.candidates = 1;
  }
  const tested = resolved.candidateVisibility !== 'none';
  resolved.guiding &&= resolved.sampler === 'tile' && tested;
  resolved.witness &&= resolved.temporal && resolved.biasCorrection === 'mis' && tested && settings.finalVisibility;
  if (!resolved.witness) [resolved.topUp, resolved.checkerboard] = [0, false];
  // The witness is the frame's second ray, and traced MIS has tested every light already.
  if (resolved.witness || resolved.biasCorrection === 'traced') resolved.finalVisibility = false;
  if (resolved.spatial) {
    const boost = resolved.temporal ? settings.disocclusionBoost : 0;
    resolved.disoccludedNeighbors = Math.min(MAX_NEIGHBORS, settings.neighbors + boost);
  } else {
    [resolved.neighbors, resolved.spatialFeedback] = [0, true];
    // With no reuse, every sample has been shaded as it came in.
    resolved.shadeAll ||= !resolved.temporal;
  }
  return resolved;
}

/** What the adapter lacks falls back, and `warn` hears of it if it was asked for by name. */
export function resolveSettings(
  settings: Settings,
  features: ReadonlySet<string>,
  warn: (message: string) => void,
): ResolvedSettings {
  let { precision, compaction } = settings;
  if (precision !== 'f32' && !features.has('shader-f16')) {
    if (precision === 'f16') warn('this adapter has no f16 arithmetic: using f32');
    precision = 'f32';
  }
  if ((compaction === 'auto' || compaction === 'subgroup') && !features.has('subgroups')) {
    if (compaction === 'subgroup') warn('this adapter has no subgroups: using workgroup compaction');
    compaction = 'workgroup';
  }
  return {
    ...applyMethod(settings),
    precision: precision === 'auto' ? 'f16' : precision,
    compaction: compaction === 'auto' ? 'subgroup' : compaction,
  };
}

/** Photo mode's settings while nothing moves. Independent samples converge faster than reused ones. */
export function forPhoto(settings: Settings): Settings {
  const estimator = { ...PRESETS.unbiased, temporal: false, spatial: false, samples: 2 };
  return {
    ...settings,
    ...estimator,
    method: isExact(settings.method) ? settings.method : 'restir',
    accumulate: true,
    scale: 1,
  };
}

/** The settings of the right side of a split screen. */
export function forComparison(settings: Settings): Settings | undefined {
  const { compare } = settings;
  if (compare === 'off') return undefined;
  const change = compare in PRESETS ? { ...PRESETS[compare as PresetName], method: 'restir' } : { method: compare };
  return { ...settings, ...change, profile: false } as Settings;
}

export function bvhOptions({ bvh, spatialSplits }: Settings): BvhOptions {
  return { layout: bvh, splits: spatialSplits && bvh !== 'binary' };
}
