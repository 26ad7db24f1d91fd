import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { AdaptiveScale, startingScale } from '../../src/app/adaptive-scale.ts';
import { measureRefreshMs } from '../../src/app/display-rate.ts';
import { animate, FramePacer } from '../../src/app/pacer.ts';
import { levelOf, scalesAt } from '../../src/app/resolution.ts';
import { DEFAULTS } from '../../src/settings/table.ts';
import { simulate, TIMERS } from '../support/simulated-gpu.js';

const STEPS = Array.from({ length: 16 }, (_, i) => (5 + i) / 20);

/** The highest scale whose frames fit. */
const rightScale = (costMs, budgetMs) => STEPS.findLast((scale) => costMs(scale) <= budgetMs) ?? STEPS[0];
const stepsApart = (a, b) => Math.round(Math.abs(a - b) / 0.05);

/** Steers as the viewer does. Gives the scale in each second. */
async function steer({ costMs, targetFps = 60, start = 0.5, cpuMs = 0, seconds = 40, ...machine }) {
  const gpu = simulate(machine);
  const pacer = new FramePacer(() => gpu.queue);
  const controller = new AdaptiveScale(targetFps);
  const scales = [];
  let [scale, measuredAt, before] = [start, 0];
  await gpu.run(async () => {
    const refreshMs = await measureRefreshMs();
    const startedAt = performance.now();
    const draw = async (now, intervalMs) => {
      const [drawnAt, measured] = [scale, now - measuredAt >= 400];
      if (measured) measuredAt = now;
      gpu.work(cpuMs);
      const stats = gpu.measure(costMs(scale, (now - startedAt) / 1000));
      const waitedMs = await pacer.track(stats);
      const spanMs = measured ? (await stats).spanMs : undefined;
      if (drawnAt === scale) scale = controller.next(scale, { intervalMs, cpuMs, waitedMs, spanMs }, refreshMs);
    };
    await new Promise((resolve) =>
      animate(pacer, (now) => {
        draw(now, now - (before ?? now));
        before = now;
        while (scales.length < (now - startedAt) / 1000) scales.push(scale);
        if (scales.length >= seconds) resolve();
      }),
    );
  });
  return scales;
}

describe.each(Object.keys(TIMERS))('with timestamps that are %s', (timer) => {
  test.each([60, 120])('the scale settles within a step of the right one at %i Hz, and stays', async (hz) => {
    const machines = fc.record({
      // At full scale, as shares of the time that a frame may take.
      pixelLoad: fc.integer({ min: -8, max: 20 }).map((power) => 2 ** (power / 4)),
      fixedLoad: fc.constantFrom(0, 0.1, 0.2, 0.4),
      targetFps: fc.constantFrom(30, 60, 120, 240),
      start: fc.constantFrom(0.25, 0.5, 1),
      firefox: fc.boolean(),
      strictVsync: fc.boolean(),
      seed: fc.nat(),
    });
    const seed = hz + Object.keys(TIMERS).indexOf(timer);
    const settles = async ({ pixelLoad, fixedLoad, ...machine }) => {
      const budgetMs = 1000 / Math.min(hz, machine.targetFps);
      const costMs = (scale) => budgetMs * (fixedLoad + pixelLoad * scale ** 2);
      const scales = (await steer({ ...machine, costMs, hz, timer })).slice(20);
      expect(new Set(scales).size).toBe(1);
      expect(stepsApart(scales[0], rightScale(costMs, budgetMs))).toBeLessThanOrEqual(1);
    };
    await fc.assert(fc.asyncProperty(machines, settles), {
      numRuns: 5,
      seed,
      endOnFailure: true,
    });
  });
});

describe.each(['exact', 'absent'])('with timestamps that are %s', (timer) => {
  test('the scale follows a view that gets heavier, and then lighter', async () => {
    const costMs = (scale, second) => 2 + (second > 15 && second < 30 ? 90 : 25) * scale ** 2;
    const scales = await steer({ costMs, timer, seconds: 45 });
    for (const second of [14, 29, 44]) {
      const right = rightScale((scale) => costMs(scale, second), 1000 / 60);
      expect(stepsApart(scales[second], right)).toBeLessThanOrEqual(1);
    }
  });

  test('one slow frame changes nothing', async () => {
    let frames = 0;
    const scales = await steer({ costMs: () => (++frames % 200 ? 12 : 900), timer, start: 1, seconds: 15 });
    expect(new Set(scales)).toEqual(new Set([1]));
  });

  test('slow JavaScript does not lower the scale', async () => {
    for (const cpuMs of [10, 15, 18, 25, 40]) {
      const scales = await steer({ costMs: (scale) => 8 * scale ** 2, cpuMs, timer, seconds: 15 });
      expect(scales).toEqual(scales.toSorted((a, b) => a - b));
      expect(scales.at(-1)).toBeGreaterThanOrEqual(0.95);
    }
  });
});

test('a large canvas starts small', () => {
  expect([startingScale(640 * 360), startingScale(3840 * 2160)]).toEqual([1, 0.25]);
});

test('lightingScale falls before scale does, unless the method ignores it', () => {
  const scales = STEPS.map((level) => scalesAt(level, DEFAULTS));
  expect(scales.at(-1)).toEqual({ scale: 1, lightingScale: 1 });
  expect(scales.filter(({ scale, lightingScale }) => scale < 1 && lightingScale > 0.5)).toEqual([]);
  expect(scales.map((each) => levelOf({ ...DEFAULTS, ...each }))).toEqual(STEPS);
  expect(scalesAt(0.8, { ...DEFAULTS, method: 'reference' })).toEqual({ scale: 0.8, lightingScale: 1 });
});
