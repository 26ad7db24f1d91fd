/** A display, a GPU and a browser's reports of finished work, all on a simulated clock. */

import { vi } from 'vitest';
import { placePasses } from '../../src/gpu/timer.ts';
import { summarizeTimes } from '../../src/renderer/stats.ts';

const PASSES = Array.from({ length: 12 }, (_, i) => ({ name: `pass ${i}`, stage: 'lighting' }));
const inTurn = (start, ms) => PASSES.flatMap((_, i) => [i, i + 0.95].map((at) => start + (ms * at) / PASSES.length));

/** Each gives the timestamps, in milliseconds, of a frame that the GPU ran from `start` for `ms`. */
export const TIMERS = {
  exact: inTurn,
  overlapping: (start, ms) => inTurn(start, ms).map((at, i) => (i % 2 ? at : Math.max(start, at - ms / 4))),
  'all zero': () => new Array(2 * PASSES.length).fill(0),
  'rounded to 100 µs': (start, ms) => inTurn(start, ms).map((at) => Math.floor(10 * at) / 10),
  absent: () => undefined,
  'too fast': (start, ms) => inTurn(start, 1.5 * ms),
  'too slow': (start, ms) => inTurn(start, ms / 40),
};

/**
 * `firefox` reports finished work only at a submit or on a 100 ms timer. `strictVsync` holds a refresh back while the
 * GPU is busy, so that a frame a little too long takes two. `noise` is the share by which a frame's cost varies.
 */
export function simulate({ hz = 60, timer = 'exact', firefox = false, strictVsync = false, noise = 0.05, seed = 1 }) {
  let [now, busyUntil, state] = [1000, 0, seed];
  let [events, unreported] = [[], []];
  const random = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
  const at = (time, action) => {
    events.splice(events.findLastIndex((event) => event.time <= time) + 1, 0, { time, action });
  };
  const report = () => {
    for (const { resolve } of unreported.filter(({ time }) => time <= now)) at(now + 0.5 + random(), resolve);
    unreported = unreported.filter(({ time }) => time > now);
  };
  const nextTurn = globalThis.setImmediate;
  vi.stubGlobal('performance', { now: () => now });
  // Browsers stretch nested timeouts to 4 ms.
  vi.stubGlobal('setTimeout', (action, ms) => at(now + Math.max(4, ms), action));
  vi.stubGlobal('requestAnimationFrame', (action) => {
    const time = ((Math.floor((Math.max(now, strictVsync ? busyUntil : 0) * hz) / 1000 + 1e-6) + 1) * 1000) / hz;
    at(time, () => action(firefox ? Math.floor(time) : time));
  });

  const finishes = [];
  return {
    queue: { submit: report },
    mostInFlight: 0,

    /** Submits a frame, and resolves to the times of its stats. */
    async measure(costMs) {
      const [submittedAt, start] = [now, Math.max(now, busyUntil)];
      const ms = costMs * (1 + noise * (2 * random() - 1));
      busyUntil = start + ms;
      finishes.push(busyUntil);
      while (finishes[0] <= now) finishes.shift();
      this.mostInFlight = Math.max(this.mostInFlight, finishes.length);
      report();
      await new Promise((resolve) => {
        unreported.push({ time: busyUntil, resolve });
        at(firefox ? 100 * Math.ceil(busyUntil / 100) + 1e-6 : busyUntil, report);
      });
      const stamps = TIMERS[timer](start, ms)?.map((time) => BigInt(Math.round(1e6 * time)));
      return summarizeTimes(stamps && placePasses(PASSES, stamps), now - submittedAt);
    },

    /** Keeps the main thread busy. */
    work(ms) {
      now += ms;
    },

    /** Moves the clock on until the promise that `start` gives has settled. */
    async run(start) {
      let settled = false;
      const result = start().finally(() => {
        settled = true;
      });
      try {
        for (await new Promise(nextTurn); !settled; await new Promise(nextTurn)) {
          const { time, action } = events.shift();
          now = Math.max(now, time);
          action();
        }
      } finally {
        events = [];
        vi.unstubAllGlobals();
      }
      return result;
    },
  };
}
