import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readInput, writeAtomically } from '../../src/cli/files.ts';
import { cacheFolder } from '../../src/cli/paths.ts';
import { decodePfm, encodePfm, type RadianceImage } from '../../src/content/hdr-formats.ts';
import { compareImages } from '../../src/content/metrics.ts';
import { FINGERPRINT_SIZE, type Fingerprint, fingerprintOf, matches } from './fingerprint.ts';
import { figure } from './report.ts';
import type { Run, Session } from './session.ts';

/** What a reference shows. */
export interface Subject {
  name: string;
  /** The files or numbers that the scene is made from. They tell of changes too small for a fingerprint. */
  identity: (string | Uint8Array)[];
}

export interface Reference {
  image: RadianceImage;
  /** Its own relMSE. 0 if it is exact. */
  noise: number;
}

/** What is stored beside an image. */
interface Entry {
  fingerprint: Fingerprint;
  noise: number;
  /** How many renders the image averages. */
  renders: number;
}

/** Far from the seeds of the runs that are judged. */
const FIRST_SEED = 1000;

function digest(parts: Subject['identity']): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(part);
  return hash.digest('hex').slice(0, 12);
}

const mix = (a: RadianceImage, b: RadianceImage, share: number): RadianceImage => ({
  ...a,
  data: a.data.map((value, i) => value + share * (b.data[i] - value)),
});

async function render(session: Session, run: Run, index: number, size = session.size): Promise<RadianceImage> {
  const fullSize = session.size;
  session.size = size;
  try {
    return (await session.run({ ...run, settings: { ...run.settings, seed: FIRST_SEED + index } })).image;
  } finally {
    session.size = fullSize;
  }
}

/** The stored entry that shows the session's picture, or else an empty one, and its path without an extension. */
async function findEntry(session: Session, { name, identity }: Subject, run: Run): Promise<[Entry, string]> {
  const folder = join(cacheFolder(), 'references');
  mkdirSync(folder, { recursive: true });
  const prefix = `${name}-${session.size.join('x')}-${digest(identity)}-`;
  const tiny = (await render(session, run, 0, FINGERPRINT_SIZE)).data;
  for (const file of readdirSync(folder).filter((each) => each.startsWith(prefix) && each.endsWith('.json'))) {
    const entry: Entry = JSON.parse(readFileSync(join(folder, file), 'utf8'));
    if (matches(entry.fingerprint, tiny)) return [entry, join(folder, file.replace(/\.json$/, ''))];
  }
  const fingerprint = fingerprintOf(tiny, (await render(session, run, 1, FINGERPRINT_SIZE)).data);
  return [{ fingerprint, noise: 0, renders: 0 }, join(folder, prefix + digest([`${tiny}`]))];
}

/**
 * The image of an unbiased run, averaged over seeds until its own relMSE is at most `maxNoise`. It is kept on disk
 * after each step, so an interrupted one goes on from where it was.
 */
export async function keptReference(
  session: Session,
  subject: Subject,
  run: Run,
  maxNoise: number,
): Promise<Reference> {
  const [entry, path] = await findEntry(session, subject, run);
  let image = entry.renders > 0 ? decodePfm(await readInput(`${path}.pfm`)) : undefined;
  while (!image || entry.noise > maxNoise) {
    const next = await render(session, run, entry.renders);
    if (entry.fingerprint.noise === 0) {
      [image, entry.renders] = [next, 1];
    } else {
      const pair = mix(next, await render(session, run, entry.renders + 1), 0.5);
      const share = 2 / (entry.renders + 2);
      image = mix(image ?? pair, pair, share);
      // Either of two renders is as far from their mean as that mean is from the truth.
      const deviated = { ...image, data: image.data.map((value, i) => value + next.data[i] - pair.data[i]) };
      entry.noise = share * compareImages(deviated, image).relMse;
      entry.renders += 2;
    }
    console.error(`Reference ${subject.name}: ${entry.renders} rendered, noise ${figure(entry.noise, 2)}`);
    await writeAtomically([
      { path: `${path}.pfm`, data: encodePfm(image) },
      { path: `${path}.json`, data: JSON.stringify(entry) },
    ]);
  }
  return { image, noise: entry.noise };
}
