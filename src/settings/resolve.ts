import type { Settings } from './table.ts';

export type Precision = Exclude<Settings['precision'], 'auto'>;
export type Compaction = Exclude<Settings['compaction'], 'auto'>;

/** Settings as the passes read them: nothing is `auto`, and `method` has been applied to the rest. */
export interface ResolvedSettings extends Settings {
  precision: Precision;
  compaction: Compaction;
}

function applyMethod(settings: Settings): Settings {
  const resolved = { ...settings };
  if (settings.method !== 'restir') resolved.temporal = resolved.spatial = false;
  if (settings.method === 'uniform') resolved.candidates = 1;
  // Testing every candidate is drawing as many samples, of one candidate each.
  if (resolved.candidateVisibility === 'all') {
    resolved.samples *= resolved.candidates;
    resolved.candidates = 1;
  }
  if (!resolved.spatial) resolved.neighbors = 0;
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
