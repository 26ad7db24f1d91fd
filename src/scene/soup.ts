import { BackSide, DoubleSide, Vector3 } from 'three';
import type { AnalysisRequest } from './analysis.ts';
import type { CutoutTable } from './cutouts.ts';
import { countTriangles, type Part } from './parts.ts';
import { indicesOf } from './vertices.ts';

/** Every triangle of the parts, relative to `origin`. */
export function flattenParts(
  parts: Part[],
  origin: Vector3,
  cutoutTable: Pick<CutoutTable, 'add'>,
): Pick<AnalysisRequest, 'corners' | 'cutouts' | 'twoSided'> {
  const triangles = countTriangles(parts);
  const corners = new Float32Array(9 * triangles);
  const cutouts = new Uint32Array(triangles);
  const twoSided = new Uint8Array(triangles);
  const point = new Vector3();
  let first = 0;
  for (const part of parts) {
    const indices = indicesOf(part.geometry);
    const records = cutoutTable.add(part, indices);
    for (const transform of part.transforms) {
      const reversed = transform.determinant() < 0 !== (part.material.side === BackSide);
      for (let corner = 0; corner < part.count; corner++) {
        point.fromBufferAttribute(part.geometry.attributes.position, indices[part.start + corner]);
        point
          .applyMatrix4(transform)
          .sub(origin)
          .toArray(corners, 9 * first + 3 * corner);
      }
      if (records) cutouts.set(records, first);
      // Swapping corners would break the cut-out records, so a reversed face counts as facing both ways.
      twoSided.fill(Number(reversed || part.material.side === DoubleSide), first, first + part.count / 3);
      first += part.count / 3;
    }
  }
  return { corners, cutouts, twoSided };
}
