import * as THREE from 'three';
import { describe, expect, test } from 'vitest';
import { compareImages, mean } from '../../src/content/metrics.ts';
import { KNOWN_MEANS } from '../../tools/quality/indirect/closed-forms.ts';
import { lookingGlass } from '../../tools/quality/indirect/scenes.ts';
import { openDevice } from '../support/gpu.js';
import { testRenderer } from '../support/render.js';
import { cameraAt, sceneOf, slab } from '../support/scenes.js';

const { draw } = await testRenderer(await openDevice());
const MODES = {
  path: { settings: { method: 'path', accumulate: true }, frames: 16 },
  'real time': { settings: { indirect: true, denoise: true }, frames: 16 },
};

describe.each(Object.entries(KNOWN_MEANS))('%s', (_, [build, expected]) => {
  const { scene, camera } = build();
  test.each(Object.keys(MODES))('has its known radiance in %s', async (mode) => {
    const { data } = await draw(scene, camera, MODES[mode]);
    expect(Math.abs(mean(data) / expected - 1)).toBeLessThan(0.02);
  });
});

// Over this range, direct light hands the emitter over to the reflected rays.
test.each([0, 0.16, 0.3])('a metal of roughness %d mirrors an emitter once', async (roughness) => {
  const metal = new THREE.MeshStandardMaterial({ metalness: 1, roughness });
  const lamp = new THREE.MeshPhysicalMaterial({
    color: 0,
    specularIntensity: 0,
    emissive: 0xffffff,
    side: THREE.BackSide,
  });
  const scene = sceneOf(slab(2, 0, metal), new THREE.Mesh(new THREE.BoxGeometry(8, 8, 8, 4, 4, 4), lamp));
  for (const mode of Object.values(MODES)) {
    const { data } = await draw(scene, cameraAt([0, 1, 0.5], [0, 0, 0], 30), mode);
    expect(Math.abs(mean(data) - 1)).toBeLessThan(0.03);
  }
});

test('a mirror shows the mirrored twin of a scene, while the camera moves', async () => {
  const see = (kind) => {
    const stage = lookingGlass(kind);
    Object.assign(stage.camera, { aspect: 1.5 }).updateProjectionMatrix();
    const beforeFrame = (frame) => stage.setTime(frame / 60);
    return draw(stage.scene, stage.camera, { ...MODES['real time'], frames: 32, size: [96, 64], beforeFrame });
  };
  const { blockError, relMse } = compareImages(await see('mirror'), await see('twin'));
  expect(blockError).toBeLessThan(0.06);
  // A blurred chequerboard would pass the first.
  expect(relMse).toBeLessThan(0.04);
});
