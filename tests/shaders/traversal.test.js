import fc from 'fast-check';
import { Ray, Vector3 } from 'three';
import { expect, test } from 'vitest';
import { traversal } from '../../src/passes/trace.ts';
import { buildBvh } from '../../src/scene/bvh/build.ts';
import { seededRandom } from '../support/fixtures.js';
import { kernelRunner, openDevice } from '../support/gpu.js';

const { run, buffer } = kernelRunner(await openDevice());

const LAYOUTS = ['compressed', 'wide', 'binary'];

async function trace(triangles, rays, options = { layout: 'compressed', splits: true }) {
  const bvh = buildBvh(
    { corners: new Float32Array(triangles.flat(2)), tags: new Uint32Array(triangles.length) },
    options,
  );
  const { words } = await run({
    header: 'import package::lib::rays::traversal::is_occluded; var<storage> ends: array<vec3f>;',
    body: 'output[index] = u32(is_occluded(ends[2u * index], ends[2u * index + 1u], item.lane));',
    threads: rays.length,
    outputWords: rays.length,
    ...traversal({ hasCutouts: false, instanced: false, ...options, depth: bvh.depth }),
    bindings: {
      ends: buffer(new Float32Array(rays.flat().flatMap((point) => [...point, 0]))),
      bvh_nodes: buffer(bvh.nodes),
      bvh_triangles: buffer(bvh.triangles),
    },
  });
  return { answers: [...words], depth: bvh.depth };
}

function bruteForce(triangles, rays) {
  const toVector = (point) => new Vector3(...point.map(Math.fround));
  const corners = triangles.map((triangle) => triangle.map(toVector));
  const hit = new Vector3();
  return rays.map((ends) => {
    const [from, to] = ends.map(toVector);
    const ray = new Ray(from, to.clone().sub(from).normalize());
    const length = from.distanceTo(to);
    return Number(
      corners.some(
        (triangle) => ray.intersectTriangle(...triangle, false, hit) && hit.distanceTo(from) < 0.9999 * length,
      ),
    );
  });
}

function scatter(seed, count, scale) {
  const random = seededRandom(seed);
  const point = (size, around = [0, 0, 0]) => around.map((center) => center + size * scale * (2 * random() - 1));
  const triangles = Array.from({ length: count }, () => {
    const [center, size] = [point(1), (3 * random() ** 2) / Math.sqrt(count)];
    return [point(size, center), point(size, center), point(size, center)];
  });
  const rays = Array.from({ length: 1500 }, (_, i) => {
    const from = point(1.2);
    // Every fifth ray runs along an axis.
    return [from, point(1.2).map((value, axis) => (i % 5 === 0 && axis !== i % 3 ? from[axis] : value))];
  });
  return { triangles, rays };
}

test.each(LAYOUTS)('%s traversal agrees with brute force on random triangles, at any scale', async (layout) => {
  const property = fc.asyncProperty(
    fc.nat(),
    fc.integer({ min: 1, max: 900 }),
    fc.constantFrom(1e-4, 1, 1e4),
    async (seed, count, scale) => {
      const { triangles, rays } = scatter(seed, count, scale);
      const expected = bruteForce(triangles, rays);
      for (const splits of [true, false])
        expect((await trace(triangles, rays, { layout, splits })).answers).toEqual(expected);
    },
  );
  await fc.assert(property, { numRuns: 5 });
});

test('those rays both hit and miss', () => {
  const { triangles, rays } = scatter(1, 500, 1);
  const hits = bruteForce(triangles, rays).filter(Boolean).length;
  expect(hits).toBeGreaterThan(100);
  expect(hits).toBeLessThan(1400);
});

test.each(LAYOUTS)('a very deep %s tree overflows no stack', async (layout) => {
  const sizes = Array.from({ length: 400 }, (_, i) => 1.12 ** (i - 200));
  const triangles = sizes.map((size) => [
    [size, 0, 0],
    [size, size, 0],
    [size, 0, size],
  ]);
  const rays = sizes.flatMap((size) =>
    [0.1, 0.8].map((offset) => [0.97, 1.03].map((x) => [x * size, offset * size, offset * size])),
  );
  const { answers, depth } = await trace(triangles, rays, { layout, splits: false });
  expect(depth).toBeGreaterThan(8);
  expect(answers).toEqual(sizes.flatMap(() => [1, 0]));
});

test('no ray slips between the triangles of a flat grid', async () => {
  const cells = Array.from({ length: 64 }, (_, i) => [i % 8, i >> 3]);
  const triangles = cells.flatMap(([x, z]) =>
    [0, 1].map((far) => [
      [x + far, 0, z + far],
      [x + 1, 0, z],
      [x, 0, z + 1],
    ]),
  );
  const rays = cells.flatMap(([x, z]) =>
    [
      [0, 0],
      [0.5, 0.5],
      [0, 0.3],
    ].flatMap(([u, v]) => [0, 0.7].map((slant) => [1, -1].map((y) => [x + u + slant * y, y, z + v]))),
  );
  expect(new Set((await trace(triangles, rays)).answers)).toEqual(new Set([1]));
});

test.each(LAYOUTS)(
  '%s: nothing, flat triangles and broken ones block no ray; many copies of one do',
  async (layout) => {
    const options = { layout, splits: true };
    const ray = [
      [0.2, 1, 0.2],
      [0.2, -1, 0.2],
    ];
    const solid = [
      [0, 0, 0],
      [1, 0, 0],
      [0, 0, 1],
    ];
    const broken = [
      [solid[0], solid[0], solid[1]],
      [solid[0], solid[1], [0, Number.NaN, 1]],
    ];
    expect((await trace([], [ray], options)).answers).toEqual([0]);
    expect((await trace(broken, [ray], options)).answers).toEqual([0]);
    expect((await trace([...broken, ...new Array(100).fill(solid)], [ray], options)).answers).toEqual([1]);
  },
);
