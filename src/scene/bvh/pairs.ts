import type { BinaryTree, PackedTree } from './binary.ts';

const NODE_WORDS = 8;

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
    for (let axis = 0; axis < 3; axis++) {
      floats[at + axis] = tree.bounds[8 * source + axis] - tree.margin(source, axis);
      floats[at + 4 + axis] = tree.bounds[8 * source + 3 + axis] + tree.margin(source, axis);
    }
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
