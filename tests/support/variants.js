// Finds the shader variants that settings and scenes can reach. There are far too many situations to draw them all,
// so each step goes on from only as few as use all the variants that it found.

import { SETTINGS } from '../../src/settings/table.ts';
import { seededRandom } from './fixtures.js';
import { AXES, along, DEFAULT_SITUATION, TRAITS, VariantRecorder } from './situations.js';

/** These change most shaders whatever else is set, and so multiply the variants. The others choose among passes. */
const MULTIPLYING = Object.keys(AXES).filter(
  (name) =>
    name in TRAITS ||
    name === 'profile' ||
    (SETTINGS[name].group === 'Performance' && SETTINGS[name].kind !== 'number'),
);
const CHOOSING = Object.keys(AXES).filter((name) => !MULTIPLYING.includes(name));

const RANDOM_SITUATIONS = 150;
const MAX_SAMPLES = 10;

const BUSY_SITUATION = {
  ...DEFAULT_SITUATION,
  lights: 2,
  sceneLights: 'mixed',
  sceneAlpha: 'blended',
  sceneMeshes: 'moving',
  sceneBackground: true,
};

const oneChangeFrom = (situations, axes) => situations.flatMap((each) => axes.flatMap((axis) => along(each, axis)));

/** A few of the situations, which between them use every module that is not `known`. */
function fewest(results, known = new Set()) {
  const withoutRepeats = (list) => {
    const seen = new Set(known);
    return list.filter(({ modules }) => {
      const before = seen.size;
      for (const module of modules) seen.add(module);
      return seen.size > before;
    });
  };
  const largestFirst = results.toSorted((a, b) => b.modules.size - a.modules.size);
  return withoutRepeats(withoutRepeats(largestFirst).reverse()).map(({ situation }) => situation);
}

/** Changes one choosing setting at a time, until no change to any situation that is kept finds a variant. */
async function exhaustChoices(recorder, start) {
  const kept = [];
  const known = new Set();
  for (let fresh = [start]; fresh.length > 0; ) {
    const results = await recorder.record(oneChangeFrom(fresh, CHOOSING));
    fresh = fewest(results, known);
    kept.push(...fresh);
    for (const { modules } of results) for (const module of modules) known.add(module);
  }
  return fewest(await recorder.record(kept));
}

/** Crosses the situations with the values of each factor in turn. */
async function multiply(recorder, start, factors, known) {
  let situations = start;
  for (const { axis, values } of factors) {
    const crossed = situations.flatMap((situation) => [situation, ...along(situation, axis, values)]);
    situations = fewest(await recorder.record(crossed), known);
  }
}

/**
 * For each axis, the values that differ in effect: `auto` is the same as one of the others. Those that add the fewest
 * variants come first, which keeps the list of situations short for longest.
 */
async function findFactors(recorder, start, axes) {
  const factors = [];
  for (const axis of axes) {
    const seen = new Set();
    const values = [];
    for (const situation of along(start, axis)) {
      const [{ modules }] = await recorder.record([situation]);
      if ([...modules].some((module) => !seen.has(module))) values.push(situation[axis]);
      for (const module of modules) seen.add(module);
    }
    factors.push({ axis, values, variants: seen.size });
  }
  return factors.sort((a, b) => a.variants - b.variants);
}

/** Most settings keep their default, since many variants need several defaults at once. */
function randomSituation(random) {
  const valueOn = (axis, values) =>
    MULTIPLYING.includes(axis) || random() < 0.3 ? values[Math.floor(random() * values.length)] : values[0];
  return Object.fromEntries(Object.entries(AXES).map(([axis, values]) => [axis, valueOn(axis, values)]));
}

/** The variants within one change of a plain scene or a busy one. It takes seconds. */
export async function nearbyVariants(features) {
  const recorder = new VariantRecorder(features);
  await recorder.record(oneChangeFrom([DEFAULT_SITUATION], Object.keys(AXES)));
  await recorder.record(oneChangeFrom([BUSY_SITUATION], CHOOSING));
  return recorder.modules;
}

/** Those near a plain scene or a busy one, and those of a sample of random situations. It takes about a minute. */
export async function sampledVariants(features, fixed) {
  const recorder = new VariantRecorder(features);
  const random = seededRandom(11);
  const changed = Object.keys(AXES).filter((axis) => !(axis in fixed));
  await recorder.record(oneChangeFrom([{ ...DEFAULT_SITUATION, ...fixed }], changed));
  await recorder.record(oneChangeFrom([{ ...BUSY_SITUATION, ...fixed }], changed));
  await recorder.record(Array.from({ length: RANDOM_SITUATIONS }, () => ({ ...randomSituation(random), ...fixed })));
  return { modules: recorder.modules, situations: recorder.situations };
}

/**
 * Every variant that the search reaches, with some settings `fixed`. Random situations then test the search: what they
 * find is searched from in turn, until a whole sample has found nothing.
 */
export async function allVariants(features, fixed) {
  const recorder = new VariantRecorder(features);
  const start = { ...DEFAULT_SITUATION, ...fixed };
  const axes = MULTIPLYING.filter((axis) => !(axis in fixed));
  const factors = await findFactors(recorder, start, axes);
  await multiply(recorder, await exhaustChoices(recorder, start), factors);
  const random = seededRandom(11);
  for (let sample = 0; sample < MAX_SAMPLES; sample++) {
    const known = new Set(recorder.modules);
    const situations = Array.from({ length: RANDOM_SITUATIONS }, () => ({ ...randomSituation(random), ...fixed }));
    const strays = fewest(await recorder.record(situations), known);
    if (strays.length === 0) return { modules: recorder.modules, situations: recorder.situations };
    await multiply(recorder, strays, factors, known);
  }
  throw new Error('random situations go on finding variants: MULTIPLYING lacks a setting that multiplies them');
}
