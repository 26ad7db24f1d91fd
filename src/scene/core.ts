// Where a scene is, leaving out strays: a mesh that is parked far away, or a vertex that has shot off.

import { Box3, type Matrix4, Vector3 } from 'three';

/** Beyond this, the products in a ray's tests overflow. What lies there is left out. */
export const MAX_COORDINATE = 1e12;

/** One value that is not finite would spread over the picture, through its filters. */
export const finiteOrZero = (value: number): number => (Number.isFinite(Math.fround(value)) ? value : 0);

/** A stray is this many times as far away as all that is nearer, or this many times as large. */
const STRAY = { distance: 300, size: 1e5 };
const VERTEX_SAMPLES = 15;

/** Of two in the middle, the one nearer to zero. */
function median(values: number[]): number {
  values.sort((a, b) => a - b);
  const [low, high] = [values[(values.length - 1) >> 1], values[values.length >> 1]];
  return Math.abs(low) <= Math.abs(high) ? low : high;
}

function medianPoint(points: Vector3[]): Vector3 {
  return new Vector3().fromArray([0, 1, 2].map((axis) => median(points.map((point) => point.getComponent(axis)))));
}

/** The bounds of the vertices that are not strays. `bounds` is that of all. */
export function coreOfVertices(positions: ArrayLike<number>, bounds: Box3): Box3 {
  const count = positions.length / 3;
  const taken = Math.min(count, VERTEX_SAMPLES);
  const samples = Array.from({ length: taken }, (_, i) =>
    new Vector3().fromArray(positions, 3 * Math.floor((i * count) / taken)),
  ).filter((point) => bounds.containsPoint(point));
  if (samples.length === 0) return bounds;
  const middle = medianPoint(samples);
  const distances = samples.map((point) => point.distanceTo(middle)).filter((distance) => distance > 0);
  const reach = STRAY.distance * median(distances);
  if (!(bounds.min.distanceTo(bounds.max) > reach)) return bounds;
  const [core, point] = [new Box3(), new Vector3()];
  for (let at = 0; at < positions.length; at += 3)
    if (point.fromArray(positions, at).distanceTo(middle) <= reach) core.expandByPoint(point);
  return core;
}

/** A mesh's own bounds, and the transform of each instance that shows. */
export interface Placed {
  bounds: Box3;
  transforms: Matrix4[];
}

/** Each mesh and light has one say, and those at one place, as a pool of spare objects is, have one together. */
function middleOf(meshes: Placed[], lights: Vector3[]): Vector3 {
  const centers = meshes.map(({ bounds, transforms }) =>
    transforms
      .map((transform) => bounds.getCenter(new Vector3()).applyMatrix4(transform))
      .reduce((a, b) => (b.lengthSq() < a.lengthSq() ? b : a)),
  );
  const distinct = new Map(
    [...centers, ...lights].map((point) => [point.x + Math.PI * point.y + Math.E * point.z, point]),
  );
  return medianPoint([...distinct.values()]);
}

/** The bounds of the instances that are not strays. */
export function coreOfScene(all: Placed[], lights: Vector3[]): Box3 {
  const meshes = all.filter(({ bounds, transforms }) => !bounds.isEmpty() && transforms.length > 0);
  const core = new Box3();
  if (meshes.length === 0) return core;
  const middle = middleOf(meshes, lights);
  const items = meshes.flatMap(({ bounds, transforms }) =>
    transforms.map((transform) => {
      const box = bounds.clone().applyMatrix4(transform);
      const near = box.distanceToPoint(middle);
      return { box, near, far: near + box.min.distanceTo(box.max) };
    }),
  );
  let reach = 0;
  for (const { box, near, far } of items.sort((a, b) => a.far - b.far)) {
    if (reach > 0 && (near > STRAY.distance * reach || far > STRAY.size * reach)) continue;
    core.union(box);
    reach = far;
  }
  return core;
}

/** What reaches out of this is a stray. */
export function regionAround(core: Box3): Box3 {
  const size = core.getSize(new Vector3()).length();
  return size > 0
    ? core.clone().expandByScalar(STRAY.distance * size)
    : new Box3().expandByPoint(new Vector3()).expandByScalar(MAX_COORDINATE);
}
