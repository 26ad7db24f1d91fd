import { BackSide, type Box3, DoubleSide, type Matrix4 } from 'three';
import { cornersOf, countTriangles, type Part } from './parts.ts';

export interface WorldSoup {
  /** Nine coordinates a triangle. */
  corners: Float32Array<ArrayBuffer>;
  twoSided: Uint8Array<ArrayBuffer>;
}

function transformCorners(local: Float32Array, { elements: m }: Matrix4, target: Float32Array, first: number): void {
  for (let at = 0; at < local.length; at += 3) {
    for (let row = 0; row < 3; row++)
      target[first + at + row] =
        m[row] * local[at] + m[4 + row] * local[at + 1] + m[8 + row] * local[at + 2] + m[12 + row];
  }
}

/** The parts' triangles in world space. Of an instanced mesh, only every `stride`-th instance. */
export function flattenParts(parts: Part[], stride = 1): WorldSoup {
  const placed = parts.map(({ body }) => body.transforms.filter((_, index) => index % stride === 0));
  const triangles = parts.reduce((sum, { count }, index) => sum + (count / 3) * placed[index].length, 0);
  const corners = new Float32Array(9 * triangles);
  const twoSided = new Uint8Array(triangles);
  let first = 0;
  for (const [index, part] of parts.entries()) {
    const local = cornersOf(part);
    const { side } = part.material.source;
    for (const transform of placed[index]) {
      transformCorners(local, transform, corners, 9 * first);
      // Swapping corners would break the cut-out records, so a reversed face counts as facing both ways.
      const reversed = transform.determinant() < 0 !== (side === BackSide);
      twoSided.fill(Number(reversed || side === DoubleSide), first, first + part.count / 3);
      first += part.count / 3;
    }
  }
  return { corners, twoSided };
}

/** At most about `budget` triangles that show where the parts are. */
export function sampleParts(parts: Part[], budget: number): WorldSoup {
  const stride = Math.ceil(countTriangles(parts) / budget) || 1;
  return flattenParts(
    parts.filter(({ body }, index) => body.transforms.length >= stride || index % stride === 0),
    stride,
  );
}

/** The triangles that lie wholly in a region. */
export function soupWithin({ corners, twoSided }: WorldSoup, { min, max }: Box3): WorldSoup {
  const [low, high] = [min.toArray(), max.toArray()];
  let kept = 0;
  for (let triangle = 0; triangle < twoSided.length; triangle++) {
    let inside = true;
    for (let i = 0; i < 9; i++)
      inside &&= corners[9 * triangle + i] >= low[i % 3] && corners[9 * triangle + i] <= high[i % 3];
    if (!inside) continue;
    if (kept < triangle) corners.copyWithin(9 * kept, 9 * triangle, 9 * triangle + 9);
    twoSided[kept++] = twoSided[triangle];
  }
  return { corners: corners.subarray(0, 9 * kept), twoSided: twoSided.subarray(0, kept) };
}
