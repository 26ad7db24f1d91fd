import type { Handle } from '../gpu/graph/handle.ts';
import { shaderConstant } from '../gpu/struct.ts';
import type { Frame } from './frame.ts';
import type { Image } from './image.ts';

export const HISTOGRAM_BINS = shaderConstant('exposure/exposure', 'BINS');
const PIXELS_PER_WORKGROUP_SIDE = 32;

/** The name under which the next frame finds it, and so does the other side of a split screen. */
export const EXPOSURE = 'exposure';

/** A buffer, if it is that of another frame. */
export type Exposure = Handle<'Exposure'> | GPUBuffer;

export function countByBrightness(frame: Frame, image: Image): Handle<'Histogram'> {
  const histogram = frame.cleared(frame.buffer('histogram', 'Histogram'));
  const blocks = (axis: number): number => Math.ceil(image.shape.size[axis] / PIXELS_PER_WORKGROUP_SIDE);
  const grid: [number, number] = [blocks(0), blocks(1)];
  frame.run({ name: 'exposure', shader: 'exposure/histogram', reads: { image }, updates: { histogram }, grid });
  return histogram;
}

/** Works out the exposure on the GPU, so that nothing is read back. */
export function expose(frame: Frame, automatic: boolean, image: Image): Exposure {
  const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.UNIFORM;
  const state = frame.keep(frame.previous(frame.buffer(EXPOSURE, 'Exposure', 1, usage)), EXPOSURE);
  const histogram = automatic ? frame.optional('automatic exposure', () => countByBrightness(frame, image)) : undefined;
  frame.run({
    name: 'exposure',
    shader: 'exposure/adapt',
    reads: {
      histogram: histogram ?? frame.cleared(frame.buffer('histogram', 'Histogram')),
      bins: [histogram ? HISTOGRAM_BINS : 0],
    },
    updates: { state },
    grid: [1, 1],
  });
  return state;
}
