import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Scene } from 'three';
import { installWebGpu } from '../../src/cli/dawn.ts';
import { loadModel } from '../../src/cli/load.ts';
import { obtainSponza } from '../../src/cli/sponza.ts';
import { sponzaStage } from '../../src/content/defaults.ts';
import type { RadianceImage } from '../../src/content/hdr-formats.ts';
import { fitAspect, Stage } from '../../src/content/stage.ts';
import { type FrameStats, ManylightRenderer, type Settings, type SettingsChange } from '../../src/index.ts';
import { combineStats } from '../../src/renderer/stats.ts';
import { DEFAULTS } from '../../src/settings/table.ts';
import { applyChange } from '../../src/settings/validate.ts';

/** The moving rig passes through the still one's pose in the last of this many frames. */
export const STANDARD_FRAMES = 48;

export interface Run {
  settings?: SettingsChange;
  frames?: number;
  firstFrame?: number;
  /** Submits each frame before the one before is read back. The GPU never idles, but times may be disturbed. */
  overlap?: boolean;
  /** Called after each frame with the number rendered so far. */
  afterFrame?: (frames: number) => Promise<void>;
}

export interface Outcome {
  /** The last frame. */
  image: RadianceImage;
  stats: FrameStats;
  /** Rays a pixel in the frame that traced most. */
  mostRays: number;
}

export function fixtureFile(name: string): string {
  const path = join(process.env.MANYLIGHT_FIXTURES ?? '', name);
  if (!existsSync(path)) throw new Error(`set MANYLIGHT_FIXTURES to a folder that holds ${name}`);
  return path;
}

export const truthFile = (name: string): string => fixtureFile(`truth/${name}`);

export const loadSponza = async (): Promise<Stage> => sponzaStage(await loadModel(await obtainSponza(console.error)));

/** Measurements of the scene that a renderer shows. The stage gives them their camera and their motion. */
export class Session {
  size: [number, number] = [256, 144];
  private gpuError: string | undefined;

  constructor(
    readonly renderer: ManylightRenderer,
    public stage: Stage,
  ) {
    renderer.addEventListener('error', ({ message }) => {
      this.gpuError ??= message;
    });
  }

  /** Renders from a clean history. */
  async run({
    settings = {},
    frames = STANDARD_FRAMES,
    firstFrame = 0,
    overlap = false,
    afterFrame,
  }: Run): Promise<Outcome> {
    const { renderer, stage } = this;
    fitAspect(stage.camera, this.size[0] / this.size[1]);
    renderer.configure(applyChange({ ...DEFAULTS, lights: 0 }, settings));
    await renderer.finished();
    renderer.setSize(...this.size);
    renderer.reset();

    const measuring: Promise<FrameStats>[] = [];
    for (let frame = firstFrame; frame < frames; frame++) {
      stage.setTime(frame / 60);
      measuring.push(renderer.measure(stage.camera, { time: frame / 60 }));
      await measuring.at(overlap && frame < frames - 1 ? -2 : -1);
      if (this.gpuError) throw new Error(this.gpuError);
      await afterFrame?.(frame + 1);
    }
    const measured = await Promise.all(measuring);
    return {
      image: await renderer.readRadiance(),
      stats: combineStats(measured),
      mostRays: Math.max(...measured.map(({ raysPerPixel }) => raysPerPixel)),
    };
  }

  /** `method=reference` at the last of the standard frames. */
  async exactImage(material: Settings['material'], settings: SettingsChange = {}): Promise<RadianceImage> {
    return (
      await this.run({
        settings: { ...settings, method: 'reference', antialias: false, material },
        firstFrame: STANDARD_FRAMES - 1,
      })
    ).image;
  }
}

/** Sponza loaded once, for many measurements under different lights. */
export class SponzaSession extends Session {
  private rig: Scene | undefined;

  static async open(settings: SettingsChange = {}): Promise<SponzaSession> {
    const sponza = await loadSponza();
    await installWebGpu(console.error);
    const renderer = await ManylightRenderer.create({ settings });
    await renderer.setScene(sponza.scene);
    return new SponzaSession(renderer, sponza);
  }

  constructor(
    renderer: ManylightRenderer,
    readonly sponza: Stage,
  ) {
    super(renderer, sponza);
  }

  /** Takes the camera of truth/NAME.gltf, and its lights unless told not to. */
  async useRig(name: string, { lights = true } = {}): Promise<void> {
    this.rig?.removeFromParent();
    this.stage = new Stage([await loadModel(truthFile(`${name}.gltf`))]);
    this.rig = lights ? this.stage.scene : undefined;
    if (this.rig) this.sponza.scene.add(this.rig);
  }
}
