import * as THREE from 'three';
import { expect, test } from 'vitest';
import { compareImages } from '../../src/content/metrics.ts';
import { lambert } from '../support/floor.js';
import { openDevice } from '../support/gpu.js';
import { pixelAt, testRenderer } from '../support/render.js';
import { cameraAbove, dataTexture, placed, pointLight, sceneOf, slab } from '../support/scenes.js';

const { draw, warnings } = await testRenderer(await openDevice());
const camera = cameraAbove(1);

/** Red, green, blue and black quarters. */
const map = dataTexture(2, 2, (x, y) => [...[0, 1, 2].map((channel) => 255 * (channel === x + 2 * y)), 255]);
map.magFilter = THREE.NearestFilter;
const spot = Object.assign(placed(new THREE.SpotLight(0xffffff, 30, 0, 0.6), 0, 3, 0), { map });
const scene = sceneOf(slab(8, 0, lambert()), spot, pointLight([1, 2, 0], 2));

test.each([
  ['RIS', { method: 'ris', accumulate: true }],
  ['ReSTIR, key lights and the denoiser', { denoise: true }],
  ['the path tracer', { method: 'path', accumulate: true, bounces: 1 }],
])('a projected map is as in the reference with %s', async (_, settings) => {
  const reference = await draw(scene, camera, { settings: { method: 'reference' } });
  const [red, green] = pixelAt(reference, 8, 24);
  expect(red).toBeGreaterThan(5 * green);
  const image = await draw(scene, camera, { settings, frames: 32 });
  expect(compareImages(image, reference).blockError).toBeLessThan(0.03);
  expect(warnings).toEqual([]);
});

test('a change of its image restarts a running mean', async () => {
  const beforeFrame = (frame) => {
    if (frame !== 3) return;
    map.image.data.reverse();
    map.needsUpdate = true;
  };
  const changed = await draw(scene, camera, {
    settings: { method: 'reference', accumulate: true },
    frames: 4,
    beforeFrame,
  });
  const fresh = await draw(scene, camera, { settings: { method: 'reference' } });
  expect(compareImages(changed, fresh).blockError).toBeLessThan(0.001);
});
