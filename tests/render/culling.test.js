import * as THREE from 'three';
import { expect, test, vi } from 'vitest';
import { readBuffer } from '../../src/gpu/readback.ts';
import { CLUSTER_DRAWS } from '../../src/scene/meshes/clusters.ts';
import { seededRandom } from '../support/fixtures.js';
import { openDevice } from '../support/gpu.js';
import { testRenderer } from '../support/render.js';
import { cameraAt, dataTexture, placed, pointLight, sceneOf } from '../support/scenes.js';

const device = await openDevice();
const renderers = { occlusion: await testRenderer(device), frustum: await testRenderer(device) };

let drawBuffer;
const createBuffer = device.createBuffer.bind(device);
device.createBuffer = (descriptor) => {
  const buffer = createBuffer(descriptor);
  if (descriptor.label === 'clusters' && descriptor.usage & GPUBufferUsage.INDIRECT) drawBuffer = buffer;
  return buffer;
};

/** The triangles that the last frame's indirect draws let into the G-buffer. */
async function drawnTriangles() {
  const words = new Uint32Array(await readBuffer(device, drawBuffer));
  let triangles = 0;
  for (let at = CLUSTER_DRAWS.offsets.in_gbuffer; at + 1 < words.length; at += CLUSTER_DRAWS.words)
    triangles += (words[at] / 3) * words[at + 1];
  return triangles;
}

/** Draws the scene's next frame with and without culling, which must not differ in any pixel. */
async function expectSameFrame(scene, camera, label) {
  const images = [];
  for (const [culling, { renderer, draw }] of Object.entries(renderers)) {
    if (scene.userData[culling]) renderer.render(camera);
    else await draw(scene, camera, { size: [61, 45], settings: { method: 'unshadowed', view: 'normal', culling } });
    scene.userData[culling] = true;
    images.push((await renderer.readPixels()).data);
  }
  expect(images[0].filter((value, i) => value !== images[1][i]).length, label).toBe(0);
  return images[0];
}

const material = (values) => new THREE.MeshStandardMaterial(values);
const ball = (radius, segments = 48) =>
  new THREE.Mesh(new THREE.SphereGeometry(radius, segments, segments), material());
const [BALL_TRIANGLES, WALL_TRIANGLES] = [2 * 48 * 47, 2];

test('what lies behind a wall is left out, and is there in the very frame in which the wall stops hiding it', async () => {
  const wall = new THREE.Mesh(new THREE.PlaneGeometry(20, 20), material());
  const hidden = placed(ball(1), 0, 0, -3);
  const scene = sceneOf(hidden, wall, pointLight([0, 0, 3], 1));
  const camera = cameraAt([0.2, 0.1, 4], [0, 0, 0]);
  const holed = dataTexture(4, 4, (x, y) => [255, 255, 255, (x + y) % 2 ? 255 : 0]);
  const plain = wall.material;
  const openings = {
    'the wall is hidden': [() => (wall.visible = false), () => (wall.visible = true)],
    'it moves': [() => wall.translateX(10), () => wall.translateX(-10)],
    'it turns its back': [() => wall.rotateY(Math.PI), () => wall.rotateY(-Math.PI)],
    'it is mirrored away': [() => wall.scale.setZ(-1), () => wall.scale.setZ(1)],
    'only its back shows': [() => (plain.side = THREE.BackSide), () => (plain.side = THREE.FrontSide)],
    'it gets holes': [() => (wall.material = material({ map: holed, alphaTest: 0.5 })), () => (wall.material = plain)],
    'it writes no depth': [() => (plain.depthWrite = false), () => (plain.depthWrite = true)],
    'the ball comes through': [() => hidden.translateZ(2.5), () => hidden.translateZ(-2.5)],
    'the camera cuts': [() => camera.translateZ(-4.5), () => camera.translateZ(4.5)],
    'the near plane cuts it': [
      () => Object.assign(camera, { near: 5 }).updateProjectionMatrix(),
      () => Object.assign(camera, { near: 0.05 }).updateProjectionMatrix(),
    ],
  };
  await expectSameFrame(scene, camera, 'at first');
  expect(await drawnTriangles()).toBeLessThanOrEqual(WALL_TRIANGLES);
  for (const [label, [open, close]] of Object.entries(openings)) {
    open();
    await expectSameFrame(scene, camera, label);
    expect(await drawnTriangles(), label).toBeGreaterThan(BALL_TRIANGLES / 3);
    close();
    await expectSameFrame(scene, camera, `no longer: ${label}`);
    expect(await drawnTriangles(), `no longer: ${label}`).toBeLessThanOrEqual(WALL_TRIANGLES);
  }
});

test('culling changes no pixel of a changing scene, with a cut in every frame', async () => {
  const random = seededRandom(3);
  const point = (size) => Array.from({ length: 3 }, () => size * (2 * random() - 1));
  const scatter = (object) =>
    placed(object, ...point(3))
      .rotateX(6 * random())
      .rotateY(6 * random());
  const walls = Array.from({ length: 8 }, () => scatter(new THREE.Mesh(new THREE.BoxGeometry(4, 4, 0.1), material())));
  const balls = Array.from({ length: 12 }, (_, i) => scatter(ball(0.05 + 0.5 * random(), 16 + 4 * i)));
  const crowd = new THREE.InstancedMesh(new THREE.SphereGeometry(0.2, 16, 8), material(), 40);
  for (let i = 0; i < crowd.count; i++)
    crowd.setMatrixAt(i, new THREE.Matrix4().setPosition(0.15 * i - 3, ...point(1)));
  const morphing = scatter(ball(0.5, 20));
  morphing.geometry.morphAttributes.position = [morphing.geometry.clone().translate(2, 0, 0).attributes.position];
  // It lies on the first wall's face, and is seen only because it is drawn later.
  const decal = new THREE.Mesh(new THREE.PlaneGeometry(1, 1, 16, 16).translate(0, 0, 0.05), material());
  decal.geometry.attributes.normal.array.fill(0.6);
  walls[0].add(decal);
  const scene = sceneOf(...walls, ...balls, crowd, morphing, pointLight([0, 0, 0], 1));

  const drawn = [];
  for (let frame = 0; frame < 40; frame++) {
    const camera = frame % 4 === 3 ? new THREE.OrthographicCamera(-3, 3, 3, -3, 0, 20) : cameraAt([0, 0, 1], [0, 0, 0]);
    placed(camera, ...point(5)).lookAt(...point(1));
    morphing.morphTargetInfluences = [frame % 3 === 0 ? (morphing.morphTargetInfluences?.[0] ?? 0) : random()];
    scatter(balls[frame % balls.length]).scale.setX(frame % 5 === 0 ? -1 : 1);
    walls[frame % walls.length].geometry.attributes.uv.needsUpdate = true;
    if (frame % 6 === 1) scene.add(scatter(ball(0.4, 20)));
    if (frame % 7 === 2) balls[frame % 12].removeFromParent();
    if (frame === 20) crowd.count = 25;
    if (frame === 25) balls[11].geometry.scale(2, 2, 2);
    const image = await expectSameFrame(scene, camera, `frame ${frame}`);
    expect(new Set(image).size).toBeGreaterThan(1);
    drawn.push(await drawnTriangles());
  }
  expect(Math.min(...drawn)).toBeLessThan(Math.max(...drawn) / 2);
});

test('`frustum` draws only the pieces of a large mesh that are in view, and misses no pixel', async () => {
  const { renderer, draw } = renderers.frustum;
  const random = seededRandom(5);
  const knot = new THREE.Mesh(new THREE.TorusKnotGeometry(3, 0.6, 512, 16).translate(4, 0, 0), material());
  const scene = sceneOf(knot, pointLight([0, 0, 0], 1));
  const poses = Array.from({ length: 12 }, () => Array.from({ length: 7 }, () => 2 * random() - 1));
  const draws = vi.spyOn(GPURenderBundleEncoder.prototype, 'drawIndexed');

  async function drawPoses() {
    const frames = [];
    for (const [a, b, c, d, x, y, z] of poses) {
      knot.rotation.set(3 * a, 3 * b, 0);
      knot.scale.set(Math.sign(c), 1 + 0.5 * d, 1);
      const center = knot.localToWorld(new THREE.Vector3(4, 0, 0));
      const camera = cameraAt(center.toArray(), [center.x + x, center.y + y, center.z + z]);
      await draw(scene, camera, { settings: { method: 'unshadowed', view: 'normal', culling: 'frustum' } });
      const triangles = draws.mock.calls.reduce((sum, [indices]) => sum + indices / 3, 0);
      frames.push({ pixels: (await renderer.readPixels()).data, triangles });
      draws.mockClear();
    }
    return frames;
  }
  const cut = await drawPoses();
  // A mesh whose vertices have changed is drawn whole.
  knot.geometry.attributes.position.needsUpdate = true;
  const whole = await drawPoses();
  draws.mockRestore();

  const most = (frames) => Math.max(...frames.map(({ triangles }) => triangles));
  expect(most(whole)).toBe(2 * 512 * 16);
  expect(most(cut)).toBeGreaterThan(0);
  expect(most(cut)).toBeLessThan(0.8 * most(whole));
  expect(cut.filter(({ pixels }) => new Set(pixels).size > 10).length).toBeGreaterThan(6);
  for (const [i, { pixels }] of cut.entries()) expect(pixels).toEqual(whole[i].pixels);
});
