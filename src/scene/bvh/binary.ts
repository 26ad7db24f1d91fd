import { BVH, SAH } from 'three-mesh-bvh';

/** The most triangles that a node's two-bit counts can describe. */
const LEAF_SIZE = 3;

/** A tree in one of the layouts that the GPU reads. */
export interface PackedTree {
  nodes: Uint32Array<ArrayBuffer>;
  /** The primitives' indices, in the order in which nodes refer to them. */
  order: Uint32Array;
  depth: number;
}

/** A binary SAH tree in three-mesh-bvh's layout: 8 words a node, the left child right after its parent. */
export class BinaryTree {
  readonly bounds: Float32Array;
  private readonly words: Uint32Array;

  constructor(
    nodes: ArrayBuffer,
    /** The boxes' indices, in the order in which leaves refer to them. */
    readonly order: Uint32Array,
  ) {
    this.bounds = new Float32Array(nodes);
    this.words = new Uint32Array(nodes);
  }

  get nodeCount(): number {
    return this.words.length / 8;
  }

  get size(): number {
    return this.bounds[3] - this.bounds[0];
  }

  /** 0 for an inner node. */
  leafSize(node: number): number {
    const word = this.words[8 * node + 7];
    return word >>> 16 === 0xffff ? word & 0xffff : 0;
  }

  leafStart(node: number): number {
    return this.words[8 * node + 6];
  }

  rightChild(node: number): number {
    return node + this.words[8 * node + 6];
  }

  halfArea(node: number): number {
    const x = this.bounds[8 * node + 3] - this.bounds[8 * node];
    const y = this.bounds[8 * node + 4] - this.bounds[8 * node + 1];
    const z = this.bounds[8 * node + 5] - this.bounds[8 * node + 2];
    return x * y + y * z + z * x;
  }
}

/** three-mesh-bvh's base class builds over any primitives that can state their bounds. */
class BoxBvh extends BVH {
  declare init: (options: object) => void;
  declare _roots: ArrayBuffer[];
  primitiveBuffer: Uint32Array;
  primitiveBufferStride = 1;

  constructor(private readonly boxes: Float32Array) {
    super();
    this.primitiveBuffer = new Uint32Array(boxes.length / 6).map((_, index) => index);
  }

  getRootRanges(): { offset: number; count: number }[] {
    return [{ offset: 0, count: this.primitiveBuffer.length }];
  }

  writePrimitiveBounds(index: number, target: Float32Array, offset: number): void {
    for (let i = 0; i < 6; i++) target[offset + i] = this.boxes[6 * index + i];
  }
}

/** `boxes` holds a minimum and a maximum corner for each of at least one primitive. */
export function buildBinaryTree(boxes: Float32Array): BinaryTree {
  const bvh = new BoxBvh(boxes);
  bvh.init({ strategy: SAH, targetLeafSize: 1, _strictLeafSize: LEAF_SIZE, maxDepth: Number.POSITIVE_INFINITY });
  return new BinaryTree(bvh._roots[0], bvh.primitiveBuffer);
}
