import { describe, expect, test } from 'vitest';
import { compareImages, mean } from '../../src/content/metrics.ts';
import { rightOverLeft } from '../../tools/quality/indirect/closed-forms.ts';
import { litSphere, twoRooms } from '../../tools/quality/indirect/scenes.ts';
import { openDevice } from '../support/gpu.js';
import { testRenderer } from '../support/render.js';
import { cameraAt } from '../support/scenes.js';

const { renderer, draw, warnings } = await testRenderer(await openDevice());
const CLAY_PATH = { method: 'path', accumulate: true, material: 'clay' };
const CLAY_REAL_TIME = { indirect: true, denoise: true, material: 'clay' };

const drawStage = ({ scene, camera }, settings, frames, rest) => draw(scene, camera, { settings, frames, ...rest });

describe('a light at the centre of a clay sphere', async () => {
  const sphere = litSphere();
  const direct = (0.5 * 10) / (Math.PI * 2 ** 2);
  const overDirect = async (settings, frames) => mean((await drawStage(sphere, settings, frames)).data) / direct;

  test('gives twice its direct light in the path tracer', async () => {
    expect(Math.abs((await overDirect(CLAY_PATH, 16)) / 2 - 1)).toBeLessThan(0.01);
  });

  test.each([
    [0, 1],
    [1, 1.5],
    [2, 1.75],
  ])('gives, with %d bounces, %d times that', async (bounces, expected) => {
    expect(await overDirect({ ...CLAY_PATH, bounces }, 4)).toBeCloseTo(expected, 1);
  });

  test.each([{}, { bounceReuse: true }, { compaction: 'off' }])('gives twice in real time, with %j', async (change) => {
    expect(Math.abs((await overDirect({ ...CLAY_REAL_TIME, ...change }, 48)) / 2 - 1)).toBeLessThan(0.04);
  });

  test('has as much bounce light as direct light, and its cache holds both', async () => {
    expect(await overDirect({ ...CLAY_REAL_TIME, view: 'bounce' }, 48)).toBeCloseTo(1, 1);
    expect(Math.abs((await overDirect({ ...CLAY_REAL_TIME, view: 'cache' }, 48)) / 4 - 1)).toBeLessThan(0.1);
  });

  test('stays direct light alone in the reference', async () => {
    expect(await overDirect({ ...CLAY_REAL_TIME, method: 'reference' }, 1)).toBeCloseTo(1, 2);
  });

  test('is shown whole, with a warning, by a view of bounce light that there is not', async () => {
    expect(await overDirect({ method: 'reference', material: 'clay', view: 'bounce' }, 1)).toBeCloseTo(1, 2);
    expect(warnings.pop()).toContain('indirect=true');
  });
});

describe('two rooms with a thin wall between them', () => {
  const size = [64, 36];
  // Clay would show the back of the ceiling.
  const [PATH, REAL_TIME] = [CLAY_PATH, CLAY_REAL_TIME].map((settings) => ({ ...settings, material: 'scene' }));

  test.each([
    ['in metres', { scale: 1, offset: 0 }],
    ['in millimetres, far from the origin', { scale: 1000, offset: 1e7 }],
  ])('keep their light apart, %s', async (_, placing) => {
    const rooms = twoRooms(placing);
    Object.assign(rooms.camera, { aspect: 16 / 9 }).updateProjectionMatrix();
    const image = await drawStage(rooms, REAL_TIME, 32, { size });
    expect(mean(image.data)).toBeGreaterThan(0.05);
    expect(rightOverLeft(image)).toBeLessThan(0.005);
  });

  const rooms = twoRooms();

  test('go dark soon after the lamp', async () => {
    const lit = mean((await drawStage(rooms, REAL_TIME, 32)).data);
    const beforeFrame = (frame) => {
      rooms.lamp.visible = frame < 32;
    };
    const left = mean((await drawStage(rooms, REAL_TIME, 40, { beforeFrame })).data);
    rooms.lamp.visible = true;
    expect(left / lit).toBeLessThan(0.05);
  });

  test('give the same picture for the same seed, however the threads race for the cache', async () => {
    expect((await drawStage(rooms, REAL_TIME, 8)).data).toEqual((await drawStage(rooms, REAL_TIME, 8)).data);
  });

  test('count the rays for the cache too, and take memory for bounce light only while it is on', async () => {
    const statsWith = async (indirect) => {
      await drawStage(rooms, { ...REAL_TIME, indirect }, 3);
      return renderer.measure(rooms.camera);
    };
    const [before, during, after] = [await statsWith(false), await statsWith(true), await statsWith(false)];
    expect(during.raysPerPixel - before.raysPerPixel).toBeGreaterThan(0.3);
    expect(during.raysPerPixel - before.raysPerPixel).toBeLessThanOrEqual(1.5);
    expect(during.bytesPerPixel).toBeGreaterThan(before.bytesPerPixel);
    expect(after.bytesPerPixel).toBe(before.bytesPerPixel);
  });

  test('make a photo that is cleaner than the path tracer on its way, and a meter that sees past its noise', async () => {
    const inside = { ...rooms, camera: cameraAt([-0.3, 1.2, 1.6], [-4, 1, -1]) };
    const short = { bounces: 8 };
    const truth = await drawStage(inside, { ...PATH, ...short, seed: 1 }, 192);
    const errorAfter = async (stillFrames, settings) => {
      // Real time has been running before the camera comes to rest.
      const beforeFrame = (frame) => inside.camera.position.setY(1.2 + 1e-4 * Math.max(0, 24 - frame));
      const image = await drawStage(inside, { ...settings, ...short }, 24 + stillFrames, { beforeFrame });
      return compareImages(image, truth).relMse;
    };
    const PHOTO = { ...REAL_TIME, photo: true };
    const [noise, early] = [await errorAfter(4, PATH), await errorAfter(4, PHOTO)];
    expect(early).toBeLessThan(0.6 * noise);
    expect(await errorAfter(96, PHOTO)).toBeLessThan(0.5 * early);

    await errorAfter(4, { ...REAL_TIME, meter: true });
    const { error } = await renderer.measure(inside.camera);
    expect(Math.abs(error.energy - 1)).toBeLessThan(0.1);
    expect(error.relMse).toBeLessThan(0.6 * noise);
  });
});
