import type { BinaryTree, PackedTree } from './binary.ts';
import { joinBoxes, margin, type Refit } from './boxes.ts';

const NODE_WORDS = 8;
export const PAIR_NODE_BYTES = 4 * NODE_WORDS;

function writeBox(floats: Float32Array, node: number, boxes: Float32Array, box: number, treeSize: number): void {
  for (let axis = 0; axis < 3; axis++) {
    const [min, max] = [boxes[box + axis], boxes[box + 3 + axis]];
    floats[NODE_WORDS * node + axis] = min - margin(min, max, treeSize);
    floats[NODE_WORDS * node + 4 + axis] = max + margin(min, max, treeSize);
  }
}

/** Lays a binary tree out as lib/bvh/binary.wesl reads it, with siblings side by side. */
export function pairSiblings(tree: BinaryTree | undefined): PackedTree {
  if (!tree) return { nodes: new Uint32Array(NODE_WORDS), order: new Uint32Array(), depth: 1 };
  // One unused node after the root puts each pair in one cache line.
  const nodes = new Uint32Array(NODE_WORDS * (tree.nodeCount + 1));
  const floats = new Float32Array(nodes.buffer);
  let nodeCount = 2;
  let depth = 0;
  const pending = [{ source: 0, index: 0, level: 1 }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { source, level } = next;
    const at = NODE_WORDS * next.index;
    writeBox(floats, next.index, tree.bounds, 8 * source, tree.size);
    const size = tree.leafSize(source);
    nodes[at + 3] = size > 0 ? tree.leafStart(source) : nodeCount;
    nodes[at + 7] = size;
    depth = Math.max(depth, level);
    if (size > 0) continue;
    for (const child of [source + 1, tree.rightChild(source)])
      pending.push({ source: child, index: nodeCount++, level: level + 1 });
  }
  return { nodes, order: tree.order, depth };
}

/** Children come after their parents, so going backwards finds their boxes ready. */
export function refitPairs(nodes: Uint32Array, { triangleBoxes, treeSize }: Refit): void {
  const floats = new Float32Array(nodes.buffer);
  const boxes = new Float32Array((6 * nodes.length) / NODE_WORDS);
  for (let node = nodes.length / NODE_WORDS - 1; node >= 0; node--) {
    const [first, triangles] = [nodes[NODE_WORDS * node + 3], nodes[NODE_WORDS * node + 7]];
    if (first === 0 && triangles === 0) continue;
    joinBoxes(triangles > 0 ? triangleBoxes : boxes, first, triangles || 2, boxes, node);
    writeBox(floats, node, boxes, 6 * node, treeSize);
  }
}
