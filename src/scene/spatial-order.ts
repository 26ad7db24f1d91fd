/** Where a run of this length is halved: at a power of two, as the light tree's nodes are. */
export const firstHalf = (length: number): number => 2 ** (31 - Math.clz32(length - 1));

function longestAxis(points: Float32Array, order: Uint32Array, start: number, end: number): number {
  let [longest, extent] = [0, 0];
  for (let axis = 0; axis < 3; axis++) {
    let min = Number.POSITIVE_INFINITY;
    let max = Number.NEGATIVE_INFINITY;
    for (let i = start; i < end; i++) {
      const value = points[3 * order[i] + axis];
      if (value < min) min = value;
      if (value > max) max = value;
    }
    if (max - min > extent) [longest, extent] = [axis, max - min];
  }
  return longest;
}

/** Hoare's selection: afterwards nothing before `middle` lies beyond anything from it on. */
function partition(points: Float32Array, order: Uint32Array, start: number, middle: number, end: number): void {
  const axis = longestAxis(points, order, start, end);
  for (let low = start, high = end - 1; low < high; ) {
    const pivot = points[3 * order[middle] + axis];
    let i = low;
    let j = high;
    while (i <= j) {
      while (points[3 * order[i] + axis] < pivot) i++;
      while (points[3 * order[j] + axis] > pivot) j--;
      if (i > j) break;
      const item = order[i];
      order[i++] = order[j];
      order[j--] = item;
    }
    if (j < middle) low = i;
    if (middle < i) high = j;
  }
}

/** Orders points so that neighbours in the list are neighbours in space, by halving along the longest axis. */
export class SpatialSort {
  /** The points' indices. */
  readonly order: Uint32Array;
  private readonly pendingRuns: number[];

  constructor(private readonly points: Float32Array) {
    this.order = new Uint32Array(points.length / 3).map((_, index) => index);
    this.pendingRuns = this.order.length > 1 ? [0, this.order.length] : [];
  }

  /** Goes on until about `budget` points have been looked at. Returns whether the order is finished. */
  advance(budget = Number.POSITIVE_INFINITY): boolean {
    const { pendingRuns } = this;
    for (let work = 0; pendingRuns.length > 0 && work < budget; ) {
      const end = pendingRuns.pop() as number;
      const start = pendingRuns.pop() as number;
      const middle = start + firstHalf(end - start);
      partition(this.points, this.order, start, middle, end);
      if (middle - start > 1) pendingRuns.push(start, middle);
      if (end - middle > 1) pendingRuns.push(middle, end);
      work += end - start;
    }
    return pendingRuns.length === 0;
  }
}

export function spatialOrder(points: Float32Array): Uint32Array {
  const sort = new SpatialSort(points);
  sort.advance();
  return sort.order;
}
