import { MathUtils } from 'three';
import { expect, test } from 'vitest';
import { fingerprintOf, matches } from '../../tools/measure/fingerprint.ts';
import { parseOptions } from '../../tools/quality/options.ts';

const picture = Array.from({ length: 3 * 16 * 9 }, (_, i) => 1 + (i % 17));
const scaled = (values, factor) => values.map((value) => value * factor);

test('a fingerprint survives rounding and a pixel that crosses an edge, but no change of light or shadow', () => {
  const fingerprint = fingerprintOf(picture, picture);
  expect(fingerprint.noise).toBe(0);
  expect(matches(fingerprint, scaled(picture, 1.001).fill(0, 30, 33))).toBe(true);
  expect(matches(fingerprint, scaled(picture, 1.01))).toBe(false);
  expect(matches(fingerprint, [...picture].fill(0, 30, 60))).toBe(false);
  expect(matches(fingerprint, scaled(picture, Number.NaN))).toBe(false);
});

test('a noisy fingerprint survives other noise, but no change of energy', () => {
  MathUtils.seededRandom(1);
  const noisy = () => picture.map((value) => value * (0.9 + 0.2 * MathUtils.seededRandom()));
  const fingerprint = fingerprintOf(noisy(), noisy());
  expect(matches(fingerprint, noisy())).toBe(true);
  expect(matches(fingerprint, scaled(noisy(), 1.05))).toBe(false);
});

test("the suite's flags choose it, its cases and its seeds", () => {
  expect(parseOptions([])).toMatchObject({ sections: [], seeds: [0, 1, 2] });
  const options = parseOptions('--case street --case tuning --seeds 2 --set seed=5 --set candidates=4'.split(' '));
  expect(options).toMatchObject({ sections: ['suite'], seeds: [5, 6], settings: { candidates: 4 } });
  expect(options.cases.filter(({ group }) => group !== 'tuning').map(({ name }) => name)).toEqual(['street']);
  expect(() => parseOptions(['--case', 'attic'])).toThrow('unknown case "attic"');
  expect(() => parseOptions(['presets', '--seeds', '1'])).toThrow('--seeds is only for the section suite');
});
