import * as THREE from 'three';
import { expect, test } from 'vitest';
import { compareImages, shadowError } from '../../src/content/metrics.ts';
import { glossyFloor, slidingBox } from '../../tools/quality/suite/scenes.ts';
import { openDevice } from '../support/gpu.js';
import { testRenderer } from '../support/render.js';
import { box, cameraAt, placed, pointLight, sceneOf, slab } from '../support/scenes.js';

const { renderer, draw } = await testRenderer(await openDevice());
const SIZE = [96, 96];

/** The last of the frames up to the stage's 48th. */
function play(stage, frames, settings) {
  const beforeFrame = (frame) => stage.setTime((48 - frames + frame) / 60);
  return draw(stage.scene, stage.camera, { size: SIZE, frames, settings, beforeFrame });
}

test('a sliding box keeps its four crisp shadows, which sampling alone smears', async () => {
  const stage = slidingBox({ velocity: [4, 0], lamps: Array(4).fill({ height: 2 }) });
  const exact = await play(stage, 1, { method: 'reference' });
  const unshadowed = await play(stage, 1, { method: 'unshadowed' });
  const errorWith = async (settings) =>
    shadowError(await play(stage, 24, { denoise: true, ...settings }), exact, unshadowed);
  expect(await errorWith({})).toBeLessThan(0.02);
  expect(await errorWith({ keyLights: 0 })).toBeGreaterThan(0.1);
});

test('moving highlights on a glossy floor keep their shape and their energy', async () => {
  const stage = glossyFloor();
  const exact = await play(stage, 1, { method: 'reference' });
  const { relMse, energy } = compareImages(await play(stage, 48, { denoise: true }), exact);
  expect(relMse).toBeLessThan(0.008);
  expect(Math.abs(energy - 1)).toBeLessThan(0.03);
});

test('a key light that is removed leaves no light, and the others are counted once', async () => {
  const lamps = [-2, 0, 2].map((x, i) => pointLight([x, 2, 1], 9, new THREE.Vector3().setComponent(i, 1).toArray()));
  const scene = sceneOf(slab(10, 0), placed(box(0.8), 0, 0.4, 0), ...lamps);
  const camera = cameraAt([0, 4, 4], [0, 0, 0]);
  const beforeFrame = (frame) => frame === 15 && lamps[0].removeFromParent();
  const image = await draw(scene, camera, { size: SIZE, frames: 16, beforeFrame });
  expect((await renderer.measure(camera)).raysPerPixel).toBeLessThan(2);
  const exact = await draw(scene, camera, { size: SIZE, settings: { method: 'reference' } });
  expect(Math.max(...image.data.filter((_, i) => i % 3 === 0))).toBe(0);
  expect(compareImages(image, exact).relMse).toBeLessThan(0.002);
});

test('moving blended surfaces cast crisp partial shadows, and have crisp ones on them', async () => {
  const glass = (opacity) => new THREE.MeshStandardMaterial({ color: 0xff8040, transparent: true, opacity });
  const movers = new THREE.Group().add(placed(box(0.8, glass(0.3)), 0, 0.5, 0), placed(box(0.4), 1, 1.2, -1));
  const lamps = [pointLight([-2, 3, 1], 20), pointLight([2, 2.5, -2], 20)];
  const scene = sceneOf(slab(10, 0), slab(3, 0.05, glass(0.5)), movers, ...lamps);
  const camera = cameraAt([0, 4, 4], [0, 0, 0]);
  const beforeFrame = (frame) => movers.position.setX((frame - 15) / 15);
  const errorWith = async (settings) => {
    const image = await draw(scene, camera, { size: SIZE, frames: 16, beforeFrame, settings });
    const exact = await draw(scene, camera, {
      size: SIZE,
      frames: 32,
      settings: { method: 'reference', accumulate: true },
    });
    return compareImages(image, exact).relMse;
  };
  const [keyed, sampled] = [await errorWith({ denoise: true }), await errorWith({ denoise: true, keyLights: 0 })];
  expect(keyed).toBeLessThan(0.004);
  expect(keyed).toBeLessThan(0.5 * sampled);
});
