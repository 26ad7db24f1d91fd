// What a surface's properties do to its shadow, and what three's own picture cannot show.

import * as THREE from 'three';
import { Line2 } from 'three/addons/lines/Line2.js';
import { LineGeometry } from 'three/addons/lines/LineGeometry.js';
import { ClippingGroup } from 'three/webgpu';
import { expect, test } from 'vitest';
import { mean } from '../../src/content/metrics.ts';
import { ball, floorCamera, lambert, lamp, onFloor, sun, unlit } from '../support/floor.js';
import { openDevice } from '../support/gpu.js';
import { pixelAt, testRenderer } from '../support/render.js';
import { box, cameraAbove, cameraAt, dataTexture, panorama, placed, sceneOf, slab } from '../support/scenes.js';

const { draw, warnings } = await testRenderer(await openDevice());
const EXACT = { size: [16, 16], settings: { method: 'reference' } };
const seenFrom = async (scene, camera) => mean((await draw(scene, camera, EXACT)).data);
const floorOf = (scene) => seenFrom(scene, floorCamera());
const texel = (...rgba) => dataTexture(1, 1, () => rgba);
const [WHITE, CLEAR, BLACK] = [texel(255, 255, 255, 255), texel(255, 255, 255, 0), texel(0, 0, 0, 255)];

/** Black, so that what is seen of it from above is as dark as its shadow. */
function leaf(options, vertexAlpha) {
  const mesh = slab(2, 1, lambert({ color: 0, alphaTest: 0.5, vertexColors: vertexAlpha !== undefined, ...options }));
  if (vertexAlpha !== undefined)
    mesh.geometry.setAttribute('color', new THREE.BufferAttribute(new Float32Array(16).fill(vertexAlpha), 4));
  return mesh;
}

test.each([
  ['a clear map and a white alphaMap', () => leaf({ map: CLEAR, alphaMap: WHITE }), 0.5],
  ['a solid map and a black alphaMap', () => leaf({ map: WHITE, alphaMap: BLACK }), 0.5],
  [
    'two maps that pass only one by one',
    () => leaf({ map: texel(0, 0, 0, 160), alphaMap: texel(160, 160, 160, 255) }),
    0.5,
  ],
  ['two solid maps', () => leaf({ map: WHITE, alphaMap: WHITE }), 0],
  ['a vertex alpha of 0', () => leaf({}, 0), 0.5],
  ['a vertex alpha of 1', () => leaf({}, 1), 0],
])('a cut-out with %s, and its shadow', async (_, makeLeaf, floor) => {
  const scene = onFloor(lamp(), makeLeaf());
  expect(await floorOf(scene)).toBeCloseTo(floor, 2);
  expect(await seenFrom(scene, cameraAbove(0.02))).toBeCloseTo(floor, 2);
});

const keepsBeyond = (x) => new THREE.Plane(new THREE.Vector3(1, 0, 0), -x);

test.each([
  ['a material', (mesh) => [mesh, mesh.material]],
  ['a ClippingGroup', (mesh) => Array(2).fill(new ClippingGroup().add(new THREE.Group().add(mesh)))],
])('the planes of %s cut shadows, unless three would keep them', async (_, wrap) => {
  const roof = slab(2, 1, lambert());
  const [object, clipper] = wrap(roof);
  const scene = onFloor(lamp(), object, placed(box(1, lambert()), 9, 0, 0));
  clipper.clippingPlanes = [keepsBeyond(0.5)];
  expect(await floorOf(scene)).toBeCloseTo(0.5, 2);
  roof.castShadow = true;
  expect(await floorOf(scene)).toBe(0);
  clipper.clipShadows = true;
  expect(await floorOf(scene)).toBeCloseTo(0.5, 2);
  expect(await seenFrom(scene, cameraAbove(0.02))).toBeCloseTo(0.5, 2);
  clipper.clippingPlanes[0].constant = 0.5;
  expect(await floorOf(scene)).toBe(0);
  clipper.clippingPlanes.push(keepsBeyond(0.5));
  expect(await floorOf(scene)).toBeCloseTo(0.5, 2);
  clipper.clipIntersection = true;
  expect(await floorOf(scene)).toBe(0);
});

test("a BatchedMesh's shadows follow its instances and geometries", async () => {
  const batch = new THREE.BatchedMesh(4, 200, 400, lambert());
  const [small, large] = [0.1, 1].map((size) => batch.addGeometry(new THREE.BoxGeometry(size, 0.1, size)));
  const at = (x) => new THREE.Matrix4().makeTranslation(x, 1, 0);
  const instance = batch.addInstance(large);
  batch.setMatrixAt(instance, at(0.3));
  const scene = onFloor(lamp(), batch);
  for (const [change, floor] of [
    [() => {}, 0],
    [() => batch.setVisibleAt(instance, false), 0.5],
    [() => batch.setVisibleAt(instance, true), 0],
    [() => batch.setGeometryIdAt(instance, small), 0.5],
    [() => batch.translateX(-0.3), 0],
    [() => batch.setGeometryAt(small, new THREE.BoxGeometry(0.1, 0.1, 0.1).translate(1, 0, 0)), 0.5],
    [() => batch.setMatrixAt(instance, at(-0.7)), 0],
    [() => batch.deleteInstance(instance), 0.5],
  ]) {
    change();
    expect(await floorOf(scene), `${change}`).toBeCloseTo(floor, 2);
  }
});

test.each([
  [-1, -1],
  [-4, 0],
  [0, -4],
])('all of a coplanar decal shows, with a polygon offset of %d and %d', async (factor, units) => {
  const offset = { polygonOffset: true, polygonOffsetFactor: factor, polygonOffsetUnits: units };
  const decal = new THREE.Mesh(new THREE.CircleGeometry(3.9, 7).rotateX(-Math.PI / 2), unlit(offset));
  const scene = sceneOf(lamp(), decal, slab(8, 0, unlit({ color: 0 })));
  expect(await seenFrom(scene, cameraAbove(1))).toBeCloseTo(1, 3);
  if (factor) expect(await seenFrom(scene, cameraAt([1, 2, 2], [0, 0, 0], 25))).toBeCloseTo(1, 3);
});

test('a Line2 changes nothing, and is named', async () => {
  const line = Object.assign(new Line2(new LineGeometry().setPositions([90, 0, 0, 91, 0, 0])), { name: 'route' });
  const camera = cameraAt([0, 3, 4], [0, 0, 0]);
  const without = await draw(onFloor(lamp()), camera, EXACT);
  warnings.length = 0;
  expect((await draw(onFloor(lamp(), line), camera, EXACT)).data).toEqual(without.data);
  expect(warnings).toEqual(['lines are skipped ("route")']);
});

test('a coarse metal sphere vanishes in an even sky', async () => {
  const material = new THREE.MeshStandardMaterial({ metalness: 1, roughness: 0.15 });
  const scene = sceneOf(new THREE.Mesh(new THREE.SphereGeometry(1, 8, 6), material));
  scene.background = scene.environment = panorama(16, () => [1, 1, 1, 1]);
  const settings = { method: 'reference', accumulate: true };
  const { data } = await draw(scene, cameraAt([1, 1.2, 3], [0, 0, 0], 38), { size: [32, 32], frames: 12, settings });
  expect(Math.min(...data)).toBeGreaterThan(0.9);
  expect(mean(data)).toBeCloseTo(1, 1);
});

test('a coarse sphere has a smooth terminator, and light from behind a smooth wall stays there', async () => {
  const scene = sceneOf(placed(sun(), 1, 0.4, 0.1), new THREE.Mesh(new THREE.SphereGeometry(1, 8, 6), lambert()));
  const camera = cameraAt([0, 0, 4], [0, 0, 0], 30);
  const unshadowed = await draw(scene, camera, { ...EXACT, settings: { method: 'unshadowed' } });
  const shadowed = await draw(scene, camera, EXACT);
  expect(Math.max(...unshadowed.data.map((value, i) => value - shadowed.data[i]))).toBeLessThan(0.01);

  const wall = slab(8, 0, lambert());
  const { normal, position } = wall.geometry.attributes;
  for (let i = 0; i < 4; i++) normal.setXYZ(i, position.getX(i), 3, position.getZ(i));
  expect(pixelAt(await draw(sceneOf(wall, placed(lamp(), 3.5, -0.01, 0)), cameraAbove(3), EXACT), 14, 8)[0]).toBe(0);
});

test('if no light reaches the view, a warning names the blocker and the way out', async () => {
  const dome = Object.assign(ball(50, lambert({ side: THREE.BackSide })), { name: 'dome' });
  const camera = cameraAt([0, 3, 4], [0, 0, 0]);
  warnings.length = 0;
  await draw(onFloor(sun(), slab(3, 1, lambert())), camera, EXACT);
  await draw(onFloor(sun(), lamp(), dome), camera, EXACT);
  expect(warnings).toEqual([]);
  await draw(onFloor(sun(), dome), camera, EXACT);
  expect(warnings).toEqual([expect.stringMatching(/^no light .*"dome" blocks.*shadows=flagged/)]);
});
