import { DoubleSide, MeshPhysicalMaterial } from 'three';
import { readImage } from '../../../src/cli/images.ts';
import type { RadianceImage } from '../../../src/content/hdr-formats.ts';
import { compareImages, mean, trimmedRelMse } from '../../../src/content/metrics.ts';
import { DEFAULTS } from '../../../src/settings/table.ts';
import { judge, MOVING_RIG, RAW, referenceFor } from '../../measure/references.ts';
import { atLeast, figure, nearOne, type Report } from '../../measure/report.ts';
import { type SponzaSession, STANDARD_FRAMES, truthFile } from '../../measure/session.ts';
import { interleave, medianRatio, ratioWithSpread, spread, wholeFrameTimer } from '../../measure/timing.ts';
import { PeerTracer } from './path-tracer-driver.ts';
import { clayOf, matteOf, twinOf } from './twin.ts';

/** It displays nothing here, so we leave out what we can of that. */
const UNADORNED = { ...RAW, bloom: 0, autoExposure: false } as const;
/** With an index of 1 it spends no samples on a specular lobe. */
const LAMBERT = { ior: 1, specularIntensity: 0, side: DoubleSide };
const BOUNCED = [
  { rig: 'court-400', material: 'clay', look: clayOf, truth: 'court-400.bounced.cycles.pfm', target: 3 },
  { rig: 'court-sun', material: 'matte', look: matteOf, truth: 'court-sun.matte-bounced.cycles.pfm', target: 1 },
] as const;

const SAMPLES = 8;
const DIRECT_TRIALS = 6;
const ROUNDS = 6;
/** A few fireflies would decide relMSE by chance, so this share of its terms is left out, on both sides. */
const OUTLIERS = 0.001;

/**
 * The time of one of its samples in each round, and of one of our frames. Its image has just been started, and only
 * steps in which all its pixels are busy are timed.
 */
async function timeSamples(peer: PeerTracer, ourFrame: () => Promise<number>, steps: number): Promise<number[][]> {
  await peer.step(2);
  const counts: number[] = [];
  const theirSteps = async (): Promise<number> => {
    const ms = await peer.step(steps);
    counts.push(await peer.samples());
    return ms;
  };
  const [theirs, ours] = await interleave([theirSteps, ourFrame], ROUNDS);
  const samplesPerRound = (counts[ROUNDS] - counts[0]) / ROUNDS;
  return [theirs.map((ms) => ms / samplesPerRound), ours];
}

/** Two independent images of one renderer: their energy and error against the truth, and the noise of either. */
function judgePair([first, second]: RadianceImage[], truth: RadianceImage) {
  const data = truth.data.map((r, i) => r + Math.SQRT1_2 * (first.data[i] - second.data[i]));
  const noisy = { ...truth, data };
  return {
    energy: (mean(first.data) + mean(second.data)) / (2 * mean(truth.data)),
    error: mean([first, second].map((image) => trimmedRelMse(image, truth, OUTLIERS))),
    noise: trimmedRelMse(noisy, truth, OUTLIERS),
    whole: compareImages(noisy, truth),
  };
}

/** `method=path` against it. Squared error falls as 1 / time, so the time to an error is a sample's time × its error. */
export async function pathTracerBounced(session: SponzaSession, report: Report): Promise<void> {
  report.table(`\`path\` against three-gpu-pathtracer, by images of ${SAMPLES} samples`, [
    'Rig',
    'Energy: ours',
    'Its',
    'Noise: ours',
    'Its',
    'Time of a sample, its over ours',
    'Time to equal noise, its over ours',
    'With the fireflies',
    'By block error',
    'By relMSE against Cycles',
  ]);
  for (const { rig, material, look, truth, target } of BOUNCED) {
    const cycles = await readImage(truthFile(truth));
    await session.useRig(rig);
    const ourImage = async (seed: number): Promise<RadianceImage> => {
      const settings = { ...UNADORNED, method: 'path', accumulate: true, material, seed } as const;
      return (await session.run({ settings, frames: SAMPLES })).image;
    };
    const ours = judgePair([await ourImage(0), await ourImage(1)], cycles);

    const twin = await twinOf(session, rig, (each) => new MeshPhysicalMaterial({ ...look(each), ...LAMBERT }));
    // It counts direct light as a bounce.
    const peer = await PeerTracer.open(twin, session.size, DEFAULTS.bounces + 1);
    peer.restart(SAMPLES);
    const times = await timeSamples(peer, wholeFrameTimer(session, SAMPLES), 3);
    const first = await peer.finish();
    peer.restart(SAMPLES);
    const theirs = judgePair([first, await peer.finish()], cycles);
    peer.dispose();

    const cost = medianRatio(times[0], times[1]);
    report.row([
      rig,
      nearOne(ours.energy, 0.02),
      nearOne(theirs.energy, 0.02),
      figure(ours.noise),
      figure(theirs.noise),
      ratioWithSpread(times[0], times[1]),
      atLeast((cost * theirs.noise) / ours.noise, target),
      figure((cost * theirs.whole.relMse) / ours.whole.relMse),
      figure(cost * (theirs.whole.blockError / ours.whole.blockError) ** 2),
      figure((cost * theirs.error) / ours.error),
    ]);
  }
}

/** A raw frame of direct light against it. Moving lights restart it in every frame. */
export async function pathTracerDirect(session: SponzaSession, report: Report): Promise<void> {
  const reference = await referenceFor(session, MOVING_RIG, 'scene');
  const ours = await judge(session, MOVING_RIG, { settings: { ...UNADORNED, material: 'scene' } });

  const peer = await PeerTracer.open(await twinOf(session, MOVING_RIG, (each) => each.clone()), session.size, 1);
  peer.restart(0);
  const times = await timeSamples(peer, wholeFrameTimer(session, STANDARD_FRAMES), 2);
  const trials: Float32Array[] = [];
  for (let trial = 0; trial < DIRECT_TRIALS; trial++) {
    peer.restart(1);
    trials.push((await peer.finish()).data);
  }
  peer.dispose();

  // Its materials differ a little from ours, so only its samples' scatter about their own mean counts as its error.
  const average = reference.data.map((_, i) => mean(trials.map((trial) => trial[i])));
  const scatterOf = (trial: Float32Array): number =>
    compareImages({ ...reference, data: reference.data.map((r, i) => r + trial[i] - average[i]) }, reference).relMse;
  const samples = medianRatio(times[1], times[0]);
  // Below one sample a pixel it would leave pixels black; it is credited with one all the same.
  const error = mean(trials.map(scatterOf)) / Math.max(samples, 1);

  report.table(`Raw direct light against three-gpu-pathtracer, on ${MOVING_RIG} at equal time`, [
    'Our relMSE',
    'Its samples in our frame time',
    'Spread',
    'Its energy',
    'Its relMSE',
    'Its over ours',
  ]);
  report.row([
    figure(ours.relMse),
    figure(samples, 2),
    spread(times[1], times[0]),
    (mean(average) / mean(reference.data)).toFixed(3),
    figure(error),
    atLeast(error / ours.relMse, 5),
  ]);
}
