import { describe, expect, test } from 'vitest';
import { readInput } from '../../src/cli/files.ts';
import { decodePfm } from '../../src/content/hdr-formats.ts';
import { compareImages } from '../../src/content/metrics.ts';
import { SponzaSession } from '../../tools/measure/session.ts';
import { needFixture, needSponza } from '../support/fixtures.js';
import { RAW } from '../support/render.js';

let opening;
const references = new Map();

/** Sponza in clay under a rig, with its exact image. */
async function underRig(context, rig) {
  await needSponza(context);
  needFixture(context, `truth/${rig}.gltf`);
  opening ??= SponzaSession.open();
  const session = await opening;
  await session.useRig(rig);
  // The moving rig ends in the still one's pose.
  const pose = rig.replace('-moving', '');
  if (!references.has(pose)) references.set(pose, await session.exactImage('clay'));
  const measure = async (settings, frames) => {
    const { image, stats } = await session.run({ settings: { ...RAW, material: 'clay', ...settings }, frames });
    return { ...compareImages(image, references.get(pose)), ...stats };
  };
  return { reference: references.get(pose), measure };
}

test.for(['nave-400', 'court-400'])('the reference agrees with Cycles on %s', async (rig, context) => {
  const { reference } = await underRig(context, rig);
  const cycles = decodePfm(await readInput(needFixture(context, `truth/${rig}.cycles.pfm`)));
  const { energy, blockError } = compareImages(reference, cycles);
  expect(Math.abs(energy - 1)).toBeLessThan(0.02);
  expect(blockError).toBeLessThan(0.03);
});

describe('textbook on nave-400', () => {
  const results = {};

  test('reaches relMSE 0.45 with two rays a pixel', async (context) => {
    const { measure } = await underRig(context, 'nave-400');
    results.both = await measure({ preset: 'textbook' }, 48);
    expect(results.both.relMse).toBeLessThanOrEqual(0.45);
    expect(results.both.raysPerPixel).toBeLessThanOrEqual(2);
    expect(results.both.triangles).toBe(262_267);
  });

  test('ranks its parts as a plain implementation does', async (context) => {
    const { measure } = await underRig(context, 'nave-400');
    const errorOf = async (settings, frames) => (await measure({ preset: 'textbook', ...settings }, frames)).relMse;
    const worstFirst = [
      await errorOf({ method: 'uniform' }, 1),
      await errorOf({ method: 'ris' }, 1),
      await errorOf({ temporal: false }, 1),
      results.both?.relMse ?? (await errorOf({}, 48)),
      await errorOf({ spatial: false }, 48),
    ];
    expect(worstFirst).toEqual(worstFirst.toSorted((a, b) => b - a));
  });
});

test('balanced, raw, on court-400', async (context) => {
  const { relMse, energy, raysPerPixel } = await (await underRig(context, 'court-400')).measure({}, 24);
  expect(relMse).toBeLessThanOrEqual(0.22);
  expect(Math.abs(energy - 1)).toBeLessThan(0.02);
  expect(raysPerPixel).toBeLessThanOrEqual(2);
});

test('balanced, denoised, on court-400-moving', async (context) => {
  const { relMse } = await (await underRig(context, 'court-400-moving')).measure({ denoise: true }, 48);
  expect(relMse).toBeLessThanOrEqual(0.04);
});
