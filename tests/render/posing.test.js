import * as THREE from 'three';
import { expect, test } from 'vitest';
import { readBuffer } from '../../src/gpu/readback.ts';
import { VERTEX_BYTES } from '../../src/scene/meshes/vertices.ts';
import { seededRandom } from '../support/fixtures.js';
import { openDevice } from '../support/gpu.js';
import { hitTester, SIDE } from '../support/hits.js';
import { cameraAt, placed, pointLight, sceneOf } from '../support/scenes.js';

const device = await openDevice();
const load = hitTester(device);
const camera = cameraAt([0, 1, 5], [0, 0, 0]);
const material = new THREE.MeshStandardMaterial({ side: THREE.DoubleSide });
const random = seededRandom(1);
const signed = () => 2 * random() - 1;

/** A knot with two morph targets, and four weights a vertex that vary smoothly. */
function knot(segments, relative) {
  const geometry = new THREE.TorusKnotGeometry(0.5, 0.15, segments, 7);
  geometry.computeTangents();
  const { position } = geometry.attributes;
  const weights = Array.from({ length: position.count }, (_, vertex) => {
    const raw = [0, 1, 2, 3].map((i) => Math.max(0, Math.cos(3 * position.getX(vertex) + 1.5 * i)));
    return raw.map((weight) => weight / raw.reduce((a, b) => a + b));
  });
  geometry.setAttribute('skinWeight', new THREE.Float32BufferAttribute(weights.flat(), 4));
  geometry.setAttribute(
    'skinIndex',
    new THREE.Uint8BufferAttribute(
      weights.flatMap(() => [3, 0, 4, 1]),
      4,
    ),
  );
  const targets = [geometry.clone().scale(1.5, 0.5, 1), geometry.clone().rotateY(0.7).translate(0, 0.3, 0)];
  for (const name of relative ? ['position'] : ['position', 'normal'])
    geometry.morphAttributes[name] = targets.map(({ attributes }) => attributes[name]);
  return Object.assign(geometry, { morphTargetsRelative: relative });
}

function skinned(geometry, x, y, bindMode = THREE.AttachedBindMode) {
  const bones = Array.from({ length: 5 }, () => placed(new THREE.Bone(), 0.1, 0.05, 0));
  const mesh = Object.assign(placed(new THREE.SkinnedMesh(geometry, material), x, y, 0).rotateZ(0.3), { bindMode });
  for (const [index, bone] of bones.entries()) (bones[index - 1] ?? mesh).add(bone);
  mesh.updateMatrixWorld();
  mesh.bind(new THREE.Skeleton(bones));
  return mesh;
}

function strikePose(mesh) {
  for (const bone of mesh.skeleton?.bones ?? []) bone.rotation.set(0.4 * signed(), 0.4 * signed(), 0.4 * signed());
  mesh.morphTargetInfluences = [0.5 * signed(), 0.5 * signed()];
}

const shapeOf = (scene, mesh) => scene.parts.find(({ body }) => body.mesh === mesh).shape;

async function readVertices({ page, block }) {
  const bytes = await readBuffer(device, page.buffer);
  return Array.from({ length: block.length }, (_, index) => {
    const at = VERTEX_BYTES * (block.first + index);
    const directions = Array.from(new Int16Array(bytes, at + 28, 8), (value) => value / 32767);
    return { position: new THREE.Vector3(...new Float32Array(bytes, at, 3)), directions };
  });
}

const positionsOf = (mesh) =>
  Array.from({ length: mesh.geometry.attributes.position.count }, (_, i) =>
    mesh.getVertexPosition(i, new THREE.Vector3()),
  );

const greatestGap = (vertices, positions) =>
  Math.max(...vertices.map(({ position }, i) => position.distanceTo(positions[i])));

/** Rays must meet the meshes where three's own do, and describe what the G-buffer has. */
function expectHitsAsThree(pixels, meshes) {
  const caster = new THREE.Raycaster();
  const copies = meshes.map((mesh) => {
    const geometry = new THREE.BufferGeometry().setFromPoints(positionsOf(mesh)).setIndex(mesh.geometry.index);
    return new THREE.Mesh(geometry.applyMatrix4(mesh.matrixWorld), material);
  });
  const wrong = pixels.filter(({ x, y, hit, drawn }) => {
    caster.setFromCamera(new THREE.Vector2((2 * x + 1) / SIDE - 1, 1 - (2 * y + 1) / SIDE), camera);
    const [expected] = caster.intersectObjects(copies);
    if (!expected || !hit) return Boolean(expected) !== Boolean(hit);
    return (
      expected.point.distanceTo(hit.position) > 1e-3 ||
      (drawn && drawn.position.distanceTo(hit.position) < 1e-3 && drawn.normal.distanceTo(hit.normal) > 0.2)
    );
  });
  expect(pixels.filter(({ hit }) => hit).length).toBeGreaterThan(60);
  expect(wrong.length).toBeLessThan(3);
}

test("the GPU poses meshes as three's CPU code does, with their bounds, their last positions and their trees", async () => {
  const shared = knot(90, false);
  const morphOnly = placed(new THREE.Mesh(shared, material), -1, -1, 0);
  const meshes = [
    skinned(shared, -1, 1),
    skinned(shared, 1, 1, THREE.DetachedBindMode),
    skinned(knot(23, true), 1, -1),
    morphOnly,
  ];
  const { look, scene } = await load(sceneOf(...meshes, pointLight([0, 0, 4], 1)), camera);
  for (let frame = 0; frame < 3; frame++) {
    const before = meshes.map(positionsOf);
    meshes.forEach(strikePose);
    const pixels = await look();
    for (const [index, mesh] of meshes.entries()) {
      const [shape, expected] = [shapeOf(scene, mesh), positionsOf(mesh)];
      expect(shape.posedOnGpu).toBe(true);
      const vertices = await readVertices(shape.vertices);
      expect(greatestGap(vertices, expected)).toBeLessThan(1e-5);
      expect(greatestGap(await readVertices(shape.previousVertices), before[index])).toBeLessThan(1e-5);
      expect(
        greatestGap(
          vertices,
          expected.map((_, i) => new THREE.Vector3().fromArray(shape.positions, 3 * i)),
        ),
      ).toBeLessThan(1e-5);
      expect(vertices.every(({ position }) => shape.bounds.containsPoint(position))).toBe(true);
      const exact = new THREE.Box3().setFromPoints(expected);
      expect(shape.bounds.min.distanceTo(shape.bounds.max)).toBeLessThan(3 * exact.min.distanceTo(exact.max));
    }
    if (frame !== 1) expectHitsAsThree(pixels, meshes);
  }

  // An update that no frame follows, as while shaders compile, loses no pose.
  meshes.forEach(strikePose);
  scene.update(camera);
  expectHitsAsThree(await look(), meshes);

  // An edit sends the same pose through the CPU, which must give the same normals and tangents.
  const directions = async () =>
    (await readVertices(shapeOf(scene, meshes[0]).vertices)).flatMap((each) => each.directions);
  const fromGpu = await directions();
  shared.attributes.uv.needsUpdate = true;
  await look();
  expect(shapeOf(scene, meshes[0]).posedOnGpu).toBe(false);
  expect(Math.max(...(await directions()).map((value, i) => Math.abs(value - fromGpu[i])))).toBeLessThan(2e-4);
});

test('the CPU takes a pose that is not a number and a skin with no bounds, and edited weights are followed', async () => {
  const mesh = skinned(knot(23, false), 0, 0);
  const { look, scene } = await load(sceneOf(mesh, pointLight([0, 0, 4], 1)), camera);
  const { skinWeight } = mesh.geometry.attributes;
  const weigh = (...weights) => {
    for (let vertex = 0; vertex < skinWeight.count; vertex++) skinWeight.setXYZW(vertex, ...weights);
    skinWeight.needsUpdate = true;
  };
  const steps = [
    [true, () => {}],
    [undefined, () => mesh.skeleton.bones[0].rotation.set(Number.NaN, 0, 0)],
    [true, () => {}],
    [false, () => weigh(2, -1, 0, 0)],
    [true, () => weigh(0, 0, 1, 0)],
  ];
  for (const [onGpu, change] of steps) {
    strikePose(mesh);
    change();
    const pixels = await look();
    expect(shapeOf(scene, mesh).posedOnGpu).toBe(Boolean(onGpu));
    if (onGpu === undefined) expect(pixels.filter(({ hit, drawn }) => hit || drawn)).toEqual([]);
    else expectHitsAsThree(pixels, [mesh]);
  }
});
