import type { Handle } from '../gpu/graph/handle.ts';
import { readBuffer } from '../gpu/readback.ts';
import type { Frame } from './frame.ts';
import type { GBuffer } from './gbuffer.ts';
import type { Image } from './image.ts';
import { referenceRays, sumOnLattice } from './reference.ts';
import { tileGrid } from './sizes.ts';

/** What the reference may cost, as rays for each pixel of the frame, and at least. */
const RAYS_PER_PIXEL = 4;
const MIN_RAYS = 100_000;

export interface MeasuredError {
  relMse: number;
  energy: number;
}

export interface ErrorMap {
  pixel_errors: Handle<'PixelError'>;
  /** The lattice's spacing, and how many of its shifts are done. */
  coverage: number[];
}

/** The name under which the host finds the result after the frame. */
export const ERROR_TOTALS = 'error totals';

/** Compares the image with the reference. See shaders/error/meter.wesl. */
export function measureError(frame: Frame, gbuffer: GBuffer, image: Image): ErrorMap {
  const { stillFrames } = frame.moment;
  const pixels = frame.size[0] * frame.size[1];
  const spacing =
    Math.ceil(Math.sqrt((pixels * referenceRays(frame)) / Math.max(RAYS_PER_PIXEL * pixels, MIN_RAYS))) || 1;
  const name = 'exact lighting';
  const exact_lighting = frame.keep(frame.previous(frame.perPixel(name, 'PackedLighting')), name);
  if (stillFrames < spacing ** 2) {
    const lattice = { spacing, x: stillFrames % spacing, y: Math.floor(stillFrames / spacing) };
    // Its rays are not the frame's.
    const work = { counters: frame.cleared(frame.buffer('meter counters', 'Counters')) };
    sumOnLattice(frame, { shadows: true, lattice }, gbuffer, work, exact_lighting);
  }

  const [columns, rows] = tileGrid(frame.size);
  const coverage = [spacing, Math.min(stillFrames + 1, spacing ** 2)];
  const pixel_errors = frame.perPixel('pixel errors', 'PixelError');
  const tile_sums = frame.buffer('error sums', 'TileSums', columns * rows);
  const error_totals = frame.keep(frame.cleared(frame.buffer(ERROR_TOTALS, 'ErrorTotals')));
  for (let run = 0; run < 2; run++) {
    const reads = { ...gbuffer, image, exact_lighting, error_totals, coverage };
    frame.run({ shader: 'error/compare', reads, writes: { pixel_errors, tile_sums } });
    const tile_count = [columns * rows];
    frame.run({ shader: 'error/total', reads: { tile_sums, tile_count }, writes: { error_totals }, grid: [1, 1] });
  }
  return { pixel_errors, coverage };
}

export async function readError(device: GPUDevice, totals: GPUBuffer): Promise<MeasuredError> {
  const [image, reference, pixels, error] = new Float32Array(await readBuffer(device, totals));
  return { relMse: error / pixels, energy: image === reference ? 1 : image / reference };
}
