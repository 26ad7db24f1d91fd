import * as THREE from 'three';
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
  scene.background = new THREE.Color(0);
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
}

test.each([
  ['a point light', () => [placed(new THREE.PointLight(0xffe0c0, 20, 9, 1.5), -1, 2.5, 1)]],
  ['a spot light', () => [placed(new THREE.SpotLight(0xc0e0ff, 60, 0, 0.6, 0.4), 2, 4, 1)]],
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
