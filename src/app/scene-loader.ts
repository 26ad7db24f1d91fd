import { colonnadeStage, MADE_BY_CODE, sponzaStage, stageMadeByCode } from '../content/defaults.ts';
import type { InputFile } from '../content/inputs.ts';
import { type Opened, openFiles } from '../content/open.ts';
import { Stage } from '../content/stage.ts';
import type { ManylightRenderer } from '../index.ts';
import { hideStatus, notify, showProgress } from './overlay.ts';
import { fromAddress, fromLocalFiles, fromSponza, type LocalFiles } from './sources.ts';

/** Puts a new stage in its surroundings, before the renderer takes it in. */
export type Surround = (stage: Stage) => void;

const BUILT_IN = ['sponza', ...MADE_BY_CODE.keys()];

/** Gets scenes into the renderer. One that fails, or that another overtakes, leaves the current one running. */
export class SceneLoader {
  stage: Stage | undefined;
  /** How the models and the environment were asked for. Absent for what came from this computer. */
  addresses: string[] | undefined;
  private pending: AbortController | undefined;
  private lastHandedOver: Stage | undefined;

  constructor(
    private readonly renderer: ManylightRenderer,
    private readonly canvas: HTMLCanvasElement,
    private readonly onShown: (stage: Stage) => void,
  ) {}

  /** Each resolves to whether the scene is now shown. */
  openAddresses(addresses: string[], surround = this.surroundAsUsual): Promise<boolean> {
    return this.attempt(addresses, surround, async (signal) => {
      const files = await Promise.all(
        addresses.filter((each) => !BUILT_IN.includes(each)).map((each) => fromAddress(each, signal)),
      );
      const opened = await this.decode(files, signal);
      if (opened.models.length > 0) return this.furnish(this.stageFor(opened), opened);
      const made = stageMadeByCode(addresses);
      if (made) return this.furnish(made, opened);
      return this.furnish(sponzaStage((await this.decode([await fromSponza(signal)], signal)).models[0]), opened);
    });
  }

  /** An environment alone goes to the scene that is there. */
  openLocal(files: LocalFiles): Promise<boolean> {
    return this.attempt(undefined, this.surroundAsUsual, async (signal) => {
      const opened = await this.decode(await fromLocalFiles(files, notify), signal);
      signal.throwIfAborted();
      return this.furnish(opened.models.length > 0 ? this.stageFor(opened) : (this.stage ?? colonnadeStage()), opened);
    });
  }

  private readonly surroundAsUsual: Surround = (stage) =>
    stage.surround(stage.defaultSurroundings(this.renderer.settings.lights, { despiteCamera: true }));

  private stageFor({ models, environment }: Opened): Stage {
    const { clientWidth, clientHeight } = this.canvas;
    return new Stage(models, {
      environment,
      aspect: clientWidth > 0 && clientHeight > 0 ? clientWidth / clientHeight : 1,
    });
  }

  private decode(files: InputFile[], signal: AbortSignal): Promise<Opened> {
    signal.throwIfAborted();
    if (files.length > 0) showProgress(`Decoding ${files.map(({ name }) => name).join(', ')}`);
    return openFiles(files);
  }

  private furnish(stage: Stage, { environment, warnings }: Opened): Stage {
    if (environment) stage.setEnvironment(environment);
    for (const warning of warnings) notify(warning);
    return stage;
  }

  private async attempt(
    addresses: string[] | undefined,
    surround: Surround,
    prepare: (signal: AbortSignal) => Promise<Stage>,
  ): Promise<boolean> {
    this.pending?.abort();
    const controller = new AbortController();
    this.pending = controller;
    try {
      showProgress('Loading');
      const stage = await prepare(controller.signal);
      controller.signal.throwIfAborted();
      if (stage !== this.stage) surround(stage);
      if (stage !== this.stage && !(await this.handOver(stage))) return false;
      this.addresses = addresses;
      return true;
    } catch (error) {
      const fallback = this.stage ? '' : '. Showing the built-in colonnade.';
      if (controller.signal.aborted) return false;
      notify(`${(error as Error).message}${fallback}`);
      if (fallback && (await this.handOver(colonnadeStage()))) this.addresses = ['colonnade'];
      return false;
    } finally {
      if (this.pending === controller) hideStatus();
    }
  }

  private async handOver(stage: Stage): Promise<boolean> {
    showProgress('Building the BVH and the shaders');
    this.lastHandedOver = stage;
    await this.renderer.setScene(stage.scene);
    if (this.lastHandedOver !== stage) return false;
    this.stage = stage;
    this.onShown(stage);
    return true;
  }
}
