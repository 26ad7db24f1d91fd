import type { FrameStats, SettingsChange } from '../../src/index.ts';
import { describeChange, SWITCHES } from '../../src/settings/switches.ts';
import { judge, MOVING_RIG, RAW, STILL_RIGS } from '../measure/references.ts';
import { atLeast, atMost, figure, type Report } from '../measure/report.ts';
import { SponzaSession } from '../measure/session.ts';
import {
  frameMs,
  frameTimer,
  interleave,
  lightingMs,
  medianRatio,
  ratioWithSpread,
  spread,
} from '../measure/timing.ts';
import { rasterMs } from './hidden.ts';
import { surround } from './scenes.ts';

const PLAIN: SettingsChange = { preset: 'textbook', precision: 'f32', compaction: 'off', bvh: 'binary' };
const CLAY = { ...RAW, material: 'clay' } as const;

export async function plain(session: SponzaSession, report: Report): Promise<void> {
  report.table('`balanced` against a plain implementation', [
    'Rig',
    '`lightingMs`, over plain',
    'Spread',
    'relMSE, over plain',
  ]);
  const baseline = await SponzaSession.open(PLAIN);
  for (const rig of STILL_RIGS) {
    const ours = await judge(session, rig, { settings: CLAY, frames: 32 });
    const theirs = await judge(baseline, rig, { settings: { ...CLAY, ...PLAIN }, frames: 32 });
    const times = await interleave(
      [session, baseline].map((each) => frameTimer(each, lightingMs, 32)),
      9,
    );
    report.row([
      rig,
      atMost(medianRatio(times[0], times[1]), 0.5),
      spread(times[0], times[1]),
      atMost(ours.relMse / theirs.relMse, 1),
    ]);
  }
  baseline.renderer.dispose();
}

export async function switches(session: SponzaSession, report: Report): Promise<void> {
  report.table(`Each technique switched, on ${MOVING_RIG}`, ['Change', 'Time after the G-buffer, over the default']);
  const afterGBuffer = (stats: FrameStats): number => stats.frameMs - rasterMs(stats);
  const other = await SponzaSession.open();
  for (const each of [session, other]) await each.useRig(MOVING_RIG);
  // The tree's variants are measured on the rays alone, and culling on the G-buffer alone.
  for (const change of SWITCHES.map(({ change }) => change).filter(
    (each) => !('bvh' in each || 'culling' in each || 'spatialSplits' in each),
  )) {
    await session.run({ settings: { material: 'clay' }, frames: 3 });
    await other.run({ settings: { material: 'clay', ...change }, frames: 3 });
    const times = await interleave(
      [session, other].map((each) => frameTimer(each, afterGBuffer, 3)),
      5,
    );
    report.row([`\`${describeChange(change)}\``, ratioWithSpread(times[1], times[0])]);
  }
  other.renderer.dispose();
}

export async function compaction(session: SponzaSession, report: Report): Promise<void> {
  report.table(`Compaction, counted on ${MOVING_RIG}`, [
    '`compaction`',
    'Lanes that hold a ray',
    'Global atomics a workgroup',
  ]);
  await session.useRig(MOVING_RIG);
  for (const mode of ['subgroup', 'workgroup', 'atomic', 'off'] as const) {
    const { stats } = await session.run({ settings: { ...CLAY, compaction: mode, profile: true }, frames: 4 });
    if (!stats.profile) throw new Error('the frame was not profiled');
    const { rays, lanes, queueAtomics, queueWorkgroups } = stats.profile.work;
    const [busy, atomics] = [rays / lanes, queueAtomics / queueWorkgroups];
    const judged = mode === 'subgroup' || mode === 'workgroup';
    report.row([
      `\`${stats.compaction}\``,
      judged ? atLeast(busy, 0.95) : figure(busy),
      judged ? atMost(atomics, 1) : figure(atomics),
    ]);
  }
}

export async function growth(session: SponzaSession, report: Report): Promise<void> {
  report.table('Memory and growth, with default settings on court-400', ['Measure', 'Value', 'Spread']);
  const other = await SponzaSession.open();
  for (const each of [session, other]) await each.useRig('court-400');
  const timeBoth = async (): Promise<{ times: number[][]; stats: FrameStats }> => {
    await session.run({ frames: 5 });
    const { stats } = await other.run({ frames: 5 });
    return {
      times: await interleave(
        [other, session].map((each) => frameTimer(each, frameMs, 5)),
        5,
      ),
      stats,
    };
  };

  other.size = [512, 288];
  const larger = await timeBoth();
  report.row(['Bytes a pixel', atMost(larger.stats.bytesPerPixel, 128), '']);
  report.row([
    'Frame time for 4× the pixels',
    atMost(medianRatio(larger.times[0], larger.times[1]), 4),
    spread(larger.times[0], larger.times[1]),
  ]);

  other.size = session.size;
  await surround(other.sponza.scene, (model) => model.clone());
  await other.renderer.setScene(other.sponza.scene);
  const { times, stats } = await timeBoth();
  report.row([
    `Frame time for ${stats.triangles.toLocaleString('en')} triangles, as ten Sponzas`,
    atMost(medianRatio(times[0], times[1]), 2),
    spread(times[0], times[1]),
  ]);
  other.renderer.dispose();
}
