import type { Commands, Kernel } from '../gpu/commands.ts';
import type { Bindings } from '../gpu/pipelines.ts';
import type { ShaderVariant } from '../gpu/shaders.ts';
import type { Targets } from '../gpu/targets.ts';
import type { CameraPose } from '../scene/camera.ts';
import type { GpuScene } from '../scene/gpu-scene.ts';
import type { LightSet } from '../scene/lights/light-set.ts';
import type { ResolvedSettings } from '../settings/resolve.ts';

export type Size = readonly [number, number];

export const TILE_SIZE = 8;

export interface FrameInputs {
  commands: Commands;
  targets: Targets;
  settings: ResolvedSettings;
  scene: GpuScene;
  lights: LightSet;
  camera: CameraPose;
  size: Size;
  outputSize: Size;
  /** False after a reset: nothing from the last frame may be read. */
  hasHistory: boolean;
  /** Whether every pixel sees the same point under the same lights as last frame. */
  still: boolean;
  /** Whether rays are counted. */
  counting: boolean;
  /** What any shader may bind without its pass naming it. Passes add their results. */
  shared: Bindings;
}

export function tileGrid([width, height]: Size): [number, number] {
  return [Math.ceil(width / TILE_SIZE), Math.ceil(height / TILE_SIZE)];
}

/** The conditions that choose between the tuned path and its fallbacks. */
export function tuningConditions({ precision, compaction }: ResolvedSettings): Record<string, boolean> {
  return {
    half: precision === 'f16',
    compactBySubgroup: compaction === 'subgroup',
    compactByWorkgroup: compaction === 'workgroup',
    compactByAtomic: compaction === 'atomic',
    compactNever: compaction === 'off',
  };
}

/** What a pass is given: the state of one frame, and short ways to get memory and run a shader. */
export type Frame = FrameInputs & ReturnType<typeof frameTools>;

function frameTools({ commands, targets, settings, lights, size, shared }: FrameInputs) {
  const specialize = <Variant extends ShaderVariant>(variant: Variant): Variant => ({
    ...variant,
    conditions: { ...tuningConditions(settings), customFalloff: lights.customFalloff, ...variant.conditions },
  });
  return {
    specialize,

    /** A storage buffer with `bytes` for each pixel. */
    pixels: (name: string, bytes: number): GPUBuffer => targets.buffer(name, bytes * size[0] * size[1]),

    /** Runs a kernel: by default one thread a pixel, one workgroup a tile. */
    run(kernel: Omit<Kernel, 'bindings'> & Partial<Kernel>, grid: [number, number] | GPUBuffer = tileGrid(size)): void {
      commands.dispatch(specialize({ ...kernel, bindings: { ...shared, ...kernel.bindings } }), grid);
    },
  };
}

export function createFrame(inputs: FrameInputs): Frame {
  return { ...inputs, ...frameTools(inputs) };
}
