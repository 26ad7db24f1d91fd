import { DEFAULTS, type PRESET_NAMES, type Settings } from './table.ts';

/** The fixed baseline: ReSTIR as Bitterli et al. 2020 give it, in its biased form. */
const textbook = {
  sampler: 'uniform',
  guiding: false,
  witness: false,
  keyLights: 0,
  topUp: 0,
  rayBudget: 2,
  checkerboard: false,
  biasCorrection: 'off',
  disocclusionBoost: 0,
  spatialFeedback: true,
  shadeAll: false,
  rejection: 'depth',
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

/** The defaults. */
const balanced = Object.fromEntries(
  Object.keys(textbook).map((name) => [name, DEFAULTS[name as keyof Settings]]),
) as Pick<Settings, keyof typeof textbook>;

/** Each preset sets the same settings: those of the estimator and of reuse, apart from `method`. */
export const PRESETS = {
  textbook,
  fast: { ...balanced, candidates: 4, neighbors: 1, checkerboard: true, rayBudget: 1 },
  balanced,
  unbiased: {
    ...balanced,
    biasCorrection: 'traced',
    witness: false,
    keyLights: 0,
    topUp: 0,
    neighbors: 1,
    disocclusionBoost: 2,
  },
} satisfies Record<(typeof PRESET_NAMES)[number], Partial<Settings>>;

export type PresetName = keyof typeof PRESETS;
