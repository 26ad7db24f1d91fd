import { type FrameStats, median } from '../../src/renderer/stats.ts';
import { figure } from './report.ts';
import type { SponzaSession } from './session.ts';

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

/** Times single frames of a session that goes on from where it is, so that history is warm and nothing compiles. */
export function frameTimer(
  session: SponzaSession,
  pick: (stats: FrameStats) => number,
  firstFrame: number,
): () => Promise<number> {
  let frame = firstFrame;
  return async () => {
    session.stage.setTime(frame / 60);
    return pick(await session.renderer.measure(session.stage.camera, { time: frame++ / 60 }));
  };
}

/** As `frameTimer`, but by the clock, from the call to the GPU's finish. Other renderers are timed that way. */
export function wholeFrameTimer({ renderer, stage }: SponzaSession, firstFrame: number): () => Promise<number> {
  let frame = firstFrame;
  return () => {
    stage.setTime(frame / 60);
    return elapsedMs(() => {
      renderer.render(stage.camera, { time: frame++ / 60 });
      return renderer.finished();
    });
  };
}

export const lightingMs = (stats: FrameStats): number => stats.lightingMs ?? stats.frameMs;
export const frameMs = (stats: FrameStats): number => stats.frameMs;
