import type { Commands } from '../gpu/commands.ts';
import type { Frame } from './frame.ts';

export const HISTOGRAM_BINS = 128;
const PIXELS_PER_WORKGROUP_SIDE = 32;

export function buildHistogram(commands: Commands, image: GPUTexture, histogram: GPUBuffer): void {
  commands.encoder.clearBuffer(histogram);
  const blocks = (pixels: number): number => Math.ceil(pixels / PIXELS_PER_WORKGROUP_SIDE);
  const kernel = { name: 'exposure', shader: 'exposure/histogram', bindings: { image, histogram } };
  commands.dispatch(kernel, [blocks(image.width), blocks(image.height)]);
}

/** Works out the exposure on the GPU, unless the frame was handed one. */
export function expose(frame: Frame): void {
  const { targets, shared } = frame;
  if (shared.exposure) return;
  const automatic = frame.settings.autoExposure;
  const histogram = targets.buffer('histogram', 4 * HISTOGRAM_BINS);
  const state = targets.buffer('exposure', 16, GPUBufferUsage.STORAGE | GPUBufferUsage.UNIFORM);
  if (automatic) buildHistogram(frame.commands, shared.image as GPUTexture, histogram);
  frame.run(
    { name: 'exposure', shader: 'exposure/adapt', conditions: { automatic }, bindings: { histogram, state } },
    [1, 1],
  );
  shared.exposure = state;
}
