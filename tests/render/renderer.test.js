import * as THREE from 'three';
import { expect, test } from 'vitest';
import { colonnadeStage } from '../../src/content/defaults.ts';
import { compareImages, mean } from '../../src/content/metrics.ts';
import { ManylightRenderer } from '../../src/index.ts';
import { SETTINGS } from '../../src/settings/table.ts';
import { openDevice } from '../support/gpu.js';
import { testRenderer } from '../support/render.js';
import { cameraAbove, pointLight, sceneOf, slab } from '../support/scenes.js';

const device = await openDevice();
const { renderer, draw } = await testRenderer(device);
const { scene, camera } = colonnadeStage();

test('a scene with no lights gets 400, and one with its own gets none', async () => {
  expect(mean((await draw(scene, camera)).data)).toBeGreaterThan(0.01);
  expect((await renderer.measure(camera)).lights).toBe(400);
  await draw(sceneOf(slab(4, 0), pointLight([0, 1, 0], 1)), camera);
  expect((await renderer.measure(camera)).lights).toBe(1);
});

test('generated lights move unless `animate` is off, and scale with `brightness`', async () => {
  const exact = (settings, frames) =>
    draw(scene, camera, { frames, settings: { method: 'reference', lights: 8, speed: 5, ...settings } });
  const frozen = await exact({ animate: false }, 1);
  expect((await exact({ animate: false }, 10)).data).toEqual(frozen.data);
  expect(compareImages(await exact({ animate: false, brightness: 2 }, 1), frozen).energy).toBeCloseTo(2, 2);
  expect(compareImages(await exact({}, 20), frozen).blockError).toBeGreaterThan(0.02);
});

test('every view shows something of its own', async () => {
  const pictures = new Set();
  for (const view of SETTINGS.view.options) {
    await draw(scene, camera, { frames: 3, settings: { view, lights: 40 }, beforeFrame: () => camera.rotateY(0.002) });
    const { data } = await renderer.readPixels();
    expect(new Set(data).size, view).toBeGreaterThan(1);
    pictures.add(data.join());
  }
  expect(pictures.size).toBe(SETTINGS.view.options.length);
});

test('accumulation starts again when anything changes', async () => {
  const light = pointLight([0, 1, 0], 1);
  const lit = sceneOf(slab(10, 0), light);
  const dimAtFrame6 = (frame) => Object.assign(light, { intensity: frame < 6 ? 100 : 1 });
  const image = await draw(lit, cameraAbove(2), {
    frames: 8,
    settings: { accumulate: true },
    beforeFrame: dimAtFrame6,
  });
  expect(
    compareImages(image, await draw(lit, cameraAbove(2), { settings: { method: 'reference' } })).energy,
  ).toBeCloseTo(1, 2);
});

test('`scale` renders fewer pixels into an image of the same size', async () => {
  const full = await draw(scene, camera, { size: [64, 48], settings: { method: 'unshadowed', animate: false } });
  const half = await draw(scene, camera, {
    size: [64, 48],
    settings: { method: 'unshadowed', animate: false, scale: 0.5 },
  });
  expect(half.data).not.toEqual(full.data);
  expect(compareImages(half, full).blockError).toBeLessThan(0.2);
});

test.each([
  ['an empty scene', new THREE.Scene(), [8, 8]],
  ['one pixel', scene, [1, 1]],
])('%s renders', async (_, content, size) => {
  const { data } = await draw(content, camera, { size, frames: 2 });
  expect(data).toHaveLength(3 * size[0] * size[1]);
  expect(data.every(Number.isFinite)).toBe(true);
});

test('misuse is named, and changes nothing', async () => {
  const fresh = await ManylightRenderer.create({ device });
  expect(() => fresh.render(camera)).toThrow('await setScene first');
  await expect(fresh.setScene({})).rejects.toThrow('needs a THREE.Scene');
  expect(() => fresh.configure({ exposure: 1, scale: 7 })).toThrow('scale must be a number from 0.1 to 1, not 7');
  expect(fresh.settings.exposure).toBe(0);
  fresh.dispose();
  expect(() => fresh.render(camera)).toThrow('disposed');
});
