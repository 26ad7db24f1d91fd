import { type Frame, tileGrid } from './frame.ts';
import { traversal } from './trace.ts';

/** Little enough work for one submit that a slow GPU's watchdog stays quiet. */
const RAYS_PER_SUBMIT = 8_000_000;
/** lavapipe ends a thread's loops after 65,535 iterations in all, so a batch stays short. */
const MAX_SHADOWED_BATCH = 16;
const MAX_UNSHADOWED_BATCH = 1024;

/** Every `spacing`-th pixel each way, from (x, y). */
export interface Lattice {
  spacing: number;
  x: number;
  y: number;
}

/** Sums every light into `lighting`, for the pixels of a lattice. */
export function sumAllLights(
  frame: Frame,
  lighting: GPUBuffer,
  shadows: boolean,
  { spacing, x, y }: Lattice = { spacing: 1, x: 0, y: 0 },
): void {
  const { commands } = frame;
  const { conditions, constants } = traversal(frame.scene);
  const size = [Math.ceil(frame.size[0] / spacing), Math.ceil(frame.size[1] / spacing)] as const;
  const affordable = Math.floor((RAYS_PER_SUBMIT * (shadows ? 1 : 50)) / (size[0] * size[1]));
  const batch = Math.max(1, Math.min(affordable, shadows ? MAX_SHADOWED_BATCH : MAX_UNSHADOWED_BATCH));
  const forImage = commands.stage === 'lighting';
  const kernel = {
    name: shadows ? 'reference' : 'unshadowed',
    shader: 'reference',
    conditions: {
      ...conditions,
      unshadowed: !shadows,
      counting: frame.counting && forImage,
      instrumented: frame.settings.profile && forImage,
    },
    constants,
  };
  const bindings = {
    lighting,
    diffuse_sums: frame.pixels('diffuse sums', 16),
    specular_sums: frame.pixels('specular sums', 16),
    lattice: commands.gpu.constant(spacing, x, y),
  };
  for (let first = 0; first === 0 || first < frame.lights.count; first += batch) {
    frame.run({ ...kernel, bindings: { ...bindings, batch: commands.gpu.constant(first, batch) } }, tileGrid(size));
    commands.submit();
  }
}
