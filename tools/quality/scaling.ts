import { compareImages } from '../../src/content/metrics.ts';
import type { FrameStats, SettingsChange } from '../../src/index.ts';
import { median } from '../../src/renderer/stats.ts';
import { RAW } from '../measure/references.ts';
import { atMost, figure, type Report } from '../measure/report.ts';
import type { SponzaSession } from '../measure/session.ts';

const STILL = { ...RAW, material: 'clay', animate: false } as const;
const CONVERGED = {
  ...STILL,
  preset: 'unbiased',
  temporal: false,
  spatial: false,
  samples: 16,
  accumulate: true,
} as const;

/** Short runs of each variant in turn, so that all meet the same machine. */
async function interleave(
  session: SponzaSession,
  variants: SettingsChange[],
  rounds: number,
  frames: number,
): Promise<FrameStats[][]> {
  const results: FrameStats[][] = variants.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, settings] of variants.entries())
      results[index].push((await session.run({ settings, frames })).stats);
  }
  return results;
}

/** From the change of setting until the GPU has finished the first frame with the new lights. */
async function timeUntilReady(session: SponzaSession, lights: number): Promise<number> {
  const times: number[] = [];
  for (let round = 0; round < 3; round++) {
    await session.run({ settings: { ...STILL, lights: 1 }, frames: 1 });
    const started = performance.now();
    await session.run({ settings: { ...STILL, lights }, frames: 1 });
    times.push(performance.now() - started);
  }
  return median(times);
}

export async function scaling(session: SponzaSession, report: Report): Promise<void> {
  await session.useRig('nave-400', { lights: false });
  report.table('From 400 to 1,000,000 generated lights (`balanced`, raw)', ['Measure', 'Figures', 'Ratio']);
  const counts = [400, 1_000_000];

  const errors: number[] = [];
  for (const lights of counts) {
    const reference = await session.run({ settings: { ...CONVERGED, lights, seed: 1 }, frames: 16 });
    errors.push(compareImages((await session.run({ settings: { ...STILL, lights } })).image, reference.image).relMse);
  }
  report.row([
    'relMSE, against 256 unbiased samples',
    errors.map((error) => figure(error)).join(', '),
    atMost(errors[1] / errors[0], 2),
  ]);

  const timed = await interleave(
    session,
    counts.map((lights) => ({ ...STILL, lights })),
    2,
    9,
  );
  const [few, many] = timed.map((runs) => median(runs.map(({ lightingMs, frameMs }) => lightingMs ?? frameMs)));
  report.row(['`lightingMs`', '', atMost(many / few, 2)]);
  report.row(['GPU bytes a light', atMost(timed[1][0].lightBytes / counts[1], 100), '']);
  const ready = [await timeUntilReady(session, 100_000), await timeUntilReady(session, 1_000_000)];
  report.row(['Time until the first frame, against 100,000 lights', '', atMost(ready[1] / ready[0], 10)]);

  const { size } = session;
  session.size = [960, 540];
  const motion = await interleave(
    session,
    [false, true].map((animate) => ({ ...STILL, lights: 100_000, animate })),
    1,
    9,
  );
  session.size = size;
  report.row([
    'Frame time of 100,000 moving lights against still ones, at 960×540',
    '',
    atMost(motion[1][0].frameMs / motion[0][0].frameMs, 2),
  ]);
}
