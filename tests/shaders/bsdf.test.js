import { describe, expect, test } from 'vitest';
import { integrateGgxAlbedo } from '../../src/passes/ggx-albedo.ts';
import { kernelRunner, openDevice } from '../support/gpu.js';
import { chiSquareDeviates, histogram } from '../support/statistics.js';

const device = await openDevice();
const { run, buffer, gpu, resources } = kernelRunner(device);

const CASES = [
  { name: 'Lambert', glossy: 0 },
  { name: 'plastic', color: [0.6, 0.2, 0.1] },
  { name: 'metal', metalness: 1, cosEye: 0.3 },
];
const [SIDE, STEPS] = [16, 16];
const SAMPLES = (SIDE * STEPS) ** 2;

const packed = ({ color = [1, 1, 1], glossy = 1, roughness = 0.5, metalness = 0, cosEye = 0.7 }) => [
  ...color,
  glossy,
  roughness,
  metalness,
  cosEye,
  0,
];

/** Each thread draws a sample, and evaluates one point of an even grid over the sphere. */
const { floats } = await run({
  header: `
    import package::lib::lights::evaluate::reflect_arrival;
    import package::lib::lights::shapes::Arrival;
    import package::lib::color::radiance::reflect_lighting;
    import package::lib::math::basics::PI;
    import package::lib::math::random::{hash, random};
    import package::lib::surface::bsdf::{evaluate_bsdf, sample_bsdf};
    import package::lib::surface::gbuffer::Surface;
    var<storage> cases: array<array<vec4f, 2>>;`,
  body: `
    let given = cases[index / ${SAMPLES}u];
    var surface: Surface;
    surface.normal = vec3f(0.0, 0.0, 1.0);
    surface.face_normal = surface.normal;
    surface.to_eye = vec3f(sqrt(1.0 - given[1].z * given[1].z), 0.0, given[1].z);
    surface.base_color = given[0].rgb;
    surface.glossy = given[0].w != 0.0;
    surface.roughness = given[1].x;
    surface.metalness = given[1].y;

    var rng = hash(index);
    let sample = sample_bsdf(surface, vec3f(random(&rng), random(&rng), random(&rng)));
    let place = vec2f(sample.direction.z, atan2(sample.direction.y, sample.direction.x) / PI) * 0.5 + 0.5;
    let bin = min(floor(place * ${SIDE}.0), vec2f(${SIDE - 1}.0));
    put(4u * index, select(${SIDE * SIDE}.0, bin.x + ${SIDE}.0 * bin.y, sample.weight.g > 0.0));

    let point = (vec2f(vec2u(index, index / ${SIDE * STEPS}u) % ${SIDE * STEPS}u) + 0.5) / ${(SIDE * STEPS) / 2}.0 - 1.0;
    var arrival: Arrival;
    arrival.direction = vec3f(sqrt(1.0 - point.x * point.x) * vec2f(cos(PI * point.y), sin(PI * point.y)), point.x);
    arrival.color = vec3f(1.0);
    arrival.irradiance = 1.0;
    let found = evaluate_bsdf(surface, arrival.direction);
    put(4u * index + 1u, select(0.0, found.density, found.value.g > 0.0));
    put(4u * index + 2u, found.value.g);
    put(4u * index + 3u, reflect_lighting(surface, reflect_arrival(surface, arrival).lighting).g);`,
  threads: SAMPLES * CASES.length,
  outputWords: 4 * SAMPLES * CASES.length,
  bindings: {
    cases: buffer(new Float32Array(CASES.flatMap(packed))),
    ggx_albedo: integrateGgxAlbedo(gpu, resources),
    linear_sampler: gpu.sampler(),
  },
});

describe.each(CASES.map((each, index) => ({ ...each, index })))('$name', ({ index }) => {
  const column = (at) => Array.from({ length: SAMPLES }, (_, i) => floats[4 * (index * SAMPLES + i) + at]);

  test('is sampled with its stated density', () => {
    const expected = new Array(SIDE * SIDE).fill(0);
    for (const [i, density] of column(1).entries())
      expected[(Math.floor(i / STEPS) % SIDE) + SIDE * Math.floor(i / (SIDE * STEPS * STEPS))] += 4 * Math.PI * density;
    expected.push(Math.max(SAMPLES - expected.reduce((a, b) => a + b), 1));
    expect(chiSquareDeviates(histogram(column(0), expected.length), expected)).toBeLessThan(3.7);
  });

  test('reflects what direct light does', () => {
    const direct = column(3);
    expect(column(2).filter((value, i) => !(Math.abs(value - direct[i]) <= 1e-4 * value))).toEqual([]);
  });
});
