import type { Arena, Block } from '../../gpu/arena.ts';

/** The buffers that all trees share. */
export interface TreeArenas {
  nodes: Arena;
  triangles: Arena;
  cutouts: Arena;
  plans: Arena;
}

export type TreeBlocks = Record<keyof TreeArenas, Block>;
