import { type SavedView, savedSurroundings } from '../content/saved-view.ts';
import { fitAspect, type Stage } from '../content/stage.ts';
import type { ManylightRenderer, Settings } from '../index.ts';
import { DEFAULTS } from '../settings/table.ts';
import { LightEditor } from './light-editor.ts';
import { Navigation } from './navigation.ts';
import { Playback } from './playback.ts';
import { SceneLoader } from './scene-loader.ts';
import { SettingsStore, withFixedScale } from './store.ts';
import { SurroundingsChooser } from './surroundings-chooser.ts';

/** What the page shows: a scene, and the user's view of it. */
export class Viewer {
  readonly store: SettingsStore;
  readonly loader: SceneLoader;
  readonly navigation: Navigation;
  private readonly playback: Playback;
  private readonly lightEditor: LightEditor;
  private readonly surroundings = new SurroundingsChooser();

  /** `baseSettings` are those that a link or a file is applied over. */
  constructor(
    readonly renderer: ManylightRenderer,
    readonly canvas: HTMLCanvasElement,
    private readonly baseSettings: Partial<Settings>,
  ) {
    this.store = new SettingsStore(renderer);
    this.navigation = new Navigation(canvas);
    this.playback = new Playback(this.store);
    this.lightEditor = new LightEditor(renderer, this.store, canvas, this.navigation);
    this.loader = new SceneLoader(renderer, canvas, (stage) => this.onShown(stage));
  }

  capture(): SavedView {
    return {
      settings: this.store.settings,
      scene: this.loader.addresses,
      camera: this.navigation.state,
      surroundings: this.loader.stage?.surroundings,
      clip: this.playback.clip,
      time: this.playback.time,
      lightTime: this.renderer.lightTime,
      addedLights: this.lightEditor.state,
    };
  }

  /** A view that names no scene is applied to the one that is there. One that is not `saved` is a typed address. */
  async restore(view: SavedView, saved = true): Promise<void> {
    const { settings, scene, camera, clip, time, lightTime = 0, addedLights = [] } = view;
    const { loader } = this;
    const surround = (stage: Stage): void => {
      const usual = stage.defaultSurroundings(settings.lights ?? 'auto', { despiteCamera: true });
      stage.surround(saved ? savedSurroundings(view, usual) : (view.surroundings ?? usual));
    };
    const apply = (): void => this.store.replace({ ...DEFAULTS, ...this.baseSettings }, withFixedScale(settings));
    // The settings decide how a scene is taken in, so the first one needs them beforehand.
    if (!loader.stage) apply();
    const needsScene = !loader.stage || (scene && `${scene}` !== `${loader.addresses}`);
    const shown = !needsScene || (await loader.openAddresses(scene ?? ['sponza'], surround));
    apply();
    if (!shown) return;
    if (!needsScene && loader.stage) surround(loader.stage);
    if (camera !== undefined) this.navigation.restore(camera);
    this.playback.play(clip, time);
    this.lightEditor.restore(addedLights);
    this.renderer.lightTime = lightTime;
    this.renderer.reset();
  }

  /** Moves everything on, before a frame is drawn. */
  advance(seconds: number): void {
    const { navigation, canvas } = this;
    this.playback.update(seconds);
    navigation.update(seconds);
    fitAspect(navigation.camera, canvas.width / canvas.height);
    navigation.camera.updateWorldMatrix(true, false);
    this.lightEditor.update();
    this.surroundings.update();
  }

  private onShown(stage: Stage): void {
    for (const part of [this.navigation, this.playback, this.lightEditor, this.surroundings]) part.setStage(stage);
    this.store.releaseGeneratedLights();
  }
}
