import type { Profile } from '../renderer/stats.ts';

export interface ProfiledFrame extends Profile {
  /** When the frame was started, on the page's clock. */
  atMs: number;
}

/** The Trace Event format, which chrome://tracing and Perfetto open. Its times are in microseconds. */
export function chromeTrace(adapter: string, frames: ProfiledFrame[]): object {
  const track = { pid: 1, tid: 1 };
  let busyUntil = 0;
  const events = frames.flatMap(({ atMs, timeline, work }) => {
    // The GPU's clock is not the page's. It starts a frame when that is submitted, or when the last one ends.
    const start = Math.max(atMs, busyUntil);
    busyUntil = start + Math.max(0, ...timeline.map(({ startMs, ms }) => startMs + ms));
    return [
      ...timeline.map(({ name, stage, startMs, ms }) => ({
        ...track,
        name,
        cat: stage,
        ph: 'X',
        ts: 1000 * (start + startMs),
        dur: 1000 * ms,
      })),
      ...Object.entries(work).map(([name, count]) => ({ ...track, name, ph: 'C', ts: 1000 * start, args: { count } })),
    ];
  });
  return {
    traceEvents: [{ ...track, name: 'thread_name', ph: 'M', args: { name: adapter } }, ...events],
    displayTimeUnit: 'ms',
  };
}
