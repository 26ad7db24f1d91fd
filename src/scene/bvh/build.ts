import { buildBinaryTree } from './binary.ts';
import { collapse, emptyTree } from './wide.ts';

/** The size of Triangle in lib/traversal.wesl. */
export const TRIANGLE_WORDS = 10;

export interface TriangleSoup {
  /** Nine coordinates a triangle. */
  corners: Float32Array<ArrayBuffer>;
  /** Each triangle's record in the cut-out buffer, or 0 if it is opaque. */
  cutouts: Uint32Array<ArrayBuffer>;
}

export interface Bvh {
  nodes: Uint32Array<ArrayBuffer>;
  triangles: Uint32Array<ArrayBuffer>;
  depth: number;
}

/** Triangles with no area, or with a corner that is not a number, can block no ray. */
function hasArea(corners: Float32Array, at: number): boolean {
  const [ax, ay, az] = [
    corners[at + 3] - corners[at],
    corners[at + 4] - corners[at + 1],
    corners[at + 5] - corners[at + 2],
  ];
  const [bx, by, bz] = [
    corners[at + 6] - corners[at],
    corners[at + 7] - corners[at + 1],
    corners[at + 8] - corners[at + 2],
  ];
  const area = Math.abs(ay * bz - az * by) + Math.abs(az * bx - ax * bz) + Math.abs(ax * by - ay * bx);
  return area > 0 && Number.isFinite(area);
}

export function buildBvh({ corners, cutouts }: TriangleSoup): Bvh {
  const kept = cutouts.map((_, triangle) => triangle).filter((triangle) => hasArea(corners, 9 * triangle));
  const boxes = new Float32Array(6 * kept.length);
  for (let i = 0; i < kept.length; i++) {
    for (let axis = 0; axis < 3; axis++) {
      const at = 9 * kept[i] + axis;
      boxes[6 * i + axis] = Math.min(corners[at], corners[at + 3], corners[at + 6]);
      boxes[6 * i + 3 + axis] = Math.max(corners[at], corners[at + 3], corners[at + 6]);
    }
  }
  const { nodes, order, depth } = kept.length > 0 ? collapse(buildBinaryTree(boxes)) : emptyTree();

  const triangles = new Uint32Array(TRIANGLE_WORDS * order.length);
  const floats = new Float32Array(triangles.buffer);
  for (let i = 0; i < order.length; i++) {
    const source = kept[order[i]];
    for (let axis = 0; axis < 3; axis++) {
      const corner = corners[9 * source + axis];
      floats[TRIANGLE_WORDS * i + axis] = corner;
      floats[TRIANGLE_WORDS * i + 3 + axis] = corners[9 * source + 3 + axis] - corner;
      floats[TRIANGLE_WORDS * i + 6 + axis] = corners[9 * source + 6 + axis] - corner;
    }
    triangles[TRIANGLE_WORDS * i + 9] = cutouts[source];
  }
  return { nodes, triangles, depth };
}
