import type { Camera, Object3D } from 'three';
import { Commands } from '../gpu/commands.ts';
import { Gpu } from '../gpu/gpu.ts';
import type { Bindings } from '../gpu/pipelines.ts';
import { Resources } from '../gpu/resources.ts';
import { PassTimer } from '../gpu/timer.ts';
import { exportRadiance } from '../passes/export-radiance.ts';
import type { Size } from '../passes/frame.ts';
import { integrateGgxAlbedo } from '../passes/ggx-albedo.ts';
import { CameraPose } from '../scene/camera.ts';
import { GpuScene } from '../scene/gpu-scene.ts';
import { LightSet } from '../scene/lights/light-set.ts';
import type { Warn } from '../scene/survey.ts';
import {
  bvhOptions,
  forComparison,
  forPhoto,
  MAX_EXACT_LIGHTS,
  type ResolvedSettings,
  resolveSettings,
} from '../settings/resolve.ts';
import type { Settings } from '../settings/table.ts';
import type { ImageOf } from './api.ts';
import { type Extent, Output } from './output.ts';
import { PixelBudget } from './pixel-budget.ts';
import { COUNTER_BYTES, type FrameStats, readWork, summarizeTimes } from './stats.ts';
import { View } from './view.ts';

export interface Content {
  scene: GpuScene;
  lights: LightSet;
}

export interface FrameRequest {
  camera: Camera;
  settings: Settings;
  /** Since the last frame, and along the generated lights' paths. */
  seconds: number;
  lightTime: number;
  target: GPUTexture | undefined;
  /** Whether the frame is timed and its rays are counted. */
  counting: boolean;
}

async function findShortage(owners: Resources[]): Promise<string | undefined> {
  return (await Promise.all(owners.map((owner) => owner.findShortage()))).find(Boolean);
}

const noMemoryFor = (label: string): string =>
  `the GPU has no memory left for the ${label}: use a smaller scene, smaller textures or fewer lights`;

/** All of a renderer that lives on one device, and is lost with it. */
export class Engine {
  readonly gpu: Gpu;
  readonly output: Output;
  readonly view: View;
  content: Content | undefined;

  private readonly resources: Resources;
  /** The right side of a split screen. */
  private readonly comparedView: View;
  private readonly timer: PassTimer | undefined;
  private readonly shared: Bindings;
  private readonly budget: PixelBudget;
  private drawn: ResolvedSettings | undefined;

  constructor(
    readonly device: GPUDevice,
    extent: Extent,
    private readonly warn: Warn,
  ) {
    this.output = new Output(device, extent);
    this.gpu = new Gpu(device);
    this.resources = new Resources(device);
    this.view = new View(device);
    this.comparedView = new View(device);
    this.budget = new PixelBudget(device.limits, warn);
    this.timer = device.features.has('timestamp-query') ? new PassTimer(device) : undefined;
    this.shared = {
      counters: this.resources.buffer('counters', COUNTER_BYTES),
      ggx_albedo: integrateGgxAlbedo(this.gpu, this.resources),
      linear_sampler: this.gpu.sampler(),
    };
  }

  /** Leaves what is shown as it is. */
  async load(source: Object3D, settings: Settings): Promise<GpuScene> {
    const scene = await GpuScene.load(this.gpu, source, bvhOptions(settings), this.warn, settings.lights);
    const shortage = await findShortage(scene.memory);
    if (!shortage) return scene;
    scene.dispose();
    throw new Error(noMemoryFor(shortage));
  }

  show(scene: GpuScene | undefined): void {
    this.content?.scene.dispose();
    this.content?.lights.resources.dispose();
    this.gpu.releaseConstants();
    this.content = scene && { scene, lights: new LightSet(this.gpu, scene, this.warn) };
  }

  /** Returns false if there are no pixels to draw. */
  draw({ camera, settings: given, seconds, lightTime, target, counting }: FrameRequest): boolean {
    const outputSize: Size = target ? [target.width, target.height] : this.output.size;
    if (!this.content || outputSize.includes(0)) return false;
    const { scene, lights } = this.content;
    if (this.gpu.pipelines.refresh()) this.reset();
    this.gpu.trimConstants();
    const pose = new CameraPose(camera);
    scene.update(camera);

    const commands = new Commands(this.gpu, counting ? this.timer : undefined);
    if (counting) commands.encoder.clearBuffer(this.shared.counters as GPUBuffer);
    lights.update(commands, { ...given, time: lightTime });
    const wanted = this.settingsFor(given, pose, this.content);
    const resolve = (settings: Settings): ResolvedSettings => ({
      ...resolveSettings(settings, this.device.features, this.warn),
      scale: this.budget.fit(settings.scale, outputSize),
    });

    this.drawn = resolve(wanted);
    const shared = { ...this.shared, ...scene.bindings, ...lights.bindings };
    const inputs = { commands, scene, lights, camera: pose, outputSize, seconds };
    const output = this.output.acquire(target);
    const compared = forComparison(wanted);
    try {
      const { exposure } = this.view.render({ ...inputs, settings: this.drawn, counting, shared }, output, 0);
      // Both sides get the same exposure, or a difference in energy would not show.
      const right = compared && {
        ...inputs,
        settings: resolve(compared),
        counting: false,
        shared: { ...shared, exposure },
      };
      if (right) this.comparedView.render(right, output, wanted.split);
      else this.comparedView.reset();
    } finally {
      // Even if a pass throws, the lights that were placed must reach the GPU.
      commands.submit();
    }
    for (const view of [this.view, this.comparedView]) view.targets.releaseUnused();
    return true;
  }

  /** For the frame that was just drawn with `counting`. */
  async readStats(startedAt: number): Promise<FrameStats> {
    const { view, device } = this;
    const { scene, lights } = this.content as Content;
    const { precision, compaction, profile } = this.drawn as ResolvedSettings;
    const [width, height] = view.size;
    const counts = {
      triangles: scene.triangles,
      lights: lights.count,
      generatedLights: lights.generated.count,
      bytesPerPixel: view.targets.resources.bytes / (width * height),
      lightBytes: lights.resources.bytes,
      sceneBytes: scene.memory.reduce((sum, { bytes }) => sum + bytes, 0),
    };
    const memory = profile
      ? [view.targets.resources, lights.resources, ...scene.memory].flatMap((owner) => owner.byLabel)
      : [];
    const [work, times, error, compared] = await Promise.all([
      readWork(device, this.shared.counters as GPUBuffer, view.results?.queue as GPUBuffer | undefined),
      this.timer?.read(),
      view.readError(),
      this.comparedView.readError(),
    ]);
    return {
      adapter: this.gpu.adapterName,
      precision,
      compaction,
      ...counts,
      renderSize: [width, height],
      raysPerPixel: work.rays / (width * height),
      ...summarizeTimes(times, performance.now() - startedAt),
      ...(profile && { profile: { timeline: times ?? [], memory, work } }),
      ...(error && { error }),
      ...(compared && { compared }),
    };
  }

  async readRadiance(): Promise<ImageOf<Float32Array<ArrayBuffer>>> {
    if (!this.view.image) throw new Error('there is no image to read: render a frame first');
    const [width, height] = this.view.outputSize;
    return { width, height, data: await exportRadiance(this.gpu, this.view.image, [width, height]) };
  }

  /** Resolves to whether memory ran out and fewer pixels may help. Throws if they cannot. */
  async checkMemory(): Promise<boolean> {
    const { content, view, comparedView } = this;
    const [perPixel, other] = await Promise.all([
      findShortage([view.targets.resources, comparedView.targets.resources, this.output.targets.resources]),
      findShortage(content ? [...content.scene.memory, content.lights.resources] : []),
    ]);
    if (other) throw new Error(noMemoryFor(other));
    if (!perPixel) return false;
    this.budget.halve(view.size, view.outputSize, perPixel);
    for (const owner of [view, comparedView, this.output.targets]) owner.dispose();
    return true;
  }

  reset(): void {
    this.view.reset();
    this.comparedView.reset();
    this.content?.lights.reset();
  }

  dispose(): void {
    this.show(undefined);
    for (const owned of [this.view, this.comparedView, this.output, this.timer, this.resources]) owned?.dispose();
  }

  private settingsFor(given: Settings, pose: CameraPose, { scene, lights }: Content): Settings {
    const resting = !lights.changed && !scene.changed && this.view.shows(pose);
    const settings = given.photo && resting ? forPhoto(given) : given;
    if (!(settings.meter || settings.view === 'error') || lights.count <= MAX_EXACT_LIGHTS) return settings;
    this.warn(
      `the error meter is off: it needs the reference, which is too slow for more than ${MAX_EXACT_LIGHTS} lights`,
    );
    return { ...settings, meter: false, view: settings.view === 'error' ? 'final' : settings.view };
  }
}
