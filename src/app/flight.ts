import type { Settings } from '../index.ts';
import { median } from '../renderer/stats.ts';
import { describeChange, SWITCHES, type Switch } from '../settings/switches.ts';

const ROUNDS = 3;
const FRAMES_A_LEG = 12;
/** These build up history, and compile what the change needs. */
const WARM_UP_FRAMES = 4;
/** A smaller gain is not worth leaving the default for. */
const WORTHWHILE = 0.97;

export interface Pilot {
  /** Applies the change over the settings that the flight began with. */
  configure(change: Partial<Settings>): Promise<void>;
  /** Draws the flight's frame of that number, and gives its GPU time. */
  frameMs(frame: number): Promise<number>;
}

export interface SwitchResult extends Switch {
  /** For each round, the frame time with the change over that without. */
  ratios: number[];
}

export interface FlightResult {
  baselineMs: number;
  switches: SwitchResult[];
}

/** Flies the same path without and with each switch in turn. `progress` may throw to end the flight. */
export async function fly(pilot: Pilot, progress: (fraction: number) => void): Promise<FlightResult> {
  let legs = 0;
  const flyLeg = async (change: Partial<Settings>): Promise<number> => {
    await pilot.configure(change);
    const times: number[] = [];
    for (let frame = 0; frame < WARM_UP_FRAMES + FRAMES_A_LEG; frame++) {
      progress(legs / (2 * ROUNDS * SWITCHES.length));
      times.push(await pilot.frameMs(frame));
    }
    legs++;
    return median(times.slice(WARM_UP_FRAMES));
  };

  const baselines: number[] = [];
  const switches = SWITCHES.map((each): SwitchResult => ({ ...each, ratios: [] }));
  for (let round = 0; round < ROUNDS; round++) {
    for (const { change, ratios } of switches) {
      baselines.push(await flyLeg({}));
      ratios.push((await flyLeg(change)) / baselines[baselines.length - 1]);
    }
  }
  return { baselineMs: median(baselines), switches };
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
    `Default: ${result.baselineMs.toFixed(2)} ms a frame. Fastest: ${fastest}.`,
    '',
    '| Change | Time | Spread |',
    '|---|---|---|',
    ...rows,
  ].join('\n');
}
