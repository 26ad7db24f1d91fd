import { buildBinaryTree } from './binary.ts';
import { pairSiblings } from './pairs.ts';
import { splitTriangles } from './splits.ts';
import { packTriangles } from './triangles.ts';
import type { Bvh, BvhFormat, TriangleSoup } from './types.ts';
import { collapse } from './wide.ts';

/** How many more references than triangles spatial splits may make. */
const SPLIT_BUDGET = 0.3;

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

export function buildTree({ corners, tags, deformable }: TriangleSoup, format: BvhFormat, maxBytes: number): Bvh {
  const usable = deformable ? hasCorners : hasArea;
  const kept = tags.map((_, triangle) => triangle).filter((triangle) => usable(corners, 9 * triangle));
  const room = Math.floor(maxBytes / (4 * format.triangle.words)) - 1 - kept.length;
  const extra = format.splits && !deformable ? Math.max(0, Math.min(room, Math.ceil(SPLIT_BUDGET * kept.length))) : 0;
  const references = splitTriangles(corners, kept, extra);
  const tree = kept.length > 0 ? buildBinaryTree(references.boxes) : undefined;
  const { nodes, order, depth } = format.layout === 'binary' ? pairSiblings(tree, format.node) : collapse(tree, format);

  const sources = Uint32Array.from(order, (reference) => references.triangles[reference]);
  return { nodes, triangles: packTriangles(corners, sources, tags, format.triangle), sources, depth };
}
