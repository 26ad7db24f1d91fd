import type { FrameStats, Settings } from '../index.ts';
import { median } from '../renderer/stats.ts';
import { describeChange, SWITCHES, type Switch } from '../settings/switches.ts';
import { typicalMs } from './frame-times.ts';
import type { FramePacer } from './pacer.ts';

const ROUNDS = 3;
const FRAMES_A_LAP = 12;
/** A leg has as many laps as fill this time, beside which a browser's delays and rounding are small. */
const LEG_MS = 300;
/** These build up history, and compile what the change needs. */
const WARM_UP_FRAMES = 4;
/** Short frames are queued deeper, or the GPU would stand idle while the page hears that one has finished. */
const [SHORT_FRAME_MS, SHORT_FRAMES_IN_FLIGHT, FRAMES_IN_FLIGHT] = [25, 8, 2];
/** A smaller gain is not worth leaving the default for. */
const WORTHWHILE = 0.97;

export interface Pilot {
  pacer: FramePacer;
  /** Applies the change over the settings that the flight began with, and gives all that are then in force. */
  configure(change: Partial<Settings>): Promise<Settings>;
  /** Submits the flight's frame of that number at once. */
  measure(frame: number): Promise<FrameStats>;
}

export interface SwitchResult extends Switch {
  /** For each round, the frame time with the change over that without. */
  ratios: number[];
}

export interface FlightResult {
  baselineMs: number;
  /** Whether times are the frames' spans on the GPU. If not, they are from the rate of frames drawn back to back. */
  bySpan: boolean;
  switches: SwitchResult[];
}

interface Leg {
  intervalMs: number;
  /** Null without timestamps, or if the real frame rate belies them. */
  spanMs: number | null;
}

async function flyLeg({ pacer, measure }: Pilot, beforeFrame: () => void): Promise<Leg> {
  let waitedMs = 0;
  for (let frame = 0; frame < WARM_UP_FRAMES; frame++) {
    beforeFrame();
    waitedMs = await pacer.track(measure(frame));
  }

  const frames: Promise<FrameStats>[] = [];
  const startedAt = performance.now();
  for (let lap = 0; performance.now() - startedAt < LEG_MS; lap++) {
    for (let step = 0; step < FRAMES_A_LAP; step++) {
      await pacer.room(waitedMs < SHORT_FRAME_MS ? SHORT_FRAMES_IN_FLIGHT : FRAMES_IN_FLIGHT);
      beforeFrame();
      // Every other lap flies back, since a jump to the start would cost the lighting its history.
      const frame = measure(WARM_UP_FRAMES + (lap % 2 === 0 ? step : FRAMES_A_LAP - 2 - step));
      frames.push(frame);
      // A failure is thrown below.
      pacer.track(frame).catch(() => {});
    }
  }
  const spans = (await Promise.all(frames)).flatMap(({ spanMs }) => spanMs ?? []);
  const intervalMs = (performance.now() - startedAt) / frames.length;
  const credible = spans.length > frames.length / 2 && typicalMs(spans) < 1.05 * intervalMs;
  return { intervalMs, spanMs: credible ? typicalMs(spans) : null };
}

/** Flies the same path without and with each switch in turn. `progress` may throw to end the flight. */
export async function fly(pilot: Pilot, progress: (fraction: number) => void): Promise<FlightResult> {
  const inForce = await pilot.configure({});
  const switches = SWITCHES.filter(({ change }) =>
    Object.entries(change).some(([name, value]) => inForce[name as keyof Settings] !== value),
  );
  const legs: Leg[] = [];
  const flyWith = async (change: Partial<Settings>): Promise<Leg> => {
    await pilot.configure(change);
    legs.push(await flyLeg(pilot, () => progress(legs.length / (2 * ROUNDS * switches.length))));
    return legs[legs.length - 1];
  };

  const pairs = switches.map((): { without: Leg; changed: Leg }[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, { change }] of switches.entries())
      pairs[index].push({ without: await flyWith({}), changed: await flyWith(change) });
  }

  // All legs are compared by one clock.
  const bySpan = legs.every(({ spanMs }) => spanMs !== null);
  const timeOf = ({ spanMs, intervalMs }: Leg): number => (bySpan ? (spanMs as number) : intervalMs);
  return {
    baselineMs: median(pairs.flat().map(({ without }) => timeOf(without))),
    bySpan,
    switches: switches.map((each, index) => ({
      ...each,
      ratios: pairs[index].map(({ without, changed }) => timeOf(changed) / timeOf(without)),
    })),
  };
}

/** The changes that keep the image and won in every round; of two for one setting, the faster. */
export function fastestSwitches({ switches }: FlightResult): Partial<Settings> {
  const winners = switches.filter(
    ({ sameImage, ratios }) => sameImage && median(ratios) < WORTHWHILE && Math.max(...ratios) < 1,
  );
  return Object.assign({}, ...winners.sort((a, b) => median(b.ratios) - median(a.ratios)).map(({ change }) => change));
}

/** Markdown, to paste. */
export function flightReport(heading: string, result: FlightResult): string {
  const rows = result.switches.map(({ change, ratios }) => {
    const [middle, lowest, highest] = [median(ratios), Math.min(...ratios), Math.max(...ratios)].map((ratio) =>
      ratio.toFixed(2),
    );
    return `| ${describeChange(change)} | ${middle}× | ${lowest} to ${highest} |`;
  });
  const fastest = describeChange(fastestSwitches(result)) || 'the defaults';
  return [
    heading,
    `Default: ${result.baselineMs.toFixed(2)} ms a frame, by ${result.bySpan ? 'timestamps' : 'the frame rate'}. Fastest: ${fastest}.`,
    '',
    '| Change | Time | Spread |',
    '|---|---|---|',
    ...rows,
  ].join('\n');
}
