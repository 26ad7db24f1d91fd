import * as THREE from 'three';
import { describe, expect, test } from 'vitest';
import { compareImages } from '../../src/content/metrics.ts';
import { openDevice } from '../support/gpu.js';
import { testRenderer } from '../support/render.js';
import { cameraAt, dataTexture, placed, pointLight, sceneOf, slab } from '../support/scenes.js';

const { draw, renderer, warnings } = await testRenderer(await openDevice());
const camera = cameraAt([0, 2.5, 3], [0, 0, 0], 40);
const EXACT = { settings: { method: 'reference' } };

const stripes = dataTexture(8, 1, (x) => [60 + 195 * (x % 2), 0, 0, 255]);

/** Black, so that all its light is that of the lobes. */
const lacquer = (options) =>
  new THREE.MeshPhysicalMaterial({
    color: 0,
    roughness: 0.6,
    specularIntensity: 0.3,
    clearcoat: 1,
    clearcoatMap: stripes,
    clearcoatRoughness: 0.3,
    sheen: 0.3,
    sheenColor: 0x4080ff,
    ...options,
  });

const lamps = () =>
  Array.from({ length: 12 }, (_, i) => pointLight([3 * Math.sin(i), 1.5 + (i % 3), 3 * Math.cos(i)], 9 + i));

describe('a coat and a sheen', () => {
  const material = lacquer();
  const scene = sceneOf(slab(8, 0, material), ...lamps());

  test.each([
    ['unbiased ReSTIR', { preset: 'unbiased', accumulate: true }, 96, 0.02],
    ['the defaults, with key lights and the denoiser', { denoise: true }, 32, 0.04],
    ['half the lighting scale', { denoise: true, lightingScale: 0.5 }, 32, 0.08],
  ])('are as in the reference with %s', async (_, settings, frames, limit) => {
    const reference = await draw(scene, camera, EXACT);
    const { blockError, energy } = compareImages(await draw(scene, camera, { settings, frames }), reference);
    expect(blockError).toBeLessThan(limit);
    expect(Math.abs(energy - 1)).toBeLessThan(limit / 2);
    expect(warnings).toEqual([]);
  });

  test('show on a blended surface, by its opacity', async () => {
    const opaque = await draw(scene, camera, EXACT);
    const blended = await draw(
      sceneOf(slab(8, 0, lacquer({ transparent: true, opacity: 0.5 })), ...lamps()),
      camera,
      EXACT,
    );
    expect(compareImages({ ...blended, data: blended.data.map((value) => 2 * value) }, opaque).blockError).toBeLessThan(
      0.01,
    );
  });

  test('do not show through a plain decal, and change nothing of it', async () => {
    const decal = () => slab(8, 0, new THREE.MeshStandardMaterial({ roughness: 0.4, metalness: 0.5 }));
    const alone = await draw(sceneOf(decal(), ...lamps()), camera, EXACT);
    const over = await draw(sceneOf(slab(8, 0, lacquer()), decal(), ...lamps()), camera, EXACT);
    expect(compareImages(over, alone).blockError).toBeLessThan(0.001);
  });

  test('take memory only while a material has them', async () => {
    const bytes = async () => {
      await draw(scene, camera, { ...EXACT, frames: 2 });
      return (await renderer.measure(camera)).bytesPerPixel;
    };
    const coated = await bytes();
    Object.assign(material, { clearcoat: 0, sheen: 0 });
    const tinted = await bytes();
    material.specularIntensity = 1;
    const plain = await bytes();
    expect(coated).toBeGreaterThan(tinted);
    expect(tinted).toBeGreaterThan(plain);
  });
});

test('a dielectric with no specular strength is Lambert', async () => {
  const ball = (material) => sceneOf(placed(new THREE.Mesh(new THREE.SphereGeometry(), material), 0, 0, 0), ...lamps());
  const lambert = await draw(ball(new THREE.MeshLambertMaterial()), camera, EXACT);
  const matte = await draw(
    ball(new THREE.MeshPhysicalMaterial({ specularIntensity: 0, roughness: 0.2 })),
    camera,
    EXACT,
  );
  expect(matte.data).toEqual(lambert.data);
});

test('values that are out of range or not finite give a finite picture', async () => {
  const names = ['ior', 'specularIntensity', 'clearcoat', 'clearcoatRoughness', 'sheen', 'sheenRoughness'];
  const tiles = [Number.NaN, -3, 1e20, Number.POSITIVE_INFINITY].flatMap((value, row) =>
    names.map((name, column) => placed(slab(0.4, 0, lacquer({ [name]: value })), 0.4 * column - 1, 0, 0.4 * row - 0.6)),
  );
  const { data } = await draw(sceneOf(...tiles, ...lamps()), camera, EXACT);
  expect(data.every((value) => value >= 0 && value < 100)).toBe(true);
  expect(Math.max(...data)).toBeGreaterThan(0);
});
