import { readFileSync } from 'node:fs';
import type { RadianceImage } from '../../src/content/hdr-formats.ts';
import { compareImages, type Metrics } from '../../src/content/metrics.ts';
import type { FrameStats, Settings } from '../../src/index.ts';
import { keptReference, type Reference, type Subject } from './reference-cache.ts';
import { type Run, type Session, type SponzaSession, STANDARD_FRAMES, truthFile } from './session.ts';

export const RAW = { denoise: false, antialias: false } as const;
export const DENOISED = { denoise: true, antialias: false } as const;
export const STILL_RIGS = ['nave-400', 'court-400'];
export const MOVING_RIG = 'court-400-moving';

/** A fifteenth of the relMSE that a scene with soft light is allowed. */
const MAX_NOISE = 0.002;

/** `method=reference` at a frame, counted from 1. Lights with an extent are averaged until their noise is small. */
export function exactReference(
  session: Session,
  subject: Subject,
  material: Settings['material'],
  frame = STANDARD_FRAMES,
): Promise<Reference> {
  const settings = { method: 'reference', antialias: false, material } as const;
  return keptReference(
    session,
    { ...subject, name: `${subject.name}-${material}` },
    { settings, firstFrame: frame - 1, frames: frame },
    MAX_NOISE,
  );
}

/** The moving rig ends in the still one's pose, so the two share their references. */
export function rigSubject(rig: string): Subject {
  const name = rig.replace(/-moving$/, '');
  return { name, identity: [readFileSync(truthFile(`${name}.gltf`))] };
}

/** Puts a rig in place and returns its exact image. */
export async function referenceFor(
  session: SponzaSession,
  rig: string,
  material: Settings['material'],
): Promise<RadianceImage> {
  await session.useRig(rig);
  return (await exactReference(session, rigSubject(rig), material)).image;
}

export type Judgement = Metrics & FrameStats & { image: RadianceImage };

/** A run under a rig, against the exact image. The material is clay unless the run says otherwise. */
export async function judge(session: SponzaSession, rig: string, run: Run): Promise<Judgement> {
  const settings = { material: 'clay' as const, ...run.settings };
  const reference = await referenceFor(session, rig, settings.material);
  const { image, stats } = await session.run({ ...run, settings });
  return { ...compareImages(image, reference), ...stats, image };
}
