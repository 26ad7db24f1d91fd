import * as THREE from 'three';
import { expect, test } from 'vitest';
import { seededRandom } from '../support/fixtures.js';
import { openDevice } from '../support/gpu.js';
import { hitTester, SIDE } from '../support/hits.js';
import { box, cameraAt, dataTexture, placed, pointLight, sceneOf, slab } from '../support/scenes.js';

const load = hitTester(await openDevice());
const camera = cameraAt([0.3, 3, 4], [0, 0.3, 0]);
const standard = (values) => new THREE.MeshStandardMaterial({ side: THREE.DoubleSide, ...values });
const ball = (radius, material) => new THREE.Mesh(new THREE.SphereGeometry(radius, 12, 8), material);

/** The pixels that differ from three's Raycaster. */
function strays(pixels, scene) {
  const caster = new THREE.Raycaster();
  return pixels.filter(({ x, y, hit }) => {
    caster.setFromCamera(new THREE.Vector2((2 * x + 1) / SIDE - 1, 1 - (2 * y + 1) / SIDE), camera);
    const expected = caster.intersectObjects(scene.children.filter(({ visible }) => visible))[0];
    return expected && hit ? expected.point.distanceTo(hit.position) > 1e-4 : Boolean(expected) !== Boolean(hit);
  });
}

const TOLERANCES = { position: 2e-3, face: 0.01, normal: 0.04, color: 0.025, metalness: 0.02 };

/** The rasteriser snaps corners to a grid, so a few pixels on edges may show another triangle. */
function expectAsDrawn(pixels, names = Object.keys(TOLERANCES)) {
  const gap = (a, b) => (a.isVector3 ? a.distanceTo(b) : Math.abs(a - b));
  expect(pixels.filter(({ hit }) => hit).length).toBeGreaterThan(500);
  for (const name of names) {
    const differs = ({ drawn, hit }) =>
      drawn && hit ? !(gap(drawn[name], hit[name]) <= (TOLERANCES[name] ?? 0.01)) : Boolean(drawn) !== Boolean(hit);
    expect(pixels.filter(differs).length, name).toBeLessThan(8);
  }
}

function crowd(count, material, seed) {
  const random = seededRandom(seed);
  const mesh = new THREE.InstancedMesh(new THREE.SphereGeometry(0.25, 8, 6), material, count);
  for (let i = 0; i < count; i++) {
    const matrix = new THREE.Matrix4().makeRotationY(6 * random()).scale(new THREE.Vector3(1, 0.5 + random(), 1));
    mesh.setMatrixAt(i, matrix.setPosition(4 * random() - 2, random(), 4 * random() - 2));
    mesh.setColorAt(i, new THREE.Color(random(), random(), random()));
  }
  return mesh;
}

test.each([
  ['compressed', 'workgroup'],
  ['wide', 'private'],
  ['binary', 'workgroup'],
])('%s tree, %s stack: rays hit what three hits, as meshes move, hide and deform', async (bvh, stack) => {
  const knot = new THREE.Mesh(new THREE.TorusKnotGeometry(0.6, 0.2, 140, 8), standard({ color: 0x40c080 }));
  const [cube, hidden] = [placed(box(0.7, standard()), 1.3, 0.5, 0), placed(ball(0.4, standard()), -1, 1, 1)];
  const [floor, instances] = [slab(5, 0, standard()), crowd(12, standard(), 1)];
  floor.geometry = new THREE.PlaneGeometry(5, 5, 40, 40).rotateX(-Math.PI / 2);
  const scene = sceneOf(floor, placed(knot, 0, 1, 0), cube, hidden, instances, pointLight([0, 3, 0], 1));
  const { look, scene: loaded } = await load(scene, camera, { bvh, stack });
  const check = async () => {
    const pixels = await look();
    expect(strays(pixels, scene)).toEqual([]);
    expectAsDrawn(pixels);
  };
  await check();
  expect(loaded.traversal.instanced).toBe(false);

  hidden.visible = false;
  knot.rotation.y = 1;
  cube.scale.x = -1;
  instances.position.x = 0.3;
  scene.add(crowd(5, standard(), 2));
  await check();
  await loaded.rebuilding;
  cube.geometry.rotateZ(0.4).translate(0, 0.3, 0);
  await check();
});

const waves = (width, height, values = {}) =>
  Object.assign(
    dataTexture(width, height, (x, y) => [
      128 + 90 * Math.sin(x),
      128 + 90 * Math.cos(1.7 * y),
      200 + 5 * ((x + y) % 8),
      255,
    ]),
    values,
  );

test('a hit has the surface that the G-buffer has, also after edits', async () => {
  const map = waves(7, 5, {
    colorSpace: THREE.SRGBColorSpace,
    wrapS: THREE.RepeatWrapping,
    wrapT: THREE.MirroredRepeatWrapping,
    rotation: 0.3,
  });
  map.repeat.set(2.5, 3);
  const second = waves(4, 4, { channel: 1 });
  const floor = slab(
    5,
    0,
    standard({ map, normalMap: waves(8, 8), roughnessMap: second, metalnessMap: second, metalness: 1 }),
  );
  floor.geometry.setAttribute('uv1', new THREE.Float32BufferAttribute([0, 0, 0, 1.3, 1, 0, 1, 1.3], 2));
  const mirrored = placed(ball(0.6, standard({ normalMap: waves(8, 4), vertexColors: true })), -1, 0.7, 0.5);
  mirrored.geometry.setAttribute('color', mirrored.geometry.attributes.position.clone());
  mirrored.scale.x = -1;
  const withTangents = placed(ball(0.6, standard({ normalMap: mirrored.material.normalMap })), 1, 0.7, 0.5);
  withTangents.geometry.computeTangents();
  const holes = dataTexture(4, 4, (x, y) => [255, 100, 50, 255 * ((x + y) % 2)]);
  holes.magFilter = holes.minFilter = THREE.NearestFilter;
  const fence = slab(1.5, 1.6, standard({ alphaMap: waves(6, 6), alphaTest: 0.5, normalMap: waves(3, 3) })).rotateX(
    Math.PI,
  );
  const groups = placed(
    box(
      0.6,
      [0, 1, 2, 3, 4, 5].map((i) => standard({ color: 0x203040 * i, map: holes })),
    ),
    0,
    0.4,
    1.5,
  );
  const scene = sceneOf(floor, mirrored, withTangents, fence, groups, pointLight([0, 3, 0], 1));
  const { look } = await load(scene, camera);
  const pixels = await look();
  expectAsDrawn(pixels);
  // On a curved surface the G-buffer adds roughness of its own.
  expectAsDrawn(
    pixels.filter(({ hit }) => hit.position?.y < 1e-3),
    ['roughness'],
  );
  const curved = pixels.filter(({ hit }) => hit.bulge > 0);
  expect(curved.length).toBeGreaterThan(100);
  expect(curved.filter(({ hit, drawn }) => Math.abs(Math.log2(hit.bulge / drawn.bulge)) > 1.1).length).toBeLessThan(8);
  const onFence = pixels.filter(({ hit }) => Math.abs(hit.position?.y - 1.6) < 1e-4);
  expect(new Set(onFence.map(({ hit }) => hit.front))).toEqual(new Set([false]));
  expect(curved.every(({ hit }) => hit.front)).toBe(true);

  map.image.data.reverse();
  map.needsUpdate = true;
  withTangents.material.map = waves(16, 16);
  mirrored.material.color.set(0x80ff80);
  floor.geometry.attributes.uv.setXY(0, 0.3, 0.8).needsUpdate = true;
  expectAsDrawn(await look());
});

test('so it has its layers, with their maps', async () => {
  const maps = [
    'specularIntensity',
    'specularColor',
    'clearcoat',
    'clearcoatRoughness',
    'clearcoatNormal',
    'sheenColor',
  ]
    .concat('sheenRoughness', 'anisotropy', 'iridescence', 'iridescenceThickness')
    .map((name, i) => [`${name}Map`, waves(3 + i, 13 - i)]);
  const lobes = {
    clearcoat: 1,
    clearcoatRoughness: 1,
    sheen: 0.3,
    sheenColor: 0xffffff,
    anisotropy: 1,
    iridescence: 1,
  };
  const material = new THREE.MeshPhysicalMaterial({ roughness: 0.5, ...lobes, ...Object.fromEntries(maps) });
  const { look } = await load(sceneOf(slab(5, 0, material), pointLight([0, 3, 0], 1)), camera);
  const pixels = (await look()).filter(({ hit, drawn }) => hit && drawn);
  const errors = pixels.map(({ hit, drawn }) => hit.highlight.distanceTo(drawn.highlight) / drawn.highlight.length());
  expect(errors.length).toBeGreaterThan(500);
  expect(errors.reduce((a, b) => a + b) / errors.length).toBeLessThan(0.02);
});

test('as matte, a hit has the base colour and the face normal, also on a morphed mesh', async () => {
  const blob = placed(ball(1, standard({ map: waves(6, 6) })), 0, 0.5, 0);
  blob.geometry.morphAttributes.position = [blob.geometry.clone().scale(2, 0.5, 1).attributes.position];
  blob.updateMorphTargets();
  const { look } = await load(sceneOf(slab(5, 0), blob, pointLight([0, 3, 0], 1)), camera, { material: 'matte' });
  for (const influence of [0, 0.7]) {
    blob.morphTargetInfluences[0] = influence;
    expectAsDrawn(await look());
  }
});

test('a wide ray reads the mean of a map', async () => {
  const map = dataTexture(32, 16, (x, y) => [255 * ((x + y) % 2), 255 * (x < 16), 0, 255]);
  map.minFilter = THREE.LinearMipmapLinearFilter;
  const { look } = await load(sceneOf(slab(5, 0, standard({ map })), pointLight([0, 3, 0], 1)), camera);
  const spread = async (footprint, channel) =>
    Math.max(...(await look({ footprint })).map(({ hit }) => (hit ? Math.abs(hit.color[channel] - 0.5) : 0)));
  expect(await spread(0, 'x')).toBeGreaterThan(0.4);
  expect(await spread(0.5, 'x')).toBeLessThan(0.01);
  expect(await spread(0.5, 'y')).toBeGreaterThan(0.49);
  expect(await spread(20, 'y')).toBeLessThan(0.01);
});

test('a hit on an emitter names its light, and a sky shows only to rays that ask', async () => {
  const glowing = crowd(8, standard({ emissive: 0xff0000, emissiveIntensity: 3 }), 3);
  const turnedAway = slab(1, 1.5, standard({ emissive: 0xffffff, side: THREE.BackSide }));
  const sky = ball(40, new THREE.MeshBasicMaterial({ color: 0x0000ff, side: THREE.BackSide }));
  const veil = slab(5, -0.5, standard({ transparent: true, opacity: 0.3 }));
  const scene = sceneOf(veil, glowing, turnedAway, sky);
  const { look, scene: loaded } = await load(scene, camera);
  const check = async () => {
    const hits = (await look()).map(({ hit }) => hit).filter(Boolean);
    const lit = hits.filter(({ emission }) => emission.length() > 0);
    expect(lit.length).toBeGreaterThan(50);
    expect(hits.filter(({ lightCenter }) => lightCenter)).toEqual(lit);
    for (const { emission, lightCenter, position, face } of lit) {
      expect(emission.toArray()).toEqual([3, 0, 0]);
      expect(Math.abs(lightCenter.clone().sub(position).dot(face))).toBeLessThan(1e-5);
      expect(lightCenter.distanceTo(position)).toBeLessThan(0.2);
    }
    return hits;
  };
  const onVeil = (await check()).filter(({ position }) => position.y < -0.49).length;
  scene.add(new THREE.PointLight());
  scene.add(crowd(3, glowing.material, 4));
  veil.material.opacity = 0.9;
  expect(onVeil / (await check()).filter(({ position }) => position.y < -0.49).length).toBeCloseTo(1 / 3, 1);

  const pixels = await look({ exempt: true });
  expect(pixels.every(({ hit }) => hit)).toBe(true);
  expect(pixels[0].hit).toMatchObject({ emission: { x: 0, y: 0, z: 1 }, front: false });
  expect(pixels[0].hit.lightCenter).toBeUndefined();

  loaded.keepHitData(false);
  expect(loaded.traversal.hasExempt).toBe(false);
  expect(loaded.memory.flatMap(({ byLabel }) => byLabel).filter(({ name }) => name.includes('hits'))).toEqual([]);
  await check();
});
