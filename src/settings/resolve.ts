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

function applyMethod(settings: Settings): Settings & { disoccludedNeighbors: number } {
  const resolved = { ...settings, disoccludedNeighbors: 0 };
  if (settings.method !== 'restir') resolved.temporal = resolved.spatial = resolved.guiding = false;
  if (settings.method === 'uniform') [resolved.candidates, resolved.sampler] = [1, 'uniform'];
  if (!resolved.temporal && !resolved.spatial) resolved.biasCorrection = 'off';
  // Traced MIS relies on every reservoir's light being visible from its pixel.
  if (resolved.biasCorrection === 'traced' && settings.candidateVisibility === 'none') resolved.candidateVisibility = 'winner';
  // Testing every candidate is drawing as many samples, of one candidate each.
  if (resolved.candidateVisibility === 'all') {
    resolved.samples *= resolved.candidates;
    resolved.candidates = 1;
  }
  if (resolved.sampler !== 'tile' || resolved.candidateVisibility === 'none') resolved.guiding = false;
  if (resolved.spatial) {
    const boost = resolved.temporal ? settings.disocclusionBoost : 0;
    resolved.disoccludedNeighbors = Math.min(MAX_NEIGHBORS, settings.neighbors + boost);
  } else {
    [resolved.neighbors, resolved.shadeAll, resolved.spatialFeedback] = [0, false, true];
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
