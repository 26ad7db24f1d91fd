// One bad transform, vertex or light must leave the rest of the picture as it is.

import * as THREE from 'three';
import { expect, test } from 'vitest';
import { compareImages, mean } from '../../src/content/metrics.ts';
import { PointLights } from '../../src/index.ts';
import { ball, lambert, lamp, onFloor, sun } from '../support/floor.js';
import { openDevice } from '../support/gpu.js';
import { testRenderer } from '../support/render.js';
import { box, cameraAt, placed, sceneOf } from '../support/scenes.js';

const { draw, warnings } = await testRenderer(await openDevice());
const camera = cameraAt([1, 3, 3], [0, 0, 0], 40);
const EXACT = { size: [16, 16], settings: { method: 'reference' } };
const stage = (...objects) =>
  onFloor(placed(box(0.8, lambert()), 0, 0.6, 0), placed(lamp(), -1, 2, 0), placed(sun(), 1, 3, -1), ...objects);
const plain = await draw(stage(), camera, EXACT);
const expectPlain = (image) => expect(compareImages(image, plain).relMse).toBeLessThan(1e-5);

/** Under the floor, where it neither shows nor shades. */
const buried = (object) => placed(object, 0, -3, 0);
const BAD = [Number.NaN, Number.POSITIVE_INFINITY, 1e30, 1e9];

/** Each makes an object, and a function that spoils it with a number. */
const SPOILERS = {
  position: () => [buried(ball(1)), (mesh, bad) => mesh.position.set(bad, -bad, 0)],
  scale: () => [buried(ball(1)), (mesh, bad) => mesh.scale.set(bad, 1, 1)],
  instance() {
    const spoil = (mesh, bad) => {
      mesh.setMatrixAt(0, new THREE.Matrix4().makeTranslation(0, -bad, bad));
      mesh.instanceMatrix.needsUpdate = true;
    };
    return [buried(new THREE.InstancedMesh(new THREE.BoxGeometry(), lambert(), 3)), spoil];
  },
  vertex() {
    const spoil = ({ geometry: { attributes } }, bad) => {
      attributes.position.setXYZ(40, bad, -bad, 0).needsUpdate = true;
    };
    return [buried(ball(1)), spoil];
  },
  "light's position": () => [buried(lamp()), (light, bad) => light.position.set(bad, bad, 0)],
  'position in PointLights'() {
    const spoil = (lights, bad) => Object.assign(lights, { needsUpdate: lights.positions.fill(bad) });
    return [buried(new PointLights(1)), spoil];
  },
};

test.each(Object.keys(SPOILERS))('a bad %s, at load or later', async (kind) => {
  expect(mean(plain.data)).toBeGreaterThan(0.3);
  for (const bad of BAD) {
    const [object, spoil] = SPOILERS[kind]();
    const scene = stage(object);
    await draw(scene, camera, EXACT);
    spoil(object, bad);
    expectPlain(await draw(scene, camera, EXACT));
    expectPlain(await draw(sceneOf(scene), camera, EXACT));
  }
});

test('an instance whose matrix is 16 zeros is hidden, at load or later', async () => {
  const mesh = placed(new THREE.InstancedMesh(new THREE.BoxGeometry(), lambert(), 2), 0, 1, 0);
  mesh.setMatrixAt(1, new THREE.Matrix4().makeTranslation(0, -4, 0));
  const scene = stage(mesh);
  expect(compareImages(await draw(scene, camera, EXACT), plain).relMse).toBeGreaterThan(0.01);
  mesh.instanceMatrix.array.fill(0, 0, 16);
  mesh.instanceMatrix.needsUpdate = true;
  expectPlain(await draw(scene, camera, EXACT));
  expectPlain(await draw(sceneOf(scene), camera, EXACT));
});

test('a light with a bad value is left out, and named', async () => {
  const lights = [
    new THREE.PointLight(0xffffff, Number.POSITIVE_INFINITY),
    new THREE.PointLight(0xffffff, 1e38),
    new THREE.PointLight(0xffffff, 1, 0, Number.NaN),
    new THREE.SpotLight(0xffffff, 1, 0, Number.NaN),
    new THREE.RectAreaLight(0xffffff, 1, 1e20, 1e-20),
    new THREE.DirectionalLight(new THREE.Color(Number.NaN, 1, 1)),
  ].map((light, i) => Object.assign(placed(light, 0, 2, 1), { name: `bad ${i}` }));
  warnings.length = 0;
  expectPlain(await draw(stage(...lights, new THREE.AmbientLight(0xffffff, Number.POSITIVE_INFINITY)), camera, EXACT));
  expect(warnings).toEqual(lights.map(({ name }) => expect.stringContaining(`too large ("${name}")`)));
});

test('bad colours, normals and coordinates give finite pixels', async () => {
  const mesh = placed(
    ball(0.5, lambert({ color: new THREE.Color(Number.NaN, Number.POSITIVE_INFINITY, 1) })),
    1,
    0.5,
    1,
  );
  for (const name of ['normal', 'uv']) mesh.geometry.attributes[name].array.fill(Number.NaN);
  expect((await draw(stage(mesh), camera, EXACT)).data.every(Number.isFinite)).toBe(true);
});

test('what is parked far away draws no samples from the lights that are left', async () => {
  const parked = new PointLights(2);
  parked.positions.fill(1e6);
  const sampled = { ...EXACT, frames: 24, settings: { method: 'ris', accumulate: true } };
  for (const far of [[placed(lamp(), 1e9, 0, 0), parked], [placed(ball(1), 0, -1e9, 0)]])
    expect(compareImages(await draw(stage(...far), camera, sampled), plain).energy).toBeCloseTo(1, 1);
});
