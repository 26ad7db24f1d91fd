import * as THREE from 'three';
import { describe, expect, test } from 'vitest';
import { compareImages, mean } from '../../src/content/metrics.ts';
import { PointLights } from '../../src/index.ts';
import { openDevice } from '../support/gpu.js';
import { imageOf, pixelAt, testRenderer } from '../support/render.js';
import {
  box,
  cameraAbove,
  cameraAt,
  dataTexture,
  panorama,
  placed,
  pointLight,
  sceneOf,
  slab,
} from '../support/scenes.js';

const { renderer, draw } = await testRenderer(await openDevice());
const { Vector3 } = THREE;
const SIZE = [16, 16];
const COLOR = new THREE.Color(1, 0.5, 0.25);
const REFERENCE = { frames: 8, settings: { method: 'reference', accumulate: true } };
const UNBIASED = { frames: 256, settings: { preset: 'unbiased', accumulate: true } };

/** The camera hangs below every light, so it sees only the floor. */
const camera = cameraAbove(2, 0.2);
const floorPoint = (x, y) => new Vector3((x + 0.5) / 4 - 2, 0, (y + 0.5) / 4 - 2);
const clayFloor = () => slab(10, 0, new THREE.MeshLambertMaterial({ color: new THREE.Color(0.5, 0.5, 0.5) }));
const tinted = (value) => COLOR.toArray().map((channel) => channel * value);

/** The irradiance from a parallelogram, or from the triangle that is half of it, by the midpoint rule. */
function fromPatch(corner, u, v, radiance, { triangle = false } = {}) {
  const STEPS = 60;
  const normal = u.clone().cross(v);
  return (point) => {
    const sum = [0, 0, 0];
    for (let i = 0; i < STEPS * STEPS; i++) {
      const [column, row] = [i % STEPS, Math.floor(i / STEPS)];
      const [a, b] = [(column + 0.5) / STEPS, (row + 0.5) / STEPS];
      const covered = triangle ? THREE.MathUtils.clamp(STEPS - 0.5 - column - row, 0, 1) : 1;
      const offset = corner.clone().addScaledVector(u, a).addScaledVector(v, b).sub(point);
      const weight =
        (covered * Math.max(0, offset.y) * Math.max(0, -offset.dot(normal))) / offset.lengthSq() ** 2 / STEPS ** 2;
      for (const [channel, value] of radiance(a, b).entries()) sum[channel] += weight * value;
    }
    return sum;
  };
}

function fromPoint(position, intensity, shape = () => 1) {
  return (point) => {
    const offset = position.clone().sub(point);
    return tinted((intensity * offset.y * shape(offset)) / offset.length() ** 3);
  };
}

const AT = new Vector3(0.4, 1.5, -0.7);
const facingDown = (width, depth) => new THREE.PlaneGeometry(width, depth).rotateX(Math.PI / 2);
const emissive = (more) => new THREE.MeshStandardMaterial({ emissive: COLOR, emissiveIntensity: 3, ...more });

/** Each gives the objects of its light, and the irradiance on the floor. */
const KINDS = {
  point: () => [[pointLight(AT.toArray(), 7, COLOR.toArray())], fromPoint(AT, 7)],
  'typed array'() {
    const lights = Object.assign(placed(new PointLights(2), 0, 1, 0), { intensity: 7 });
    lights.positions.set([AT.x, AT.y - 1, AT.z, Number.NaN, 0, 0]);
    lights.colors.set(COLOR.toArray());
    return [[lights], fromPoint(AT, 7)];
  },
  // Wholly above the horizon, a sphere gives what its point light does.
  sphere: () => [
    [Object.assign(pointLight(AT.toArray(), 7, COLOR.toArray()), { userData: { radius: 1.2 } })],
    fromPoint(AT, 7),
  ],
  spot() {
    const light = placed(new THREE.SpotLight(COLOR, 7, 5, 0.8, 0.6, 1), ...AT);
    light.target.position.set(-0.3, 0, 0.2);
    const shape = (offset) => {
      const cosine = Math.cos(offset.angleTo(AT.clone().sub(light.target.position)));
      const fading = offset.length() * (1 - (offset.length() / 5) ** 4) ** 2;
      return fading * THREE.MathUtils.smoothstep(cosine, Math.cos(0.8), Math.cos(0.32));
    };
    return [[light, light.target], fromPoint(AT, 7, shape)];
  },
  directional: () => [[placed(new THREE.DirectionalLight(COLOR, 2), 2, 2, 1)], () => tinted((2 * 2) / 3)],
  rectangle() {
    const light = placed(new THREE.RectAreaLight(COLOR, 3, 2.4, 1), 0.4, 0.8, -0.7).rotateX(-1.9);
    const [u, v] = [new Vector3(0, 1, 0), new Vector3(2.4, 0, 0)].map((edge) => edge.applyQuaternion(light.quaternion));
    const corner = light.position.clone().addScaledVector(u, -0.5).addScaledVector(v, -0.5);
    return [[light], fromPatch(corner, u, v, () => tinted(3))];
  },
  'emissive triangle, mirrored'() {
    const corners = [new Vector3(-1, 0.6, -1), new Vector3(1.5, 0.8, -0.5), new Vector3(0, 1, 1.5)];
    const mesh = new THREE.Mesh(new THREE.BufferGeometry().setFromPoints(corners), emissive());
    mesh.scale.x = -1;
    const [a, b, c] = corners.map((corner) => corner.clone().setX(-corner.x));
    return [[mesh], fromPatch(a, c.sub(a), b.sub(a), () => tinted(3), { triangle: true })];
  },
  'textured emissive mesh'() {
    const emissiveMap = dataTexture(2, 2, (x, y) => [255 * x, 255 * (1 - y), 128, 255]);
    Object.assign(emissiveMap, {
      magFilter: THREE.NearestFilter,
      minFilter: THREE.NearestFilter,
      wrapS: THREE.RepeatWrapping,
    });
    emissiveMap.offset.x = 6.5;
    const mesh = placed(new THREE.Mesh(facingDown(3, 2), emissive({ emissiveMap })), 0, 0.7, 0);
    const radiance = (u, v) => [u < 0.5 ? 3 : 0, v < 0.5 ? 1.5 : 0, (0.75 * 128) / 255];
    const irradiance = fromPatch(new Vector3(-1.5, 0.7, -1), new Vector3(3, 0, 0), new Vector3(0, 0, 2), radiance);
    // Reuse gives a small image's pixels the same few points, whose colours would stray by 2%.
    return [[mesh], irradiance, { zoom: 6 }];
  },
  'ambient and hemisphere'() {
    const hemisphere = placed(new THREE.HemisphereLight(COLOR, new THREE.Color(0, 0, 1), 2), 4, 3, 0);
    return [[hemisphere, new THREE.AmbientLight(0xffffff, 0.3)], () => [1.6 + 0.3, 0.8 + 0.3, 0.4 + 0.4 + 0.3]];
  },
};

function shrunk(image, zoom) {
  return imageOf(SIZE, (x, y) => {
    const block = Array.from({ length: zoom ** 2 }, (_, i) =>
      pixelAt(image, zoom * x + (i % zoom), zoom * y + Math.floor(i / zoom)),
    );
    return [0, 1, 2].map((channel) => mean(block.map((pixel) => pixel[channel])));
  });
}

function expectWithinOnePercent(image, expected) {
  const { energy, blockError } = compareImages(image, expected);
  expect(Math.abs(energy - 1)).toBeLessThan(0.01);
  expect(blockError).toBeLessThan(0.01);
  for (const channel of [0, 1, 2]) {
    const [ours, theirs] = [image, expected].map(({ data }) => mean(data.filter((_, i) => i % 3 === channel)));
    expect(Math.abs(ours / theirs - 1)).toBeLessThan(0.01);
  }
}

describe.each([
  ['reference', REFERENCE],
  ['unbiased', UNBIASED],
])('%s', (_, options) => {
  test.each(Object.keys(KINDS))('gives the integral for a light that is: %s', async (kind) => {
    const [objects, irradiance, { zoom = 1 } = {}] = KINDS[kind]();
    const expected = imageOf(SIZE, (x, y) => irradiance(floorPoint(x, y)).map((value) => (0.5 / Math.PI) * value));
    const size = SIZE.map((pixels) => zoom * pixels);
    const image = await draw(sceneOf(clayFloor(), ...objects), camera, { size, ...options });
    expectWithinOnePercent(shrunk(image, zoom), expected);
  });

  test('gives the integral for an environment with a sun, turned and dimmed', async () => {
    const sun = new Vector3(0.5, 0.3, 0.8).normalize();
    const radiance = (direction) =>
      direction.dot(sun) > 0.995 ? [400, 300, 100] : [0.1, 0.2 + 0.2 * direction.x, 0.5];
    const scene = Object.assign(sceneOf(clayFloor()), {
      environment: panorama(256, radiance),
      environmentIntensity: 0.5,
    });
    scene.environmentRotation.set(-0.5, 0, 0.3);
    const sum = [0, 0, 0];
    panorama(256, (direction) => {
      const solidAngle = ((2 * Math.PI) / 256) ** 2 * Math.hypot(direction.x, direction.z);
      const cosine = Math.max(0, direction.clone().applyEuler(scene.environmentRotation).y);
      for (const [channel, value] of radiance(direction).entries())
        sum[channel] += (0.25 / Math.PI) * value * cosine * solidAngle;
      return [];
    });
    // The sun takes most samples, so the sky's blue needs more pixels than the other tests.
    const size = [64, 64];
    expectWithinOnePercent(
      await draw(scene, camera, { size, ...options }),
      imageOf(size, () => sum),
    );
  });

  test('an environment of radiance 1 gives a convex clay object 0.5', async () => {
    const scene = Object.assign(sceneOf(new THREE.Mesh(new THREE.IcosahedronGeometry(1, 1))), {
      environment: panorama(8, () => [1, 1, 1]),
    });
    const image = await draw(scene, cameraAt([0, 0, 3], [0, 0, 0], 22), {
      size: SIZE,
      ...options,
      settings: { ...options.settings, material: 'clay' },
    });
    expectWithinOnePercent(
      image,
      imageOf(SIZE, () => [0.5, 0.5, 0.5]),
    );
  });

  // Without the BRDF's samples, so sharp a lobe would hardly ever find the light.
  test.each([
    ['the environment', (scene) => Object.assign(scene, { environment: panorama(8, () => [2, 2, 2]) })],
    [
      'a rectangle',
      (scene) => scene.add(placed(new THREE.RectAreaLight(0xffffff, 2, 30, 30), 0, 1, 0).rotateX(-Math.PI / 2)),
    ],
    [
      'a sphere',
      (scene) => scene.add(Object.assign(pointLight([0, 21, 0], 2 * Math.PI * 400), { userData: { radius: 20 } })),
    ],
    [
      'an emissive mesh',
      (scene) =>
        scene.add(
          placed(new THREE.Mesh(facingDown(30, 30), emissive({ emissive: 0xffffff, emissiveIntensity: 2 })), 7, 1, 0),
        ),
    ],
  ])('a white mirror shows the radiance of %s', async (_, light) => {
    const scene = light(sceneOf(slab(10, 0, new THREE.MeshStandardMaterial({ metalness: 1, roughness: 0.06 }))));
    expectWithinOnePercent(
      await draw(scene, camera, { size: SIZE, ...options }),
      imageOf(SIZE, () => [2, 2, 2]),
    );
  });
});

test('a sphere casts a soft shadow: half of it is hidden at the edge', async () => {
  const light = Object.assign(pointLight([0.125, 3, 0.125], 9), { userData: { radius: 0.5 } });
  const image = await draw(sceneOf(clayFloor(), slab(10, 1).translateX(5.125), light), camera, {
    size: SIZE,
    ...REFERENCE,
  });
  const [lit, edge, dark] = [6, 8, 10].map((x) => pixelAt(image, x, 8)[0] / (0.5 / Math.PI));
  expect([lit / (27 / 9.25 ** 1.5), edge, dark].map((value) => Number(value.toFixed(1)))).toEqual([1, 0.5, 0]);
});

test('the background shows the environment, with three’s orientation', async () => {
  const background = panorama(64, (direction) => direction.toArray().map((value) => 1 + value));
  const scene = Object.assign(sceneOf(), { background, backgroundIntensity: 2 });
  const image = await draw(scene, cameraAt([0, 0, 0], [2, 1, -2]), {
    size: [1, 1],
    settings: { method: 'reference', lights: 0 },
  });
  for (const [channel, value] of [5 / 3, 4 / 3, 1 / 3].entries()) expect(image.data[channel]).toBeCloseTo(2 * value, 1);
});

test('a cube map is read as three reads it, mirrored in x', async () => {
  const faces = [1, 2, 3, 4, 5, 6].map((face) => dataTexture(2, 2, (x, y) => [40 * face, 255 * x, 255 * y, 255]));
  const scene = Object.assign(sceneOf(), { background: new THREE.CubeTexture(faces) });
  const seen = async (target) => {
    const { data } = await draw(scene, cameraAt([0, 0, 0], target), {
      size: [1, 1],
      settings: { method: 'reference', lights: 0 },
    });
    return [(255 / 40) * data[0], data[1], data[2]].map(Math.round);
  };
  expect([await seen([-1, 0.5, 0.5]), await seen([0.5, -0.5, -1]), await seen([0.5, 1, 0.5])]).toEqual([
    [1, 0, 0],
    [6, 1, 1],
    [3, 0, 1],
  ]);
});

describe('with all kinds in one scene, among generated lights and occluders', () => {
  const glossy = new THREE.MeshStandardMaterial({ color: 0xc0b0a0, roughness: 0.3 });
  const lights = Object.values(KINDS).flatMap((kind) => kind()[0]);
  const scene = sceneOf(slab(10, 0, glossy), placed(box(0.5), 1, 0.5, 1), placed(box(0.5), -1, 0.5, 0.5), ...lights);
  scene.environment = panorama(32, ({ x }) => [x > 0.8 ? 6 : 0.1, 0.3, 0.6]);
  const view = cameraAt([0, 0.45, 3], [0, -0.5, 0], 35);
  const render = ({ frames, settings }) =>
    draw(scene, view, { size: [24, 24], frames, settings: { lights: 600, animate: false, ...settings } });
  let reference;

  test('`unbiased` converges to `reference`', async () => {
    reference = await render({ ...REFERENCE, frames: 2 });
    const { energy, blockError } = compareImages(await render({ ...UNBIASED, frames: 600 }), reference);
    // Lights next to a glossy floor give rare, bright samples: seeds scatter by about 0.6%.
    expect(Math.abs(energy - 1)).toBeLessThan(0.015);
    expect(blockError).toBeLessThan(0.02);
    expect((await renderer.measure(view)).lights).toBe(600 + 11);
  });

  // Sharp lights are scored in pairs, and only among the first 32 candidates.
  test.each([7, 37])('so does `ris` with %i candidates', async (candidates) => {
    const settings = { method: 'ris', candidates, accumulate: true };
    const { energy, blockError } = compareImages(await render({ frames: 300, settings }), reference);
    expect(Math.abs(energy - 1)).toBeLessThan(0.015);
    expect(blockError).toBeLessThan(0.03);
  });

  test('the default preset comes close, denoised', async () => {
    const { energy, relMse } = compareImages(await render({ frames: 40, settings: { denoise: true } }), reference);
    expect(Math.abs(energy - 1)).toBeLessThan(0.06);
    expect(relMse).toBeLessThan(0.05);
  });
});

test('point lights alone do not pay for the other kinds', async () => {
  const measure = async (...lights) => {
    await draw(sceneOf(clayFloor(), pointLight([0, 1, 0], 1), ...lights), camera, { ...UNBIASED, frames: 1 });
    return (await renderer.measure(camera)).bytesPerPixel;
  };
  expect((await measure(new THREE.DirectionalLight())) - (await measure())).toBeGreaterThanOrEqual(8);
});
