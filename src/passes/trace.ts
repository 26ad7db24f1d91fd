import type { ShaderVariant } from '../gpu/shaders.ts';
import type { Traversal } from '../scene/shadows/occluders.ts';
import { scratchBuffer } from './buffers.ts';
import type { Frame } from './frame.ts';

/** 16 KiB of workgroup memory, WebGPU's default limit, over 64 threads. */
const MAX_SHARED_STACK = 64;

/** A smaller stack gains nothing, and small scenes then share one compiled kernel. */
const MIN_STACK = 16;

/** Measuring work is no part of a frame's time. */
export const COUNTING_PASS = 'count rays';

/** Specialises a shader that imports lib/rays/traversal.wesl for a scene. */
export function traversal({
  layout,
  depth,
  hasCutouts,
  instanced,
}: Traversal): Required<Omit<ShaderVariant, 'shader'>> {
  return {
    conditions: {
      privateStack: depth > MAX_SHARED_STACK,
      cutouts: hasCutouts,
      instanced,
      binaryBvh: layout === 'binary',
      plainBoxes: layout === 'wide',
    },
    constants: { BVH_DEPTH: Math.max(MIN_STACK, depth) },
  };
}

/** A buffer that one kernel writes, and that then launches and informs another. */
export function launchBuffer(frame: Frame, name: string): GPUBuffer {
  return frame.targets.buffer(name, 32, GPUBufferUsage.STORAGE | GPUBufferUsage.INDIRECT | GPUBufferUsage.UNIFORM);
}

/** Queue in lib/gpu/compaction.wesl. */
export function queueState(frame: Frame, name: string): GPUBuffer {
  return frame.targets.buffer(name, 20);
}

/** For the instrumented build, which adds up each pixel's box and triangle tests. */
export function clearTraversalCosts(frame: Frame): void {
  const costs = frame.pixels('traversal costs', 4);
  frame.commands.encoder.clearBuffer(costs);
  frame.shared.traversal_costs = costs;
}

/** Gives the frame its ray queue, with no ray spent yet. */
export function openRayQueue(frame: Frame): void {
  const { shared } = frame;
  const queue = queueState(frame, 'ray queue state');
  frame.commands.encoder.clearBuffer(queue);
  shared.queue = queue;
  shared.ray_queue = scratchBuffer(frame);
  shared.blocked_rays = frame.pixels('blocked rays', 4);
}

/** Traces the rays that the last kernel asked for, and empties the queue. */
export function traceRays(frame: Frame, name: string): void {
  const launch = launchBuffer(frame, 'ray launch');
  const grid = { buffer: launch, offset: 0 };
  frame.shared.launch = launch;
  frame.run({ name: 'launch rays', shader: 'launch_rays' }, [1, 1]);
  frame.run({ name: `trace ${name}`, shader: 'trace', ...traversal(frame.scene.traversal) }, grid);
  if (frame.counting) frame.run({ name: COUNTING_PASS, shader: 'count_rays' }, grid);
}
