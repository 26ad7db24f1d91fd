import { join } from 'node:path';
import sharp from 'sharp';
import type { PointLight } from 'three';
import { packageFolder } from '../../src/cli/paths.ts';
import { blockSums, compareImages, mean } from '../../src/content/metrics.ts';
import type { SettingsChange } from '../../src/index.ts';
import { DENOISED, judge, MOVING_RIG, RAW, referenceFor, STILL_RIGS } from '../measure/references.ts';
import { atLeast, atMost, figure, nearOne, type Report } from '../measure/report.ts';
import { type SponzaSession, STANDARD_FRAMES } from '../measure/session.ts';

export async function denoised(session: SponzaSession, report: Report): Promise<void> {
  report.table('`balanced`, denoised, the 48th frame', ['Material', 'Rig', 'relMSE', 'Energy']);
  for (const [material, still, moving] of [
    ['clay', 0.015, 0.04],
    ['scene', 0.03, 0.06],
  ] as const) {
    for (const rig of [...STILL_RIGS, MOVING_RIG]) {
      const { relMse, energy } = await judge(session, rig, { settings: { ...DENOISED, material } });
      const judgedEnergy = material === 'clay' && rig !== MOVING_RIG ? nearOne(energy, 0.03) : energy.toFixed(3);
      report.row([`\`${material}\``, rig, atMost(relMse, rig === MOVING_RIG ? moving : still), judgedEnergy]);
    }
  }
}

export async function equalTime(session: SponzaSession, report: Report): Promise<void> {
  report.table(`Denoised, on ${MOVING_RIG}`, ['Estimator', 'Frame time', 'relMSE', "Over `balanced`'s"]);
  const ours = await judge(session, MOVING_RIG, { settings: DENOISED });
  report.row(['`balanced`', '1.00×', figure(ours.relMse), '']);
  const rivals: Record<string, SettingsChange> = {
    '`ris`, 1 sample of 64 candidates': { method: 'ris', candidates: 64 },
    '`ris`, 2 samples of 8': { method: 'ris', samples: 2 },
    '`ris`, 3 samples of 8': { method: 'ris', samples: 3 },
    '`textbook`': { preset: 'textbook' },
    '`textbook`, `sampler=power`': { preset: 'textbook', sampler: 'power' },
  };
  for (const [name, settings] of Object.entries(rivals)) {
    const { relMse, frameMs } = await judge(session, MOVING_RIG, { settings: { ...DENOISED, ...settings } });
    report.row([name, `${(frameMs / ours.frameMs).toFixed(2)}×`, figure(relMse), atLeast(relMse / ours.relMse, 1.5)]);
  }
}

const meanDifference = (a: ArrayLike<number>, b: ArrayLike<number>): number =>
  mean(Float64Array.from(a, (value, i) => Math.abs(value - b[i])));

/** Of the brightest lights, the one that gives the image most. */
async function findDominantLight(session: SponzaSession): Promise<PointLight> {
  const lights = session.stage.scene.getObjectsByProperty('isPointLight', true) as PointLight[];
  const energies = new Map<PointLight, number>();
  for (const light of lights.toSorted((a, b) => b.intensity - a.intensity).slice(0, 8)) {
    for (const other of lights) other.visible = other === light;
    energies.set(light, mean((await session.exactImage('scene')).data));
  }
  for (const light of lights) light.visible = true;
  return [...energies].reduce((a, b) => (b[1] > a[1] ? b : a))[0];
}

export async function stability(session: SponzaSession, report: Report): Promise<void> {
  report.table('The displayed image over time (court-400, default settings)', ['Measure', 'Share']);
  const { renderer } = session;
  const before = await referenceFor(session, 'court-400', 'scene');
  const displayed = async (): Promise<Uint8Array> => (await renderer.readPixels()).data.filter((_, i) => i % 4 < 3);
  const step = (): void => renderer.render(session.stage.camera, { time: STANDARD_FRAMES / 60 });

  await session.run({});
  const first = await displayed();
  step();
  report.row(['Change between two still frames', atMost(meanDifference(await displayed(), first) / mean(first), 0.01)]);

  const dominant = await findDominantLight(session);
  await session.run({ frames: 24 });
  dominant.visible = false;
  for (let frame = 0; frame < 6; frame++) step();
  const lingering = await renderer.readRadiance();
  const after = await session.exactImage('scene');
  const lost = mean(before.data) - mean(after.data);
  // Only an excess is its light lingering. The denoiser's darkening elsewhere must not make up for that.
  const exactSums = blockSums(after);
  const excess = blockSums(lingering).map((sum, block) => Math.max(0, sum - exactSums[block]));
  report.row([
    `Light left 6 frames after one with ${Math.round((100 * lost) / mean(before.data))}% of the energy goes out`,
    atMost((mean(excess) * excess.length) / (lost * after.data.length), 0.1),
  ]);

  await session.run({ frames: 12 });
  session.stage.camera.rotateY(2);
  step();
  const afterCut = await renderer.readRadiance();
  const fromScratch = await session.run({ frames: 1 });
  report.row([
    'Block error of the first frame after a cut, against a first frame',
    atMost(compareImages(afterCut, fromScratch.image).blockError, 0.001),
  ]);
}

const CROPS = [
  { left: 20, top: 95 },
  { left: 200, top: 40 },
];
const CROP = { width: 150, height: 110 };
const ZOOM = 2;

export async function crops(session: SponzaSession): Promise<void> {
  await session.useRig(MOVING_RIG);
  const { size, renderer } = session;
  session.size = [384, 216];
  const display = { antialias: false, autoExposure: false, exposure: 2.5, bloom: 0 };
  const runs = [
    { settings: { ...display, method: 'reference' as const }, firstFrame: STANDARD_FRAMES - 1 },
    { settings: { ...display, ...RAW }, firstFrame: 32 },
    { settings: { ...display, ...DENOISED }, firstFrame: 24 },
  ];
  const [width, height] = [ZOOM * CROP.width, ZOOM * CROP.height];
  const tiles = [];
  for (const [column, run] of runs.entries()) {
    await session.run(run);
    const { data, ...extent } = await renderer.readPixels();
    for (const [row, corner] of CROPS.entries()) {
      const crop = sharp(data, { raw: { ...extent, channels: 4 } }).extract({ ...corner, ...CROP });
      const input = await crop.resize(width, height, { kernel: 'nearest' }).png().toBuffer();
      tiles.push({ input, left: column * (width + 4), top: row * (height + 4) });
    }
  }
  session.size = size;
  const sheet = {
    width: runs.length * (width + 4) - 4,
    height: CROPS.length * (height + 4) - 4,
    channels: 3 as const,
    background: '#fff',
  };
  await sharp({ create: sheet })
    .composite(tiles)
    .png()
    .toFile(join(packageFolder(), 'docs', 'denoiser-crops.png'));
  console.log('\nWrote docs/denoiser-crops.png');
}
