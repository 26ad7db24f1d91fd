import {
  type AnimationClip,
  AnimationMixer,
  Box3,
  type Camera,
  type Object3D,
  type OrthographicCamera,
  PerspectiveCamera,
  Scene,
  Sphere,
  Vector3,
} from 'three';

export interface Model {
  scene: Object3D;
  animations: AnimationClip[];
}

export interface Viewpoint {
  eye: [number, number, number];
  target: [number, number, number];
}

const FIELD_OF_VIEW = 55;

/** Several models as one scene, with their animations and a camera. */
export class Stage {
  readonly scene = new Scene();
  /** The first camera of the models, if they have one. */
  readonly ownCamera: Camera | undefined;
  readonly camera: Camera;
  readonly bounds: Sphere;
  /** The first is where `camera` starts, unless it is the models' own. */
  readonly viewpoints: Record<string, Viewpoint>;
  private readonly mixers: AnimationMixer[];

  constructor(models: Model[], viewpoints?: Record<string, Viewpoint>) {
    for (const model of models) this.scene.add(model.scene);
    // A file's clips are alternatives if they drive the same things, and else play together.
    this.mixers = models.map(({ scene, animations }) => {
      const mixer = new AnimationMixer(scene);
      const driven = new Set<string>();
      for (const clip of animations) {
        if (clip.tracks.some(({ name }) => driven.has(name))) continue;
        for (const { name } of clip.tracks) driven.add(name);
        mixer.clipAction(clip).play();
      }
      return mixer;
    });

    const box = new Box3().setFromObject(this.scene);
    this.bounds = box.isEmpty() ? new Sphere(new Vector3(), 1) : box.getBoundingSphere(new Sphere());
    this.bounds.radius ||= 1;
    this.viewpoints = viewpoints ?? this.surroundingViewpoints();
    this.ownCamera = this.scene.getObjectByProperty('isCamera', true) as Camera | undefined;
    this.camera = this.ownCamera ?? this.cameraAt(Object.values(this.viewpoints)[0]);
  }

  setTime(seconds: number): void {
    for (const mixer of this.mixers) mixer.setTime(seconds);
  }

  cameraAt({ eye, target }: Viewpoint): PerspectiveCamera {
    const camera = new PerspectiveCamera(FIELD_OF_VIEW, 1, this.bounds.radius / 1000, this.bounds.radius * 1000);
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
