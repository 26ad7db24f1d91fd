import { Box3, Matrix4 } from 'three';
import type { Resources } from '../../gpu/resources.ts';
import { writeRows } from '../meshes/body.ts';
import { firstHalf, spatialOrder } from '../spatial-order.ts';

/** These mirror lib/bvh/instances.wesl. */
const ROW_TEXELS = 2048;
const END = 0xffffffff;
const [BOX_WORDS, LEAF_WORDS] = [8, 24];

/** Instances drift away from their neighbours in the tree, so they are sorted again after this many moves. */
const MOVES_BETWEEN_SORTS = 30;
/** Of a box's size and place. It covers the rounding of the transform and of the slab test. */
const BOX_MARGIN = 1e-5;

/** One tree at one or more places. */
export interface Placement {
  /** The first four members of Tree in lib/bvh/tree.wesl. */
  tree: number[];
  /** In the tree's space. */
  bounds: Box3;
  transforms: Matrix4[];
}

/** The leaves, in the order given; at least one must remain. What has shrunk to a plane or a point has no inverse, and casts no shadow. */
function packLeaves(placements: Placement[]): Uint32Array {
  const words = new Uint32Array(LEAF_WORDS * placements.reduce((sum, { transforms }) => sum + transforms.length, 0));
  const floats = new Float32Array(words.buffer);
  const [box, inverse] = [new Box3(), new Matrix4()];
  let at = 0;
  for (const { tree, bounds, transforms } of placements) {
    for (const transform of transforms) {
      if (bounds.isEmpty() || transform.determinant() === 0) continue;
      const { min, max } = box.copy(bounds).applyMatrix4(transform);
      box.expandByScalar(BOX_MARGIN * Math.max(min.manhattanLength(), max.manhattanLength()));
      min.toArray(floats, at);
      max.toArray(floats, at + 4);
      words[at + 7] = 1;
      writeRows(inverse.copy(transform).invert(), floats, at + BOX_WORDS);
      words.set(tree, at + LEAF_WORDS - 4);
      at += LEAF_WORDS;
    }
  }
  return words.subarray(0, at);
}

/** The host side of lib/bvh/instances.wesl. A move costs one pass over the instances, and none over triangles. */
export class InstanceTree {
  texture: GPUTexture | undefined;
  private order: Uint32Array = new Uint32Array();
  private moves = 0;

  constructor(private readonly resources: Resources) {}

  update(placements: Placement[]): void {
    const leaves = packLeaves(placements);
    const count = leaves.length / LEAF_WORDS;
    if (count !== this.order.length || ++this.moves >= MOVES_BETWEEN_SORTS)
      this.sort(new Float32Array(leaves.buffer), count);

    const length = count * LEAF_WORDS + (count - 1) * BOX_WORDS;
    const rows = Math.max(1, Math.ceil(length / (4 * ROW_TEXELS)));
    const words = new Uint32Array(4 * ROW_TEXELS * rows);
    const floats = new Float32Array(words.buffer);
    const writeNode = (at: number, first: number, size: number): number => {
      let end = at + LEAF_WORDS;
      if (size === 1) {
        for (let i = 0; i < LEAF_WORDS; i++) words[at + i] = leaves[LEAF_WORDS * this.order[first] + i];
      } else {
        const left = at + BOX_WORDS;
        const right = writeNode(left, first, firstHalf(size));
        end = writeNode(right, first + firstHalf(size), size - firstHalf(size));
        for (let axis = 0; axis < 3; axis++) {
          floats[at + axis] = Math.min(floats[left + axis], floats[right + axis]);
          floats[at + 4 + axis] = Math.max(floats[left + 4 + axis], floats[right + 4 + axis]);
        }
      }
      words[at + 3] = end === length ? END : end / 4;
      return end;
    };
    writeNode(0, 0, count);
    this.upload(words, rows);
  }

  private sort(leaves: Float32Array, count: number): void {
    const centers = new Float32Array(3 * count).map((_, i) => {
      const at = LEAF_WORDS * Math.floor(i / 3) + (i % 3);
      return leaves[at] + leaves[at + 4];
    });
    this.order = spatialOrder(centers);
    this.moves = 0;
  }

  private upload(words: Uint32Array<ArrayBuffer>, rows: number): void {
    if (!this.texture || this.texture.height < rows) {
      this.resources.release(this.texture);
      const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
      this.texture = this.resources.texture({
        label: 'instance tree',
        size: [ROW_TEXELS, rows],
        format: 'rgba32uint',
        usage,
      });
    }
    this.resources.device.queue.writeTexture({ texture: this.texture }, words, { bytesPerRow: 16 * ROW_TEXELS }, [
      ROW_TEXELS,
      rows,
    ]);
  }
}
