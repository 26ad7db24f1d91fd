import { buildBinaryTree } from './binary.ts';
import { PAIR_NODE_BYTES, pairSiblings } from './pairs.ts';
import { splitTriangles } from './splits.ts';
import { packTriangles, TRIANGLE_BYTES } from './triangles.ts';
import { collapse, wideNodeBytes } from './wide.ts';

/** How many more references than triangles spatial splits may make. */
const SPLIT_BUDGET = 0.3;

export interface BvhOptions {
  layout: 'compressed' | 'wide' | 'binary';
  splits: boolean;
  /** Whether a wide node's children are visited largest first, which is the default, or smallest first. */
  largestFirst?: boolean;
}

const DEFAULT_BVH: BvhOptions = { layout: 'compressed', splits: true };

export function nodeBytes({ layout }: BvhOptions): number {
  return layout === 'binary' ? PAIR_NODE_BYTES : wideNodeBytes(layout === 'compressed');
}

export interface TriangleSoup {
  /** Nine coordinates a triangle. */
  corners: Float32Array<ArrayBuffer>;
  /** Triangle's `tag` in lib/bvh/triangles.wesl. */
  tags: Uint32Array<ArrayBuffer>;
  /** A tree that will be refitted keeps even the triangles that have no area now, and splits none. */
  deformable?: boolean;
}

export interface Bvh {
  nodes: Uint32Array<ArrayBuffer>;
  triangles: Uint32Array<ArrayBuffer>;
  /** For each of `triangles`, its place in the soup. */
  sources: Uint32Array<ArrayBuffer>;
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

const hasCorners = (corners: Float32Array, at: number): boolean => corners.subarray(at, at + 9).every(Number.isFinite);

export function buildBvh(
  { corners, tags, deformable }: TriangleSoup,
  options: BvhOptions = DEFAULT_BVH,
  maxBytes = Number.POSITIVE_INFINITY,
): Bvh {
  const usable = deformable ? hasCorners : hasArea;
  const kept = tags.map((_, triangle) => triangle).filter((triangle) => usable(corners, 9 * triangle));
  const room = Math.floor(maxBytes / TRIANGLE_BYTES) - 1 - kept.length;
  const extra = options.splits && !deformable ? Math.max(0, Math.min(room, Math.ceil(SPLIT_BUDGET * kept.length))) : 0;
  const references = splitTriangles(corners, kept, extra);
  const tree = kept.length > 0 ? buildBinaryTree(references.boxes) : undefined;
  const { nodes, order, depth } =
    options.layout === 'binary'
      ? pairSiblings(tree)
      : collapse(tree, options.layout === 'compressed', options.largestFirst ?? true);

  const sources = Uint32Array.from(order, (reference) => references.triangles[reference]);
  return { nodes, triangles: packTriangles(corners, sources, tags), sources, depth };
}
