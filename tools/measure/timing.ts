import { median } from '../../src/stats.ts';
import { figure } from './report.ts';

export async function elapsedMs(work: () => Promise<unknown> | unknown): Promise<number> {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** Measures each variant once a round, so that all meet the same machine. The first round only warms up. */
export async function interleave(variants: (() => Promise<number>)[], rounds: number): Promise<number[][]> {
  const times: number[][] = variants.map(() => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [index, variant] of variants.entries()) {
      const time = await variant();
      if (round > 0) times[index].push(time);
    }
  }
  return times;
}

const ratiosOf = (times: number[], baseline: number[]): number[] => times.map((time, round) => time / baseline[round]);

export const medianRatio = (times: number[], baseline: number[]): number => median(ratiosOf(times, baseline));

/** The range of the rounds' ratios. */
export function spread(times: number[], baseline: number[]): string {
  const ratios = ratiosOf(times, baseline);
  return `${figure(Math.min(...ratios), 2)} to ${figure(Math.max(...ratios), 2)}`;
}

export const ratioWithSpread = (times: number[], baseline: number[]): string =>
  `${medianRatio(times, baseline).toFixed(2)}× (${spread(times, baseline)})`;
