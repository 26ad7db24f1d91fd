import type { Plan } from './plan.ts';

/** The still frames that each part of a frame needs, until more of them change nothing that shows. */
const FRAMES = { reuse: 32, antialiasing: 100, bounceLight: 128, denoiser: 256, average: 4096 };
/** Five time constants of automatic exposure. */
const EXPOSURE_SECONDS = 3;

/** How long nothing must change, in both measures, before a picture is taken to have converged. */
export function timeToConverge({ lighting, indirect, image, display }: Plan): { frames: number; seconds: number } {
  const frames = Math.max(
    lighting.estimator === 'exact' ? 1 : FRAMES.reuse,
    image.overFrames === 'taa' ? FRAMES.antialiasing : 0,
    indirect ? FRAMES.bounceLight : 0,
    image.denoiser ? FRAMES.denoiser : 0,
    image.overFrames === 'average' ? FRAMES.average : 0,
  );
  return { frames, seconds: display.view === 'final' && display.autoExposure ? EXPOSURE_SECONDS : 0 };
}
