import { expect, test } from 'vitest';
import { compareImages } from '../../src/content/metrics.ts';
import { openDevice } from '../support/gpu.js';
import { testRenderer } from '../support/render.js';
import { glossyYard } from '../support/scenes.js';

const { renderer, draw, warnings } = await testRenderer(await openDevice());

test.each([
  [[1, 1], 24],
  [[37, 23], 24],
  [[83, 61], 60],
])("the error meter's reductions match the CPU at %j with %i lights", async (size, lights) => {
  const { scene, camera } = glossyYard(lights);
  const reference = await draw(scene, camera, { size, settings: { method: 'reference' } });
  // At the largest size the meter needs four frames to cover every pixel.
  await draw(scene, camera, { size, frames: 4, settings: { meter: true } });
  const { error } = await renderer.measure(camera);
  const { relMse, energy } = compareImages(await renderer.readRadiance(), reference);
  expect(error.relMse / relMse).toBeCloseTo(1, 2);
  expect(error.energy / energy).toBeCloseTo(1, 2);
});

test('the meter follows moving lights, and declines too many', async () => {
  const { scene, camera, pose } = glossyYard();
  await draw(scene, camera, { settings: { meter: true, method: 'reference' } });
  pose(0.3);
  expect((await renderer.measure(camera)).error.relMse).toBeLessThan(1e-5);
  renderer.configure({ method: 'ris', lights: 20_000 });
  expect((await renderer.measure(camera)).error).toBeUndefined();
  expect(warnings).toEqual([expect.stringContaining('the error meter is off')]);
});

test('each side of a split screen is what its estimator draws alone', async () => {
  const { scene, camera } = glossyYard();
  const picture = async (settings) => {
    await draw(scene, camera, { size: [40, 8], frames: 3, settings: { autoExposure: false, ...settings } });
    return (await renderer.readPixels()).data;
  };
  const [left, right] = [await picture({}), await picture({ preset: 'textbook' })];
  expect(left).not.toEqual(right);
  expect(await picture({ compare: 'textbook', split: 0.25 })).toEqual(
    left.map((value, i) => ((i >> 2) % 40 < 10 ? value : right[i])),
  );
  expect(await picture({ compare: 'textbook', split: 1 })).toEqual(left);
});
