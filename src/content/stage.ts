import {
  type AnimationAction,
  type AnimationClip,
  AnimationMixer,
  Box3,
  type Camera,
  Color,
  type Object3D,
  type OrthographicCamera,
  PerspectiveCamera,
  PointLight,
  Scene,
  Sphere,
  type Texture,
  Vector3,
} from 'three';
import type { AddedLight, Point } from './saved-view.ts';

export interface Model {
  scene: Object3D;
  animations: AnimationClip[];
  warnings?: string[];
}

export interface Viewpoint {
  eye: Point;
  target: Point;
  /** Vertical, in degrees. */
  fov?: number;
}

const FIELD_OF_VIEW = 55;

export interface Clip {
  name: string;
  action: AnimationAction;
}

/** Several models as one scene, with their animations and cameras. */
export class Stage {
  readonly scene = new Scene();
  /** The models' own, in order. */
  readonly cameras: Camera[];
  /** The first of those, or else one at the first viewpoint. */
  readonly camera: Camera;
  readonly bounds: Sphere;
  readonly viewpoints: Record<string, Viewpoint>;
  readonly clips: Clip[];
  private readonly mixers: AnimationMixer[];

  constructor(models: Model[], viewpoints?: Record<string, Viewpoint>) {
    for (const model of models) this.scene.add(model.scene);
    this.mixers = models.map(({ scene }) => new AnimationMixer(scene));
    this.clips = models.flatMap(({ animations }, model) =>
      animations.map((clip) => ({ name: clip.name, action: this.mixers[model].clipAction(clip) })),
    );
    this.play();

    this.scene.updateMatrixWorld();
    const box = new Box3().setFromObject(this.scene);
    this.bounds =
      box.isEmpty() || !Number.isFinite(box.min.distanceTo(box.max))
        ? new Sphere(new Vector3(), 1)
        : box.getBoundingSphere(new Sphere());
    this.bounds.radius ||= 1;
    this.viewpoints = viewpoints ?? this.surroundingViewpoints();
    this.cameras = this.scene.getObjectsByProperty('isCamera', true) as Camera[];
    this.scene.userData.modelOnShow = this.cameras.length === 0;
    this.camera = this.cameras[0] ?? this.cameraAt(Object.values(this.viewpoints)[0]);
  }

  /** Plays one clip. By default all play together, but of those that drive the same things only the first. */
  play(only?: Clip): void {
    for (const mixer of this.mixers) mixer.stopAllAction();
    const driven = new Set<string>();
    for (const { action } of only ? [only] : this.clips) {
      const tracks = action.getClip().tracks.map(({ name }) => `${action.getRoot().uuid} ${name}`);
      if (tracks.some((track) => driven.has(track))) continue;
      for (const track of tracks) driven.add(track);
      action.play();
    }
  }

  /** It lights the scene, and is seen behind it. */
  setEnvironment(texture: Texture | undefined): void {
    this.scene.environment = this.scene.background = texture ?? null;
  }

  addLight({ position, color }: AddedLight): PointLight {
    const light = new PointLight(new Color(...color));
    light.position.set(...position);
    this.scene.add(light);
    return light;
  }

  setTime(seconds: number): void {
    for (const mixer of this.mixers) mixer.setTime(seconds);
  }

  cameraAt({ eye, target, fov = FIELD_OF_VIEW }: Viewpoint): PerspectiveCamera {
    const camera = new PerspectiveCamera(fov, 1, this.bounds.radius / 1000, this.bounds.radius * 1000);
    camera.position.set(...eye);
    camera.lookAt(...target);
    return camera;
  }

  private surroundingViewpoints(): Record<string, Viewpoint> {
    const { center, radius } = this.bounds;
    const distance = (1.05 * radius) / Math.sin((FIELD_OF_VIEW * Math.PI) / 360);
    const from = (x: number, y: number, z: number): Viewpoint => ({
      eye: new Vector3(x, y, z).setLength(distance).add(center).toArray(),
      target: center.toArray(),
    });
    return { Overview: from(0.35, 0.35, 1), Front: from(0, 0, 1), Side: from(1, 0, 0), Above: from(0, 1, 0.01) };
  }
}

/** Keeps the camera's vertical extent, and widens or narrows it to the image. */
export function fitAspect(camera: Camera, aspect: number): void {
  const lens = camera as PerspectiveCamera | OrthographicCamera;
  if ('aspect' in lens) {
    lens.aspect = aspect;
  } else {
    const [center, half] = [(lens.left + lens.right) / 2, ((lens.top - lens.bottom) / 2) * aspect];
    [lens.left, lens.right] = [center - half, center + half];
  }
  lens.updateProjectionMatrix();
}
