import { mean } from '../../src/content/metrics.ts';

/** A tiny render of a scene. It outlives any change to the code that leaves the picture as it is. */
export interface Fingerprint {
  values: number[];
  /** How far a render with another seed lies from it. 0 if the method has no noise. */
  noise: number;
}

export const FINGERPRINT_SIZE: [number, number] = [16, 9];

/** Rounding can move a pixel across the edge of a shadow, so this share of the values may differ freely. */
const OUTLIERS = 0.03;
/** Two steps of f16, in which the image is stored. */
const ROUNDING = 2 ** -9;

/** The mean size and the mean of the relative differences, without the largest. */
function differenceOf(a: ArrayLike<number>, b: ArrayLike<number>): { scatter: number; shift: number } {
  const floor = 0.1 * (mean(a) + mean(b));
  const differences = Array.from(a, (value, i) => (value === b[i] ? 0 : (2 * (value - b[i])) / (value + b[i] + floor)));
  const kept = differences.sort((x, y) => Math.abs(x) - Math.abs(y)).slice(0, Math.ceil((1 - OUTLIERS) * a.length));
  return { scatter: mean(kept.map(Math.abs)), shift: mean(kept) };
}

/** From two renders that differ only in their seed. */
export function fingerprintOf(first: ArrayLike<number>, second: ArrayLike<number>): Fingerprint {
  return { values: Array.from(first), noise: differenceOf(first, second).scatter };
}

/** Whether a render shows the fingerprint's picture, as far as its noise lets one tell. */
export function matches({ values, noise }: Fingerprint, render: ArrayLike<number>): boolean {
  if (render.length !== values.length) return false;
  const { scatter, shift } = differenceOf(values, render);
  // A pixel's three channels share their noise. The standard deviation is about 1.25 mean sizes.
  const standardError = (1.25 * noise) / Math.sqrt(values.length / 3);
  return scatter <= ROUNDING + 1.5 * noise && Math.abs(shift) <= ROUNDING + 3.5 * standardError;
}
