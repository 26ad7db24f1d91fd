import { expect, test } from 'vitest';
import { compareImages } from '../../src/content/metrics.ts';
import { need } from '../support/fixtures.js';
import { openDevice } from '../support/gpu.js';
import { testRenderer } from '../support/render.js';
import { glossyYard } from '../support/scenes.js';

const device = await openDevice();
const bareDevice = await openDevice(async () => (await navigator.gpu.requestAdapter()).requestDevice());
const { draw } = await testRenderer(device);
const { scene, camera } = glossyYard();
const size = [45, 37];

test('accumulated f16 and f32 images agree within 1% in energy', async (context) => {
  need(context, device.features.has('shader-f16'), 'the adapter has no f16');
  const accumulate = (precision) =>
    draw(scene, camera, { size, frames: 128, settings: { precision, accumulate: true } });
  const { energy, blockError } = compareImages(await accumulate('f16'), await accumulate('f32'));
  expect(Math.abs(energy - 1)).toBeLessThan(0.01);
  expect(blockError).toBeLessThan(0.02);
});

test('every compaction mode gives the very same image', async () => {
  const images = [];
  for (const compaction of ['subgroup', 'workgroup', 'atomic', 'off']) {
    images.push((await draw(scene, camera, { size, frames: 4, settings: { compaction } })).data);
  }
  expect(images[0].some((value) => value > 0)).toBe(true);
  for (const image of images) expect(image).toEqual(images[0]);
});

test('a device with default limits and no optional feature falls back, says so, and draws the same', async () => {
  const bare = await testRenderer(bareDevice);
  const fallback = await bare.draw(scene, camera, {
    size,
    frames: 4,
    settings: { precision: 'f16', compaction: 'subgroup' },
  });
  const chosen = await draw(scene, camera, {
    size,
    frames: 4,
    settings: { precision: 'f32', compaction: 'workgroup' },
  });
  expect(compareImages(fallback, chosen).blockError).toBeLessThan(0.002);
  expect(bare.warnings).toEqual([expect.stringContaining('no f16'), expect.stringContaining('no subgroups')]);
  expect(await bare.renderer.measure(camera)).toMatchObject({
    precision: 'f32',
    compaction: 'workgroup',
    lightingMs: null,
  });
});

test.each([
  { method: 'uniform' },
  { method: 'ris' },
  { method: 'ris', candidates: 5, samples: 3 },
  { method: 'ris', candidates: 4, candidateVisibility: 'all' },
  { method: 'ris', candidateVisibility: 'none' },
  { preset: 'textbook', spatial: false },
])('%j converges to the reference', async (settings) => {
  const reference = await draw(scene, camera, { size, settings: { method: 'reference' } });
  const image = await draw(scene, camera, { size, frames: 192, settings: { ...settings, accumulate: true } });
  const { energy, blockError } = compareImages(image, reference);
  expect(Math.abs(energy - 1)).toBeLessThan(0.01);
  expect(blockError).toBeLessThan(0.03);
});

test('with no ray at all, the image is the unshadowed one', async () => {
  const unshadowed = await draw(scene, camera, { size, settings: { method: 'unshadowed', material: 'clay' } });
  const settings = {
    method: 'ris',
    candidateVisibility: 'none',
    finalVisibility: false,
    accumulate: true,
    material: 'clay',
  };
  expect(compareImages(await draw(scene, camera, { size, frames: 64, settings }), unshadowed).blockError).toBeLessThan(
    0.02,
  );
});
