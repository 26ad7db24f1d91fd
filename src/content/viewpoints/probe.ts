import { BufferAttribute, BufferGeometry, FrontSide, Ray, Vector3 } from 'three';
import { CENTER, MeshBVH } from 'three-mesh-bvh';
import type { Sketch } from './sketch.ts';

export interface Hit {
  point: Vector3;
  normal: Vector3;
  distance: number;
}

/** Sees some triangles of a sketch as a camera would: from their fronts only. */
export class Probe {
  private readonly bvh: MeshBVH;
  private readonly ray = new Ray();

  constructor({ corners, twoSided }: Sketch, triangles: number[]) {
    const index: number[] = [];
    for (const triangle of triangles) {
      const first = 3 * triangle;
      index.push(first, first + 1, first + 2);
      if (twoSided[triangle]) index.push(first, first + 2, first + 1);
    }
    const geometry = new BufferGeometry().setAttribute('position', new BufferAttribute(corners, 3));
    this.bvh = new MeshBVH(geometry.setIndex(new BufferAttribute(new Uint32Array(index), 1)), { strategy: CENTER });
  }

  cast(from: Vector3, direction: Vector3): Hit | undefined {
    const hit = this.bvh.raycastFirst(this.ray.set(from, direction), FrontSide);
    return hit ? { point: hit.point, normal: hit.face?.normal ?? new Vector3(), distance: hit.distance } : undefined;
  }
}

/** Whether two neighbouring rays meet different planes. How often they do says how much there is to see. */
export function isDetail(a: Hit | undefined, b: Hit | undefined): boolean {
  if (!a || !b) return false;
  const step = Math.abs(a.normal.dot(b.point) - a.normal.dot(a.point));
  return a.normal.dot(b.normal) < 0.99 || step > 0.005 * a.distance;
}

/** Whether one of them meets a thing that stands out. The walls of an empty hollow have no such pair. */
export function isRelief(a: Hit | undefined, b: Hit | undefined): boolean {
  const isBehind = (one: Hit, other: Hit): boolean =>
    other.normal.dot(one.point) - other.normal.dot(other.point) < -0.005 * other.distance;
  return Boolean(a && b && (isBehind(a, b) || isBehind(b, a)));
}

/** The azimuth runs from +z to +x. Both are in degrees. */
export const directionAt = (azimuth: number, elevation: number): Vector3 =>
  new Vector3().setFromSphericalCoords(1, ((90 - elevation) * Math.PI) / 180, (azimuth * Math.PI) / 180);
