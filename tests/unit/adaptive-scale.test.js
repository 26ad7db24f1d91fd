import fc from 'fast-check';
import { expect, test } from 'vitest';
import { AdaptiveScale, startingScale } from '../../src/app/adaptive-scale.ts';

test('the scale settles where the frame rate holds, or at a limit', () => {
  const property = fc.property(
    fc.integer({ min: 1, max: 600 }),
    fc.integer({ min: 0, max: 5 }),
    fc.constantFrom(0.25, 0.5, 1),
    (fullMs, fixedMs, start) => {
      const controller = new AdaptiveScale();
      const frameMs = (scale) => fixedMs + fullMs * scale * scale;
      const scales = [start];
      for (let step = 0; step < 40; step++) scales.push(controller.next(scales.at(-1), frameMs(scales.at(-1)), 60));
      const final = scales.at(-1);
      expect(new Set(scales.slice(-10)).size).toBe(1);
      if (final > 0.25) expect(frameMs(final)).toBeLessThanOrEqual(1000 / 60);
      if (final < 1) expect(frameMs(final + 0.1)).toBeGreaterThan(0.55 * (1000 / 60));
    },
  );
  fc.assert(property, { numRuns: 300 });
});

test('one slow frame changes nothing', () => {
  const controller = new AdaptiveScale();
  expect([12, 900, 12, 12].map((ms) => controller.next(0.8, ms, 60))).toEqual([0.8, 0.8, 0.8, 0.8]);
});

test('a large canvas starts small', () => {
  expect([startingScale(640 * 360), startingScale(3840 * 2160)]).toEqual([1, 0.25]);
});
