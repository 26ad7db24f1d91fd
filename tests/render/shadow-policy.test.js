import * as THREE from 'three';
import { expect, test } from 'vitest';
import { loadModel } from '../../src/cli/load.ts';
import { mean } from '../../src/content/metrics.ts';
import { PointLights } from '../../src/index.ts';
import { needFixture } from '../support/fixtures.js';
import { ball, floorCamera, lambert, lamp, onFloor, sun, unlit } from '../support/floor.js';
import { openDevice } from '../support/gpu.js';
import { testRenderer } from '../support/render.js';
import { box, cameraAt, placed, sceneOf, slab } from '../support/scenes.js';

const { draw } = await testRenderer(await openDevice());
const { BackSide, DoubleSide } = THREE;

async function floorOf(scene, shadows = 'auto') {
  return mean((await draw(scene, floorCamera(), { size: [8, 8], settings: { method: 'reference', shadows } })).data);
}

const atLamp = (mesh, below = 0) => placed(mesh, 0, 2 - below, 0);
const scaled = (object, scale) => (object.scale.setScalar(scale) ? object : undefined);

function instancedBulbs() {
  const lights = new PointLights(3);
  lights.positions.set([0, 2, 0, 50, -2, 0, -50, -2, 0]);
  lights.intensity = 4 * Math.PI;
  const bulbs = new THREE.InstancedMesh(new THREE.SphereGeometry(0.05), unlit(), 3);
  for (let i = 0; i < 3; i++)
    bulbs.setMatrixAt(i, new THREE.Matrix4().setPosition(...lights.positions.subarray(3 * i, 3 * i + 3)));
  return [lights, bulbs];
}

function withHelper(light, Helper, ...rest) {
  light.updateMatrixWorld();
  return [light, new Helper(light, ...rest)];
}

test.each([
  ['a bulb that is the child of its light', () => [lamp().add(ball(0.03, unlit()))]],
  ['a bulb of a lit material', () => [lamp().add(ball(0.03))]],
  ['a bulb beside its light in the graph', () => [lamp(), atLamp(ball(0.03))]],
  ['a bulb that is the parent of its light', () => [atLamp(ball(0.4)).add(placed(lamp(), 0, 0, 0))]],
  ['a bulb just under its light', () => [lamp(), atLamp(ball(0.05, unlit()), 0.07)]],
  ['instanced bulbs on PointLights', instancedBulbs],
  ["a ball at the sun's position", () => [sun().add(ball(0.5, unlit()))]],
  ['a PointLightHelper', () => withHelper(lamp(), THREE.PointLightHelper, 1)],
  ['a wireframe', () => [sun(), slab(2, 1, lambert({ wireframe: true }))]],
  ['a sky dome', () => [sun(), ball(500, unlit({ side: BackSide }))]],
  ['a two-sided sky dome', () => [sun(), ball(500, unlit({ side: DoubleSide }))]],
  ['a dome turned inside out', () => [sun(), new THREE.Mesh(ball(500).geometry.scale(-1, 1, 1), unlit())]],
  ['a sky box of six materials', () => [sun(), box(900, Array(6).fill(unlit({ side: BackSide })))]],
  ["a shader's sky", () => [sun(), scaled(box(1, new THREE.ShaderMaterial({ side: BackSide })), 450_000)]],
])('%s leaves the floor lit', async (_, objects) => {
  expect(await floorOf(onFloor(...objects()))).toBeCloseTo(0.5, 2);
});

const shade = (material) => new THREE.Mesh(new THREE.ConeGeometry(0.15, 0.2, 16, 1, true).rotateX(Math.PI), material);

test.each([
  ['a lit room with inward faces', () => [sun(), box(10, lambert({ side: BackSide }))]],
  ['a dark room with inward faces', () => [sun(), box(10, lambert({ side: BackSide, color: 0x101010 }))]],
  ['a lamp shade', () => [lamp().add(shade(lambert({ side: DoubleSide })))]],
  ['a glowing lamp shade', () => [lamp().add(shade(unlit({ side: DoubleSide })))]],
  ['a large, unlit, two-sided box', () => [sun(), box(5, unlit({ side: DoubleSide, color: 0 }))]],
  ['a cupboard with a light in it', () => [lamp(), atLamp(box(1.5))]],
  ['a ceiling just under a light', () => [lamp(), slab(8, 1.99, lambert())]],
  ['a small ball between the light and the floor', () => [lamp(), atLamp(ball(0.1, unlit()), 1)]],
])('%s blocks light', async (_, objects) => {
  expect(await floorOf(onFloor(...objects()))).toBe(0);
});

test('a bulb is found when it or its light comes later, and `all` makes no exception', async () => {
  const [light, bulb] = [lamp(), atLamp(ball(0.03))];
  const scene = onFloor(placed(lamp(), 0, -1, 0), bulb);
  expect(await floorOf(scene)).toBe(0);
  expect(await floorOf(scene.add(light))).toBeCloseTo(0.5, 2);
  expect(await floorOf(scene.add(atLamp(ball(0.05, unlit()))))).toBeCloseTo(0.5, 2);
  expect(await floorOf(scene, 'all')).toBe(0);
  expect(await floorOf(scene)).toBeCloseTo(0.5, 2);
  bulb.position.y = 1;
  expect(await floorOf(scene)).toBe(0);
});

test.each([
  ['lit and black', lambert({ color: 0, side: BackSide })],
  ['lit and orange', lambert({ color: 0xff8000, side: BackSide })],
  ['unlit', unlit({ color: 0, side: BackSide })],
])('a toon outline that is %s does not shade its model', async (_, material) => {
  const model = placed(box(1, lambert()), 0, -0.5, 0).add(scaled(box(1, material), 1.08));
  expect(await floorOf(sceneOf(sun(), model))).toBeCloseTo(0.5, 2);
});

test('Littlest Tokyo is lit inside its outline', async (context) => {
  const { scene: model } = await loadModel(await needFixture(context, 'models/littlest-tokyo.glb'));
  const scene = sceneOf(model, placed(sun(), 1, 1.5, 1.2));
  const camera = Object.assign(cameraAt([600, 300, 700], [80, 0, 0]), { near: 10, far: 5000 });
  camera.updateProjectionMatrix();
  const brightness = async (settings) => mean((await draw(scene, camera, { settings })).data);
  const unshadowed = await brightness({ method: 'unshadowed', material: 'scene' });
  expect(await brightness({ method: 'reference' })).toBeGreaterThan(0.6 * unshadowed);
  expect(await brightness({ method: 'reference', shadows: 'all' })).toBeLessThan(0.2 * unshadowed);
});

test.each([
  ['point', lamp],
  ['directional', sun],
])('with `flagged`, the shadow of a %s light needs all three flags', async (_, makeLight) => {
  const [light, blocker] = [makeLight(), slab(1, 1, lambert())];
  const scene = onFloor(light, blocker);
  const flags = [
    [light, 'castShadow'],
    [blocker, 'castShadow'],
    [scene.children[0], 'receiveShadow'],
  ];
  for (const off of [...flags, undefined]) {
    for (const flag of flags) flag[0][flag[1]] = flag !== off;
    expect(await floorOf(scene, 'flagged')).toBeCloseTo(off ? 0.5 : 0, 2);
  }
});
