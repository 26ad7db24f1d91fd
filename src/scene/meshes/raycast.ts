// Single rays on the CPU, for questions that are asked once. There is no tree: a ray looks at every triangle.

import { Box3, Matrix4, Ray, Vector3 } from 'three';
import type { IndexRange, Part } from './parts.ts';
import type { Shape } from './shape.ts';

export interface Hit {
  /** The share of the way from the ray's start to its end. */
  share: number;
  /** Whether the ray met the side from which the corners run anticlockwise. */
  front: boolean;
  /** Of the side that it met. */
  normal: Vector3;
}

/** One instance of a part. */
export interface PlacedPart {
  part: Part;
  transform: Matrix4;
}

const [a, b, c, across, point] = Array.from({ length: 5 }, () => new Vector3());
const [ray, box, inverse] = [new Ray(), new Box3(), new Matrix4()];

export function readTriangle({ positions, indices }: Shape, at: number, corners: Vector3[]): void {
  for (let i = 0; i < 3; i++) corners[i].fromArray(positions, 3 * indices[at + i]);
}

export interface Cast {
  hit?: Hit;
  /** About as many triangle tests as it took. */
  work: number;
}

const BOX_WORK = 30;

/** The first of the range's triangles between two points of the shape's space. `front` admits only one side. */
export function castAtShape(shape: Shape, range: IndexRange, from: Vector3, to: Vector3, front?: boolean): Cast {
  const length = from.distanceTo(to);
  ray.origin.copy(from);
  ray.direction.subVectors(to, from).divideScalar(length);
  box.copy(shape.bounds).expandByScalar(1e-6 * length);
  if (!box.containsPoint(from) && !(ray.intersectBox(box, point) && point.distanceTo(from) <= length))
    return { work: BOX_WORK };

  const { positions, indices } = shape;
  // Nearly every triangle lies to one side of a plane through the ray.
  const { x, y, z } = across.set(0.53, 0.29, 0.8).cross(ray.direction);
  const offset = across.dot(from);
  const isAbove = (corner: number): boolean => {
    const at = 3 * indices[corner];
    return x * positions[at] + y * positions[at + 1] + z * positions[at + 2] > offset;
  };
  let hit: Hit | undefined;
  for (let at = range.start; at < range.start + range.count; at += 3) {
    const side = isAbove(at);
    if (side === isAbove(at + 1) && side === isAbove(at + 2)) continue;
    readTriangle(shape, at, [a, b, c]);
    const share = ray.intersectTriangle(a, b, c, false, point) ? point.distanceTo(from) / length : 1;
    if (!(share < (hit?.share ?? 1))) continue;
    const normal = b.sub(a).cross(c.sub(a));
    const isFront = normal.dot(ray.direction) < 0;
    if (isFront === (front ?? isFront))
      hit = { share, front: isFront, normal: normal.clone().setLength(isFront ? 1 : -1) };
  }
  return { hit, work: BOX_WORK + range.count / 3 };
}

/** The instances whose bounds reach into a region. */
export function partsIn(region: Box3, parts: Iterable<Part>): PlacedPart[] {
  const found: PlacedPart[] = [];
  for (const part of parts) {
    if (!part.body.bounds.intersectsBox(region)) continue;
    for (const transform of part.body.transforms) {
      const isThere = box.copy(part.shape.bounds).applyMatrix4(transform).intersectsBox(region);
      if (isThere) found.push({ part, transform });
    }
  }
  return found;
}

export function castAtPart({ part, transform }: PlacedPart, from: Vector3, to: Vector3, front?: boolean): Cast {
  if (transform.determinant() === 0) return { work: 1 };
  inverse.copy(transform).invert();
  const cast = castAtShape(
    part.shape,
    part,
    from.clone().applyMatrix4(inverse),
    to.clone().applyMatrix4(inverse),
    front,
  );
  cast.hit?.normal.transformDirection(inverse.transpose());
  return cast;
}
