import * as THREE from 'three';
import { expect, test } from 'vitest';
import { compareImages, mean, trimmedRelMse } from '../../src/content/metrics.ts';
import { openDevice } from '../support/gpu.js';
import { pixelAt, testRenderer } from '../support/render.js';
import { cameraAbove, dataTexture, glossyYard, pointLight, sceneOf, slab } from '../support/scenes.js';

const { renderer, draw } = await testRenderer(await openDevice());
const size = [64, 48];
const exact = (scene, camera) => draw(scene, camera, { size, settings: { method: 'reference' } });
const errorOf = (image, reference) => compareImages(image, reference).relMse;

function stripes(even, odd) {
  const texture = dataTexture(64, 1, (x) => [...(x % 2 ? odd : even), 255]);
  texture.magFilter = texture.minFilter = THREE.NearestFilter;
  return texture;
}

test.each([
  ['a texture', { map: stripes([250, 250, 250], [60, 60, 60]) }, {}],
  ['a normal map under a key light', { normalMap: stripes([170, 128, 248], [86, 128, 248]) }, {}],
  ['a normal map under sampled light', { normalMap: stripes([170, 128, 248], [86, 128, 248]) }, { keyLights: 0 }],
])('%s, one pixel fine, outlives a lower lightingScale and not a lower scale', async (_, maps, settings) => {
  const scene = sceneOf(slab(4, 0, new THREE.MeshStandardMaterial(maps)), pointLight([5, 4, 0], 50));
  const camera = cameraAbove(2);
  const reference = await exact(scene, camera);
  const render = (scales) =>
    draw(scene, camera, { size, frames: 12, settings: { denoise: true, ...settings, ...scales } });
  const blurred = errorOf(await render({ scale: 0.5 }), reference);
  for (const lightingScale of [0.5, 0.37])
    expect(errorOf(await render({ lightingScale }), reference)).toBeLessThan(blurred / 8);
});

test('light does not bleed over an edge, and a thin object against the sky is lit', async () => {
  // The upper slab is four times as near the light, and the strip is one pixel wide.
  const strip = slab(1, 0).translateX(1 + 1 / 32);
  strip.scale.set(1 / 16, 1, 4);
  const scene = sceneOf(slab(1.6, 0), slab(0.7, 3), strip, pointLight([-3, 4, 0], 50));
  const camera = cameraAbove(2);
  const reference = await exact(scene, camera);
  const image = await draw(scene, camera, { size, frames: 4, settings: { denoise: true, lightingScale: 0.5 } });
  expect(pixelAt(image, 48, 24)[0] / pixelAt(reference, 48, 24)[0]).toBeCloseTo(1, 1);
  expect(errorOf(image, reference)).toBeLessThan(0.002);
});

test('rays are counted over the pixels of the G-buffer, and the energy stays', async () => {
  const { scene, camera, pose } = glossyYard();
  const run = async (lightingScale) => {
    const settings = { denoise: true, lightingScale };
    const image = await draw(scene, camera, { size, frames: 12, settings, beforeFrame: (frame) => pose(frame / 200) });
    pose(0.06);
    return { energy: mean(image.data), ...(await renderer.measure(camera)) };
  };
  const [full, half] = [await run(1), await run(0.5)];
  expect(half.renderSize).toEqual(size);
  expect(half.raysPerPixel).toBeLessThanOrEqual(0.5);
  expect(half.raysPerPixel).toBeGreaterThan(0.15 * full.raysPerPixel);
  expect(half.bytesPerPixel).toBeLessThan(0.8 * full.bytesPerPixel);
  expect(Math.abs(half.energy / full.energy - 1)).toBeLessThan(0.03);
});

test.each([
  [{ lightingScale: 1 }, { lightingScale: 0.8 }],
  [{ lightingScale: 0.8 }, { lightingScale: 1 }],
  [{ scale: 0.8 }, { scale: 1 }],
])('history outlives a change from %o to %o', async (from, to) => {
  const { scene, camera } = glossyYard();
  const common = { denoise: true, keyLights: 0 };
  const settled = await draw(scene, camera, { size, frames: 24, settings: { ...common, ...to } });
  const fresh = await draw(scene, camera, { size, settings: { ...common, ...to } });
  await draw(scene, camera, { size, frames: 24, settings: { ...common, ...from } });
  renderer.configure(to);
  renderer.render(camera);
  // Less the worst 1%, since a few fireflies would decide it by the seed.
  const error = (image) => trimmedRelMse(image, settled, 0.01);
  expect(error(await renderer.readRadiance())).toBeLessThan(0.5 * error(fresh));
});

test.each([4, 0.25])('a light that jumps to %f times as bright leaves no grid of the lit pixels', async (factor) => {
  const lamp = pointLight([0, 20, 0], 400);
  const beforeFrame = (frame) => (lamp.intensity = 400 * (frame === 12 ? factor : 1));
  const settings = { denoise: true, antialias: true, lightingScale: 0.5 };
  const scene = sceneOf(slab(9, 0), lamp);
  const { data } = await draw(scene, cameraAbove(1), { size, frames: 13, settings, beforeFrame });
  expect(Math.max(...data) / Math.min(...data)).toBeLessThan(1.1);
});

test('a blended surface is lit at the lower scale too', async () => {
  const pane = slab(2, 1, new THREE.MeshStandardMaterial({ color: 0x4080ff, transparent: true, opacity: 0.5 }));
  const scene = sceneOf(slab(4, 0), pane, pointLight([8, 6, 0], 100));
  const render = (lightingScale) =>
    draw(scene, cameraAbove(2), { size, frames: 6, settings: { denoise: true, lightingScale } });
  expect(compareImages(await render(0.5), await render(1)).blockError).toBeLessThan(0.02);
});

test('the meter measures the upsampled image, and a view of the reservoirs shows their own pixels', async () => {
  const { scene, camera } = glossyYard();
  const reference = await exact(scene, camera);
  await draw(scene, camera, { size, frames: 8, settings: { denoise: true, lightingScale: 0.5, meter: true } });
  const { error } = await renderer.measure(camera);
  expect(error.relMse / errorOf(await renderer.readRadiance(), reference)).toBeCloseTo(1, 1);

  await draw(scene, camera, { size, frames: 2, settings: { lightingScale: 0.5, keyLights: 0, view: 'light' } });
  const colors = new Uint32Array((await renderer.readPixels()).data.buffer);
  expect(new Set(colors).size).toBeGreaterThan(10);
  expect(colors.every((color, i) => color === colors[i & ~1])).toBe(true);
});
