/** Hands out rectangles of an area, row by row. None is ever given back. */
export class Shelves {
  /** How far the rectangles reach, across and down. */
  readonly extent = [0, 0];
  private readonly rows: { top: number; height: number; end: number }[] = [];

  constructor(private size: number[]) {}

  /** The corner of a free rectangle, if there is one. */
  take([width, height]: number[]): number[] | undefined {
    const { extent, rows, size } = this;
    let row = rows.findLast((each) => height <= each.height && each.end + width <= size[0]);
    if (!row) {
      if (width > size[0] || extent[1] + height > size[1]) return undefined;
      row = { top: extent[1], height, end: 0 };
      rows.push(row);
      extent[1] += height;
    }
    row.end += width;
    extent[0] = Math.max(extent[0], row.end);
    return [row.end - width, row.top];
  }

  /** Gives up the area that no rectangle has reached. */
  close(): void {
    this.size = [...this.extent];
  }
}
