import { WORKGROUP_SIZE } from '../gpu/commands.ts';
import type { ShaderVariant } from '../gpu/shaders.ts';
import type { GpuScene } from '../scene/gpu-scene.ts';
import { type Frame, tileGrid } from './frame.ts';

const QUEUED_RAY_BYTES = 12;

/** Measuring work is no part of a frame's time. */
export const COUNTING_PASS = 'count rays';

/** Specialises a shader that imports lib/traversal.wesl for a scene. */
export function traversal(scene: GpuScene): Required<Omit<ShaderVariant, 'shader'>> {
  return { conditions: { cutouts: scene.hasCutouts }, constants: { BVH_DEPTH: scene.bvhDepth } };
}

/** A buffer that one kernel writes, and that then launches and informs another. */
export function launchBuffer(frame: Frame, name: string): GPUBuffer {
  return frame.targets.buffer(name, 32, GPUBufferUsage.STORAGE | GPUBufferUsage.INDIRECT | GPUBufferUsage.UNIFORM);
}

/** Queue in lib/compaction.wesl. */
export function queueState(frame: Frame, name: string): GPUBuffer {
  return frame.targets.buffer(name, 12);
}

/** Gives the frame its ray queue, with no ray spent yet. */
export function openRayQueue(frame: Frame): void {
  const { targets, shared } = frame;
  const [columns, rows] = tileGrid(frame.size);
  const queue = queueState(frame, 'ray queue state');
  frame.commands.encoder.clearBuffer(queue);
  shared.queue = queue;
  shared.ray_queue = targets.buffer('ray queue', QUEUED_RAY_BYTES * WORKGROUP_SIZE * columns * rows);
  shared.blocked_rays = frame.pixels('blocked rays', 4);
}

/** Traces the rays that the last kernel asked for, and empties the queue. */
export function traceRays(frame: Frame, name: string): void {
  const launch = launchBuffer(frame, 'ray launch');
  const grid = { buffer: launch, offset: 0 };
  frame.run({ name: 'launch rays', shader: 'launch_rays', bindings: { launch } }, [1, 1]);
  frame.run({ name: `trace ${name}`, shader: 'trace', ...traversal(frame.scene), bindings: { launch } }, grid);
  if (frame.counting) frame.run({ name: COUNTING_PASS, shader: 'count_rays', bindings: { launch } }, grid);
}
