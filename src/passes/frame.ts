import type { Commands, Grid, Kernel } from '../gpu/commands.ts';
import type { Bindings } from '../gpu/pipelines.ts';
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
  /** How many frames in a row, up to this one, have had the camera, the meshes and the lights of the frame before. */
  stillFrames: number;
  /** Still for long enough that filters have caught up with the last change. */
  settled: boolean;
  /** Whether rays are counted. */
  counting: boolean;
  /** What any shader may bind without its pass naming it. Passes add their results. */
  shared: Bindings;
}

export function scaledSize([width, height]: Size, scale: number): Size {
  return [Math.max(1, Math.round(width * scale)), Math.max(1, Math.round(height * scale))];
}

/** The threads of an image's tiles, which overhang it. */
export function threadsFor(size: Size): number {
  const [columns, rows] = tileGrid(size);
  return columns * rows * TILE_SIZE ** 2;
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

function frameTools({ commands, targets, settings, scene, lights, size, shared, settled }: FrameInputs) {
  const conditions = {
    ...tuningConditions(settings),
    rowOrder: !settings.morton,
    instrumented: settings.profile,
    customFalloff: lights.customFalloff && !lights.mixed,
    mixedLights: lights.mixed,
    blending: scene.hasBlending,
    movingMeshes: scene.meshes.moving,
    emission: scene.hasEmission || lights.generated.ambient > 0,
    backgroundMap: Boolean(scene.sky.background),
  };
  return {
    /** What every kernel of the frame is compiled with. */
    conditions,

    /**
     * False where the new samples alone are the lighting. While nothing moves, the denoiser's average of
     * independent samples converges faster than an average of reused ones, and to the exact image.
     */
    shadesReuse: !(settled && settings.denoise && settings.witness && !settings.checkerboard),

    /** A storage buffer with `bytes` for each pixel. */
    pixels: (name: string, bytes: number): GPUBuffer => targets.buffer(name, bytes * size[0] * size[1]),

    /** The same for each thread of the tiles. */
    lanes: (name: string, bytes: number): GPUBuffer => targets.buffer(name, bytes * threadsFor(size)),

    /** Runs a kernel: by default one thread a pixel, one workgroup a tile. */
    run(kernel: Omit<Kernel, 'bindings'> & Partial<Kernel>, grid: Grid = tileGrid(size)): void {
      const bindings = { ...shared, ...kernel.bindings };
      commands.dispatch({ ...kernel, conditions: { ...conditions, ...kernel.conditions }, bindings }, grid);
    },
  };
}

export function createFrame(inputs: FrameInputs): Frame {
  return { ...inputs, ...frameTools(inputs) };
}
