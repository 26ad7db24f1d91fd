import type { BinaryTree } from './binary.ts';

/** The size of BvhNode in lib/traversal.wesl. */
export const NODE_WORDS = 12;
const WIDTH = 4;

export interface WideTree {
  nodes: Uint32Array<ArrayBuffer>;
  /** The primitives' indices, in the order in which nodes refer to them. */
  order: Uint32Array;
  depth: number;
}

/** Opens the largest inner node until there are four children. */
function gatherChildren(tree: BinaryTree, parent: number): number[] {
  const children = [parent];
  while (children.length < WIDTH) {
    let largest = -1;
    for (let i = 0; i < children.length; i++) {
      if (tree.leafSize(children[i]) > 0) continue;
      if (largest < 0 || tree.halfArea(children[i]) > tree.halfArea(children[largest])) largest = i;
    }
    if (largest < 0) break;
    children.push(tree.rightChild(children[largest]));
    children[largest]++;
  }
  // Large children first: they are the likeliest to end a shadow ray.
  const isLeaf = (node: number): number => Math.sign(tree.leafSize(node));
  return children.sort((a, b) => isLeaf(a) - isLeaf(b) || tree.halfArea(b) - tree.halfArea(a));
}

/** Writes the children's boxes as bytes on a power-of-two grid over their parent, rounded outward. */
function quantize(
  bounds: Float32Array,
  parent: number,
  children: number[],
  node: Uint32Array,
  origin: Float32Array,
): void {
  for (let axis = 0; axis < 3; axis++) {
    const [min, max] = [bounds[8 * parent + axis], bounds[8 * parent + 3 + axis]];
    // Covers the rounding of the slab test, and gives a flat box some thickness.
    const margin = 1e-6 * Math.max(-min, max, max - min, 1e-6 * Math.abs(bounds[3] - bounds[0]), 1e-20);
    origin[axis] = min - 2 * margin;
    const exponent = Math.ceil(Math.log2((max + margin - origin[axis]) / 255));
    const step = 2 ** exponent;
    node[3] |= (exponent + 127) << (8 * axis);
    for (let slot = 0; slot < WIDTH; slot++) {
      const box = 8 * children[slot];
      const used = slot < children.length;
      const low = used ? Math.floor((bounds[box + axis] - margin - origin[axis]) / step) : 255;
      const high = used ? Math.ceil((bounds[box + 3 + axis] + margin - origin[axis]) / step) : 0;
      node[4 + axis] |= Math.max(low, 0) << (8 * slot);
      node[8 + axis] |= Math.min(high, 255) << (8 * slot);
    }
  }
}

/** Collapses a binary tree into the compressed four-wide nodes that lib/traversal.wesl reads. */
export function collapse(tree: BinaryTree): WideTree {
  const nodes = new Uint32Array(NODE_WORDS * Math.ceil(tree.nodeCount / 2));
  const floats = new Float32Array(nodes.buffer);
  const order = new Uint32Array(tree.order.length);
  let nodeCount = 1;
  let primitiveCount = 0;
  let depth = 0;

  const pending = [{ source: 0, index: 0, level: 1 }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const children = gatherChildren(tree, next.source);
    const start = NODE_WORDS * next.index;
    const node = nodes.subarray(start, start + NODE_WORDS);
    quantize(tree.bounds, next.source, children, node, floats.subarray(start, start + 3));
    node[7] = nodeCount;
    node[11] = primitiveCount;
    depth = Math.max(depth, next.level);

    for (let slot = 0; slot < children.length; slot++) {
      const size = tree.leafSize(children[slot]);
      node[3] |= size << (24 + 2 * slot);
      if (size === 0) pending.push({ source: children[slot], index: nodeCount++, level: next.level + 1 });
      for (let i = 0; i < size; i++) order[primitiveCount++] = tree.order[tree.leafStart(children[slot]) + i];
    }
  }
  return { nodes: nodes.slice(0, NODE_WORDS * nodeCount), order, depth };
}

/** A root whose children are all unused. */
export function emptyTree(): WideTree {
  return { nodes: new Uint32Array(NODE_WORDS).fill(0xffffffff, 4, 7), order: new Uint32Array(), depth: 1 };
}
