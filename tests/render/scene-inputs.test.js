// Scenes as people build them. Most must give the image of their plain twin.

import * as THREE from 'three';
import { describe, expect, test } from 'vitest';
import { compareImages, mean } from '../../src/content/metrics.ts';
import { PointLights } from '../../src/index.ts';
import { PixelBudget } from '../../src/renderer/pixel-budget.ts';
import { need } from '../support/fixtures.js';
import { openDevice } from '../support/gpu.js';
import { pixelAt, testRenderer } from '../support/render.js';
import {
  box,
  cameraAbove,
  cameraAt,
  dataTexture,
  glossyYard,
  placed,
  pointLight,
  sceneOf,
  slab,
} from '../support/scenes.js';

const device = await openDevice();
const { renderer, draw, warnings } = await testRenderer(device);
const EXACT = { size: [40, 40], settings: { method: 'reference' } };
const camera = cameraAt([1, 4, 4], [0, 0, 0]);
const stage = (...objects) => sceneOf(slab(8, 0), pointLight([-2, 4, 1], 20), ...objects);
const expectSame = (image, twin, limit = 0.003) => expect(compareImages(image, twin).blockError).toBeLessThan(limit);

const bumpy = new THREE.MeshStandardMaterial({
  roughness: 0.5,
  map: dataTexture(4, 4, (x, y) => [80 * x, 80 * y, 200, 255]),
  normalMap: dataTexture(4, 4, (x, y) => [90 + 30 * x, 180 - 20 * y, 220, 255]),
});

describe.each([
  ['a negative scale', new THREE.Matrix4().makeScale(-1, 1, 1)],
  ['a parent that swaps two axes', new THREE.Matrix4().set(0, 1, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1)],
])('%s', (_, mirror) => {
  test.each(['tangents', 'no tangents'])('is lit on the same side, with %s', async (kind) => {
    const geometry = new THREE.BoxGeometry(2, 1, 1.5).translate(0, 0.7, 0);
    if (kind === 'tangents') geometry.computeTangents();
    // Mirrored in its vertices too, so that the two mirrorings cancel.
    const mirrored = geometry.clone().applyMatrix4(mirror);
    mirrored.index.array.reverse();
    for (let i = 0; i < (mirrored.attributes.tangent?.count ?? 0); i++)
      mirrored.attributes.tangent.setW(i, -geometry.attributes.tangent.getW(i));
    const parent = Object.assign(new THREE.Group().add(new THREE.Mesh(mirrored, bumpy)), {
      matrix: mirror,
      matrixAutoUpdate: false,
    });
    expectSame(
      await draw(stage(parent), camera, EXACT),
      await draw(stage(new THREE.Mesh(geometry, bumpy)), camera, EXACT),
    );
  });
});

test('every instance has its colour and its shadow', async () => {
  const many = new THREE.InstancedMesh(new THREE.BoxGeometry(0.8, 0.8, 0.8), new THREE.MeshStandardMaterial(), 3);
  const singles = [0xff0000, 0x00ff00, 0x0000ff].map((color, i) => {
    const single = placed(box(0.8, new THREE.MeshStandardMaterial({ color })), 1.3 * i - 1.3, 1, 0);
    many.setColorAt(i, single.material.color);
    many.setMatrixAt(i, new THREE.Matrix4().makeTranslation(single.position));
    return single;
  });
  expectSame(await draw(stage(many), camera, EXACT), await draw(stage(...singles), camera, EXACT));
});

test('every face group has its material and its shadow', async () => {
  const materials = Array.from(
    { length: 6 },
    (_, i) => new THREE.MeshStandardMaterial({ color: 0x3060c0 << i, visible: i !== 1 }),
  );
  const whole = placed(box(1.5, materials), 0, 1, 0);
  const faces = materials.map((material, i) => {
    const face = placed(box(1.5, material), 0, 1, 0);
    face.geometry.setIndex([...whole.geometry.index.array.slice(6 * i, 6 * i + 6)]);
    return face;
  });
  expectSame(await draw(stage(whole), camera, EXACT), await draw(stage(...faces), camera, EXACT));
});

test("the camera's layers and distance choose what is there", async () => {
  const detail = new THREE.LOD().addLevel(box(2), 0).addLevel(box(1), 3);
  const elsewhere = placed(box(1), 0, 2, 0);
  elsewhere.layers.set(3);
  expectSame(await draw(stage(detail, elsewhere), camera, EXACT), await draw(stage(box(1)), camera, EXACT));
});

describe('place and size', () => {
  function render({ offset = 0, scale = 1, baked = 0, moving = false }) {
    const crate = new THREE.Mesh(new THREE.BoxGeometry(2, 1, 2).translate(baked, 0.5, 0), bumpy).translateX(-baked);
    const floor = slab(8, 0, bumpy);
    const view = cameraAt([1.3, 4, 4.1], [0, 0, 0]);
    Object.assign(view, { near: 0.05 * scale, far: 100 * scale }).updateProjectionMatrix();
    const root = placed(
      new THREE.Group().add(floor, crate, view, pointLight([-3, 2, 1.7], 20 * scale ** 2)),
      offset,
      offset,
      offset,
    );
    root.scale.setScalar(scale);
    const beforeFrame = () => moving && crate.translateZ(0.5);
    crate.translateZ(moving ? -0.5 : 0);
    return draw(sceneOf(root), view, { ...EXACT, beforeFrame });
  }

  test.each([
    { offset: 4e6 },
    { offset: 4e6, moving: true },
    { baked: 4e6, moving: true },
    { scale: 1000 },
    { scale: 0.001 },
    { scale: 0.001, moving: true },
  ])('%j shows no acne, leak or swim', async (change) =>
    expect(compareImages(await render(change), await render({})).relMse).toBeLessThan(1e-3),
  );
});

test('no normals, UVs or material, and a coarse glossy sphere: no NaN and no black rim', async () => {
  const bare = new THREE.IcosahedronGeometry(0.5).deleteAttribute('normal').deleteAttribute('uv');
  const ball = new THREE.Mesh(new THREE.SphereGeometry(1, 10, 10), new THREE.MeshStandardMaterial({ roughness: 0.1 }));
  const scene = sceneOf(
    ball,
    placed(new THREE.Mesh(bare, bumpy), 1.2, 1.2, 0),
    placed(new THREE.Mesh(bare), -1.2, 1.2, 0),
    pointLight([0, 0, 6], 40),
  );
  scene.background = new THREE.Color(1, 1, 1);
  const { data } = await draw(scene, cameraAt([0, 0, 6], [0, 0, 0], 35), EXACT);
  expect(data.every(Number.isFinite)).toBe(true);
  expect(Math.min(...data.filter((_, i) => i % 3 === 2))).toBeGreaterThan(0);
  expect(data.filter((value) => value !== 1).length).toBeGreaterThan(1000);
});

describe('alpha', () => {
  const CONVERGED = { size: [16, 16], frames: 128 };
  const sheet = (height, opacity) =>
    slab(10, height, new THREE.MeshBasicMaterial({ color: 0xff0000, transparent: true, opacity }));

  test('blended surfaces are seen through, in proportion', async () => {
    const scene = sceneOf(slab(10, 0, new THREE.MeshBasicMaterial({ color: 0x0000ff })), sheet(1, 0.25), sheet(2, 0.5));
    const { data } = await draw(scene, cameraAbove(2), {
      ...CONVERGED,
      settings: { method: 'reference', accumulate: true, lights: 0 },
    });
    const blues = data.filter((_, i) => i % 3 === 2);
    expect(mean(blues)).toBeCloseTo(0.75 * 0.5, 2);
    expect(Math.max(...blues) - Math.min(...blues)).toBeLessThan(0.15);
  });

  test.each([{ method: 'reference' }, { preset: 'unbiased', antialias: true }])(
    'and let light through, by %j',
    async (estimator) => {
      const render = (...sheets) =>
        draw(sceneOf(slab(10, 0), pointLight([0, 3, 0], 9), ...sheets), cameraAbove(2, 0.5), {
          ...CONVERGED,
          settings: { ...estimator, accumulate: true },
        });
      expect(compareImages(await render(sheet(1, 0.25), sheet(2, 0.5)), await render(sheet(1, 0))).energy).toBeCloseTo(
        0.75 * 0.5,
        1.7,
      );
    },
  );

  test('opacity 0 is invisible, and casts no shadow', async () => {
    expectSame(await draw(stage(sheet(1, 0)), camera, EXACT), await draw(stage(), camera, EXACT), 1e-6);
  });
});

describe('odd lights are finite and correct', () => {
  const CASES = {
    'no lights': () => [],
    'zero intensity': () => [pointLight([0, 1, 0], 0), pointLight([1, 2, 0], 1)],
    'on a surface': () => [pointLight([0, 0, 0], 1), pointLight([1, 2, 0], 1)],
    'inside a solid': () => [placed(box(0.5), 0, 0.6, 0), pointLight([0, 0.6, 0], 1), pointLight([1, 2, 0], 1)],
    'all at one point': () => Array.from({ length: 40 }, () => pointLight([0, 1, 0], 1)),
    'from 1e-6 to 1e6': () => Array.from({ length: 13 }, (_, i) => pointLight([i / 3 - 2, 2, 0], 10 ** (i - 6))),
    'not a number': () => [
      pointLight([Number.NaN, 1, 0], 1),
      pointLight([0, 1, 0], Number.POSITIVE_INFINITY),
      pointLight([1, 2, 0], 1),
    ],
  };
  test.each(Object.keys(CASES))('%s', async (name) => {
    const scene = sceneOf(slab(10, 0), ...CASES[name]());
    const render = (settings, frames) =>
      draw(scene, cameraAbove(2, 0.2), { frames, settings: { lights: 0, material: 'clay', ...settings } });
    const image = await render({ accumulate: true }, 32);
    expect(image.data.every(Number.isFinite)).toBe(true);
    expect(compareImages(image, await render({ method: 'reference' }, 1)).energy).toBeCloseTo(1, 1.3);
  });
});

test('lights that are added, removed or reordered between frames cause no flash', async () => {
  const { scene, camera: view, lights } = glossyYard();
  const settings = { material: 'clay', denoise: true };
  const steady = mean((await draw(scene, view, { frames: 12, settings })).data);
  const faint = Object.assign(new PointLights(3000), { intensity: 1e-9 });
  for (const change of [
    () => scene.children.reverse(),
    () => scene.add(faint),
    () => scene.add(lights[3]),
    () => scene.remove(faint),
  ]) {
    change();
    renderer.render(view);
    expect(mean((await renderer.readRadiance()).data) / steady).toBeCloseTo(1, 1);
  }
});

test('lights in an array keep their history when they have moved so long that they are sorted again', async () => {
  const lights = Object.assign(new PointLights(700), { intensity: 0.02 });
  const beforeFrame = (frame) => {
    for (let i = 0; i < lights.count; i++)
      lights.positions.set([3 * Math.sin(i + (frame * (i % 7)) / 300), 1, 3 * Math.cos(1.7 * i)], 3 * i);
    lights.needsUpdate = true;
  };
  const scene = sceneOf(slab(10, 0), lights);
  const options = { size: [16, 16], settings: { material: 'clay' } };
  await draw(scene, cameraAbove(2), { ...options, frames: 116, beforeFrame });
  const images = [];
  for (let frame = 116; frame < 124; frame++) {
    beforeFrame(frame);
    renderer.render(cameraAbove(2));
    images.push(await renderer.readRadiance());
  }
  const exact = await draw(scene, cameraAbove(2), {
    ...options,
    settings: { ...options.settings, method: 'reference' },
  });
  const errors = images.map((image) => compareImages(image, exact).relMse);
  expect(Math.max(...errors)).toBeLessThan(2 * errors[0]);
});

describe('canvas sizes', () => {
  const scene = stage(placed(box(1), 0, 1, 0));

  test('it keeps rendering through 1×1, odd, zero and doubled sizes', async () => {
    const level = mean((await draw(scene, camera)).data);
    for (const size of [
      [1, 1],
      [37, 19],
      [0, 0],
      [0, 9],
      [74, 38],
    ]) {
      renderer.setSize(...size);
      renderer.render(camera);
      if (size.includes(0)) continue;
      const image = await renderer.readRadiance();
      expect([image.width, image.height, image.data.every(Number.isFinite)]).toEqual([...size, true]);
      if (size[0] > 1) expect(mean(image.data) / level).toBeCloseTo(1, 0.5);
    }
  });

  test('4K fits the default limits, and more lowers the scale', () => {
    const lines = [];
    const budget = new PixelBudget({ maxStorageBufferBindingSize: 2 ** 27 }, (line) => lines.push(line));
    expect([budget.fit(1, [3840, 2160]), lines.length]).toEqual([1, 0]);
    expect(budget.fit(1, [7680, 4320])).toBeCloseTo(0.5, 1);
    expect(lines).toEqual([expect.stringContaining('the scale is lowered')]);
    expect(budget.fit(1, [3840, 2160], true)).toBeCloseTo(0.7, 1);
  });

  test('4K renders', async () => {
    const settings = { method: 'unshadowed', material: 'clay', autoExposure: false };
    const small = await draw(scene, camera, { size: [48, 27], settings });
    renderer.setSize(3840, 2160);
    renderer.render(camera);
    const image = await renderer.readRadiance();
    for (const corner of [0, 1])
      expect(pixelAt(image, 1000 + 1841 * corner, 2121)[0]).toBeCloseTo(pixelAt(small, 12 + 23 * corner, 26)[0], 2);
  });
});

describe('past a limit, a scene is refused and the one before goes on', () => {
  const claiming = (count) => Object.assign(new THREE.BoxGeometry(), { index: { count } });
  const nested = (depth) => Array.from({ length: depth }).reduce((child) => new THREE.Group().add(child), box(1));
  test.each([
    ['100,000,000 triangles, and the limit is', () => new THREE.Mesh(claiming(3e8))],
    [
      'meshes and instances',
      () => Object.assign(new THREE.InstancedMesh(new THREE.BoxGeometry(), undefined, 1), { count: 2e6 }),
    ],
    ['5,000,000 lights', () => Object.assign(new PointLights(), { count: 5e6 })],
    [
      'emissive triangles',
      () => new THREE.InstancedMesh(new THREE.SphereGeometry(), new THREE.MeshLambertMaterial({ emissive: 1 }), 5000),
    ],
    ['nested more than 1000 deep', () => nested(1500)],
    ['is 70000×1', () => box(1, new THREE.MeshStandardMaterial({ map: dataTexture(70_000, 1, () => []) }))],
  ])('%s', async (cause, make) => {
    const before = await draw(stage(), camera, EXACT);
    await expect(renderer.setScene(sceneOf(make()))).rejects.toThrow(cause);
    renderer.render(camera);
    expect((await renderer.readRadiance()).data).toEqual(before.data);
  });
});

test('what three draws and this does not is named once', async () => {
  warnings.length = 0;
  const scene = stage(
    box(1, new THREE.MeshNormalMaterial()),
    box(1, new THREE.MeshNormalMaterial()),
    new THREE.Sprite(),
    new THREE.LightProbe(),
  );
  await draw(Object.assign(scene, { fog: new THREE.Fog(0) }), camera, { ...EXACT, frames: 3 });
  expect(warnings.toSorted()).toEqual([
    'MeshNormalMaterial is drawn as a plain surface (an unnamed Mesh with a BoxGeometry)',
    'fog is ignored (an unnamed Scene)',
    'sh is ignored: a LightProbe gives no light (an unnamed LightProbe)',
    'sprites are skipped (an unnamed Sprite)',
  ]);
});

test('a block-compressed texture is read where the adapter can', async (context) => {
  need(context, device.features.has('texture-compression-bc'), 'the adapter has no BC formats');
  // One BC1 block, all of whose texels are its first colour: pure red.
  const map = new THREE.CompressedTexture(
    [{ data: new Uint8Array([0, 0xf8, 0, 0, 0, 0, 0, 0]), width: 4, height: 4 }],
    4,
    4,
    THREE.RGB_S3TC_DXT1_Format,
  );
  const render = (material) => draw(stage(box(2, new THREE.MeshStandardMaterial(material))), camera, EXACT);
  expectSame(await render({ map }), await render({ color: 0xff0000 }));
});
