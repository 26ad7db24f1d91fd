import type { Material, Mesh } from 'three';
import { isInvisible } from '../materials/look.ts';
import type { GpuMaterial } from '../materials/material.ts';
import { countIndices, readAttribute } from './attributes.ts';
import type { Body } from './body.ts';
import type { Shape } from './shape.ts';

/** In indices, or in vertices for a geometry with no index. */
export interface IndexRange {
  start: number;
  count: number;
}

/** A range of one shape, in one material, at one or more places. */
export interface Part extends IndexRange {
  body: Body;
  shape: Shape;
  material: GpuMaterial;
}

/** The mesh's ranges that show, each with its material. */
export function rangesOf({ geometry, material }: Mesh): (IndexRange & { material: Material })[] {
  const length = countIndices(geometry);
  const groups = Array.isArray(material) ? geometry.groups : [{ start: 0, count: length, materialIndex: 0 }];
  return groups.flatMap((group) => {
    const start = Math.max(group.start, geometry.drawRange.start);
    const end = Math.min(group.start + group.count, geometry.drawRange.start + geometry.drawRange.count, length);
    const count = 3 * Math.floor((end - start) / 3);
    const own = Array.isArray(material) ? material[group.materialIndex ?? 0] : material;
    return own && !isInvisible(own) && count > 0 ? [{ material: own, start, count }] : [];
  });
}

export function countTriangles(parts: Part[]): number {
  return parts.reduce((sum, part) => sum + (part.count / 3) * part.body.transforms.length, 0);
}

function gather({ shape, start, count }: Part, values: ArrayLike<number>, size: number): Float32Array<ArrayBuffer> {
  const corners = new Float32Array(size * count);
  for (let corner = 0; corner < count; corner++) {
    for (let i = 0; i < size; i++) corners[size * corner + i] = values[size * shape.indices[start + corner] + i];
  }
  return corners;
}

/** Nine coordinates a triangle, in the shape's space. */
export function cornersOf(part: Part): Float32Array<ArrayBuffer> {
  return gather(part, part.shape.positions, 3);
}

/** Six texture coordinates a triangle. */
export function cornerUvsOf(part: Part, channel: number): Float32Array<ArrayBuffer> {
  const uvs = part.shape.geometry.attributes[channel ? 'uv1' : 'uv'];
  return uvs ? gather(part, readAttribute(uvs, 2), 2) : new Float32Array(2 * part.count);
}

export function emitsLight({ material }: Part): boolean {
  return material.look.emission !== undefined;
}
