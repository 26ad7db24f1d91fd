import { afterEach, expect, test, vi } from 'vitest';
import { openDevice } from '../support/gpu.js';
import { testRenderer } from '../support/render.js';
import { cameraAbove, pointLight, sceneOf, slab } from '../support/scenes.js';

const device = await openDevice();
const { renderer, draw } = await testRenderer(device);
const [floor, light, camera] = [slab(4, 0), pointLight([0, 1, 0], 1), cameraAbove(2)];
const scene = sceneOf(floor, light);
const settings = { method: 'unshadowed', antialias: true, autoExposure: false };
const converge = (frames = 101) => draw(scene, camera, { size: [8, 8], frames, settings });

afterEach(() => vi.unstubAllGlobals());

/** How often a frame gives the GPU anything to do. */
function workOf(options) {
  const spies = ['submit', 'writeBuffer', 'writeTexture'].map((name) => vi.spyOn(device.queue, name));
  renderer.render(camera, options);
  const calls = spies.reduce((sum, spy) => sum + spy.mock.calls.length, 0);
  vi.restoreAllMocks();
  return calls;
}

test('a converged picture costs the GPU nothing, if the app allows that, and can still be read', async () => {
  await converge(100);
  expect(renderer.converged).toBe(false);
  expect(workOf({ idle: true })).toBeGreaterThan(0);
  expect(renderer.converged).toBe(true);
  expect(workOf({ idle: true })).toBe(0);
  expect((await renderer.readPixels()).data[4 * 36]).toBeGreaterThan(50);
  expect(workOf()).toBeGreaterThan(0);
  expect((await renderer.measure(camera, { idle: true })).frameMs).toBeGreaterThan(0);

  const target = device.createTexture({ size: [8, 8], format: 'rgba8unorm', usage: GPUTextureUsage.RENDER_ATTACHMENT });
  expect(workOf({ idle: true, target })).toBeGreaterThan(0);
  expect(workOf({ idle: true })).toBeGreaterThan(0);
  expect(workOf({ idle: true })).toBe(0);
});

test.each(
  Object.entries({
    'the camera': () => camera.translateX(0.01),
    'a light': () => light.translateX(0.01),
    'a material': () => floor.material.color.multiplyScalar(0.9),
    'a mesh': () => floor.translateY(0.01),
    'a setting of the display': () => renderer.configure({ exposure: 1 }),
    'the size': () => renderer.setSize(9, 8),
    'a reset': () => renderer.reset(),
  }),
)('%s wakes it', async (_, change) => {
  await converge();
  expect(workOf({ idle: true })).toBe(0);
  change();
  for (let frame = 0; frame < 2; frame++) expect(workOf({ idle: true })).toBeGreaterThan(0);
  expect(renderer.converged).toBe(false);
});

test('automatic exposure has its time to adapt', async () => {
  await draw(scene, camera, { size: [8, 8], frames: 170, settings: { method: 'unshadowed' } });
  expect(renderer.converged).toBe(false);
  renderer.render(camera, { time: 3.1 });
  expect(renderer.converged).toBe(true);
});

test('a hidden page costs nothing, and misses no change', async () => {
  await converge();
  vi.stubGlobal('document', { hidden: true });
  light.intensity *= 2;
  expect(workOf({ idle: true })).toBe(0);
  vi.stubGlobal('document', { hidden: false });
  expect(workOf({ idle: true })).toBeGreaterThan(0);
});
