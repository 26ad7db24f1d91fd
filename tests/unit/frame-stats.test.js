import { expect, test } from 'vitest';
import { placePasses } from '../../src/gpu/timer.ts';
import { summarizeTimes } from '../../src/renderer/stats.ts';

const PASSES = [
  { name: 'G-buffer', stage: 'G-buffer' },
  { name: 'trace', stage: 'lighting' },
  { name: 'shade', stage: 'lighting' },
];
const summarize = (milliseconds) =>
  summarizeTimes(
    placePasses(
      PASSES,
      milliseconds.map((ms) => BigInt(ms * 1e6)),
    ),
    20,
  );

test.each([
  ['in turn', [100, 101, 102, 105, 105, 107], { frameMs: 6, spanMs: 7, lightingMs: 5 }],
  ['overlapping', [100, 103, 101, 106, 102, 107], { frameMs: 7, spanMs: 7, lightingMs: 6 }],
  ['out of order', [102, 103, 100, 101, 104, 107], { frameMs: 5, spanMs: 7, lightingMs: 4 }],
  ['ending before they begin', [100, 101, 102, 101, 102, 104], { frameMs: 3, spanMs: 4, lightingMs: 2 }],
  ['partly zero', [0, 0, 102, 105, 0, 107], { frameMs: 3, spanMs: 3, lightingMs: 3 }],
  ['all zero', [0, 0, 0, 0, 0, 0], { frameMs: 20, spanMs: null, lightingMs: null, passes: [] }],
  ['longer than the wait', [100, 110, 110, 150, 150, 170], { frameMs: 20, spanMs: null, lightingMs: null }],
])('the times of passes that are %s', (_, stamps, times) => {
  expect(summarize(stamps)).toMatchObject(times);
});
