import { FloatType } from 'three';
import { EXRLoader } from 'three/addons/loaders/EXRLoader.js';
import { expect, test } from 'vitest';
import { decodePfm, encodeExr, encodePfm } from '../../src/content/hdr-formats.ts';
import { compareImages, shadowError } from '../../src/content/metrics.ts';

const imageOf = (width, height, value) => ({
  width,
  height,
  data: new Float32Array(3 * width * height).map((_, i) => value(i)),
});

test('the metrics follow their definitions', () => {
  const leftBlockDoubled = imageOf(16, 8, (i) => (Math.floor(i / 3) % 16 < 8 ? 4 : 2));
  const { relMse, energy, blockError } = compareImages(
    leftBlockDoubled,
    imageOf(16, 8, () => 2),
  );
  expect(relMse).toBeCloseTo(0.5 / 1.01, 10);
  expect(energy).toBe(1.5);
  expect(blockError).toBeCloseTo(0.5 / 1.01, 10);
});

test('the shadow error is 0 for the exact image, 1 with no shadows, and ignores what no light faces', () => {
  const pixels = (...values) => imageOf(values.length, 1, (i) => values[Math.floor(i / 3)]);
  const [reference, unshadowed] = [pixels(0, 4, 8, 0), pixels(2, 8, 8, 0)];
  expect(shadowError(reference, reference, unshadowed)).toBe(0);
  expect(shadowError(unshadowed, reference, unshadowed)).toBe(1);
  expect(shadowError(pixels(1, 4, 6, 99), reference, unshadowed)).toBeCloseTo((0.5 ** 2 + 0.25 ** 2) / 1.25, 10);
  expect(() => shadowError(reference, reference, pixels(1))).toThrow('the sizes differ');
});

test('a PFM file is little-endian and starts at the bottom row', () => {
  const image = imageOf(1, 2, (i) => i);
  const { buffer } = encodePfm(image);
  expect(new TextDecoder().decode(buffer.slice(0, 12))).toBe('PF\n1 2\n-1.0\n');
  expect([...new Float32Array(buffer.slice(12))]).toEqual([3, 4, 5, 0, 1, 2]);
  expect(decodePfm(buffer)).toEqual(image);
});

test('an EXR file keeps values beyond f16, the right way up', async () => {
  const bytes = await encodeExr(imageOf(1, 2, (i) => 1e6 * i));
  const { data } = new EXRLoader().setDataType(FloatType).parse(bytes.slice().buffer);
  // three's loader gives the bottom row first.
  expect([...data]).toEqual([3e6, 4e6, 5e6, 1, 0, 1e6, 2e6, 1]);
});
