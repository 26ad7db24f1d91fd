// The path tracer against Cycles, and real time against both.

import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readInput, writeAtomically } from '../../../src/cli/files.ts';
import { loadModel } from '../../../src/cli/load.ts';
import { cacheFolder } from '../../../src/cli/paths.ts';
import { decodePfm, encodePfm, type RadianceImage } from '../../../src/content/hdr-formats.ts';
import { compareImages } from '../../../src/content/metrics.ts';
import { Stage } from '../../../src/content/stage.ts';
import type { Settings, SettingsChange } from '../../../src/index.ts';
import { MOVING_RIG } from '../../measure/references.ts';
import { atMost, type Cell, figure, nearOne, type Report } from '../../measure/report.ts';
import { type Outcome, type Run, type Session, truthFile } from '../../measure/session.ts';
import type { Lab } from '../lab.ts';
import { type SetUpScene, sponzaUnder } from '../suite/set-up.ts';
import { writeSheet } from '../suite/sheet.ts';

export const PATH = { method: 'path', accumulate: true, antialias: false } satisfies SettingsChange;
export const REAL_TIME = { indirect: true, antialias: false } satisfies SettingsChange;
const PATH_SAMPLES = 512;

export const farthestFromOne = (values: number[]): number =>
  values.reduce((a, b) => (Number.isNaN(a) || Math.abs(a - 1) > Math.abs(b - 1) ? a : b));

let room: Stage | undefined;

const inRoom =
  (camera?: string): SetUpScene =>
  async (lab) => {
    room ??= new Stage([await loadModel(truthFile('room.glb'))]);
    const session = await lab.session(room);
    if (camera) session.stage = new Stage([await loadModel(truthFile(camera))]);
    return { session, subject: { name: 'room', identity: [readFileSync(truthFile('room.glb'))] } };
  };

interface Truth {
  name: string;
  setUp: SetUpScene;
  material: Settings['material'];
  cycles: string;
  blockError: number;
}

const COURT: Truth = {
  name: 'court-400',
  setUp: sponzaUnder('court-400'),
  material: 'clay',
  cycles: 'bounced',
  blockError: 0.04,
};
const SUN: Truth = {
  name: 'court-sun',
  setUp: sponzaUnder('court-sun'),
  material: 'matte',
  cycles: 'matte-bounced',
  blockError: 0.04,
};
const ROOM: Truth = { name: 'room', setUp: inRoom(), material: 'scene', cycles: 'bounced', blockError: 0.03 };

export interface Case extends Pick<Truth, 'name' | 'setUp' | 'blockError'> {
  truth: Truth;
  energy: number;
  relMse?: number;
  rays: number;
}

const DIFFUSE = { energy: 0.05, rays: 3.5 };

export const CASES: Case[] = [
  { ...COURT, ...DIFFUSE, truth: COURT, blockError: 0.06, relMse: 0.03 },
  { name: MOVING_RIG, setUp: sponzaUnder(MOVING_RIG), ...DIFFUSE, truth: COURT, blockError: 0.1, relMse: 0.06 },
  { ...SUN, ...DIFFUSE, truth: SUN, blockError: 0.1, relMse: 0.03 },
  { ...ROOM, truth: ROOM, energy: 0.07, blockError: 0.1, rays: 5 },
  { name: 'room-walk', setUp: inRoom('room-walk.glb'), truth: ROOM, energy: 0.08, blockError: 0.12, rays: 5 },
];

export async function runSeeds(lab: Lab, session: Session, run: Run): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  for (const seed of lab.options.seeds)
    outcomes.push(await session.run({ ...run, settings: { ...run.settings, ...lab.options.settings, seed } }));
  return outcomes;
}

async function againstCycles(outcomes: Outcome[], truth: Truth, energy: number, blockError: number): Promise<Cell[]> {
  const cycles = decodePfm(await readInput(truthFile(`${truth.name}.${truth.cycles}.cycles.pfm`)));
  const metrics = outcomes.map(({ image }) => compareImages(image, cycles));
  return [
    nearOne(farthestFromOne(metrics.map((each) => each.energy)), energy),
    atMost(Math.max(...metrics.map((each) => each.blockError)), blockError),
  ];
}

const convergedFile = ({ name }: Truth): string => join(cacheFolder(), 'references', `${name}-path.pfm`);

/** Also keeps the mean of the seeds, as the converged picture. */
async function tracePaths(lab: Lab, truth: Truth): Promise<Outcome[]> {
  const { session } = await truth.setUp(lab);
  const settings = { ...PATH, material: truth.material };
  const outcomes = await runSeeds(lab, session, { settings, frames: PATH_SAMPLES, overlap: true });
  const [{ image }] = outcomes;
  const data = image.data.map((_, i) => outcomes.reduce((sum, each) => sum + each.image.data[i], 0) / outcomes.length);
  mkdirSync(join(cacheFolder(), 'references'), { recursive: true });
  await writeAtomically([{ path: convergedFile(truth), data: encodePfm({ ...image, data }) }]);
  return outcomes;
}

/** The one that the section `path` last made. */
export async function convergedPath(lab: Lab, truth: Truth): Promise<RadianceImage> {
  if (!existsSync(convergedFile(truth))) await tracePaths(lab, truth);
  return decodePfm(await readInput(convergedFile(truth)));
}

export async function paths(lab: Lab, report: Report): Promise<void> {
  report.table(`\`path\` with ${PATH_SAMPLES} samples against Cycles`, [
    'Scene',
    'Energy',
    'Block error',
    'Rays a path',
  ]);
  for (const truth of [ROOM, SUN, COURT]) {
    const outcomes = await tracePaths(lab, truth);
    const cells = await againstCycles(outcomes, truth, 0.02, truth.blockError);
    report.row([truth.name, ...cells, figure(outcomes[0].stats.raysPerPixel, 2)]);
  }
}

export async function realTime(lab: Lab, report: Report): Promise<void> {
  report.table('`indirect=true` at frame 48', [
    'Scene',
    'Energy against Cycles',
    'Block error against Cycles',
    'relMSE against `path`',
    'Rays a pixel, worst frame',
  ]);
  for (const { name, setUp, truth, energy, blockError, relMse, rays } of CASES) {
    const reference = await convergedPath(lab, truth);
    const { session } = await setUp(lab);
    const outcomes = await runSeeds(lab, session, { settings: { ...REAL_TIME, material: truth.material } });
    const worst = Math.max(...outcomes.map(({ image }) => compareImages(image, reference).relMse));
    report.row([
      name,
      ...(await againstCycles(outcomes, truth, energy, blockError)),
      relMse ? atMost(worst, relMse) : figure(worst),
      atMost(Math.max(...outcomes.map(({ mostRays }) => mostRays)), rays),
    ]);
    const { images } = lab.options;
    if (images) await writeSheet(images, `${name}-indirect`, [{ frame: 48, image: outcomes[0].image, reference }]);
  }
}
