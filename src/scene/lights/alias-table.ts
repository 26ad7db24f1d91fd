import type { Equirectangular } from './equirectangular.ts';

/** Powers of two, so that the cells' edges lie on the grid of a sample's 16-bit point. */
export const TABLE_SIZE = [512, 256] as const;
/** This share of the draws ignores the map, so that every direction can be drawn. */
const EVEN_SHARE = 0.05;

/** The texels that a bilinear fetch within a cell can reach, as the first and how many. */
function reach(cell: number, cells: number, texels: number): [number, number] {
  const first = Math.floor((cell * texels) / cells - 0.5);
  return [first, Math.ceil(((cell + 1) * texels) / cells - 0.5) - first + 1];
}

/** Each cell's brightness times its solid angle, blended with the solid angle alone. They add up to 1. */
export function cellChances({ width, height, data }: Equirectangular): Float64Array {
  const [columns, rows] = TABLE_SIZE;
  const areas = Float64Array.from({ length: rows }, (_, row) => Math.sin((Math.PI * (row + 0.5)) / rows));
  const spans = Array.from({ length: columns }, (_, column) => reach(column, columns, width));
  const weights = new Float64Array(columns * rows);
  for (let row = 0; row < rows; row++) {
    const [firstY, countY] = reach(row, rows, height);
    for (let column = 0; column < columns; column++) {
      const [firstX, countX] = spans[column];
      let sum = 0;
      for (let y = firstY; y < firstY + countY; y++) {
        for (let x = firstX; x < firstX + countX; x++) {
          const at = 3 * (Math.max(0, Math.min(height - 1, y)) * width + ((x + width) % width));
          sum += data[at] + data[at + 1] + data[at + 2];
        }
      }
      weights[row * columns + column] = (areas[row] * sum) / (countX * countY);
    }
  }
  const [total, totalArea] = [weights.reduce((a, b) => a + b), columns * areas.reduce((a, b) => a + b)];
  const even = total > 0 ? EVEN_SHARE : 1;
  return weights.map(
    (weight, cell) => ((1 - even) * weight) / (total || 1) + (even * areas[Math.floor(cell / columns)]) / totalArea,
  );
}

/** Vose's alias method, as `environment_table` in lib/lights/points.wesl: one fetch draws a cell. */
export function buildAliasTable(chances: Float64Array): Uint32Array<ArrayBuffer> {
  const words = new Uint32Array(4 * chances.length);
  const floats = new Float32Array(words.buffer);
  const left = chances.map((chance) => chance * chances.length);
  const [small, large]: number[][] = [[], []];
  for (const [cell, density] of left.entries()) {
    floats[4 * cell] = 1;
    words[4 * cell + 1] = cell;
    floats[4 * cell + 2] = density;
    (density < 1 ? small : large).push(cell);
  }
  while (small.length > 0 && large.length > 0) {
    const [cell, donor] = [small.pop() as number, large.pop() as number];
    floats[4 * cell] = left[cell];
    words[4 * cell + 1] = donor;
    left[donor] -= 1 - left[cell];
    (left[donor] < 1 ? small : large).push(donor);
  }
  return words;
}
