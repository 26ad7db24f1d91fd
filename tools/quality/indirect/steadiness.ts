import { colonnadeStage } from '../../../src/content/defaults.ts';
import type { RadianceImage } from '../../../src/content/hdr-formats.ts';
import { compareImages, mean } from '../../../src/content/metrics.ts';
import type { FrameStats, SettingsChange } from '../../../src/index.ts';
import { atMost, figure, type Report } from '../../measure/report.ts';
import { type Session, STANDARD_FRAMES } from '../../measure/session.ts';
import type { Lab } from '../lab.ts';
import { stillBuilding } from '../suite/set-up.ts';
import { CASES, convergedPath, REAL_TIME, runSeeds } from './truth.ts';

const STILL_CASES = CASES.filter(({ name, truth }) => name === truth.name);

/** The relMSE of a run against the mean of all, scaled to what it would be against a mean of very many. */
async function noiseOf(lab: Lab, session: Session, settings: SettingsChange): Promise<number> {
  const images = (await runSeeds(lab, session, { settings })).map(({ image }) => image);
  const middle = { ...images[0], data: images[0].data.map((_, i) => mean(images.map(({ data }) => data[i]))) };
  return (
    (Math.max(...images.map((image) => compareImages(image, middle).relMse)) * images.length) / (images.length - 1)
  );
}

export async function steadiness(lab: Lab, report: Report): Promise<void> {
  if (lab.options.seeds.length < 2) throw new Error('the section steadiness needs at least two seeds');
  report.table('Noise with bounce light, at frame 48', ['Measure', 'Figure']);
  const { session: building } = await stillBuilding(lab);
  const direct = await noiseOf(lab, building, { antialias: false, material: 'clay' });
  const bounced = await noiseOf(lab, building, { ...REAL_TIME, material: 'clay' });
  report.row([
    `relMSE between seeds in the building, against ${figure(direct, 2)} without`,
    atMost(bounced, Number(figure(direct, 2))),
  ]);

  for (const { name, setUp, truth } of STILL_CASES) {
    const { session } = await setUp(lab);
    const changes: number[] = [];
    let before: RadianceImage;
    const afterFrame = async (frames: number): Promise<void> => {
      if (frames < STANDARD_FRAMES - 1) return;
      const now = await session.renderer.readRadiance();
      if (frames === STANDARD_FRAMES)
        changes.push(mean(now.data.map((value, i) => Math.abs(value - before.data[i]))) / mean(now.data));
      before = now;
    };
    await runSeeds(lab, session, { settings: { ...REAL_TIME, material: truth.material }, afterFrame });
    report.row([`Change between two still frames, ${name}`, atMost(Math.max(...changes), 0.01)]);
  }
}

/** Reuse takes a little longer, so a still picture gets that many fewer frames. In motion the time is only stated. */
export async function bounceReuse(lab: Lab, report: Report): Promise<void> {
  report.table('ReSTIR GI against no reuse, as relMSE against `path`', [
    'Scene',
    'Image',
    'No reuse',
    'Reuse',
    'Time of a frame',
  ]);
  for (const { name, setUp, truth } of CASES.filter((each) => each.relMse)) {
    const reference = await convergedPath(lab, truth);
    const { session } = await setUp(lab);
    for (const denoise of name === 'court-sun' ? [true, false] : [true]) {
      const measure = async (bounceReuse: boolean, frames: number): Promise<{ relMse: number; stats: FrameStats }> => {
        const settings = { ...REAL_TIME, material: truth.material, denoise, bounceReuse };
        const outcomes = await runSeeds(lab, session, { settings, frames });
        const relMse = Math.max(...outcomes.map(({ image }) => compareImages(image, reference).relMse));
        return { relMse, stats: outcomes[0].stats };
      };
      const reused = await measure(true, STANDARD_FRAMES);
      const { frameMs, passes } = reused.stats;
      const reuseMs = passes.reduce((sum, { name, ms }) => sum + (name.startsWith('bounce reuse') ? ms : 0), 0);
      const cost = frameMs / (frameMs - reuseMs);
      const plain = await measure(false, name === truth.name ? Math.round(cost * STANDARD_FRAMES) : STANDARD_FRAMES);
      report.row([
        name,
        denoise ? 'Denoised' : 'Raw',
        figure(plain.relMse),
        figure(reused.relMse),
        `${cost.toFixed(2)}×`,
      ]);
    }
  }
}

const FLIGHT_FRAMES = 2000;

export async function flight(lab: Lab, report: Report): Promise<void> {
  const stage = colonnadeStage();
  const session = await lab.session(stage);
  session.size = lab.options.size ?? [128, 72];
  const [fills, bytes]: number[][] = [[], []];
  const afterFrame = async (frame: number): Promise<void> => {
    const angle = frame / 40;
    stage.camera.position.set(8 * Math.cos(angle), 3 + 1.5 * Math.sin(1.7 * angle), 1.5 * Math.sin(angle));
    stage.camera.lookAt(8 * Math.cos(angle + 1), 2, 3 * Math.sin(angle + 1));
    if (frame % 100 !== 0) return;
    const { profile, bytesPerPixel, renderSize, sceneBytes, lightBytes } = await session.renderer.measure(stage.camera);
    fills.push(profile?.cacheFill ?? Number.NaN);
    bytes.push(bytesPerPixel * renderSize[0] * renderSize[1] + sceneBytes + lightBytes);
  };
  await session.run({ settings: { ...REAL_TIME, lights: 400, profile: true }, frames: FLIGHT_FRAMES, afterFrame });
  report.table(`A flight of ${FLIGHT_FRAMES} frames through the colonnade`, [
    'Fullest cache',
    'Most memory over the first',
  ]);
  report.row([atMost(Math.max(...fills), 0.9), atMost(Math.max(...bytes) / bytes[0], 1)]);
}
