// A model with no light and no camera must fill the view and be well lit, with the defaults.

import { Scene } from 'three';
import { expect, test } from 'vitest';
import { loadStage } from '../../src/cli/load.ts';
import { Stage } from '../../src/content/stage.ts';
import { TARGETS, takePortrait } from '../../tools/sheets/portrait.ts';
import { needFixture } from '../support/fixtures.js';
import { openDevice } from '../support/gpu.js';
import { testRenderer } from '../support/render.js';
import { STAND_INS } from '../support/stand-ins.js';

const { renderer, warnings } = await testRenderer(await openDevice());
const SIZE = [96, 54];
const aspect = SIZE[0] / SIZE[1];
const stageOf = (name) => new Stage([{ scene: STAND_INS[name](), animations: [] }], { aspect });
const portraitFrom = (camera) => takePortrait(renderer, camera, SIZE, 4);

async function expectWellShown(stage, surroundings = stage.defaultSurroundings('auto')) {
  stage.surround(surroundings);
  warnings.length = 0;
  await renderer.setScene(stage.scene);
  const { Inside, Outside } = stage.viewpoints;
  const hasRooms = Inside && stage.cameras.length === 0;
  for (const camera of hasRooms ? [Inside, Outside].map((each) => stage.cameraAt(each)) : [stage.camera]) {
    const { filled, paleLit } = await portraitFrom(camera);
    expect(filled).toBeGreaterThanOrEqual(TARGETS.filled);
    expect(paleLit).toBeGreaterThanOrEqual(TARGETS.paleLit);
  }
  expect(warnings.filter((line) => line.startsWith('no light'))).toEqual([]);
}

const CLOSED = ['a closed house', 'a car with a cabin'];

test.each(Object.keys(STAND_INS))('%s fills the view and is well lit', (name) => expectWellShown(stageOf(name)));

test.each([...CLOSED, 'a chrome knot'])('%s is well lit under the sun and sky', (name) =>
  expectWellShown(stageOf(name), 'sky'),
);

test.each(CLOSED)('given to the library with a camera outside, %s gets lights outside', async (name) => {
  const stage = stageOf(name);
  const camera = stage.cameraAt(stage.viewpoints.Outside);
  const scene = new Scene().add(STAND_INS[name]());
  await renderer.setScene(scene);
  expect((await portraitFrom(camera)).paleLit).toBeGreaterThanOrEqual(TARGETS.paleLit);

  // The control, and what a view that was saved without surroundings shows.
  scene.userData.staging = { outdoorLights: false };
  expect((await portraitFrom(camera)).paleLit).toBeLessThan(0.2);
});

test.for([
  ['apartment', 'Inside'],
  ['hotel-room', 'Inside'],
  ['littlest-tokyo', 'Outside'],
  ['still-life', 'Overview'],
])('%s.glb fills the view and is well lit', async ([name, start], context) => {
  const stage = await loadStage([needFixture(context, `models/${name}.glb`)], () => {}, [], aspect);
  expect(Object.keys(stage.viewpoints)[0]).toBe(start);
  await expectWellShown(stage);
});
