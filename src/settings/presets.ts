import type { Settings } from './table.ts';

/** The fixed baseline: ReSTIR as Bitterli et al. 2020 give it, in its biased form. */
const textbook = {
  candidates: 32,
  samples: 1,
  candidateVisibility: 'winner',
  finalVisibility: true,
  temporal: true,
  historyCap: 20,
  spatial: true,
  neighbors: 5,
  radius: 30,
  spatialPasses: 1,
  depthThreshold: 0.1,
  normalThreshold: 0.906,
} satisfies Partial<Settings>;

/** Each preset sets the same settings: those of the estimator and of reuse, apart from `method`. */
export const PRESETS = { textbook } satisfies Record<string, Partial<Settings>>;

export type PresetName = keyof typeof PRESETS;
