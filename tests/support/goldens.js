import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import pixelmatch from 'pixelmatch';
import sharp from 'sharp';
import { packageFolder } from '../../src/cli/paths.ts';

const goldenPath = (name) => join(packageFolder(), 'tests', 'goldens', `${name}.png`);
export const resultPath = (name) => join(packageFolder(), 'test-results', `${name}.png`);

// Another adapter rounds differently, and so draws other noise from the same seed. A picture is therefore
// judged by its blurred self, which shows shadows and colour, and by its amount of grain, which shows reuse.
const BLUR_SIGMA = 2.5;
const PIXEL_THRESHOLD = 0.04;
const MAX_DIFFERING_SHARE = 0.02;
const MAX_GRAIN_RATIO = 1.15;

async function analyze(png) {
  const { data, info } = await sharp(png).ensureAlpha().raw().toBuffer({ resolveWithObject: true });
  const blurred = await sharp(png).ensureAlpha().blur(BLUR_SIGMA).raw().toBuffer();
  const grain = data.reduce((sum, value, i) => sum + Math.abs(value - blurred[i]), 0) / data.length;
  return { width: info.width, height: info.height, blurred, grain };
}

/** Why two PNGs differ, with a picture of where; nothing if they match. */
export async function difference(actualPng, expectedPng) {
  const [actual, expected] = await Promise.all([analyze(actualPng), analyze(expectedPng)]);
  const { width, height } = expected;
  if (actual.width !== width || actual.height !== height) return { reason: 'the sizes differ', diff: actualPng };
  const marked = Buffer.alloc(4 * width * height);
  const options = { threshold: PIXEL_THRESHOLD, includeAA: true };
  const share = pixelmatch(actual.blurred, expected.blurred, marked, width, height, options) / (width * height);
  const grain = actual.grain / expected.grain;
  if (share <= MAX_DIFFERING_SHARE && Math.max(grain, 1 / grain) <= MAX_GRAIN_RATIO) return undefined;
  return {
    reason: `${(100 * share).toFixed(1)}% of the pixels differ, and there is ${grain.toFixed(2)} times the grain`,
    diff: await sharp(marked, { raw: { width, height, channels: 4 } })
      .png()
      .toBuffer(),
  };
}

/** Throws unless the PNG matches its golden, and then leaves it and a diff in test-results/. */
export async function compareWithGolden(png, name, resultName = name) {
  if (!existsSync(goldenPath(name))) throw new Error(`there is no golden named ${name}: run "npm run goldens"`);
  const found = await difference(png, readFileSync(goldenPath(name)));
  if (!found) return;
  mkdirSync(join(packageFolder(), 'test-results'), { recursive: true });
  writeFileSync(resultPath(`${resultName}.actual`), png);
  writeFileSync(resultPath(`${resultName}.diff`), found.diff);
  throw new Error(`${name} does not match its golden: ${found.reason}. See ${resultPath(`${resultName}.diff`)}`);
}

export async function expectGolden(png, name) {
  if (process.env.MANYLIGHT_UPDATE_GOLDENS) writeFileSync(goldenPath(name), png);
  await compareWithGolden(png, name);
}
