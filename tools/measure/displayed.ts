// The error of the picture that a user sees: after anti-aliasing and tone mapping.

import type { RadianceImage } from '../../src/content/hdr-formats.ts';
import { mean } from '../../src/content/metrics.ts';
import { keptReference } from './reference-cache.ts';
import { rigSubject } from './references.ts';
import type { SponzaSession } from './session.ts';

const MAX_NOISE = 0.005;

/** A still rig's exact image, averaged over each pixel's area. Summing every light at each jitter would take too long. */
export async function antialiasedReference(session: SponzaSession, rig: string): Promise<RadianceImage> {
  await session.useRig(rig);
  const subject = rigSubject(rig);
  const settings = { temporal: false, spatial: false, samples: 6, candidates: 16, accumulate: true };
  const run = { settings, frames: 32 };
  return (await keptReference(session, { ...subject, name: `${subject.name}-antialiased` }, run, MAX_NOISE)).image;
}

/** The mean squared difference as a display shows it, from 0 to 1: Reinhard's curve, with the reference's mean at 0.15. */
export function displayedError(image: RadianceImage, reference: RadianceImage): number {
  const exposure = 0.18 / mean(reference.data);
  const shown = (value: number): number => ((exposure * value) / (1 + exposure * value)) ** (1 / 2.2);
  return mean(reference.data.map((value, i) => (shown(image.data[i]) - shown(value)) ** 2));
}
