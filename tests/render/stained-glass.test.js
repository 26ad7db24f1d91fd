// Direct light through glass, in each way that a frame finds it.

import * as THREE from 'three';
import { expect, test, vi } from 'vitest';
import { compareImages } from '../../src/content/metrics.ts';
import { openDevice } from '../support/gpu.js';
import { imageOf, testRenderer } from '../support/render.js';
import { cameraAbove, placed, sceneOf, slab } from '../support/scenes.js';

// Glass as with bounce light, but without it, so that the picture has a closed form.
vi.mock('../../src/settings/modes.ts', async (original) => ({ ...(await original()), tracesHits: () => true }));

const { draw } = await testRenderer(await openDevice());
// Below the panes, which show only by their shadows.
const camera = cameraAbove(2, 1);
const SIDE = 32;
const ALBEDO = 0.5;
const COLORS = [
  [1, 0.2, 0.05],
  [0.1, 0.4, 1],
];
const SUNS = [
  { from: [0, 1, 0], color: [1, 1, 1] },
  { from: [0.25, 1, 0], color: [2, 1, 0.5] },
];
const HEIGHT = 2;

/** A red pane left of x = 0, and a blue one from there to x = 1.5. */
const paneAt = (x) => (x < 0 ? COLORS[0] : x < 1.5 ? COLORS[1] : undefined);

const panes = COLORS.map((color, i) => {
  const pane = slab(1, HEIGHT, new THREE.MeshPhysicalMaterial({ color: new THREE.Color(...color), transmission: 1 }));
  pane.scale.set([6, 1.5][i], 1, 6);
  return pane.translateX([-3, 0.75][i]);
});
const suns = SUNS.map(({ from, color }) => placed(new THREE.DirectionalLight(new THREE.Color(...color)), ...from));
const floor = slab(6, 0, new THREE.MeshLambertMaterial({ color: new THREE.Color(ALBEDO, ALBEDO, ALBEDO) }));
const scene = sceneOf(floor, ...panes, ...suns);

const exact = imageOf([SIDE, SIDE], (column) =>
  [0, 1, 2].map((channel) =>
    SUNS.reduce((sum, { from, color }) => {
      const pane = paneAt((4 * (column + 0.5)) / SIDE - 2 + HEIGHT * from[0]);
      return sum + (ALBEDO / Math.PI / Math.hypot(...from)) * color[channel] * (pane ? 0.923 * pane[channel] : 1);
    }, 0),
  ),
);

test.each([
  ['the reference', { method: 'reference' }, 1, 1e-4],
  ['key lights', {}, 8, 1e-3],
  ['reuse with a witness', { keyLights: 0, accumulate: true }, 48, 0.05],
  ['unbiased reuse', { preset: 'unbiased', accumulate: true }, 48, 0.05],
])('panes colour the floor in %s', async (_, settings, frames, mostError) => {
  const image = await draw(scene, camera, { settings: { ...settings, lights: 0 }, frames });
  const { energy, relMse, blockError } = compareImages(image, exact);
  expect(Math.abs(energy - 1)).toBeLessThan(0.02);
  expect(blockError).toBeLessThan(0.03);
  expect(relMse).toBeLessThan(mostError);
});
