import type { RadianceImage } from './hdr-formats.ts';

export interface Metrics {
  /** The mean of (x − r)² / (r² + (0.1 · mean r)²). */
  relMse: number;
  /** mean x / mean r */
  energy: number;
  /** The mean over 8×8 blocks of |Σx − Σr| / (Σr + 0.01 · mean Σr). */
  blockError: number;
}

const BLOCK = 8;

export const mean = (values: ArrayLike<number>): number => {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum / values.length;
};

export function blockSums({ width, height, data }: RadianceImage): Float64Array {
  const columns = Math.ceil(width / BLOCK);
  const sums = new Float64Array(columns * Math.ceil(height / BLOCK));
  data.forEach((value, i) => {
    const pixel = Math.floor(i / 3);
    sums[Math.floor(pixel / width / BLOCK) * columns + Math.floor((pixel % width) / BLOCK)] += value;
  });
  return sums;
}

function checkSizes(image: RadianceImage, reference: RadianceImage): void {
  if (image.width !== reference.width || image.height !== reference.height) {
    throw new Error(`the sizes differ: ${image.width}×${image.height} and ${reference.width}×${reference.height}`);
  }
}

/** Two black images agree, though every denominator is zero. */
const share = (error: number, scale: number): number => (error === 0 ? 0 : error / scale);

/** The terms of relMSE: one for each channel of each pixel. */
export function relativeSquaredErrors(image: RadianceImage, reference: RadianceImage): Float64Array {
  checkSizes(image, reference);
  const floor = (0.1 * mean(reference.data)) ** 2;
  return Float64Array.from(reference.data, (r, i) => share((image.data[i] - r) ** 2, r * r + floor));
}

/** relMSE without its largest terms, of which `outliers` is the share. */
export function trimmedRelMse(image: RadianceImage, reference: RadianceImage, outliers: number): number {
  const errors = relativeSquaredErrors(image, reference).sort();
  return mean(errors.subarray(0, Math.ceil((1 - outliers) * errors.length)));
}

export function compareImages(image: RadianceImage, reference: RadianceImage): Metrics {
  const referenceMean = mean(reference.data);
  const [sums, referenceSums] = [blockSums(image), blockSums(reference)];
  const blockFloor = 0.01 * mean(referenceSums);
  return {
    relMse: mean(relativeSquaredErrors(image, reference)),
    energy: 1 + share(mean(image.data) - referenceMean, referenceMean),
    blockError: mean(referenceSums.map((r, i) => share(Math.abs(sums[i] - r), r + blockFloor))),
  };
}

/**
 * Σ ((x − r) / u)² / Σ ((u − r) / u)² where the unshadowed image u is above 0. It is 0 for the exact image and 1 for
 * one with no shadows. relMSE hardly notices a shadow that has been blurred away.
 */
export function shadowError(image: RadianceImage, reference: RadianceImage, unshadowed: RadianceImage): number {
  checkSizes(image, reference);
  checkSizes(unshadowed, reference);
  const distanceOf = ({ data }: RadianceImage): number =>
    unshadowed.data.reduce((sum, u, i) => (u > 0 ? sum + ((data[i] - reference.data[i]) / u) ** 2 : sum), 0);
  return share(distanceOf(image), distanceOf(unshadowed));
}
