import type { Bindings } from '../gpu/pipelines.ts';
import { StructLayout, type StructValues } from '../gpu/struct.ts';
import { Targets } from '../gpu/targets.ts';
import { bloomScale } from '../passes/bloom.ts';
import { type MeasuredError, readError } from '../passes/error-meter.ts';
import { createFrame, type FrameInputs, type Size, scaledSize } from '../passes/frame.ts';
import { jitterAt } from '../passes/taa.ts';
import { renderFrame } from '../pipeline.ts';
import type { CameraPose } from '../scene/camera.ts';
import type { GpuScene } from '../scene/gpu-scene.ts';
import type { ResolvedSettings } from '../settings/resolve.ts';
import type { SettingName } from '../settings/table.ts';

const FRAME = new StructLayout('lib/frame', 'Frame');

const FRAMES_TO_SETTLE = 8;

/** A change to any other setting makes the history worthless. */
const KEEPS_HISTORY: SettingName[] = [
  'animate',
  'speed',
  'brightness',
  'glows',
  'autoExposure',
  'exposure',
  'bloom',
  'toneMapping',
  'view',
  'split',
  'targetFps',
  'profile',
  'scale',
];

export type ViewInputs = Pick<
  FrameInputs,
  'commands' | 'settings' | 'scene' | 'lights' | 'camera' | 'outputSize' | 'counting' | 'shared'
> & {
  /** Since the last frame. */
  seconds: number;
};

interface LastFrame {
  scene: GpuScene;
  camera: CameraPose;
  jitter: number[];
  /** All else that the image depends on. */
  key: string;
  results: Bindings;
}

function settingValues(settings: ResolvedSettings, [, height]: Size): StructValues {
  return {
    candidates: settings.candidates,
    samples: settings.samples,
    top_up: settings.topUp,
    ray_budget: settings.rayBudget,
    history_cap: settings.historyCap,
    neighbors: settings.neighbors,
    disoccluded_neighbors: settings.disoccludedNeighbors,
    radius: (settings.radius * height) / 1080,
    depth_threshold: settings.depthThreshold,
    normal_threshold: settings.normalThreshold,
    exposure: 2 ** settings.exposure,
    bloom: settings.bloom,
  };
}

/** One picture of the scene: its per-pixel memory, and what it remembers from frame to frame. */
export class View {
  readonly targets: Targets;
  size: Size = [0, 0];
  outputSize: Size = [0, 0];
  accumulatedFrames = 0;
  /** Since the last reset. It also seeds the noise, so a picture depends on its settings and not on the way to them. */
  private frames = 0;
  private stillFrames = 0;
  /** What the per-pixel history is laid out for. */
  private layout = '';
  private last: LastFrame | undefined;

  constructor(private readonly device: GPUDevice) {
    this.targets = new Targets(device);
  }

  /** What the last frame's passes made. */
  get results(): Bindings | undefined {
    return this.last?.results;
  }

  /** The last frame's linear radiance. */
  get image(): GPUTexture | undefined {
    return this.last?.results.image as GPUTexture | undefined;
  }

  shows(camera: CameraPose): boolean {
    return Boolean(this.last?.camera.equals(camera));
  }

  async readError(): Promise<MeasuredError | undefined> {
    const totals = this.last?.results.error_totals as GPUBuffer | undefined;
    return totals && readError(this.device, totals);
  }

  /** Draws right of the share `from` of the output's width. Returns what the passes made. */
  render(inputs: ViewInputs, output: GPUTexture, from: number): Bindings {
    const { settings, scene, lights, camera, outputSize } = inputs;
    const size = scaledSize(outputSize, settings.scale);
    const layout = `${size} ${lights.mixed}`;
    const key = JSON.stringify([outputSize, settings], (name, value) =>
      KEEPS_HISTORY.includes(name as SettingName) ? 0 : value,
    );

    let { last } = this;
    if (
      last?.key !== key ||
      last.scene !== scene ||
      lights.generated.replaced ||
      camera.isCutFrom(last.camera, scene.size)
    )
      last = undefined;
    const hasHistory = Boolean(last) && layout === this.layout;
    const still = hasHistory && this.shows(camera) && !lights.changed && !scene.changed;
    this.frames = last ? this.frames + 1 : 0;
    this.stillFrames = still ? this.stillFrames + 1 : 0;
    this.accumulatedFrames = settings.accumulate ? this.stillFrames + 1 : 0;

    const settled = still && this.stillFrames >= Math.min(FRAMES_TO_SETTLE, this.frames);
    const jitter = settings.antialias ? jitterAt(this.frames) : [0, 0];
    const uniform = this.targets.buffer('frame', FRAME.bytes, GPUBufferUsage.UNIFORM);
    const values = FRAME.pack({
      ...settingValues(settings, size),
      camera: camera.values(scene.origin, size, jitter),
      previous_camera: (last?.camera ?? camera).values(scene.origin, size, last?.jitter ?? jitter),
      size,
      output_size: outputSize,
      seed: Math.imul(settings.seed + 1, 0x9e3779b1) + Math.imul(this.frames, 0x1001),
      first_seed: settings.seed,
      has_history: hasHistory,
      still,
      settled,
      checkerboard: settings.checkerboard && hasHistory ? 1 + (this.frames % 2) : 0,
      output_frames: this.frames,
      accumulated_frames: this.stillFrames,
      seconds: Math.max(inputs.seconds, 1 / 240),
      bloom_scale: bloomScale(settings, size, outputSize),
      ...scene.sky.values,
      generated_ambient: lights.generated.ambient,
      dither_frame: settings.antialias || settings.accumulate ? this.frames : 0,
      scene_size: scene.size,
    });
    this.device.queue.writeBuffer(uniform, 0, values);

    const frame = createFrame({
      ...inputs,
      shared: { ...inputs.shared, frame: uniform },
      targets: this.targets,
      size,
      hasHistory,
      stillFrames: this.stillFrames,
      settled,
    });
    // If a pass throws, the next frame starts afresh.
    this.last = undefined;
    renderFrame(frame, output, from);
    [this.size, this.outputSize, this.layout] = [size, outputSize, layout];
    this.last = { scene, camera, jitter, key, results: frame.shared };
    return frame.shared;
  }

  reset(): void {
    this.last = undefined;
  }

  /** Frees all its memory. It can render again afterwards. */
  dispose(): void {
    this.reset();
    this.targets.dispose();
  }
}
