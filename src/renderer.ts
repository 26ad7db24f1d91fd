import { type Camera, EventDispatcher, type Object3D } from 'three';
import { Commands } from './gpu/commands.ts';
import { Gpu, requestDevice } from './gpu/gpu.ts';
import type { Bindings } from './gpu/pipelines.ts';
import { Resources } from './gpu/resources.ts';
import { PassTimer } from './gpu/timer.ts';
import { type Canvas, Output } from './output.ts';
import { MAX_METERED_LIGHTS } from './passes/error-meter.ts';
import { exportRadiance } from './passes/export-radiance.ts';
import { integrateGgxAlbedo } from './passes/ggx-albedo.ts';
import { CameraPose } from './scene/camera.ts';
import { type GpuScene, uploadScene } from './scene/gpu-scene.ts';
import { LightSet } from './scene/lights/light-set.ts';
import { bvhOptions, forComparison, forPhoto, type ResolvedSettings, resolveSettings } from './settings/resolve.ts';
import { DEFAULTS, type Settings } from './settings/table.ts';
import { applyChange, type SettingsChange } from './settings/validate.ts';
import { COUNTER_BYTES, type FrameStats, readWork, summarizeTimes } from './stats.ts';
import { View } from './view.ts';

export interface RendererOptions {
  /** Without one, the renderer draws into a texture, for `readPixels`. */
  canvas?: Canvas;
  /** Without one, the renderer requests a device of its own. */
  device?: GPUDevice;
  settings?: SettingsChange;
}

export interface RenderOptions {
  /** Seconds, for the motion of generated lights. By default, the time since the renderer was created. */
  time?: number;
}

export interface RendererEvents {
  /** Something in the scene or the settings is drawn differently from how it was asked for. */
  warning: { message: string };
  /** The GPU reported an error. */
  error: { message: string };
}

export interface ImageOf<Data> {
  width: number;
  height: number;
  /** In rows from the top. */
  data: Data;
}

/** Lights a three.js scene by ReSTIR. */
export class ManylightRenderer extends EventDispatcher<RendererEvents> {
  private readonly gpu: Gpu;
  private readonly resources: Resources;
  private readonly output: Output;
  private readonly view: View;
  /** The right side of a split screen. */
  private readonly comparedView: View;
  private readonly timer: PassTimer | undefined;
  private readonly counters: GPUBuffer;
  private readonly shared: Bindings;
  private readonly warned = new Set<string>();
  private readonly createdAt = performance.now();
  private content: { scene: GpuScene; lights: LightSet } | undefined;
  private sceneRequests = 0;
  private loading: Object3D | undefined;
  private rebuilding: { request: number; done: Promise<void> } | undefined;
  private time = 0;
  private lightTime = 0;
  private disposed = false;

  static async create({ canvas, device, settings = {} }: RendererOptions = {}): Promise<ManylightRenderer> {
    const checked = applyChange(DEFAULTS, settings);
    return new ManylightRenderer(device ?? (await requestDevice()), !device, canvas, checked);
  }

  private constructor(
    device: GPUDevice,
    private readonly ownsDevice: boolean,
    canvas: Canvas | undefined,
    private current: Settings,
  ) {
    super();
    if (ownsDevice) device.onuncapturederror = ({ error }): void => this.report('error', error.message);
    void device.lost.then(({ reason, message }) => {
      if (!this.disposed && (ownsDevice || reason !== 'destroyed'))
        this.report('error', `the device was lost: ${message}`);
    });
    this.gpu = new Gpu(device);
    this.resources = new Resources(device);
    this.output = new Output(device, canvas);
    this.view = new View(device);
    this.comparedView = new View(device);
    this.timer = device.features.has('timestamp-query') ? new PassTimer(device) : undefined;
    this.counters = this.resources.buffer('counters', COUNTER_BYTES);
    this.shared = {
      counters: this.counters,
      ggx_albedo: integrateGgxAlbedo(this.gpu, this.resources),
      linear_sampler: this.gpu.sampler(),
    };
  }

  get settings(): Readonly<Settings> {
    return Object.freeze(this.current);
  }

  get adapter(): string {
    return this.gpu.adapterName;
  }

  /** How many frames the image averages, with `accumulate` or `photo`. */
  get accumulatedFrames(): number {
    return this.view.accumulatedFrames;
  }

  /** Changes settings. A bad one throws, and then none is changed. */
  configure(change: SettingsChange): void {
    const before = JSON.stringify(bvhOptions(this.current));
    this.current = applyChange(this.current, change);
    const source = this.loading ?? this.content?.scene.source;
    if (!source || JSON.stringify(bvhOptions(this.current)) === before) return;
    // Frames go on with the old tree until the new one is built.
    const done = this.setScene(source).catch(({ message }) => this.report('error', message));
    this.rebuilding = { request: this.sceneRequests, done };
  }

  /** Sets the size of the canvas or texture, in device pixels. */
  setSize(width: number, height: number): void {
    this.output.resize(width, height);
  }

  /** The scene before stays on the screen until this one is ready, and for good if it fails. */
  async setScene(source: Object3D): Promise<void> {
    if (!source?.isObject3D) throw new Error('setScene needs a THREE.Scene');
    const request = ++this.sceneRequests;
    this.loading = source;
    const scene = await uploadScene(this.gpu, source, bvhOptions(this.current)).finally(() => {
      if (request === this.sceneRequests) this.loading = undefined;
    });
    if (request !== this.sceneRequests) {
      scene.resources.dispose();
      // If a change of settings overtook this call, the caller still expects a scene.
      return this.rebuilding?.request === this.sceneRequests ? this.rebuilding.done : undefined;
    }
    this.releaseScene();
    this.warned.clear();
    this.content = { scene, lights: new LightSet(this.gpu, scene, this.warn) };
  }

  render(camera: Camera, options: RenderOptions = {}): void {
    this.draw(camera, options, false);
  }

  /** Renders a frame as `render` does, and reports what it cost. */
  async measure(camera: Camera, options: RenderOptions = {}): Promise<FrameStats> {
    const started = performance.now();
    const drawn = this.draw(camera, options, true);
    if (!drawn) throw new Error('there is nothing to measure: the canvas has no pixels');
    const [width, height] = this.view.size;
    const pixels = width * height;
    const { settings, scene, lights } = drawn;
    const memory = settings.profile
      ? [this.view.targets.resources, lights.resources, scene.resources].flatMap((owner) => owner.byLabel)
      : [];
    const [work, times, error, compared] = await Promise.all([
      readWork(this.gpu.device, this.counters, this.view.results?.queue as GPUBuffer | undefined),
      this.timer?.read(),
      this.view.readError(),
      this.comparedView.readError(),
    ]);
    return {
      adapter: this.gpu.adapterName,
      precision: settings.precision,
      compaction: settings.compaction,
      triangles: scene.triangles,
      lights: lights.count,
      renderSize: [width, height],
      raysPerPixel: work.rays / pixels,
      bytesPerPixel: this.view.targets.resources.bytes / pixels,
      lightBytes: lights.resources.bytes,
      ...summarizeTimes(times, performance.now() - started),
      ...(settings.profile && { profile: { timeline: times ?? [], memory, work } }),
      ...(error && { error }),
      ...(compared && { compared }),
    };
  }

  /** Forgets all earlier frames, as after a cut in a film. */
  reset(): void {
    this.view.reset();
    this.comparedView.reset();
  }

  /** Resolves when the GPU has finished every frame so far, and any change of settings has taken effect. */
  async finished(): Promise<void> {
    await this.rebuilding?.done;
    await this.gpu.device.queue.onSubmittedWorkDone();
  }

  /** The last frame as displayed, in RGBA. With a canvas, call it right after `render`. */
  async readPixels(): Promise<ImageOf<Uint8Array<ArrayBuffer>>> {
    const [width, height] = this.output.size;
    return { width, height, data: await this.output.read() };
  }

  /** The last frame's linear radiance in RGB, before exposure. */
  async readRadiance(): Promise<ImageOf<Float32Array<ArrayBuffer>>> {
    if (!this.view.image) throw new Error('there is no image to read: render a frame first');
    const [width, height] = this.output.size;
    return { width, height, data: await exportRadiance(this.gpu, this.view.image, [width, height]) };
  }

  dispose(): void {
    this.disposed = true;
    this.sceneRequests++;
    this.releaseScene();
    for (const owned of [this.view, this.comparedView, this.output, this.timer, this.resources, this.gpu])
      owned?.dispose();
    if (this.ownsDevice) this.gpu.device.destroy();
  }

  private draw(
    camera: Camera,
    { time = (performance.now() - this.createdAt) / 1000 }: RenderOptions,
    counting: boolean,
  ): { scene: GpuScene; lights: LightSet; settings: ResolvedSettings } | undefined {
    if (this.disposed) throw new Error('the renderer has been disposed');
    if (!this.content) throw new Error('there is no scene to render: await setScene first');
    if (!camera?.isCamera) throw new Error('render needs a THREE.Camera');
    if (!Number.isFinite(time)) throw new Error(`time must be a number of seconds, not ${time}`);
    const outputSize = this.output.size;
    if (outputSize.includes(0)) return undefined;

    const { scene, lights } = this.content;
    scene.source.updateMatrixWorld();
    const pose = new CameraPose(camera);
    const seconds = time - this.time;
    this.time = time;
    let wanted = this.current;
    if (wanted.animate && !wanted.photo) this.lightTime += seconds * wanted.speed;

    const commands = new Commands(this.gpu, counting ? this.timer : undefined);
    if (counting) commands.encoder.clearBuffer(this.counters);
    lights.update(commands, { ...wanted, time: this.lightTime });
    if (wanted.photo && !lights.changed && this.view.shows(pose)) wanted = forPhoto(wanted);
    if ((wanted.meter || wanted.view === 'error') && lights.count > MAX_METERED_LIGHTS) {
      this.warn(
        `the error meter is off: it needs the reference, which is too slow for more than ${MAX_METERED_LIGHTS} lights`,
      );
      wanted = { ...wanted, meter: false, view: wanted.view === 'error' ? 'final' : wanted.view };
    }

    const resolve = (given: Settings): ResolvedSettings => resolveSettings(given, this.gpu.device.features, this.warn);
    const settings = resolve(wanted);
    const shared = { ...this.shared, ...scene.bindings, ...lights.bindings };
    const inputs = { commands, scene, lights, camera: pose, outputSize, seconds };
    const output = this.output.acquire();
    const { exposure } = this.view.render({ ...inputs, settings, counting, shared }, output, 0);
    const compared = forComparison(wanted);
    if (compared) {
      // Both sides get the same exposure, or a difference in energy would not show.
      this.comparedView.render(
        { ...inputs, settings: resolve(compared), counting: false, shared: { ...shared, exposure } },
        output,
        wanted.split,
      );
    } else {
      this.comparedView.reset();
    }
    commands.submit();
    for (const view of [this.view, this.comparedView]) view.targets.releaseUnused();
    return { scene, lights, settings };
  }

  private readonly warn = (message: string): void => {
    if (!this.warned.has(message)) this.report('warning', message);
    this.warned.add(message);
  };

  /** With no listener, the console hears of it. */
  private report(type: keyof RendererEvents, message: string): void {
    const listeners = (this as { _listeners?: Record<string, unknown[]> })._listeners?.[type];
    if (listeners?.length) this.dispatchEvent({ type, message });
    else console[type === 'error' ? 'error' : 'warn'](`Manylight: ${message}`);
  }

  private releaseScene(): void {
    this.content?.scene.resources.dispose();
    this.content?.lights.resources.dispose();
    this.content = undefined;
  }
}
