// What candidates know of the lights: their power, and which of them reach a place.

import { expect, test } from 'vitest';
import { compareImages, mean } from '../../src/content/metrics.ts';
import { openingDoor } from '../../tools/quality/suite/scenes.ts';
import { openDevice } from '../support/gpu.js';
import { testRenderer } from '../support/render.js';
import { cameraAbove, pointLight, sceneOf, slab } from '../support/scenes.js';

const { draw } = await testRenderer(await openDevice());
const size = [96, 96];
const [SHUT, OPEN] = [0, 10];

const corridor = openingDoor();
const ahead = corridor.camera.quaternion.clone();

/** `timeOf` says whether the door is open in a frame, and `turned` whether the camera looks aside. */
function drawCorridor(frames, settings, timeOf, turned = () => 0) {
  function beforeFrame(frame) {
    corridor.setTime(timeOf(frame));
    corridor.camera.quaternion.copy(ahead);
    corridor.camera.rotateY(turned(frame));
  }
  return draw(corridor.scene, corridor.camera, { size, frames, settings, beforeFrame });
}

const exactly = (time) => drawCorridor(1, { method: 'reference' }, () => time);
/** Each frame's error is then that of its own candidates. */
const FRESH = { temporal: false, spatial: false };

test('candidates learn which few lights reach a corridor', async () => {
  const exact = await exactly(SHUT);
  const errorWith = async (guiding) => compareImages(await drawCorridor(24, { ...FRESH, guiding }, () => SHUT), exact);
  const [learnt, blind] = [await errorWith(true), await errorWith(false)];
  expect(learnt.relMse).toBeLessThan(0.1 * blind.relMse);
  expect(Math.abs(learnt.energy - 1)).toBeLessThan(0.05);
});

test('what they have learnt survives a turn away and back', async () => {
  async function litShare(frames, turned) {
    const shares = [];
    for (const seed of [0, 1, 2])
      shares.push(mean((await drawCorridor(frames, { ...FRESH, seed }, () => SHUT, turned)).data.map(Math.sign)));
    return mean(shares);
  }
  const turned = (frame) => 0.45 * Math.max(0, 5 - Math.abs(frame - 29));
  const [first, steady, back] = [await litShare(1), await litShare(35), await litShare(35, turned)];
  expect(first).toBeLessThan(0.2 * steady);
  expect(back).toBeGreaterThan(0.8 * steady);
});

test('12 frames after a door opens, the corridor has 80% of its new light', async () => {
  const [before, after] = [mean((await exactly(SHUT)).data), mean((await exactly(OPEN)).data)];
  const { data } = await drawCorridor(44, { denoise: true }, (frame) => (frame < 32 ? SHUT : OPEN));
  const gained = (mean(data) - before) / (after - before);
  expect(gained).toBeGreaterThan(0.8);
  expect(gained).toBeLessThan(1.2);
});

test('sampler=power draws each light in proportion to its power, wherever it is', async () => {
  const scene = sceneOf(slab(20, 0), pointLight([3, 4, 0], 9, [1, 0, 0]), pointLight([0, 1, 0], 1, [0, 0, 1]));
  const settings = { method: 'ris', sampler: 'power', candidates: 1 };
  const { data } = await draw(scene, cameraAbove(1), { size, settings });
  expect(mean(data.filter((_, i) => i % 3 === 0).map(Math.sign))).toBeCloseTo(0.9, 1.5);
});
