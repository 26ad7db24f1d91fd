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

export function compareImages(image: RadianceImage, reference: RadianceImage): Metrics {
  if (image.width !== reference.width || image.height !== reference.height) {
    throw new Error(`the sizes differ: ${image.width}×${image.height} and ${reference.width}×${reference.height}`);
  }
  // Two black images agree, though every denominator is zero.
  const share = (error: number, scale: number): number => (error === 0 ? 0 : error / scale);
  const referenceMean = mean(reference.data);
  const floor = (0.1 * referenceMean) ** 2;
  const [sums, referenceSums] = [blockSums(image), blockSums(reference)];
  const blockFloor = 0.01 * mean(referenceSums);
  return {
    relMse: mean(Float64Array.from(reference.data, (r, i) => share((image.data[i] - r) ** 2, r * r + floor))),
    energy: 1 + share(mean(image.data) - referenceMean, referenceMean),
    blockError: mean(referenceSums.map((r, i) => share(Math.abs(sums[i] - r), r + blockFloor))),
  };
}
