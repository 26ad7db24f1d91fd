import { buildBinaryTree } from './binary.ts';
import { pairSiblings } from './pairs.ts';
import { splitTriangles } from './splits.ts';
import { collapse } from './wide.ts';

/** The size of Triangle in lib/bvh/triangles.wesl. */
const TRIANGLE_WORDS = 10;
/** How many more references than triangles spatial splits may make. */
const SPLIT_BUDGET = 0.3;

export interface BvhOptions {
  layout: 'compressed' | 'wide' | 'binary';
  splits: boolean;
  /** Whether a wide node's children are visited largest first, which is the default, or smallest first. */
  largestFirst?: boolean;
}

const DEFAULT_BVH: BvhOptions = { layout: 'compressed', splits: true };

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

export function buildBvh(
  { corners, cutouts }: TriangleSoup,
  options: BvhOptions = DEFAULT_BVH,
  maxBytes = Number.POSITIVE_INFINITY,
): Bvh {
  const kept = cutouts.map((_, triangle) => triangle).filter((triangle) => hasArea(corners, 9 * triangle));
  const room = Math.floor(maxBytes / (4 * TRIANGLE_WORDS)) - 1 - kept.length;
  const extra = options.splits ? Math.max(0, Math.min(room, Math.ceil(SPLIT_BUDGET * kept.length))) : 0;
  const references = splitTriangles(corners, kept, extra);
  const tree = kept.length > 0 ? buildBinaryTree(references.boxes) : undefined;
  const { nodes, order, depth } =
    options.layout === 'binary'
      ? pairSiblings(tree)
      : collapse(tree, options.layout === 'compressed', options.largestFirst ?? true);

  const triangles = new Uint32Array(TRIANGLE_WORDS * order.length);
  const floats = new Float32Array(triangles.buffer);
  for (let i = 0; i < order.length; i++) {
    const source = references.triangles[order[i]];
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
