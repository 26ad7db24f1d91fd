import { median } from '../../src/renderer/stats.ts';
import { MOVING_RIG } from '../measure/references.ts';
import { atMost, figure, type Report } from '../measure/report.ts';
import { SponzaSession } from '../measure/session.ts';
import { frameMs, frameTimer, interleave, medianRatio, spread } from '../measure/timing.ts';

const CASES = [
  { rig: 'court-400', material: 'clay', limit: 1.8 },
  { rig: MOVING_RIG, material: 'clay', limit: 1.8 },
  { rig: 'court-sun', material: 'matte', limit: 1.8 },
  { rig: MOVING_RIG, material: 'scene', limit: 2.1 },
] as const;

/** Frames that compile the pipelines, and fill the history and the cache. */
const WARM_UP = 12;
const ROUNDS = 15;

/** Two renderers draw the same frames in turn, one with bounce light and one without. */
export async function indirect(session: SponzaSession, report: Report): Promise<void> {
  report.table('The cost of `indirect=true`', [
    'Rig',
    '`material`',
    'Without, ms',
    'With, ms',
    '`frameMs`, with over without',
    'Spread',
  ]);
  const sides = [session, await SponzaSession.open()];
  for (const { rig, material, limit } of CASES) {
    for (const side of sides) {
      await side.useRig(rig);
      await side.run({ settings: { material, indirect: side !== session }, frames: WARM_UP });
    }
    const [without, withBounces] = await interleave(
      sides.map((side) => frameTimer(side, frameMs, WARM_UP)),
      ROUNDS,
    );
    report.row([
      rig,
      material,
      figure(median(without)),
      figure(median(withBounces)),
      atMost(medianRatio(withBounces, without), limit),
      spread(withBounces, without),
    ]);
  }
  sides[1].renderer.dispose();
}
