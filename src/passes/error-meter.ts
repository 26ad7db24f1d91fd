import { readBuffer } from '../gpu/readback.ts';
import { lightingBuffer } from './buffers.ts';
import { type Frame, tileGrid } from './frame.ts';
import { referenceRays, sumOnLattice } from './reference.ts';

/** What the reference may cost, as rays for each pixel of the frame, and at least. */
const RAYS_PER_PIXEL = 4;
const MIN_RAYS = 100_000;

export interface MeasuredError {
  relMse: number;
  energy: number;
}

/** Compares the image with the reference. See shaders/error/meter.wesl. */
export function measureError(frame: Frame): void {
  const { commands, targets, shared, stillFrames } = frame;
  const stage = commands.stage;
  commands.stage = 'meter';
  const pixels = frame.size[0] * frame.size[1];
  const spacing =
    Math.ceil(Math.sqrt((pixels * referenceRays(frame)) / Math.max(RAYS_PER_PIXEL * pixels, MIN_RAYS))) || 1;
  const exact = lightingBuffer(frame, 'exact lighting');
  if (stillFrames < spacing ** 2) {
    sumOnLattice(frame, exact, true, { spacing, x: stillFrames % spacing, y: Math.floor(stillFrames / spacing) });
  }

  const [columns, rows] = tileGrid(frame.size);
  shared.coverage = commands.gpu.constant(spacing, Math.min(stillFrames + 1, spacing ** 2));
  shared.pixel_errors = frame.pixels('pixel errors', 4);
  shared.error_totals = targets.buffer('error totals', 16);
  const bindings = {
    exact_lighting: exact,
    tile_sums: targets.buffer('error sums', 16 * columns * rows),
    tile_count: commands.gpu.constant(columns * rows),
  };
  for (let run = 0; run < 2; run++) {
    frame.run({ shader: 'error/compare', bindings });
    frame.run({ shader: 'error/total', bindings }, [1, 1]);
  }
  commands.stage = stage;
}

export async function readError(device: GPUDevice, totals: GPUBuffer): Promise<MeasuredError> {
  const [image, reference, pixels, error] = new Float32Array(await readBuffer(device, totals));
  return { relMse: error / pixels, energy: image === reference ? 1 : image / reference };
}
