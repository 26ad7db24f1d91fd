import * as THREE from 'three';
import { describe, expect, test } from 'vitest';
import { METHODS } from '../../src/settings/table.ts';
import { openDevice, precisionsOf } from '../support/gpu.js';
import { pixelAt, testRenderer, worstRelativeError } from '../support/render.js';
import { cameraAbove, cameraAt, dataTexture, pointLight, sceneOf, slab } from '../support/scenes.js';

const device = await openDevice();
const { draw } = await testRenderer(device);
const SIZE = 32;
const COLOR = [1, 0.5, 0.25];
const coordinate = (pixel) => (4 * (pixel + 0.5)) / SIZE - 2;

/** albedo/π · I · cos θ / r², under `cameraAbove(2)`. */
const lambert =
  ([lightX, height, lightZ], intensity, albedo = 0.5) =>
  (x, y) => {
    const distance = Math.hypot(coordinate(x) - lightX, height, coordinate(y) - lightZ);
    return COLOR.map((channel) => ((albedo / Math.PI) * intensity * channel * height) / distance ** 3);
  };

describe('a plane under one light has its analytic radiance', () => {
  const position = [0.4, 1.5, -0.7];
  const light = pointLight(position, 7, COLOR);
  const scene = sceneOf(slab(10, 0), light);

  test.each(METHODS.flatMap((method) => precisionsOf(device).map((precision) => [method, precision])))(
    '%s in %s',
    async (method, precision) => {
      const image = await draw(scene, cameraAbove(2), { frames: 3, settings: { method, precision, material: 'clay' } });
      expect(worstRelativeError(image, lambert(position, 7))).toBeLessThan(0.004);
    },
  );

  test.each([1e-6, 1e6])('at %d candela', async (intensity) => {
    const image = await draw(sceneOf(slab(10, 0), pointLight(position, intensity, COLOR)), cameraAbove(2), {
      frames: 3,
      settings: { material: 'clay' },
    });
    expect(worstRelativeError(image, lambert(position, intensity))).toBeLessThan(0.004);
  });

  test('on `matte`, which keeps the base colour of a metal and nothing else', async () => {
    const metal = new THREE.MeshStandardMaterial({
      color: new THREE.Color(1, 0.5, 0.25),
      metalness: 1,
      roughness: 0.3,
    });
    const image = await draw(sceneOf(slab(10, 0, metal), light.clone()), cameraAbove(2), {
      settings: { material: 'matte' },
    });
    const expected = (x, y) => lambert(position, 7)(x, y).map((value, channel) => value * [2, 1, 0.5][channel]);
    expect(worstRelativeError(image, expected)).toBeLessThan(0.004);
  });

  test('through a perspective camera', async () => {
    const camera = cameraAt([0, 2, 0], [0, 0, 0], 90);
    camera.rotation.set(-Math.PI / 2, 0, 0);
    const image = await draw(scene, camera, { settings: { material: 'clay' } });
    expect(worstRelativeError(image, lambert(position, 7))).toBeLessThan(0.004);
  });

  test("with three's distance and decay", async () => {
    const fading = Object.assign(pointLight(position, 7, COLOR), { distance: 6, decay: 1 });
    const image = await draw(sceneOf(slab(10, 0), fading), cameraAbove(2), { settings: { material: 'clay' } });
    const expected = (x, y) => {
      const distance = Math.hypot(coordinate(x) - position[0], position[1], coordinate(y) - position[2]);
      return lambert(position, 7)(x, y).map((value) => value * distance * (1 - (distance / 6) ** 4) ** 2);
    };
    expect(worstRelativeError(image, expected)).toBeLessThan(0.004);
  });

  test('with an sRGB texture, which mip-maps in linear light', async () => {
    const map = dataTexture(512, 512, (x, y) => ((x + y) % 2 ? [255, 255, 255, 255] : [0, 0, 0, 255]));
    Object.assign(map, { colorSpace: THREE.SRGBColorSpace, minFilter: THREE.LinearMipmapLinearFilter });
    const checkered = sceneOf(slab(4.4, 0, new THREE.MeshLambertMaterial({ map })), light.clone());
    expect(worstRelativeError(await draw(checkered, cameraAbove(2)), lambert(position, 7))).toBeLessThan(0.02);
  });
});

describe.each([{ method: 'reference' }, { preset: 'balanced' }, { preset: 'unbiased' }])(
  'shadows by %j',
  (estimator) => {
    const options = { frames: 4, settings: { ...estimator, material: 'clay' } };
    // The camera is below the occluder, so it sees only the floor. The shadow is twice the occluder's size.
    const shadowOf = (material) =>
      draw(sceneOf(slab(10, 0), slab(1, 1, material), pointLight([0, 2, 0], 5, COLOR)), cameraAbove(2, 0.5), options);
    const litExcept = (shadowed) => (x, y) =>
      shadowed(coordinate(x), coordinate(y)) ? [0, 0, 0] : lambert([0, 2, 0], 5)(x, y);

    test('fall exactly where they should', async () => {
      const expected = litExcept((x, z) => Math.max(Math.abs(x), Math.abs(z)) < 1);
      expect(worstRelativeError(await shadowOf(), expected)).toBeLessThan(0.004);
    });

    test('honour a cut-out', async () => {
      const map = dataTexture(8, 8, (x, y) => [255, 255, 255, x < 4 && y < 2 ? 255 : 0]);
      const expected = litExcept((x, z) => x > -1 && x < 0 && z > 0.5 && z < 1);
      expect(
        worstRelativeError(await shadowOf(new THREE.MeshStandardMaterial({ map, alphaTest: 0.5 })), expected),
      ).toBeLessThan(0.004);
    });
  },
);

test('the camera sees through a cut-out', async () => {
  const map = dataTexture(8, 8, (x) => [255, 255, 255, x < 4 ? 255 : 0]);
  const sheet = slab(4, 1, new THREE.MeshBasicMaterial({ map, color: 0xff0000, alphaTest: 0.5 }));
  const image = await draw(
    sceneOf(slab(10, 0, new THREE.MeshBasicMaterial({ color: 0x0000ff })), sheet),
    cameraAbove(2),
    { settings: { lights: 0 } },
  );
  expect(pixelAt(image, 15, 9).map(Math.round)).toEqual([1, 0, 0]);
  expect(pixelAt(image, 16, 9).map(Math.round)).toEqual([0, 0, 1]);
});

test.each([
  ['from its UVs', false],
  ['from its tangents', true],
])('a normal map tilts the surface towards +u and +v, %s', async (_, tangents) => {
  const normalMap = dataTexture(1, 1, () => [191, 160, 233, 255]);
  const floor = slab(10, 0, new THREE.MeshLambertMaterial({ normalMap }));
  if (tangents) floor.geometry.computeTangents();
  // On this plane u grows along +x and v along −z.
  const normal = new THREE.Vector3(191 - 127.5, 233 - 127.5, -(160 - 127.5)).normalize();
  const position = new THREE.Vector3(300, 500, -400);
  const image = await draw(sceneOf(floor, pointLight(position.toArray(), position.lengthSq())), cameraAbove(0.01));
  expect(pixelAt(image, 16, 16)[0]).toBeCloseTo(normal.dot(position.normalize()) / Math.PI, 2);
});
