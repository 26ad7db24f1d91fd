// Meshes that go around others without being meant to shade them: skies and toon outlines.

import { BackSide, type Box3, DoubleSide, Triangle, Vector3 } from 'three';
import type { Part } from '../meshes/parts.ts';
import { castAtPart, type Hit, partsIn, readTriangle } from '../meshes/raycast.ts';
import { facingOf } from './form.ts';

/** An unlit mesh this many sizes of the lit scene away from it is a backdrop. */
const BACKDROP_DISTANCE = 5;
/** A sky is larger than the lit scene, unless it is at least this large and the ground reaches out of it. */
const MIN_SKY_METRES = 100;
/** An outline lies within this share of its shortest side from its model. */
const MAX_OUTLINE_GAP = 0.15;
const OUTLINE_SAMPLES = 24;
/** How many of the samples may find no model behind them. Outlines are mostly dark, and rooms are not. */
const MAX_MISSES = { dark: 12, pale: 2 };
const DARK = 0.1;

/** Whether it is seen only from within. */
export function isInsideOut({ shape, material }: Part): boolean {
  const { side } = material.source;
  return side !== DoubleSide && facingOf(shape) === (side === BackSide ? 'outward' : 'inward');
}

/** Whether no light changes how it looks. A custom shader's sky is taken to be so. */
export function ignoresLight({ material: { look, source } }: Part): boolean {
  const { color } = source;
  return look.unlit || !color || (look.emission !== undefined && color.r + color.g + color.b === 0);
}

/** `lit` is the bounds of the meshes that take light. */
export function isSky(part: Part, lit: Box3): boolean {
  if (!ignoresLight(part) || lit.isEmpty()) return false;
  const { bounds } = part.body;
  const { side, depthWrite } = part.material.source;
  if (!depthWrite || isInsideOut(part)) return true;
  const [center, size] = [lit.getCenter(new Vector3()), lit.getSize(new Vector3()).length()];
  if (bounds.distanceToPoint(center) > BACKDROP_DISTANCE * size && !part.material.look.emission) return true;
  const ownSize = bounds.getSize(new Vector3()).length();
  const surrounds = bounds.containsPoint(center) && ownSize > Math.min(size, Math.max(size / 4, MIN_SKY_METRES));
  return surrounds && side === DoubleSide && facingOf(part.shape) !== 'neither';
}

/** Points spread evenly over its first instance, each with the normal of the side that shows. */
function sampleSurface({ shape, body, material, start, count }: Part): { point: Vector3; normal: Vector3 }[] {
  const triangle = new Triangle();
  const corners = [triangle.a, triangle.b, triangle.c];
  const areaAt = (at: number): number => {
    readTriangle(shape, at, corners);
    return triangle.getArea() || 0;
  };
  let total = 0;
  for (let at = start; at < start + count; at += 3) total += areaAt(at);

  const [transform] = body.transforms;
  const sign = Math.sign(transform.determinant()) * (material.source.side === BackSide ? -1 : 1);
  const samples = [];
  for (let at = start, area = 0; at < start + count; at += 3) {
    area += areaAt(at);
    for (const corner of corners) corner.applyMatrix4(transform);
    while (area > ((samples.length + 0.5) * total) / OUTLINE_SAMPLES) {
      const normal = triangle.getNormal(new Vector3()).multiplyScalar(sign);
      samples.push({ point: triangle.getMidpoint(new Vector3()), normal });
    }
  }
  return samples;
}

/** Whether an inside-out part has, just within most of its surface, the outside of another mesh. */
export function hugsModel(shell: Part, parts: Part[]): boolean {
  const bounds = shell.shape.bounds.clone().applyMatrix4(shell.body.transforms[0]);
  const gap = MAX_OUTLINE_GAP * Math.min(...bounds.getSize(new Vector3()).toArray());
  const models = partsIn(bounds, parts).filter(({ part }) => part.material !== shell.material);
  const { color, map } = shell.material.source;
  const isDark = !map && color !== undefined && Math.max(color.r, color.g, color.b) < DARK;
  let missesLeft = MAX_MISSES[isDark ? 'dark' : 'pale'];

  const samples = sampleSurface(shell);
  for (const { point, normal } of samples) {
    const [from, to] = [-1e-3, 1].map((share) => point.clone().addScaledVector(normal, share * gap));
    let nearest: Hit | undefined;
    for (const model of models) {
      const { hit } = castAtPart(model, from, to);
      if (hit && hit.share < (nearest?.share ?? 1)) nearest = hit;
    }
    if (!nearest?.front && --missesLeft < 0) return false;
  }
  return samples.length > 0;
}
