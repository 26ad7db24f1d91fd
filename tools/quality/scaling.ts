import { compareImages } from '../../src/content/metrics.ts';
import type { FrameStats, Settings, SettingsChange } from '../../src/index.ts';
import { median } from '../../src/renderer/stats.ts';
import { keptReference } from '../measure/reference-cache.ts';
import { RAW, rigSubject } from '../measure/references.ts';
import { atMost, figure, type Report } from '../measure/report.ts';
import type { SponzaSession } from '../measure/session.ts';
import { lightingMs } from '../measure/timing.ts';

const STILL = { ...RAW, material: 'clay', animate: false } as const;
const CAMERA = 'nave-400';
/** Small beside the error of a raw frame. */
const MAX_NOISE = 0.015;
/** A million lights are too many to sum, so the references average unbiased samples. */
const INDEPENDENT = {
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

/** The error and the time, from few lights to many. */
export const scaling =
  (rig: Settings['rig']) =>
  async (session: SponzaSession, report: Report): Promise<void> => {
    await session.useRig(CAMERA, { lights: false });
    // Earlier runs have moved it on, and the kept references are of one pose.
    session.renderer.lightTime = 0;
    report.table(`From 400 to 1,000,000 lights of \`${rig}\` (\`balanced\`, raw)`, ['Measure', 'Figures', 'Ratio']);
    const variants = [400, 1_000_000].map((lights) => ({ ...STILL, rig, lights }));

    const [errors, sampled, noises]: number[][] = [[], [], []];
    for (const settings of variants) {
      const subject = { ...rigSubject(CAMERA), name: `${rig}-${settings.lights}` };
      const converging = { settings: { ...settings, ...INDEPENDENT }, frames: 4 };
      const reference = await keptReference(session, subject, converging, MAX_NOISE);
      const errorWith = async (change: SettingsChange): Promise<number> =>
        compareImages((await session.run({ settings: { ...settings, ...change } })).image, reference.image).relMse;
      errors.push(await errorWith({}));
      sampled.push(await errorWith({ keyLights: 0 }));
      noises.push(reference.noise);
    }
    const list = (values: number[]): string => values.map((value) => figure(value)).join(', ');
    report.row(['relMSE', list(errors), atMost(errors[1] / errors[0], 2)]);
    report.row(['relMSE with `keyLights=0`', list(sampled), figure(sampled[1] / sampled[0])]);
    report.row(["The references' own relMSE", list(noises), '']);

    const timed = await interleave(session, variants, 2, 9);
    const [few, many] = timed.map((runs) => median(runs.map(lightingMs)));
    report.row(['`lightingMs`', '', atMost(many / few, 2)]);
  };

export async function lightCosts(session: SponzaSession, report: Report): Promise<void> {
  await session.useRig(CAMERA, { lights: false });
  report.table('What 1,000,000 generated lights cost', ['Measure', 'Figure']);
  const ready = [await timeUntilReady(session, 100_000), await timeUntilReady(session, 1_000_000)];
  report.row(['Time until the first frame, against 100,000 lights', atMost(ready[1] / ready[0], 10)]);
  const { stats } = await session.run({ settings: { ...STILL, lights: 1_000_000 }, frames: 2 });
  report.row(['GPU bytes a light', atMost(stats.lightBytes / stats.lights, 100)]);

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
    atMost(motion[1][0].frameMs / motion[0][0].frameMs, 2),
  ]);
}
