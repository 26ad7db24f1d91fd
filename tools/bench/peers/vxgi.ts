import { readImage } from '../../../src/cli/images.ts';
import type { RadianceImage } from '../../../src/content/hdr-formats.ts';
import { blockSums, compareImages, type Metrics, mean } from '../../../src/content/metrics.ts';
import { median } from '../../../src/renderer/stats.ts';
import { DENOISED } from '../../measure/references.ts';
import { atMost, figure, type Report } from '../../measure/report.ts';
import { type SponzaSession, STANDARD_FRAMES, truthFile } from '../../measure/session.ts';
import { interleave, ratioWithSpread, wholeFrameTimer } from '../../measure/timing.ts';
import { openVxgi, VXGI_DEFAULTS, type Vxgi, type VxgiSettings } from './vxgi-driver.ts';

const RIG = 'court-sun';
const SEEDS = [0, 1, 2];
const ROUNDS = 7;
/** The sweep ends with a pass that lowers the error by less than this share. */
const LEAST_GAIN = 0.02;

/** The best that `vxgi-sweep` finds. */
const BEST: VxgiSettings = {
  ...VXGI_DEFAULTS,
  directionalRadiance: true,
  bounces: 2,
  bounceConeAngle: 30,
  coneAngle: 10,
  normalOffset: 1,
  maxDistance: 10,
  giIntensity: 1.11,
  shadowNormalBias: 0.005,
};

const CONES = { coneAngle: [2, 5, 10, 20, 40, 60], normalOffset: [0.5, 1, 1.5, 3] };
/** Finer voxels slow every later step, so they come late. The cones are then fitted to them again. */
const CHOICES = [
  { shadowBias: [0, -0.0001, -0.0002], shadowNormalBias: [0, 0.005, 0.015, 0.03] },
  { directionalRadiance: [false, true], coneCount: [3, 8], ...CONES },
  { bounces: [0, 1, 2, 4], bounceConeAngle: [30, 60, 90], stepScale: [0.25, 0.5, 1], maxDistance: [0, 5, 7, 10, 15] },
  { resolution: [64, 128, 256], ...CONES },
].flatMap((group) => Object.entries(group) as [keyof VxgiSettings, (number | boolean)[]][]);

const readCycles = (): Promise<RadianceImage> => readImage(truthFile(`${RIG}.matte-bounced.cycles.pfm`));

const describe = (settings: Partial<VxgiSettings>): string =>
  Object.entries(settings)
    .map(([name, value]) => `${name}=${value}`)
    .join(' ');

async function draw(peer: Vxgi, settings: VxgiSettings): Promise<RadianceImage> {
  peer.configure(settings);
  await peer.render();
  return peer.read();
}

/** The picture is linear in `giIntensity`, so two images give the block error at every intensity. */
function fitIntensity(direct: RadianceImage, lit: RadianceImage, truth: RadianceImage): [number, Metrics] {
  const [dark, bright, wanted] = [direct, lit, truth].map(blockSums);
  const floor = 0.01 * mean(wanted);
  const errorAt = (scale: number): number =>
    mean(wanted.map((sum, i) => Math.abs(dark[i] + scale * (bright[i] - dark[i]) - sum) / (sum + floor)));
  const scales = Array.from({ length: 400 }, (_, step) => Number(figure(0.02 * 1.02 ** step)));
  const best = scales.reduce((a, b) => (errorAt(b) < errorAt(a) ? b : a));
  const data = direct.data.map((value, i) => value + best * (lit.data[i] - value));
  return [best, compareImages({ ...direct, data }, truth)];
}

/** Changes one setting at a time, from `BEST`, and keeps each change that lowers the block error. */
export async function vxgiSweep(session: SponzaSession, report: Report): Promise<void> {
  const cycles = await readCycles();
  const peer = await openVxgi(session, RIG);
  report.table(`three's VXGI on ${RIG}, setting by setting`, ['Change', 'Best `giIntensity`', 'Block error', 'Energy']);
  const attempt = async (from: VxgiSettings, change: Partial<VxgiSettings>) => {
    const direct = await draw(peer, { ...from, ...change, giIntensity: 0 });
    const lit = await draw(peer, { ...from, ...change, giIntensity: 1 });
    const [giIntensity, { blockError, energy }] = fitIntensity(direct, lit, cycles);
    report.row([describe(change) || 'None', `${giIntensity}`, figure(blockError), figure(energy)]);
    return { settings: { ...from, ...change, giIntensity }, blockError };
  };

  let best = await attempt(BEST, {});
  for (let before = Infinity; best.blockError < (1 - LEAST_GAIN) * before; ) {
    before = best.blockError;
    for (const [name, values] of CHOICES) {
      const start = best.settings[name];
      for (const value of values.filter((each) => each !== start)) {
        const tried = await attempt(best.settings, { [name]: value });
        if (tried.blockError < best.blockError) best = tried;
      }
    }
  }
  console.log(`\nBest: ${describe(best.settings)}`);
  peer.dispose();
}

export async function vxgi(session: SponzaSession, report: Report): Promise<void> {
  const cycles = await readCycles();
  await session.useRig(RIG);
  const runs: Metrics[] = [];
  for (const seed of SEEDS) {
    const { image } = await session.run({ settings: { ...DENOISED, material: 'matte', indirect: true, seed } });
    runs.push(compareImages(image, cycles));
  }
  const ours = runs.reduce((a, b) => (b.blockError > a.blockError ? b : a));

  report.table(`Against three's VXGI, on ${RIG}`, [
    'Its settings',
    'Block error: ours',
    'Its',
    'Ours over its',
    'Energy: ours',
    'Its',
    'Frame, ms: ours',
    'Its',
    'Ours over its',
    'Its, when the sun has moved',
  ]);
  const peer = await openVxgi(session, RIG);
  for (const [name, settings] of Object.entries({ Defaults: VXGI_DEFAULTS, Best: BEST })) {
    await draw(peer, settings);
    // Its cones turn from frame to frame. The mean of the frames stands in for its temporal filter.
    const frames: Float32Array[] = [];
    const theirFrame = async (): Promise<number> => {
      const ms = await peer.render();
      frames.push((await peer.read()).data);
      return ms;
    };
    const times = await interleave([wholeFrameTimer(session, STANDARD_FRAMES), theirFrame], ROUNDS);
    const data = cycles.data.map((_, i) => mean(frames.map((frame) => frame[i])));
    const theirs = compareImages({ ...cycles, data }, cycles);
    report.row([
      name,
      figure(ours.blockError),
      figure(theirs.blockError),
      atMost(ours.blockError / theirs.blockError, 0.5),
      figure(ours.energy),
      figure(theirs.energy),
      ...times.map((each) => figure(median(each))),
      ratioWithSpread(times[0], times[1]),
      figure(await peer.render({ sunMoved: true })),
    ]);
  }
  peer.dispose();
}
