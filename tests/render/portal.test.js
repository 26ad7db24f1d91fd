import { expect, test } from 'vitest';
import { loadModel } from '../../src/cli/load.ts';
import { compareImages } from '../../src/content/metrics.ts';
import { fitAspect } from '../../src/content/stage.ts';
import { hotelRoom } from '../../tools/quality/suite/scenes.ts';
import { needFixture } from '../support/fixtures.js';
import { openDevice } from '../support/gpu.js';
import { testRenderer } from '../support/render.js';

const { draw } = await testRenderer(await openDevice());

test("the portal that makes the hotel room's reference gives the same light as its sky", async (context) => {
  const { stage, usePortal } = hotelRoom(await loadModel(needFixture(context, 'models/hotel-room.glb')));
  fitAspect(stage.camera, 2);
  const settings = { method: 'reference', accumulate: true };
  const sky = await draw(stage.scene, stage.camera, { size: [32, 16], frames: 24, settings });
  usePortal(true);
  const portal = await draw(stage.scene, stage.camera, { size: [32, 16], frames: 2, settings });
  const { energy, blockError } = compareImages(portal, sky);
  expect(Math.abs(energy - 1)).toBeLessThan(0.01);
  expect(blockError).toBeLessThan(0.03);
  // Two black images would agree too.
  expect(sky.data.filter((value) => value > 0).length).toBeGreaterThan(sky.data.length / 2);
});
