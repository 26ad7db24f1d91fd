// Cuts a part into the clusters that are culled: runs of its triangles, or of its instances.

import { Box3, type Matrix4, Vector3 } from 'three';
import { isCollapsed } from './body.ts';
import type { IndexRange, Part } from './parts.ts';
import type { Shape } from './shape.ts';

const CLUSTER_TRIANGLES = 1024;
/** Each costs a draw, so a very large part has larger ones. */
const MAX_CLUSTERS = 256;

/** A run of triangles, in the shape's space. */
export interface Piece extends IndexRange {
  bounds: Box3;
  /** The triangles' area, as seen along each axis. */
  areas: Vector3;
}

export interface Cluster extends IndexRange {
  firstInstance: number;
  instances: number;
  bounds: Box3;
  triangleArea: number;
}

const [a, b, c, scale] = Array.from({ length: 4 }, () => new Vector3());
const box = new Box3();
/** Many meshes may share a shape. */
const cuts = new WeakMap<Shape, Map<string, Piece[]>>();

function measure({ shape: { positions, indices } }: Part, start: number, count: number): Piece {
  const piece = { start, count, bounds: new Box3(), areas: new Vector3() };
  for (let at = start; at < start + count; at += 3) {
    a.fromArray(positions, 3 * indices[at]);
    b.fromArray(positions, 3 * indices[at + 1]);
    c.fromArray(positions, 3 * indices[at + 2]);
    // Such a triangle is not drawn.
    if (!Number.isFinite(a.lengthSq() + b.lengthSq() + c.lengthSq())) continue;
    piece.bounds.expandByPoint(a).expandByPoint(b).expandByPoint(c);
    const { x, y, z } = b.sub(a).cross(c.sub(a));
    piece.areas.addScaledVector(a.set(Math.abs(x), Math.abs(y), Math.abs(z)), 0.5);
  }
  return piece;
}

/** What deforms is one piece, with the shape's own bounds and no area, since measuring it in each frame is too slow. */
export function cutIntoPieces(part: Part): Piece[] {
  const { shape, body, start, count } = part;
  if (shape.deformable) return [{ start, count, bounds: shape.bounds, areas: new Vector3() }];
  const size =
    body.transforms.length > 1 ? count : 3 * Math.max(CLUSTER_TRIANGLES, Math.ceil(count / 3 / MAX_CLUSTERS));
  const known = cuts.get(shape) ?? new Map<string, Piece[]>();
  const key = `${start} ${count} ${size}`;
  const pieces =
    known.get(key) ??
    Array.from({ length: Math.ceil(count / size) }, (_, index) =>
      measure(part, start + index * size, Math.min(size, count - index * size)),
    );
  // A draw range that changes in every frame must not fill the map.
  if (known.size > shape.geometry.groups.length + 1) known.clear();
  cuts.set(shape, known.set(key, pieces));
  return pieces;
}

/** Whether it would be cut into several. */
export function hasPieces({ shape, body, count }: Part): boolean {
  return count > 3 * CLUSTER_TRIANGLES && body.transforms.length === 1 && !shape.deformable;
}

function areaUnder({ x, y, z }: Vector3, transform: Matrix4): number {
  scale.setFromMatrixScale(transform);
  return Math.hypot(x * scale.y * scale.z, y * scale.z * scale.x, z * scale.x * scale.y);
}

/** The clusters in the scene's space, in the order in which they are drawn. */
export function placeClusters({ body: { transforms }, count }: Part, pieces: Piece[]): Cluster[] {
  const size = Math.ceil(Math.max((3 * CLUSTER_TRIANGLES) / count, transforms.length / MAX_CLUSTERS));
  const clusters: Cluster[] = [];
  for (let firstInstance = 0; firstInstance < transforms.length; firstInstance += size) {
    const instances = Math.min(size, transforms.length - firstInstance);
    for (const { start, count, bounds: local, areas } of pieces) {
      const bounds = new Box3();
      let area = 0;
      for (let i = firstInstance; i < firstInstance + instances; i++) {
        if (!isCollapsed(transforms[i])) bounds.union(box.copy(local).applyMatrix4(transforms[i]));
        area += areaUnder(areas, transforms[i]);
      }
      clusters.push({ start, count, firstInstance, instances, bounds, triangleArea: (3 * area) / (count * instances) });
    }
  }
  return clusters;
}
