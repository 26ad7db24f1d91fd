import { resolve } from 'node:path';
import type { RadianceImage } from '../content/hdr-formats.ts';
import { compareImages, mean } from '../content/metrics.ts';
import { checkWritable, writeAtomically } from './files.ts';
import { decimalNumber, parseFlags } from './flags.ts';
import { encodePng, formatOf, readImage } from './images.ts';

/** Each flag, and its default. They pass the noise of another adapter in a denoised image. */
export const COMPARE_LIMITS = { 'max-relmse': 0.02, 'max-block-error': 0.03, 'max-energy-error': 0.02 };
type LimitName = keyof typeof COMPARE_LIMITS;
export const COMPARE_FLAGS = ['diff', ...(Object.keys(COMPARE_LIMITS) as LimitName[])] as const;

/** The reference in dim grey: red where the image is brighter, blue where it is darker, magenta where it is no number. */
function drawDifference(image: RadianceImage, reference: RadianceImage): Uint8Array {
  const level = mean(reference.data) || 1;
  const rgba = new Uint8ClampedArray(4 * image.width * image.height);
  for (let pixel = 0; pixel < image.width * image.height; pixel++) {
    const [ours, theirs] = [image, reference].map(({ data }) => [...data.subarray(3 * pixel, 3 * pixel + 3)]);
    const errors = ours.map((value, channel) => (value - theirs[channel]) / Math.hypot(theirs[channel], 0.1 * level));
    const worst = errors.reduce((a, b) => (Math.abs(a) >= Math.abs(b) || Number.isNaN(a) ? a : b));
    const [grey, mark] = [90 * Math.sqrt(mean(theirs) / (mean(theirs) + level)), 400 * Math.abs(worst)];
    const color = worst > 0 ? [grey + mark, grey, grey] : [grey, grey + mark / 3, grey + mark];
    rgba.set([...(Number.isFinite(worst) ? color : [255, 0, 255]), 255], 4 * pixel);
  }
  return new Uint8Array(rgba.buffer);
}

/** Returns whether the images match. */
export async function compare(args: string[]): Promise<boolean> {
  const { flags, positionals: paths } = parseFlags(args, COMPARE_FLAGS);
  if (paths.length !== 2) throw new Error(`compare needs an image and its reference, not ${paths.length} files`);
  const limit = (name: LimitName): number => decimalNumber(name, flags[name]?.at(-1) ?? `${COMPARE_LIMITS[name]}`, 0);
  const limits = [limit('max-relmse'), limit('max-block-error'), limit('max-energy-error')];
  if (paths.filter((path) => formatOf(path, 'an image') === 'png').length === 1)
    throw new Error('a .png is the displayed image, and cannot be compared with radiance');
  const diff = flags.diff?.at(-1) ?? paths[0].replace(/\.\w+$/, '.diff.png');
  if (!/\.png$/i.test(diff)) throw new Error(`--diff must end in .png, not ${JSON.stringify(diff)}`);
  if (paths.some((path) => resolve(path) === resolve(diff))) throw new Error(`--diff would overwrite ${diff}`);

  const [image, reference] = await Promise.all(paths.map(readImage));
  checkWritable(diff);
  const { relMse, blockError, energy } = compareImages(image, reference);
  await writeAtomically([{ path: diff, data: await encodePng({ ...image, data: drawDifference(image, reference) }) }]);

  const within = [relMse, blockError, Math.abs(energy - 1)].map((error, index) => error <= limits[index]);
  const lines = [
    `relMSE       ${relMse.toFixed(6)}  (at most ${limits[0]})`,
    `block error  ${blockError.toFixed(6)}  (at most ${limits[1]})`,
    `energy       ${energy.toFixed(6)}  (1 ± ${limits[2]})`,
  ].map((line, index) => (within[index] ? line : `${line}  failed`));
  const match = within.every(Boolean);
  console.log([...lines, `The images ${match ? 'match' : 'differ'}. The difference is drawn in ${diff}`].join('\n'));
  return match;
}
