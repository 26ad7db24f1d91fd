// Stands between an app and its renderer, for as long as any scene is attached to it.

import type { Camera, Object3D } from 'three';
import type { Lighting, WebGPURenderer } from 'three/webgpu';

/** What lights one scene. */
export interface SceneLighter {
  readonly scene: Object3D;
  readonly lighting: Lighting;
  /** False if three is to light this render itself. */
  takes(camera: Camera): boolean;
  /** Makes the light, and calls `draw` while three's materials can read it. */
  light(camera: Camera, draw: () => void): void;
}

const METHODS = ['render', 'compileAsync'] as const;
const interceptions = new WeakMap<WebGPURenderer, Interception>();

export class Interception {
  /** Of two for one scene the later counts: React attaches twice, and disposes of the first afterwards. */
  private lighters: SceneLighter[] = [];
  /** The app's own, while the renderer holds a scene's in its place. */
  private displaced: Lighting | undefined;
  private readonly original: Pick<WebGPURenderer, (typeof METHODS)[number]>;
  private readonly replacement: typeof this.original;
  private readonly wasOwn: boolean[];

  static of(renderer: WebGPURenderer): Interception {
    const interception = interceptions.get(renderer) ?? new Interception(renderer);
    interceptions.set(renderer, interception);
    return interception;
  }

  private constructor(private readonly renderer: WebGPURenderer) {
    this.wasOwn = METHODS.map((name) => Object.hasOwn(renderer, name));
    this.original = { render: renderer.render, compileAsync: renderer.compileAsync };
    this.replacement = {
      render: (scene, camera) => {
        const lighter = this.lighterOf(scene, camera);
        const draw = (): void => this.withLighting(lighter, () => this.renderPlainly(scene, camera));
        if (lighter) lighter.light(camera, draw);
        else draw();
      },
      compileAsync: (object, camera, scene, ...rest) =>
        this.withLighting(this.lighterOf(scene ?? object, camera), () =>
          this.original.compileAsync.call(renderer, object, camera, scene, ...rest),
        ),
    };
    Object.assign(renderer, this.replacement);
  }

  add(lighter: SceneLighter): void {
    this.lighters.push(lighter);
  }

  remove(lighter: SceneLighter): void {
    const { renderer } = this;
    this.lighters = this.lighters.filter((each) => each !== lighter);
    // If someone has wrapped the methods since, these stay under theirs, and do nothing.
    if (this.lighters.length > 0 || METHODS.some((name) => renderer[name] !== this.replacement[name])) return;
    Object.assign(renderer, this.original);
    for (const [index, name] of METHODS.entries()) if (!this.wasOwn[index]) Reflect.deleteProperty(renderer, name);
    interceptions.delete(renderer);
  }

  renderPlainly(scene: Object3D, camera: Camera): void {
    this.original.render.call(this.renderer, scene, camera);
  }

  private lighterOf(scene: Object3D, camera: Camera): SceneLighter | undefined {
    if (!this.renderer.lighting.enabled) return undefined;
    return this.lighters.findLast((lighter) => lighter.scene === scene && lighter.takes(camera));
  }

  /** Renders nest, so another scene may be drawn in the middle of an attached one. */
  private withLighting<Result>(lighter: SceneLighter | undefined, work: () => Result): Result {
    const { renderer, displaced } = this;
    const before = renderer.lighting;
    const apps = displaced && this.lighters.some(({ lighting }) => lighting === before) ? displaced : before;
    [renderer.lighting, this.displaced] = [lighter?.lighting ?? apps, apps];
    try {
      return work();
    } finally {
      [renderer.lighting, this.displaced] = [before, displaced];
    }
  }
}
