import type { Side } from 'three';
import type { GpuMaterial } from '../materials/material.ts';

/** What decides the pipeline that draws a surface. Equal kinds are the same object. */
export interface SurfaceKind {
  readonly side: Side;
  readonly seeThrough: boolean;
  readonly blended: boolean;
  readonly mirrored: boolean;
}

const kinds: SurfaceKind[] = [];

export function surfaceKind({ source: { side }, look }: GpuMaterial, mirrored: boolean): SurfaceKind {
  const { seeThrough, blended } = look;
  const index = 8 * side + 4 * Number(seeThrough) + 2 * Number(blended) + Number(mirrored);
  kinds[index] ??= { side, seeThrough, blended, mirrored };
  return kinds[index];
}
