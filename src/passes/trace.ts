import { type Kernel, WORKGROUP_SIZE } from '../gpu/commands.ts';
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

/** Runs a kernel that calls `request_ray`, then traces the rays that it queued. */
export function runAndTrace(frame: Frame, kernel: Kernel, traceName: string): void {
  const { targets, shared } = frame;
  const [columns, rows] = tileGrid(frame.size);
  const launch = targets.buffer(
    'ray launch',
    16,
    GPUBufferUsage.STORAGE | GPUBufferUsage.INDIRECT | GPUBufferUsage.UNIFORM,
  );
  shared.ray_queue = targets.buffer('ray queue', QUEUED_RAY_BYTES * WORKGROUP_SIZE * columns * rows);
  shared.queue_length = targets.buffer('ray queue length', 4);
  shared.blocked_rays = frame.pixels('blocked rays', 4);

  frame.run(kernel);
  frame.run({ name: 'launch rays', shader: 'launch_rays', bindings: { launch } }, [1, 1]);
  frame.run({ name: traceName, shader: 'trace', ...traversal(frame.scene), bindings: { launch } }, launch);
  if (frame.counting) frame.run({ name: COUNTING_PASS, shader: 'count_rays', bindings: { launch } }, launch);
}
