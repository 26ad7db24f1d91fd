import { fitAspect } from '../../src/content/stage.ts';
import { Commands } from '../../src/gpu/commands.ts';
import type { Gpu } from '../../src/gpu/gpu.ts';
import { readBuffer } from '../../src/gpu/readback.ts';
import { integrateGgxAlbedo } from '../../src/passes/ggx-albedo.ts';
import { View } from '../../src/renderer/view.ts';
import { CameraPose } from '../../src/scene/camera.ts';
import type { GpuScene } from '../../src/scene/gpu-scene.ts';
import { LightSet } from '../../src/scene/lights/light-set.ts';
import { resolveSettings } from '../../src/settings/resolve.ts';
import { DEFAULTS } from '../../src/settings/table.ts';
import { RAW } from '../measure/references.ts';
import type { SponzaSession } from '../measure/session.ts';

/** Eight floats a ray: its start, 0, its end, and its light. */
export type Rays = Float32Array<ArrayBuffer>;

/** The queue of candidate rays that the renderer fills for the session's rig, in the order that it has there. */
export async function captureRays(gpu: Gpu, scene: GpuScene, { stage, size }: SponzaSession): Promise<Rays> {
  const { device } = gpu;
  const settings = resolveSettings(
    { ...DEFAULTS, ...RAW, method: 'ris', material: 'clay', lights: 0 },
    device.features,
    () => {},
  );
  const lights = new LightSet(gpu, scene, () => {});
  const view = new View(device);
  const commands = new Commands(gpu);
  scene.update(stage.camera);
  fitAspect(stage.camera, size[0] / size[1]);
  lights.update(commands, { ...settings, time: 0 });

  const { resources } = view.targets;
  const shared = {
    ...scene.bindings,
    ...lights.bindings,
    ggx_albedo: integrateGgxAlbedo(gpu, resources),
    linear_sampler: gpu.sampler(),
  };
  const output = resources.texture({ size, format: 'rgba8unorm', usage: GPUTextureUsage.RENDER_ATTACHMENT });
  const camera = new CameraPose(stage.camera);
  const results = view.render(
    { commands, settings, scene, lights, camera, outputSize: size, counting: false, seconds: 0, shared },
    output,
    0,
  );

  const launch = results.launch as GPUBuffer;
  const ends = resources.buffer('rays', 32 * size[0] * size[1]);
  commands.dispatch({ shader: 'export_rays', bindings: { ...results, ends } }, { buffer: launch, offset: 0 });
  commands.submit();
  // Whole workgroups, so that no tracer pays for a bounds check that another does not.
  const count = new Uint32Array(await readBuffer(device, launch))[3] & ~63;
  const rays = new Float32Array(await readBuffer(device, ends, 32 * count));
  view.dispose();
  lights.resources.dispose();
  return rays;
}

/** Sorts each run of `window` rays by their light. */
export function binByLight(rays: Rays, window: number): Rays {
  const key = (ray: number): number => Math.floor(ray / window) * 2 ** 22 + rays[8 * ray + 7];
  const order = Array.from({ length: rays.length / 8 }, (_, ray) => ray).sort((a, b) => key(a) - key(b));
  return rays.map((_, i) => rays[8 * order[i >> 3] + (i & 7)]);
}
