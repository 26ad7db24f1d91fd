import type { Color, Scene } from 'three';
import { StructLayout, type StructValues } from './gpu/struct.ts';
import { Targets } from './gpu/targets.ts';
import { createFrame, type FrameInputs, type Size } from './passes/frame.ts';
import { renderFrame } from './pipeline.ts';
import type { CameraPose } from './scene/camera.ts';
import type { GpuScene } from './scene/gpu-scene.ts';
import type { ResolvedSettings } from './settings/resolve.ts';
import type { SettingName } from './settings/table.ts';

const FRAME = new StructLayout('lib/frame', 'Frame');

/** A change to any other setting makes the history worthless. */
const KEEPS_HISTORY: SettingName[] = [
  'animate',
  'speed',
  'brightness',
  'glows',
  'exposure',
  'toneMapping',
  'view',
  'accumulate',
];

export type ViewInputs = Omit<FrameInputs, 'targets' | 'size' | 'hasHistory' | 'still'>;

interface LastFrame {
  scene: GpuScene;
  camera: CameraPose;
  cameraValues: StructValues;
  key: string;
  background: string;
}

function backgroundOf(scene: GpuScene): number[] {
  const color = (scene.source as Scene).background as Color | null | undefined;
  return color?.isColor ? color.toArray() : [0, 0, 0];
}

/** One picture of the scene: its per-pixel memory, and what it remembers from frame to frame. */
export class View {
  readonly targets: Targets;
  /** The last frame's linear radiance. */
  image: GPUTexture | undefined;
  size: Size = [0, 0];
  private accumulatedFrames = 0;
  private frameIndex = 0;
  private last: LastFrame | undefined;

  constructor(private readonly device: GPUDevice) {
    this.targets = new Targets(device);
  }

  render(inputs: ViewInputs, output: GPUTexture): void {
    const { settings, scene, lights, camera, outputSize } = inputs;
    const scaled = (pixels: number): number => Math.max(1, Math.round(pixels * settings.scale));
    const size: Size = [scaled(outputSize[0]), scaled(outputSize[1])];
    const key = JSON.stringify([size, settings], (name, value) =>
      KEEPS_HISTORY.includes(name as SettingName) ? 0 : value,
    );
    const background = backgroundOf(scene);

    const last = this.last?.key === key && this.last.scene === scene && !lights.replaced ? this.last : undefined;
    const still = Boolean(last?.camera.equals(camera)) && !lights.changed;
    if (!still || !settings.accumulate || last?.background !== `${background}`) this.accumulatedFrames = 0;
    // Restarting makes the picture depend on the settings, and not on the way to them.
    if (!last) this.frameIndex = 0;

    const cameraValues = camera.values(scene.origin, size, [0, 0]);
    const uniform = this.targets.buffer('frame', FRAME.bytes, GPUBufferUsage.UNIFORM);
    const values = FRAME.pack({
      ...settingValues(settings, size),
      camera: cameraValues,
      previous_camera: last?.cameraValues ?? cameraValues,
      size,
      output_size: outputSize,
      seed: Math.imul(settings.seed + 1, 0x9e3779b1) + Math.imul(this.frameIndex, 0x1001),
      has_history: Boolean(last),
      still,
      accumulated_frames: this.accumulatedFrames,
      background,
      scene_size: scene.size,
    });
    this.device.queue.writeBuffer(uniform, 0, values);

    // If a pass throws, the next frame starts afresh.
    this.last = undefined;
    const shared = { ...inputs.shared, frame: uniform };
    const frame = createFrame({ ...inputs, shared, targets: this.targets, size, hasHistory: Boolean(last), still });
    renderFrame(frame, output);

    this.image = frame.shared.image as GPUTexture;
    this.size = size;
    this.last = { scene, camera, cameraValues, key, background: `${background}` };
    this.frameIndex++;
    if (settings.accumulate) this.accumulatedFrames++;
  }

  reset(): void {
    this.last = undefined;
  }

  dispose(): void {
    this.targets.dispose();
  }
}

function settingValues(settings: ResolvedSettings, [, height]: Size): StructValues {
  return {
    candidates: settings.candidates,
    samples: settings.samples,
    history_cap: settings.historyCap,
    neighbors: settings.neighbors,
    disoccluded_neighbors: settings.disoccludedNeighbors,
    ...Object.fromEntries(['tune','tune2','tune3','tune4'].map((n,k)=>[n,[0,1,2,3].map(i=>(globalThis as any).TUNE?.[4*k+i] ?? 0)])),
    radius: (settings.radius * height) / 1080,
    depth_threshold: settings.depthThreshold,
    normal_threshold: settings.normalThreshold,
    exposure: 2 ** settings.exposure,
  };
}
