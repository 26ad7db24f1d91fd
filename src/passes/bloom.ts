import { type ResolvedSettings, usesTaa } from '../settings/resolve.ts';
import { type Frame, type Size, tileGrid } from './frame.ts';

const LEVELS_PER_DISPATCH = 4;
const LEVEL_NAMES = ['half_size', 'quarter_size', 'eighth_size', 'sixteenth_size'];
/** The level that the display reads: a quarter of the size. A finer one would only soften the image. */
const FINEST = 1;

/** Texels of the bloom for each output pixel. */
export function bloomScale(settings: ResolvedSettings, size: Size, outputSize: Size): number[] {
  const imageSize = usesTaa(settings) ? outputSize : size;
  return [0, 1].map((axis) => imageSize[axis] / outputSize[axis] / 2 ** (FINEST + 1));
}

function levelTexture(frame: Pick<Frame, 'targets'>, name: string, size: number[]): GPUTexture {
  return frame.targets.texture(name, 'rgba16float', size, GPUTextureUsage.STORAGE_BINDING);
}

/** At least `levels` ever smaller copies of the exposed image, the first of half its size. Those before `finest` are not kept. */
export function buildPyramid(
  frame: Pick<Frame, 'targets' | 'run'>,
  image: GPUTexture,
  levels: number,
  quads: boolean,
  finest = 0,
): GPUTexture[] {
  const pyramid: GPUTexture[] = [];
  while (pyramid.length < levels) {
    const source = pyramid.at(-1) ?? image;
    const shrunk = (by: number): [number, number] => [Math.ceil(source.width / by), Math.ceil(source.height / by)];
    const next = LEVEL_NAMES.map((_, i) =>
      levelTexture(frame, `bloom ${pyramid.length + i}`, pyramid.length + i < finest ? [1, 1] : shrunk(2 << i)),
    );
    const bindings = { image: source, ...Object.fromEntries(LEVEL_NAMES.map((name, i) => [name, next[i]])) };
    const conditions = { fromImage: source === image, quads };
    frame.run({ name: 'bloom', shader: 'bloom/downsample', conditions, bindings }, shrunk(2 << LEVELS_PER_DISPATCH));
    pyramid.push(...next);
  }
  return pyramid;
}

export function bloom(frame: Frame): void {
  const image = frame.shared.image as GPUTexture;
  // The glow reaches the same share of the image at any resolution.
  const levels = Math.max(FINEST + 2, Math.min(8, Math.round(Math.log2(image.height)) - 3));
  const pyramid = buildPyramid(frame, image, levels, frame.settings.compaction === 'subgroup', FINEST);
  let coarser = pyramid[levels - 1];
  for (let index = levels - 2; index >= FINEST; index--) {
    const level = pyramid[index];
    const size: [number, number] = [level.width, level.height];
    const blurred = levelTexture(frame, `blurred bloom ${index}`, size);
    frame.run({ name: 'bloom', shader: 'bloom/upsample', bindings: { level, coarser, blurred } }, tileGrid(size));
    coarser = blurred;
  }
  frame.shared.bloom = coarser;
}
