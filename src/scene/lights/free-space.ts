/** The cells of a grid over the scene in which a light may hang, in Morton order. */
export interface FreeSpace {
  cellSize: number;
  /** For each cell: its centre, and how far from it along every axis there is certainly no surface. */
  cells: Float32Array<ArrayBuffer>;
}

const CELL_BUDGET = 700_000;
const MAX_CELLS_ALONG = 256;
/** Room around the scene, as a share of its longest side. */
const PADDING = 0.12;
/** Below this share of the scene's cells, enclosed space is a nook of some object and not a room. */
const MIN_ROOM_SHARE = 0.03;
const MIN_OPEN_SHARE = 0.1;

/** Bit `2 · axis` marks a face that points up that axis, and the next bit one that points down it. */
const ALL_SIDES = 0b111111;

class Grid {
  readonly min = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
  readonly counts: number[];
  readonly strides: number[];
  readonly cellSize: number;
  readonly length: number;

  constructor(corners: Float32Array) {
    const max = this.min.map((value) => -value);
    for (let i = 0; i < corners.length; i++) {
      if (!Number.isFinite(corners[i])) continue;
      this.min[i % 3] = Math.min(this.min[i % 3], corners[i]);
      max[i % 3] = Math.max(max[i % 3], corners[i]);
    }
    if (!max.every(Number.isFinite)) [this.min, max[0], max[1], max[2]] = [[-1, -1, -1], 1, 1, 1];
    const padding = PADDING * (Math.max(...max.map((value, axis) => value - this.min[axis])) || 1);
    this.min = this.min.map((value) => value - padding);
    const sides = max.map((value, axis) => value + padding - this.min[axis]);
    this.cellSize = Math.max(
      Math.cbrt((sides[0] * sides[1] * sides[2]) / CELL_BUDGET),
      Math.max(...sides) / MAX_CELLS_ALONG,
    );
    this.counts = sides.map((side) => Math.min(MAX_CELLS_ALONG, Math.ceil(side / this.cellSize)));
    this.strides = [1, this.counts[0], this.counts[0] * this.counts[1]];
    this.length = this.strides[2] * this.counts[2];
  }

  cellAt(x: number, y: number, z: number): number {
    const { min, cellSize, strides } = this;
    return (
      Math.floor((x - min[0]) / cellSize) +
      Math.floor((y - min[1]) / cellSize) * strides[1] +
      Math.floor((z - min[2]) / cellSize) * strides[2]
    );
  }

  coordinate(cell: number, axis: number): number {
    return Math.floor(cell / this.strides[axis]) % this.counts[axis];
  }

  /** Calls `visit` with the first cell of every row along an axis. */
  forEachRow(axis: number, visit: (first: number) => void): void {
    const [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
    for (let i = 0; i < this.counts[u]; i++)
      for (let j = 0; j < this.counts[v]; j++) visit(i * this.strides[u] + j * this.strides[v]);
  }
}

/** Marks the cells that triangles touch with the directions in which they face. */
function voxelize(grid: Grid, corners: Float32Array, twoSided: Uint8Array): Uint8Array {
  const faces = new Uint8Array(grid.length);
  for (let triangle = 0; triangle < twoSided.length; triangle++) {
    const at = 9 * triangle;
    const [x, y, z] = [corners[at], corners[at + 1], corners[at + 2]];
    const [ax, ay, az] = [corners[at + 3] - x, corners[at + 4] - y, corners[at + 5] - z];
    const [bx, by, bz] = [corners[at + 6] - x, corners[at + 7] - y, corners[at + 8] - z];
    const normal = [ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx];
    if (!Number.isFinite(normal[0] + normal[1] + normal[2])) continue;
    let sides = twoSided[triangle] ? ALL_SIDES : 0;
    for (let axis = 0; axis < 3; axis++) if (normal[axis] !== 0) sides |= (normal[axis] > 0 ? 1 : 2) << (2 * axis);

    const longest = Math.sqrt(Math.max(ax * ax + ay * ay + az * az, bx * bx + by * by + bz * bz));
    const steps = Math.max(1, Math.ceil((2 * longest) / grid.cellSize));
    for (let i = 0; i <= steps; i++) {
      for (let j = 0; i + j <= steps; j++) {
        const [u, v] = [i / steps, j / steps];
        faces[grid.cellAt(x + u * ax + v * bx, y + u * ay + v * by, z + u * az + v * bz)] |= sides;
      }
    }
  }
  return faces;
}

/** For each cell, in how many of the six directions it sees the front of a face, and the back. */
function lookAround(grid: Grid, faces: Uint8Array): { fronts: Uint8Array; backs: Uint8Array } {
  const fronts = new Uint8Array(grid.length);
  const backs = new Uint8Array(grid.length);
  for (let side = 0; side < 6; side++) {
    const axis = side >> 1;
    const count = grid.counts[axis];
    grid.forEachRow(axis, (first) => {
      let behind = 0;
      for (let i = 0; i < count; i++) {
        const cell = first + grid.strides[axis] * (side & 1 ? count - 1 - i : i);
        if (faces[cell]) behind = faces[cell];
        else if (behind & (1 << side)) fronts[cell]++;
        else if (behind) backs[cell]++;
      }
    });
  }
  return { fronts, backs };
}

/** The distance in cells to the nearest marked cell, by the largest of the three axes. */
function measureClearance(grid: Grid, faces: Uint8Array): Uint8Array {
  const FARTHEST = 12;
  let distances = faces.map((sides) => (sides ? 0 : FARTHEST));
  for (let axis = 0; axis < 3; axis++) {
    const source = distances;
    const [count, stride] = [grid.counts[axis], grid.strides[axis]];
    const target = new Uint8Array(grid.length);
    grid.forEachRow(axis, (first) => {
      for (let position = 0, cell = first; position < count; position++, cell += stride) {
        let nearest = source[cell];
        for (let step = 1; step < nearest; step++) {
          if (position >= step) nearest = Math.min(nearest, Math.max(step, source[cell - step * stride]));
          if (position + step < count) nearest = Math.min(nearest, Math.max(step, source[cell + step * stride]));
        }
        target[cell] = nearest;
      }
    });
    distances = target;
  }
  return distances;
}

/** Marks the cells that the air around the scene reaches. */
function floodFromOutside(grid: Grid, faces: Uint8Array): Uint8Array {
  const reached = new Uint8Array(grid.length);
  const pending = [0];
  reached[0] = 1;
  for (let cell = pending.pop(); cell !== undefined; cell = pending.pop()) {
    // A step off the end of a row lands in the padding, which is outside as well.
    for (let side = 0; side < 6; side++) {
      const next = cell + (side & 1 ? -1 : 1) * grid.strides[side >> 1];
      if (reached[next] !== 0 || faces[next] !== 0) continue;
      reached[next] = 1;
      pending.push(next);
    }
  }
  return reached;
}

/** Each byte with two zeros after each of its bits. */
const SPREAD_BITS = new Uint32Array(256).map((_, byte) => Number.parseInt([...byte.toString(2)].join('00'), 2));

function mortonCode(grid: Grid, cell: number): number {
  return (
    SPREAD_BITS[grid.coordinate(cell, 0)] |
    (SPREAD_BITS[grid.coordinate(cell, 1)] << 1) |
    (SPREAD_BITS[grid.coordinate(cell, 2)] << 2)
  );
}

/** A typed array's own `filter` is several times slower. */
function keep(cells: Uint32Array, wanted: (cell: number) => unknown): Uint32Array {
  const kept = new Uint32Array(cells.length);
  let count = 0;
  for (let i = 0; i < cells.length; i++) if (wanted(cells[i])) kept[count++] = cells[i];
  return kept.subarray(0, count);
}

/** The rooms of a building, or the air around an object. Never the inside of a solid. */
export function findFreeSpace(corners: Float32Array, twoSided: Uint8Array): FreeSpace {
  const grid = new Grid(corners);
  const faces = voxelize(grid, corners, twoSided);
  const { fronts, backs } = lookAround(grid, faces);
  const clearance = measureClearance(grid, faces);

  const clear = keep(
    new Uint32Array(grid.length).map((_, cell) => cell),
    (cell) => clearance[cell] >= 2,
  );
  const outside = keep(clear, (cell) => backs[cell] === 0);
  const enclosed = keep(outside, (cell) => fronts[cell] >= 5);
  // If a building has a way in, what cannot be reached is the hollow of a wall.
  const reached = floodFromOutside(grid, faces);
  const open = keep(enclosed, (cell) => reached[cell]);
  const rooms = open.length > MIN_OPEN_SHARE * enclosed.length ? open : enclosed;
  const usable = enclosed.length > MIN_ROOM_SHARE * grid.length ? rooms : outside.length > 0 ? outside : clear;

  const sorted = new Float64Array(usable).map((cell) => mortonCode(grid, cell) * grid.length + cell).sort();
  const cells = new Float32Array(4 * sorted.length);
  sorted.forEach((key, i) => {
    const cell = key % grid.length;
    for (let axis = 0; axis < 3; axis++) {
      cells[4 * i + axis] = grid.min[axis] + (grid.coordinate(cell, axis) + 0.5) * grid.cellSize;
    }
    cells[4 * i + 3] = (clearance[cell] - 0.5) * grid.cellSize;
  });
  return { cellSize: grid.cellSize, cells };
}
