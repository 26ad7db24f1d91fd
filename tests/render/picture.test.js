import * as THREE from 'three';
import { expect, test } from 'vitest';
import { compareImages, mean } from '../../src/content/metrics.ts';
import { SETTINGS } from '../../src/settings/table.ts';
import { openDevice } from '../support/gpu.js';
import { testRenderer } from '../support/render.js';
import { cameraAbove, dataTexture, glossyYard, pointLight, sceneOf, slab } from '../support/scenes.js';

const { renderer, draw } = await testRenderer(await openDevice());
const size = [64, 48];
const FINAL = { denoise: true, antialias: true };
const displayed = async () => (await renderer.readPixels()).data.filter((_, i) => i % 4 < 3);
const meanChange = (a, b) => mean(Float64Array.from(a, (value, i) => Math.abs(value - b[i]))) / mean(b);

test.each([
  ['still', 0, 8],
  ['moving', 0.004, 2.5],
])('the denoiser lowers the error of a %s scene and keeps its energy', async (_, pace, gain) => {
  const { scene, camera, pose } = glossyYard();
  const render = (settings) =>
    draw(scene, camera, { size, frames: 40, settings, beforeFrame: (frame) => pose(pace * frame) });
  // Key lights would leave it nothing to do.
  const [raw, denoised] = [await render({ keyLights: 0 }), await render({ keyLights: 0, denoise: true })];
  const reference = await draw(scene, camera, { size, settings: { method: 'reference' } });
  expect(compareImages(denoised, reference).relMse).toBeLessThan(compareImages(raw, reference).relMse / gain);
  expect(Math.abs(compareImages(denoised, reference).energy - 1)).toBeLessThan(pace > 0 ? 0.06 : 0.02);
});

test.each([1e-6, 1, 1e6])('texture and a sharp shadow survive the denoiser at %d candela', async (intensity) => {
  const map = dataTexture(64, 64, (x, y) => ((x + y) % 2 ? [250, 250, 250, 255] : [60, 60, 60, 255]));
  const light = pointLight([0, 2, 0], intensity);
  const scene = sceneOf(slab(4, 0, new THREE.MeshLambertMaterial({ map })), slab(1, 1), light);
  const options = { size: [64, 64], beforeFrame: (frame) => light.position.set(0.02 * frame, 2, 0), frames: 12 };
  const denoised = await draw(scene, cameraAbove(2, 0.5), { ...options, settings: { denoise: true } });
  const reference = await draw(scene, cameraAbove(2, 0.5), { ...options, settings: { method: 'reference' } });
  expect(compareImages(denoised, reference).relMse).toBeLessThan(0.005);
});

test('a still picture is steady', async () => {
  const { scene, camera } = glossyYard();
  await draw(scene, camera, { size, frames: 48, settings: FINAL });
  const before = await displayed();
  renderer.render(camera, { time: 48 / 60 });
  expect(meanChange(await displayed(), before)).toBeLessThan(0.01);
});

test.each([true, false])(
  '90%% of a dominant light is gone six frames after it goes out, with antialias=%s',
  async (antialias) => {
    const { scene, camera } = glossyYard();
    const without = await draw(scene, camera, { size, settings: { method: 'reference' } });
    const dominant = pointLight([1, 2.5, 1], 30);
    const before = await draw(scene.add(dominant), camera, {
      size,
      frames: 30,
      settings: { denoise: true, antialias },
    });
    dominant.visible = false;
    for (let frame = 0; frame < 6; frame++) renderer.render(camera);
    const left = mean((await renderer.readRadiance()).data) - mean(without.data);
    expect(Math.abs(left) / (mean(before.data) - mean(without.data))).toBeLessThan(0.1);
  },
);

test('a camera cut leaves no ghost', async () => {
  const { scene, camera } = glossyYard();
  await draw(scene, camera, { size, frames: 10, settings: FINAL });
  camera.position.set(3, 2, -3);
  camera.lookAt(0, 0, 0);
  renderer.render(camera);
  const afterCut = await displayed();
  await draw(scene, camera, { size, settings: FINAL });
  expect(afterCut).toEqual(await displayed());
});

test.each([1, 0.5])('anti-aliasing resolves a slanted edge at scale %d, and follows the camera', async (scale) => {
  const scene = sceneOf(slab(2, 0, new THREE.MeshBasicMaterial()).rotateY(0.3), pointLight([0, 1, 0], 1));
  const camera = cameraAbove(2);
  const render = (settings, frames, pace = 0) =>
    draw(scene, camera, {
      frames,
      settings: { method: 'unshadowed', ...settings },
      beforeFrame: (frame) => camera.position.setX(pace * (frames - 1 - frame)),
    });
  const smooth = await render({ antialias: true, accumulate: true }, 128);
  const aliased = meanChange((await render({ scale }, 1)).data, smooth.data);
  expect(meanChange((await render({ scale, antialias: true }, 48)).data, smooth.data)).toBeLessThan(0.5 * aliased);
  expect(meanChange((await render({ scale, antialias: true }, 48, 0.02)).data, smooth.data)).toBeLessThan(
    0.9 * aliased,
  );
});

test('photo mode converges to the exact image, and starts again when the camera moves', async () => {
  const { scene, camera } = glossyYard();
  const reference = await draw(scene, camera, { settings: { method: 'reference' } });
  const photo = await draw(scene, camera, { frames: 129, settings: { photo: true, denoise: true, scale: 0.5 } });
  expect(renderer.accumulatedFrames).toBe(128);
  expect(compareImages(photo, reference).relMse).toBeLessThan(0.01);
  expect(Math.abs(compareImages(photo, reference).energy - 1)).toBeLessThan(0.005);
  renderer.render(camera.translateX(0.01));
  expect(renderer.accumulatedFrames).toBe(0);
});

test('automatic exposure shows a dim and a bright scene alike, and leaves radiance alone', async () => {
  const render = async (intensity) => {
    const { data } = await draw(sceneOf(slab(10, 0), pointLight([0, 1, 0], intensity)), cameraAbove(2));
    return { radiance: mean(data), level: mean(await displayed()) };
  };
  const [dim, bright] = [await render(2 ** -14), await render(2 ** 14)];
  expect(bright.radiance / dim.radiance / 2 ** 28).toBeCloseTo(1, 2);
  expect(Math.abs(dim.level - bright.level)).toBeLessThan(1);
  expect(dim.level).toBeGreaterThan(50);
  expect(dim.level).toBeLessThan(150);
});

test.each(SETTINGS.toneMapping.options)(
  '%s keeps grey grey, rises with exposure, and is dithered',
  async (toneMapping) => {
    const scene = sceneOf(slab(10, 0, new THREE.MeshBasicMaterial()), pointLight([0, 1, 0], 1));
    const levels = [];
    for (const exposure of [-12, -5, -2.5, 0, 8]) {
      await draw(scene, cameraAbove(2), {
        settings: { method: 'unshadowed', toneMapping, exposure, autoExposure: false },
      });
      const bytes = await displayed();
      const channels = [0, 1, 2].map((channel) => mean(bytes.filter((_, i) => i % 3 === channel)));
      expect(Math.max(...channels) - Math.min(...channels)).toBeLessThan(1);
      if (exposure === -2.5) expect(new Set(bytes).size).toBeGreaterThan(1);
      levels.push(channels[1]);
    }
    expect(levels).toEqual(levels.toSorted((a, b) => a - b));
    expect(levels[0]).toBeLessThan(3);
    expect(levels[4]).toBeGreaterThan(250);
  },
);

test('bloom spreads a bright spot, evenly', async () => {
  const scene = sceneOf(slab(0.5, 0, new THREE.MeshBasicMaterial()), pointLight([0, 1, 0], 1));
  const row = async (bloom) => {
    await draw(scene, cameraAbove(2), {
      size: [64, 64],
      settings: { method: 'unshadowed', bloom, exposure: 4, autoExposure: false },
    });
    const bytes = await displayed();
    return [22, 41].map((x) => bytes[3 * (32 * 64 + x)]);
  };
  expect(await row(0)).toEqual([0, 0]);
  const [left, right] = await row(0.2);
  expect(left).toBeGreaterThan(20);
  expect(Math.abs(left - right)).toBeLessThan(4);
});
