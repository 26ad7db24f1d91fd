import { expect, test } from 'vitest';
import { mean } from '../../src/content/metrics.ts';
import { openDevice } from '../support/gpu.js';
import { testRenderer } from '../support/render.js';
import { glossyYard } from '../support/scenes.js';

const { draw } = await testRenderer(await openDevice());
const { scene, camera, pose } = glossyYard();
const SIZE = 32;
const FRAMES = 4;
const SEEDS = 36;
/** Student's t for these seeds: one of a test's 19 sums passes it by chance once in 600 runs. */
const LIMIT = 4.4;

/** The sums of each colour channel, and of each of 16 blocks. */
function sumsOf({ data }) {
  const sums = new Array(19).fill(0);
  data.forEach((value, i) => {
    const [x, y] = [Math.floor(i / 3) % SIZE, Math.floor(i / 3 / SIZE)];
    sums[i % 3] += value;
    sums[3 + 4 * (y >> 3) + (x >> 3)] += value;
  });
  return sums;
}

/** How many standard errors the mean over seeds lies from the reference, at worst, and the width of one. */
async function deviation(settings, moving) {
  const options = { size: [SIZE, SIZE], frames: FRAMES, beforeFrame: (frame) => pose(moving ? 0.06 * frame : 0) };
  const exact = sumsOf(await draw(scene, camera, { ...options, settings: { method: 'reference' } }));
  const runs = [];
  for (let seed = 0; seed < SEEDS; seed++) {
    // A wide radius reaches across shadows even in so small an image.
    runs.push(
      sumsOf(
        await draw(scene, camera, { ...options, settings: { preset: 'unbiased', radius: 120, seed, ...settings } }),
      ),
    );
  }
  const statistics = exact.map((expected, i) => {
    const average = mean(runs.map((sums) => sums[i]));
    const standardError = Math.sqrt(mean(runs.map((sums) => (sums[i] - average) ** 2)) / (SEEDS - 1));
    return { errors: Math.abs(average - expected) / (standardError || 1), width: standardError / expected };
  });
  return { worst: Math.max(...statistics.map(({ errors }) => errors)), width: statistics[1].width };
}

const combinations = [false, true].flatMap((moving) =>
  [false, true].flatMap((temporal) => [false, true].map((spatial) => ({ temporal, spatial, moving }))),
);

test.each(combinations)(
  'unbiased with temporal=$temporal spatial=$spatial moving=$moving',
  async ({ moving, ...settings }) => {
    const { worst, width } = await deviation(settings, moving);
    expect(worst).toBeLessThan(LIMIT);
    expect(width).toBeLessThan(0.01);
  },
);

test('unbiased with feedback, two passes and one shaded sample', async () => {
  const settings = { spatialFeedback: true, spatialPasses: 2, shadeAll: false, disocclusionBoost: 0 };
  expect((await deviation(settings, true)).worst).toBeLessThan(LIMIT);
});

test.each([
  { temporal: true, spatial: true, moving: false },
  { temporal: true, spatial: true, moving: true },
])(
  '1/M weights fail the same test with temporal=$temporal spatial=$spatial moving=$moving',
  async ({ moving, ...settings }) => {
    const { worst } = await deviation(
      { ...settings, biasCorrection: 'off', finalVisibility: true, shadeAll: false },
      moving,
    );
    expect(worst).toBeGreaterThan(LIMIT);
  },
);
