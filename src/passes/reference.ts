import type { LightRun } from '../scene/lights/light-set.ts';
import { type Frame, threadsFor, tileGrid } from './frame.ts';
import { traversal } from './trace.ts';

/** Little enough work for one submit that a slow GPU's watchdog stays quiet. */
const RAYS_PER_SUBMIT = 8_000_000;
/** lavapipe ends a thread's loops after 65,535 iterations in all, so a batch stays short. */
const MAX_SHADOWED_BATCH = 16;
const MAX_UNSHADOWED_BATCH = 1024;
/** Lighting in lib/color/lighting.wesl. */
const SUM_BYTES = 32;

/** Every `spacing`-th pixel each way, from (x, y). */
export interface Lattice {
  spacing: number;
  x: number;
  y: number;
}

/** The samples that a run's lights share, and the most for one: with an extent, and behind blended surfaces. */
const SOFT = { shared: 1024, most: 256 };
const BLENDED = { shared: 128, most: 32 };

function sampledRuns({ lights, scene }: Pick<Frame, 'lights' | 'scene'>): (LightRun & { samples: number })[] {
  return lights.runs.map((run) => {
    const budget = run.soft ? SOFT : scene.hasBlending ? BLENDED : undefined;
    return { ...run, samples: budget ? Math.max(1, Math.min(budget.most, Math.floor(budget.shared / run.count))) : 1 };
  });
}

/** The most rays that the reference traces for a pixel. */
export function referenceRays(frame: Pick<Frame, 'lights' | 'scene'>): number {
  return sampledRuns(frame).reduce((sum, { count, samples }) => sum + count * samples, 0);
}

/** Sums every light into `lighting`, for all pixels. In quarters, if their sums would not fit one buffer. */
export function sumAllLights(frame: Frame, lighting: GPUBuffer, shadows: boolean): void {
  const spacing = SUM_BYTES * threadsFor(frame.size) > frame.targets.resources.maxStorageBytes ? 2 : 1;
  for (let i = 0; i < spacing ** 2; i++) sumOnLattice(frame, lighting, shadows, { spacing, x: i % 2, y: i >> 1 });
}

export function sumOnLattice(frame: Frame, lighting: GPUBuffer, shadows: boolean, { spacing, x, y }: Lattice): void {
  const { commands } = frame;
  const { conditions, constants } = traversal(frame.scene.traversal);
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
  const sums = frame.targets.buffer(`exact sums of the ${commands.stage}`, SUM_BYTES * threadsFor(size));
  const batches = sampledRuns(frame).flatMap(({ first, count, samples }) =>
    Array.from({ length: Math.ceil((count * samples) / batch) }, (_, i) => [
      i * batch,
      Math.min(batch, count * samples - i * batch),
      samples,
      first,
    ]),
  );
  for (const [index, [first, ...rest]] of (batches.length > 0 ? batches : [[0, 0, 1, 0]]).entries()) {
    const { gpu } = commands;
    const bindings = {
      lighting,
      sums,
      batch: gpu.constant(first, ...rest),
      lattice: gpu.constant(spacing, x, y, Math.sign(index)),
    };
    frame.run({ ...kernel, bindings }, tileGrid(size));
    commands.submit();
  }
}
