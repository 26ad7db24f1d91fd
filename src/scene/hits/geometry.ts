import { Arena, type Block } from '../../gpu/arena.ts';
import type { Commands } from '../../gpu/commands.ts';
import type { PagedBlock } from '../../gpu/paged-arena.ts';
import type { Resources } from '../../gpu/resources.ts';
import type { Shape } from '../meshes/shape.ts';
import { type Lease, Pool } from '../pool.ts';

/** A shape's indices and vertices in `hit_geometry`. */
export interface ShapeCopy {
  indices: Block;
  vertices: Block;
  /** Of the shape, when it was last copied. */
  version: number;
  dispose(): void;
}

const wordsOf = ({ page, block }: PagedBlock): number => (page.elementBytes * block.length) / 4;

/** Copies shapes on the GPU, from the rasteriser's pages into one buffer that a kernel can bind. */
export class HitGeometry {
  private readonly arena: Arena;
  private readonly copies = new Pool<Shape, ShapeCopy>();
  private readonly outdated = new Map<Shape, ShapeCopy>();
  private hasContents = false;

  constructor(resources: Resources) {
    this.arena = new Arena(resources, 'geometry for hits', 4);
  }

  get buffer(): GPUBuffer {
    return this.arena.buffer;
  }

  /** The copy is up to date after the next `upload`. */
  hold(shape: Shape): Lease<ShapeCopy> {
    const { arena } = this;
    const lease = this.copies.hold(shape, () => {
      const [indices, vertices] = [shape.indexBlock, shape.vertices].map((source) => arena.allocate(wordsOf(source)));
      const dispose = (): void => {
        arena.free(indices);
        arena.free(vertices);
      };
      return { indices, vertices, version: -1, dispose };
    });
    if (lease.value.version !== shape.versions.any) this.outdated.set(shape, lease.value);
    return lease;
  }

  /** Returns whether the copies have moved in their buffer. */
  nextFrame(): boolean {
    this.copies.nextFrame();
    return this.arena.shrink();
  }

  /** Among the frame's commands, since those pose the vertices. */
  upload(commands: Commands): void {
    if (this.outdated.size === 0) return;
    // The first shapes are most of the scene, and need no room to grow. With no gaps yet, no block moves.
    if (!this.hasContents) this.arena.compact();
    this.hasContents = true;
    const { encoder } = commands;
    const copy = ({ page, block }: PagedBlock, { first, length }: Block): void =>
      void encoder.copyBufferToBuffer(page.buffer, page.elementBytes * block.first, this.buffer, 4 * first, 4 * length);
    for (const [shape, target] of this.outdated) {
      if (target.version < 0) copy(shape.indexBlock, target.indices);
      copy(shape.vertices, target.vertices);
      target.version = shape.versions.any;
    }
    this.outdated.clear();
  }
}
