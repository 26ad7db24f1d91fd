/** The mean without the longest time, which may be a hitch. A median would keep the rounding of timers and vsync. */
export function typicalMs(times: number[]): number {
  const kept = times.toSorted((a, b) => a - b).slice(0, Math.max(1, times.length - 1));
  return kept.reduce((sum, ms) => sum + ms, 0) / kept.length;
}
