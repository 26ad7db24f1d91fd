import type { Frame } from './frame.ts';

const LIGHTING_BYTES = 16;

/**
 * `reservoirs` is this frame's and `history` the last one's, which is free for other uses once temporal reuse
 * has run. `spare` exists only with several samples or spatial passes.
 */
export type ReservoirBuffer = 'reservoirs' | 'history' | 'spare';

export function reservoirBuffer(frame: Frame, name: ReservoirBuffer): GPUBuffer {
  return frame.pixels(name, frame.lights.mixed ? 12 : 8);
}

export function lightingBuffer(frame: Frame, name = 'lighting'): GPUBuffer {
  return frame.pixels(name, LIGHTING_BYTES);
}

/** The ray queue while the frame is lit, and the denoiser's scratch space afterwards. */
export function scratchBuffer(frame: Frame): GPUBuffer {
  return frame.lanes('ray queue, denoiser scratch', LIGHTING_BYTES);
}
