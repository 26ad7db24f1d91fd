import { describe, expect, test } from 'vitest';
import { compareImages, mean } from '../../src/content/metrics.ts';
import { PRESETS } from '../../src/settings/presets.ts';
import { openDevice } from '../support/gpu.js';
import { testRenderer } from '../support/render.js';
import { cameraAbove, glossyYard, pointLight, sceneOf, slab } from '../support/scenes.js';

const { renderer, draw } = await testRenderer(await openDevice());
const channel = ({ data }, index) => data.filter((_, i) => i % 3 === index);

describe.each(Object.keys(PRESETS))('%s', (preset) => {
  const red = pointLight([-1.9, 1, 0], 30, [1, 0, 0]);
  const greens = [-1, 0, 1].map((x) => pointLight([x, 1, x], 2, [0, 1, 0]));
  const scene = sceneOf(slab(10, 0), red, ...greens);
  const settings = { preset, material: 'clay' };

  test.each([
    ['removed', () => red.removeFromParent()],
    ['hidden', () => Object.assign(red, { visible: false })],
    ['switched off', () => Object.assign(red, { intensity: 0 })],
  ])('a light that is %s is gone from the very next frame', async (_, turnOff) => {
    scene.add(Object.assign(red, { visible: true, intensity: 30 }));
    expect(mean(channel(await draw(scene, cameraAbove(2), { frames: 12, settings }), 0))).toBeGreaterThan(0.1);
    turnOff();
    renderer.render(cameraAbove(2));
    const image = await renderer.readRadiance();
    expect(Math.max(...channel(image, 0))).toBe(0);
    expect(mean(channel(image, 1))).toBeGreaterThan(0.05);
  });

  test('stays within its rays while everything moves', async () => {
    const { scene: yard, camera, pose } = glossyYard();
    await draw(yard, camera, { settings });
    const limit = { textbook: 2, fast: 1, balanced: 2, unbiased: 9 }[preset];
    for (let frame = 1; frame < 8; frame++) {
      pose(0.05 * frame);
      expect((await renderer.measure(camera)).raysPerPixel).toBeLessThanOrEqual(limit);
    }
  });
});

test('history follows its lights when others come and go', async () => {
  const { scene, camera } = glossyYard();
  const settings = { preset: 'unbiased', spatial: false, material: 'clay' };
  const reference = await draw(scene, camera, { settings: { ...settings, method: 'reference' } });
  const steady = compareImages(await draw(scene, camera, { frames: 24, settings }), reference);
  // Too faint to see, but each of them shifts the other lights' places in the list.
  const faint = [-9, -8, -7].map((x) => pointLight([x, 1, 0], 1e-6));
  const beforeFrame = (frame) => (frame % 2 ? scene.add(...faint) : scene.remove(...faint));
  const churned = compareImages(await draw(scene, camera, { frames: 24, settings, beforeFrame }), reference);
  expect(churned.relMse).toBeLessThan(1.5 * steady.relMse);
  expect(Math.abs(churned.energy - 1)).toBeLessThan(0.03);
});

test('2,000 frames show no drift, NaN or infinity', async () => {
  const { scene, camera, pose } = glossyYard(12);
  await draw(scene, camera, { size: [16, 16], settings: { denoise: true, antialias: true, bloom: 0 } });
  const energies = [];
  for (let frame = 0; frame < 2000; frame++) {
    // Each 100 frames make the same journey and then rest.
    pose(0.1 * Math.sin((2 * Math.PI * Math.min(frame % 100, 50)) / 50));
    renderer.render(camera, { time: frame / 60 });
    if (frame % 10 === 9) energies.push(mean((await renderer.readRadiance()).data));
  }
  expect(energies.every(Number.isFinite)).toBe(true);
  expect(Math.abs(mean(energies.slice(150)) / mean(energies.slice(10, 60)) - 1)).toBeLessThan(0.03);
});
