import type { Frame } from './frame.ts';

export const RESERVOIR_BYTES = 8;
const LIGHTING_BYTES = 16;

/**
 * Three buffers hold all reservoirs. `reservoirs` is this frame's and `history` the last one's; `spare` takes
 * the candidates. Once temporal reuse has run, spatial reuse may overwrite `history` and `spare`.
 */
export type ReservoirBuffer = 'reservoirs' | 'history' | 'spare';

export function reservoirBuffer(frame: Frame, name: ReservoirBuffer): GPUBuffer {
  return frame.pixels(name, RESERVOIR_BYTES);
}

export function lightingBuffer(frame: Frame, name = 'lighting'): GPUBuffer {
  return frame.pixels(name, LIGHTING_BYTES);
}
