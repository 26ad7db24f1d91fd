import type { Side } from 'three';
import type { Look, Raster } from '../materials/look.ts';
import type { GpuMaterial } from '../materials/material.ts';

/** What decides the pipeline that draws a surface. Equal kinds are the same object. */
export interface SurfaceKind extends Readonly<Raster> {
  readonly side: Side;
  readonly seeThrough: boolean;
  readonly blended: boolean;
  readonly mirrored: boolean;
}

/** Each holds a kind and its mirror image. */
const pairs = new Map<string, SurfaceKind[]>();
const pairOfLook = new WeakMap<Look, SurfaceKind[]>();

export function surfaceKind({ source: { side }, look }: GpuMaterial, mirrored: boolean): SurfaceKind {
  let pair = pairOfLook.get(look);
  if (!pair) {
    const shared = { side, seeThrough: look.seeThrough, blended: look.blended, ...look.raster };
    const key = JSON.stringify(shared);
    pair = pairs.get(key) ?? [false, true].map((each) => ({ ...shared, mirrored: each }));
    pairs.set(key, pair);
    pairOfLook.set(look, pair);
  }
  return pair[Number(mirrored)];
}
