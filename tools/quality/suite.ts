import type { RadianceImage } from '../../src/content/hdr-formats.ts';
import { compareImages, mean, shadowError } from '../../src/content/metrics.ts';
import type { SettingsChange } from '../../src/index.ts';
import type { Reference } from '../measure/reference-cache.ts';
import { DENOISED, exactReference, RAW } from '../measure/references.ts';
import { atLeast, atMost, type Cell, figure, type Judged, nearOne, type Report } from '../measure/report.ts';
import type { Outcome } from '../measure/session.ts';
import type { Lab } from './lab.ts';
import { type Case, type Check, GROUPS } from './suite/cases.ts';
import type { SetUp } from './suite/set-up.ts';
import { writeSheet } from './suite/sheet.ts';

const MAX_RAYS = 2;
const COLUMNS = ['Case', 'Frame', 'relMSE', 'Energy', 'Other', 'Rays a pixel', 'In the worst frame', 'Seconds'];

/** What a case's frames are compared with. Each check is of the scene in its final pose. */
interface Truth extends Reference {
  unshadowed?: RadianceImage;
  /** At the end of the lead-in. */
  before?: RadianceImage;
}

async function findTruth({ session, subject }: SetUp, { material, leadIn = 0, checks }: Case): Promise<Truth> {
  const frames = leadIn + checks[checks.length - 1].frame;
  const truth: Truth = await exactReference(session, subject, material, frames);
  if (leadIn > 0)
    truth.before = (
      await exactReference(session, { ...subject, name: `${subject.name}-before` }, material, leadIn)
    ).image;
  if (checks.some((check) => check.shadowError)) {
    const settings = { ...RAW, method: 'unshadowed', material } as const;
    truth.unshadowed = (await session.run({ settings, firstFrame: frames - 1, frames })).image;
  }
  return truth;
}

/** One run, with an image for each check. */
async function runCase(
  { session }: SetUp,
  { material, raw, leadIn = 0, checks }: Case,
  change: SettingsChange,
): Promise<Outcome & { images: RadianceImage[] }> {
  const frames = checks.map(({ frame }) => leadIn + frame);
  const images: RadianceImage[] = [];
  const outcome = await session.run({
    settings: { ...(raw ? RAW : DENOISED), material, ...change },
    frames: Math.max(...frames),
    overlap: true,
    async afterFrame(frame): Promise<void> {
      if (frames.includes(frame)) images.push(await session.renderer.readRadiance());
    },
  });
  return { ...outcome, images };
}

/** The cells for relMSE, energy and the rest, each from the seed that does worst in it. */
function judgeWorst(
  images: RadianceImage[],
  check: Check,
  { image: reference, noise, unshadowed, before }: Truth,
): Cell[] {
  const metrics = images.map((image) => compareImages(image, reference));
  const relMse = Math.max(...metrics.map((each) => each.relMse));
  const energy = metrics
    .map((each) => each.energy)
    .reduce((a, b) => (Number.isNaN(a) || Math.abs(a - 1) > Math.abs(b - 1) ? a : b));
  let other: Cell = noise > 0 ? `Reference's noise ${figure(noise, 2)}` : '';
  if (check.shadowError && unshadowed) {
    const worst = Math.max(...images.map((image) => shadowError(image, reference, unshadowed)));
    other = labelled('Shadow error', atMost(worst, check.shadowError));
  } else if (check.newLight && before) {
    const gain = ({ data }: RadianceImage): number => mean(data) - mean(before.data);
    other = labelled('New light', atLeast(Math.min(...images.map(gain)) / gain(reference), check.newLight));
  }
  return [
    check.relMse ? atMost(relMse, check.relMse) : figure(relMse),
    check.energy ? nearOne(energy, check.energy) : energy.toFixed(3),
    other,
  ];
}

const labelled = (label: string, { text, met }: Judged): Judged => ({ text: `${label} ${text}`, met });

async function measureCase(lab: Lab, report: Report, measured: Case): Promise<void> {
  const { seeds, settings, images: folder } = lab.options;
  const started = performance.now();
  const setUp = await measured.setUp(lab);
  setUp.usePortal?.(true);
  const truth = await findTruth(setUp, measured);
  setUp.usePortal?.(false);
  const runs: Awaited<ReturnType<typeof runCase>>[] = [];
  for (const seed of seeds) runs.push(await runCase(setUp, measured, { ...settings, seed }));

  const costs = [
    atMost(Math.max(...runs.map(({ stats }) => stats.raysPerPixel)), MAX_RAYS),
    atMost(Math.max(...runs.map(({ mostRays }) => mostRays)), MAX_RAYS),
    ((performance.now() - started) / 1000).toFixed(1),
  ];
  for (const [index, check] of measured.checks.entries()) {
    const cells = judgeWorst(
      runs.map(({ images }) => images[index]),
      check,
      truth,
    );
    report.row([
      measured.name,
      `${check.frame}`,
      ...cells,
      ...(check === measured.checks.at(-1) ? costs : ['', '', '']),
    ]);
  }
  const shots = measured.checks.map(({ frame }, index) => ({
    frame,
    image: runs[0].images[index],
    reference: truth.image,
  }));
  if (folder) await writeSheet(folder, measured.name, shots);
}

export async function suite(lab: Lab, report: Report): Promise<void> {
  const { cases, seeds, settings } = lab.options;
  const changes = Object.entries(settings).map(([name, value]) => `, \`${name}=${value}\``);
  const over = seeds.length > 1 ? `the worst of ${seeds.length} seeds` : `seed ${seeds[0]}`;
  for (const group of GROUPS) {
    const chosen = cases.filter((each) => each.group === group);
    if (chosen.length > 0) report.table(`The suite's ${group} scenes (${over}${changes.join('')})`, COLUMNS);
    for (const each of chosen) await measureCase(lab, report, each);
  }
}
