import type { BinaryTree, PackedTree } from './binary.ts';

/** The sizes of the two BvhNodes in lib/bvh/wide.wesl, and where each keeps its counts, first child and first triangle. */
const COMPRESSED = { words: 12, counts: 3, firstChild: 7, firstTriangle: 11 };
const PLAIN = { words: 28, counts: 24, firstChild: 25, firstTriangle: 26 };
const WIDTH = 4;

/** Opens the largest inner node until there are four children. */
function gatherChildren(tree: BinaryTree, parent: number, largestFirst: boolean): number[] {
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
  return children.sort(
    (a, b) => isLeaf(a) - isLeaf(b) || (largestFirst ? 1 : -1) * (tree.halfArea(b) - tree.halfArea(a)),
  );
}

/** Writes the children's boxes as bytes on a power-of-two grid over their parent, rounded outward. */
function quantize(tree: BinaryTree, parent: number, children: number[], node: Uint32Array, origin: Float32Array): void {
  const { bounds } = tree;
  for (let axis = 0; axis < 3; axis++) {
    const [min, max] = [bounds[8 * parent + axis], bounds[8 * parent + 3 + axis]];
    const margin = tree.margin(parent, axis);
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

function copyBoxes(tree: BinaryTree, children: number[], node: Float32Array): void {
  node.fill(1, 0, 12).fill(-1, 12, 24);
  for (const [slot, child] of children.entries()) {
    for (let axis = 0; axis < 3; axis++) {
      node[4 * axis + slot] = tree.bounds[8 * child + axis] - tree.margin(child, axis);
      node[12 + 4 * axis + slot] = tree.bounds[8 * child + 3 + axis] + tree.margin(child, axis);
    }
  }
}

/** A root whose children are all unused. */
function emptyRoot(compressed: boolean): Uint32Array<ArrayBuffer> {
  if (compressed) return new Uint32Array(COMPRESSED.words).fill(0xffffffff, 4, 7);
  return new Uint32Array(new Float32Array(PLAIN.words).fill(1, 0, 12).buffer);
}

/** Collapses a binary tree into the four-wide nodes that lib/bvh/wide.wesl reads. */
export function collapse(tree: BinaryTree | undefined, compressed: boolean, largestFirst: boolean): PackedTree {
  if (!tree) return { nodes: emptyRoot(compressed), order: new Uint32Array(), depth: 1 };
  const layout = compressed ? COMPRESSED : PLAIN;
  const nodes = new Uint32Array(layout.words * Math.ceil(tree.nodeCount / 2));
  const floats = new Float32Array(nodes.buffer);
  const order = new Uint32Array(tree.order.length);
  let nodeCount = 1;
  let primitiveCount = 0;
  let depth = 0;

  const pending = [{ source: 0, index: 0, level: 1 }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const children = gatherChildren(tree, next.source, largestFirst);
    const range = [layout.words * next.index, layout.words * (next.index + 1)];
    const node = nodes.subarray(...range);
    if (compressed) quantize(tree, next.source, children, node, floats.subarray(...range));
    else copyBoxes(tree, children, floats.subarray(...range));
    node[layout.firstChild] = nodeCount;
    node[layout.firstTriangle] = primitiveCount;
    depth = Math.max(depth, next.level);

    for (let slot = 0; slot < children.length; slot++) {
      const size = tree.leafSize(children[slot]);
      node[layout.counts] |= size << (24 + 2 * slot);
      if (size === 0) pending.push({ source: children[slot], index: nodeCount++, level: next.level + 1 });
      for (let i = 0; i < size; i++) order[primitiveCount++] = tree.order[tree.leafStart(children[slot]) + i];
    }
  }
  return { nodes: nodes.slice(0, layout.words * nodeCount), order, depth };
}
