import * as THREE from 'three';
import { ClippingGroup } from 'three/webgpu';
import { expect, test } from 'vitest';
import { loadModel } from '../../src/cli/load.ts';
import { sponzaStage } from '../../src/content/defaults.ts';
import { compareImages, mean } from '../../src/content/metrics.ts';
import { fitAspect } from '../../src/content/stage.ts';
import { createThreeRenderer, requestFullDevice, useDataTextures } from '../../tools/bench/peers/three-renderer.ts';
import { needSponza } from '../support/fixtures.js';
import { openDevice } from '../support/gpu.js';
import { imageOf, testRenderer } from '../support/render.js';
import { cameraAt, dataTexture, placed, sceneOf, slab } from '../support/scenes.js';

const SIZE = [96, 64];
const device = await openDevice(requestFullDevice);
const { draw } = await testRenderer(device);
const three = await createThreeRenderer(device, SIZE);

function texture(colorSpace, texel) {
  return Object.assign(dataTexture(32, 32, texel), { colorSpace, needsUpdate: true });
}

const maps = {
  map: texture(THREE.SRGBColorSpace, (x, y) => [90 + 5 * x, 240 - 4 * y, (x ^ y) & 4 ? 220 : 110, 255]),
  normalMap: texture(THREE.NoColorSpace, (x, y) => [
    128 + 35 * Math.sin(0.6 * x),
    128 + 35 * Math.cos(0.4 * y),
    240,
    255,
  ]),
  roughnessMap: texture(THREE.NoColorSpace, (x) => [255, 100 + 4 * x, 255, 255]),
  metalnessMap: texture(THREE.NoColorSpace, (_, y) => [255, 255, y > 20 ? 255 : 0, 255]),
  aoMap: texture(THREE.NoColorSpace, (x, y) => [60 + 3 * (x + y), 0, 0, 255]),
};
const material = new THREE.MeshStandardMaterial({ ...maps, metalness: 1 });

async function expectAgreement(scene, camera) {
  scene.background ??= new THREE.Color(0);
  fitAspect(camera, SIZE[0] / SIZE[1]);
  const ours = await draw(scene, camera, { size: SIZE, settings: { method: 'unshadowed' } });
  useDataTextures(scene);
  const target = new THREE.RenderTarget(...SIZE, { type: THREE.FloatType });
  three.setRenderTarget(target);
  three.render(scene, camera);
  const rgba = await three.readRenderTargetPixelsAsync(target, 0, 0, ...SIZE);
  const theirs = imageOf(SIZE, (x, y) => [...rgba.subarray(4 * (y * SIZE[0] + x)).subarray(0, 3)]);
  expect(mean(theirs.data)).toBeGreaterThan(0.02);
  expect(compareImages(ours, theirs).blockError).toBeLessThan(0.03);
  return theirs;
}

const projector = () =>
  Object.assign(placed(new THREE.SpotLight(0xffffff, 90, 0, 0.7, 0.2), 2, 4, 1), { map: maps.map });

test.each([
  ['a point light', () => [placed(new THREE.PointLight(0xffe0c0, 20, 9, 1.5), -1, 2.5, 1)]],
  ['a spot light', () => [placed(new THREE.SpotLight(0xc0e0ff, 60, 0, 0.6, 0.4), 2, 4, 1)]],
  ['a spot light with a map', () => [projector()]],
  [
    'a map that is narrower than its spot light, and turned',
    () => {
      const light = projector();
      light.shadow.focus = 0.6;
      light.shadow.mapSize.set(512, 256);
      light.shadow.camera.up.set(1, 0, 1).normalize();
      return [light];
    },
  ],
  ['a directional light', () => [placed(new THREE.DirectionalLight(0xffffff, 2), 1, 2, 1.5)]],
  [
    'ambient and hemisphere lights',
    () => [new THREE.AmbientLight(0xffd0a0, 0.5), placed(new THREE.HemisphereLight(0x80a0ff, 0x604020, 2), 1, 2, 0)],
  ],
])("%s: unshadowed, a textured scene agrees with three's WebGPURenderer", async (_, lights) => {
  const ball = placed(new THREE.Mesh(new THREE.SphereGeometry(0.9, 48, 24), material), 0, 0.9, 0);
  await expectAgreement(sceneOf(slab(9, 0, material), ball, ...lights()), cameraAt([0.5, 3, 4], [0, 0, 0]));
});

test('so does Sponza, under all three kinds', async (context) => {
  const { scene, camera } = sponzaStage(await loadModel(await needSponza(context)));
  scene.add(placed(new THREE.PointLight(0xffffff, 30), -3, 3, 0), placed(new THREE.DirectionalLight(), -1, 2, 0.5));
  await expectAgreement(scene.add(placed(new THREE.SpotLight(0xff8040, 90, 0, 0.6, 0.4), -7, 4, 1)), camera);
});

const plain = (options) => new THREE.MeshLambertMaterial({ color: 0xc0a080, ...options });
const basic = (options) => new THREE.MeshBasicMaterial(options);
const sphere = (surface) => placed(new THREE.Mesh(new THREE.SphereGeometry(1.2, 24, 16), surface), 0, 0.9, 0);
const plane = (x, y, z, constant) => new THREE.Plane(new THREE.Vector3(x, y, z), constant);

function batch() {
  const mesh = new THREE.BatchedMesh(5, 2000, 6000, plain());
  const shapes = [new THREE.BoxGeometry(), new THREE.SphereGeometry(0.6)].map((shape) => mesh.addGeometry(shape));
  for (let i = 0; i < 5; i++) {
    mesh.addInstance(shapes[i % 2]);
    mesh.setMatrixAt(i, new THREE.Matrix4().makeRotationY(i).setPosition(1.3 * (i - 2), 0.6, 0));
    mesh.setColorAt(i, new THREE.Color().setHSL(i / 5, 1, 0.5));
  }
  return mesh.setVisibleAt(4, false).translateZ(0.5);
}

function clippingGroups() {
  const inner = Object.assign(new ClippingGroup(), {
    clippingPlanes: [plane(-1, 0, 0, 0), plane(0, 0, -1, 0)],
    clipIntersection: true,
  });
  const outer = Object.assign(new ClippingGroup(), { clippingPlanes: [plane(0, -1, 0, 1.5)] });
  const shared = plain({ color: 0x4080ff, side: THREE.DoubleSide });
  return [outer.add(inner.add(sphere(shared))), sphere(shared).translateX(2.5)];
}

const PROPERTIES = {
  BatchedMesh: () => [batch()],
  'nested ClippingGroups': clippingGroups,
  bumpMap: () => [slab(6, 0.1, plain({ bumpMap: maps.normalMap, bumpScale: 8 }))],
  lightMap: () => [
    slab(6, 0.1, plain({ lightMap: maps.map, lightMapIntensity: 3 })),
    sphere(basic({ lightMap: maps.map, aoMap: maps.aoMap })),
  ],
  wireframe: () => [placed(new THREE.Mesh(new THREE.BoxGeometry(2, 1, 2), basic({ wireframe: true })), 0.1, 0.8, 0)],
  'depthTest and renderOrder': () => [
    Object.assign(sphere(basic({ color: 0xff0000, depthTest: false })).translateY(-3), { renderOrder: 1 }),
    sphere(plain()),
  ],
  depthWrite: () => [
    Object.assign(sphere(basic({ color: 0x00ff00, depthWrite: false })).translateY(0.8), { renderOrder: -1 }),
  ],
};

test.each(Object.keys(PROPERTIES))('%s: as in three', async (name) => {
  const light = placed(new THREE.PointLight(0xffffff, 60), -3, 3, 3);
  await expectAgreement(sceneOf(...PROPERTIES[name](), slab(9, 0, plain()), light), cameraAt([0.5, 3, 4], [0, 0, 0]));
});

const bumps = texture(THREE.NoColorSpace, (x, y) => [
  128 + 30 * Math.cos(0.5 * y),
  128 + 30 * Math.sin(0.3 * x),
  245,
  255,
]);
const ramps = texture(THREE.NoColorSpace, (x, y) => [40 + 6 * x, 90 + 5 * y, 255 - 3 * x, 250 - 5 * y]);
const rgb = (...channels) => new THREE.Color(...channels);

/** Each is dark enough for its own lobe to make much of the picture. */
const LOBES = {
  'ior and specular': {
    ior: 2.2,
    specularIntensity: 0.9,
    specularIntensityMap: ramps,
    specularColor: rgb(2, 1, 0.5),
    specularColorMap: maps.map,
  },
  clearcoat: {
    roughness: 0.9,
    normalMap: maps.normalMap,
    clearcoat: 1,
    clearcoatMap: ramps,
    clearcoatRoughness: 0.5,
    clearcoatRoughnessMap: ramps,
    clearcoatNormalMap: bumps,
    clearcoatNormalScale: new THREE.Vector2(0.7, -0.7),
  },
  sheen: {
    sheen: 1,
    sheenColor: rgb(1, 0.7, 0.9),
    sheenColorMap: maps.map,
    sheenRoughness: 0.9,
    sheenRoughnessMap: ramps,
  },
  anisotropy: { color: 0xc09060, metalness: 1, anisotropy: 0.9, anisotropyRotation: 0.6, anisotropyMap: ramps },
  iridescence: {
    color: 0x808080,
    metalness: 0.7,
    iridescence: 1,
    iridescenceIOR: 1.7,
    iridescenceThicknessMinimum: 200,
    iridescenceThicknessMaximum: 600,
    iridescenceThicknessMap: ramps,
  },
};

function stillLife(options) {
  const surface = new THREE.MeshPhysicalMaterial({ color: 0x303030, roughness: 0.45, ...options });
  const ball = placed(new THREE.Mesh(new THREE.SphereGeometry(0.9, 48, 24), surface), 0, 0.9, 0);
  const floor = slab(9, 0, surface);
  // Without tangents, three's anisotropy is along vectors that are not of unit length.
  for (const { geometry } of options.anisotropy ? [ball, floor] : []) geometry.computeTangents();
  return sceneOf(
    floor,
    ball,
    placed(new THREE.PointLight(0xffffff, 90), -1, 3, -3),
    placed(new THREE.PointLight(0xffe0c0, 50), 3, 3, 3),
  );
}

test.each(Object.keys(LOBES))('%s: as in three, and unlike the plain material', async (name) => {
  const camera = cameraAt([0.5, 3, 4], [0, 0, 0]);
  const theirs = await expectAgreement(stillLife(LOBES[name]), camera);
  const { color = 0x303030, metalness = 0, roughness = 0.45, normalMap = null } = LOBES[name];
  const options = { size: SIZE, settings: { method: 'unshadowed' } };
  const without = await draw(stillLife({ color, metalness, roughness, normalMap }), camera, options);
  expect(compareImages(without, theirs).blockError).toBeGreaterThan(0.1);
});

test('a flat background, with its transform and intensity: as in three', async () => {
  const scene = sceneOf(sphere(plain()), placed(new THREE.PointLight(0xffffff, 60), -3, 3, 3));
  scene.background = maps.map.clone();
  scene.background.repeat.set(0.6, 0.8);
  scene.background.offset.set(0.3, 0.1);
  scene.backgroundIntensity = 0.7;
  await expectAgreement(scene, cameraAt([0.5, 3, 4], [0, 0, 0]));
});
