import { type Camera, type PerspectiveCamera, Vector3 } from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import type { Stage, Viewpoint } from '../content/stage.ts';
import { button, element } from './overlay.ts';

/** Right, up and forward. */
const KEYS: Record<string, [number, number, number]> = {
  KeyW: [0, 0, 1],
  KeyS: [0, 0, -1],
  KeyA: [-1, 0, 0],
  KeyD: [1, 0, 0],
  KeyQ: [0, -1, 0],
  KeyE: [0, 1, 0],
  ArrowUp: [0, 0, 1],
  ArrowDown: [0, 0, -1],
  ArrowLeft: [-1, 0, 0],
  ArrowRight: [1, 0, 0],
};

/** In scene radii a second. */
const WALKING_SPEED = 0.16;
const RUNNING_FACTOR = 3;
/** In scene radii. Indoors, a distant pivot would swing the camera through the walls. */
const INDOOR_PIVOT_DISTANCE = 0.06;

/** Orbiting, walking and the named viewpoints. The scene's own camera is followed until the user takes over. */
export class Navigation {
  private readonly free: PerspectiveCamera;
  private readonly orbit: OrbitControls;
  private readonly held = new Set<string>();
  private followed: Camera | undefined;
  private running = false;

  constructor(
    canvas: HTMLCanvasElement,
    private readonly stage: Stage,
  ) {
    const viewpoints = Object.entries(stage.viewpoints);
    this.free = stage.cameraAt(viewpoints[0][1]);
    this.orbit = new OrbitControls(this.free, canvas);
    this.orbit.addEventListener('start', () => this.takeOver());
    this.goTo(viewpoints[0][1]);
    this.followed = stage.ownCamera;

    const buttons = viewpoints.map(([name, viewpoint]) => button(name, () => this.goTo(viewpoint)));
    if (stage.ownCamera) buttons.unshift(button("File's camera", () => this.follow(stage.ownCamera)));
    element('viewpoints').replaceChildren(...buttons);

    addEventListener('keydown', (event) => this.onKey(event, true));
    addEventListener('keyup', (event) => this.onKey(event, false));
    addEventListener('blur', () => this.held.clear());
  }

  get camera(): Camera {
    return this.followed ?? this.free;
  }

  update(seconds: number): void {
    if (this.held.size === 0) return;
    this.takeOver();
    const wish = [...this.held].reduce((sum, code) => sum.add(new Vector3(...KEYS[code])), new Vector3());
    const step = new Vector3(wish.x, 0, -wish.z).applyQuaternion(this.free.quaternion);
    step.y += wish.y;
    step.setLength(seconds * WALKING_SPEED * this.stage.bounds.radius * (this.running ? RUNNING_FACTOR : 1));
    this.free.position.add(step);
    this.orbit.target.add(step);
  }

  private follow(camera: Camera | undefined): void {
    this.followed = camera;
  }

  private goTo({ eye, target }: Viewpoint): void {
    const { bounds } = this.stage;
    this.followed = undefined;
    this.free.position.set(...eye);
    const toPivot = new Vector3(...target).sub(this.free.position);
    if (bounds.containsPoint(this.free.position)) toPivot.setLength(INDOOR_PIVOT_DISTANCE * bounds.radius);
    this.orbit.target.copy(this.free.position).add(toPivot);
    this.orbit.update();
  }

  private takeOver(): void {
    const camera = this.followed;
    if (!camera) return;
    const eye = camera.getWorldPosition(new Vector3());
    const target = camera
      .getWorldDirection(new Vector3())
      .setLength(eye.distanceTo(this.stage.bounds.center) || 1)
      .add(eye);
    this.free.fov = (camera as PerspectiveCamera).fov ?? this.free.fov;
    this.goTo({ eye: eye.toArray(), target: target.toArray() });
  }

  private onKey(event: KeyboardEvent, down: boolean): void {
    this.running = event.shiftKey;
    const typing = (event.target as Element).matches?.('input:not([type=checkbox]), select, textarea');
    if (!down) this.held.delete(event.code);
    else if (event.code in KEYS && !typing && !event.ctrlKey && !event.metaKey && !event.altKey)
      this.held.add(event.code);
  }
}
