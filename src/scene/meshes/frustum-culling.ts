// Which of a batch's parts, and of their pieces, lie within the four sides of the view.

import { type Frustum, Matrix4, Vector4 } from 'three';
import type { Batch } from './batches.ts';
import type { Piece } from './cluster-boxes.ts';
import type { IndexRange, Part } from './parts.ts';

/** All of a part's triangles, or a run of them. */
export interface Span extends IndexRange {
  part: Part;
}

export const wholeOf = (part: Part): Span => ({ part, start: part.start, count: part.count });

const flags: boolean[] = [];
const localSide = new Vector4();
const transposed = new Matrix4();

/**
 * A flag for each of the batch's `triangles`, which lasts until the next call. A box is out of view if its farthest
 * corner along a side's normal lies behind that side. Without `byPieces`, a piece goes with its part.
 */
export function findInView({ boxes, parts, cuts }: Batch, frustum: Frustum, byPieces: boolean): boolean[] {
  for (let i = 0; i < parts.length; i++) flags[i] = true;
  for (let side = 0; side < 4; side++) {
    const { constant, normal } = frustum.planes[side];
    const [x, y, z] = [normal.x > 0 ? 3 : 0, normal.y > 0 ? 4 : 1, normal.z > 0 ? 5 : 2];
    for (let i = 0, at = 0; i < parts.length; i++, at += 6) {
      if (normal.x * boxes[at + x] + normal.y * boxes[at + y] + normal.z * boxes[at + z] + constant < 0)
        flags[i] = false;
    }
  }
  for (const [index, { first, pieces }] of cuts) {
    for (let i = 0; i < pieces.length; i++) flags[first + i] = flags[index];
    if (byPieces && flags[index]) cullPieces(parts[index], pieces, first, frustum);
  }
  return flags;
}

/** The sides are taken into the shape's space, so that a move costs nothing for each piece. */
function cullPieces({ body }: Part, pieces: Piece[], first: number, { planes }: Frustum): void {
  transposed.copy(body.transforms[0]).transpose();
  for (let side = 0; side < 4; side++) {
    const { constant, normal } = planes[side];
    const { x, y, z, w } = localSide.set(normal.x, normal.y, normal.z, constant).applyMatrix4(transposed);
    for (let i = 0; i < pieces.length; i++) {
      const { min, max } = pieces[i].bounds;
      if (x * (x > 0 ? max : min).x + y * (y > 0 ? max : min).y + z * (z > 0 ? max : min).z + w < 0)
        flags[first + i] = false;
    }
  }
}

/** In the order of drawing. Pieces that follow each other are one span. */
export function spansInView({ parts, cuts }: Batch, inView: boolean[]): Span[] {
  const spans: Span[] = [];
  for (const [index, part] of parts.entries()) {
    const cut = cuts.get(index);
    if (!cut) {
      if (inView[index]) spans.push(wholeOf(part));
      continue;
    }
    for (const [i, { start, count }] of cut.pieces.entries()) {
      if (!inView[cut.first + i]) continue;
      if (i > 0 && inView[cut.first + i - 1]) spans[spans.length - 1].count += count;
      else spans.push({ part, start, count });
    }
  }
  return spans;
}
