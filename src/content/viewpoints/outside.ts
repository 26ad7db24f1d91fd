import { Matrix4, Vector3 } from 'three';
import { directionAt, type Hit, isDetail, type Probe } from './probe.ts';

export interface Shot {
  eye: Vector3;
  target: Vector3;
  /** Vertical, in degrees. */
  fov: number;
}

/** The share of a picture that the subject fills, and the share of those pixels that show detail. */
export interface Seen {
  coverage: number;
  detail: number;
}

const FIELD_OF_VIEW = 32;
const TANGENT = Math.tan((FIELD_OF_VIEW * Math.PI) / 360);
/** The share of the picture's width or height that the subject spans. */
const SPAN = 0.88;
const RAYS_ALONG = 24;
/** The camera closes in on a thin subject until it fills this share, but to no less than that of its distance. */
const [MIN_COVERAGE, CLOSEST] = [0.14, 0.35];
/** More counts for nothing, or a large blank wall would be the best view. */
const AMPLE_COVERAGE = 0.3;

/** glTF's front is +z. Another side must show a good deal more to be chosen. */
const AZIMUTHS = [
  [32, 1],
  [-32, 0.85],
  [62, 0.7],
  [-62, 0.65],
  [148, 0.55],
  [-148, 0.55],
];
const ELEVATIONS = [
  [22, 1],
  [45, 0.75],
  [-35, 0.2],
];

const axesFor = (back: Vector3): Matrix4 => new Matrix4().lookAt(back, new Vector3(), new Vector3(0, 1, 0));

/** Frames a subject from outside, for a picture of one shape. */
export class Framer {
  /** `points` are the subject's corners, with three coordinates each. */
  constructor(
    private readonly points: Float32Array,
    private readonly aspect: number,
  ) {}

  /** The nearest camera on that side which has every point in view. */
  from(back: Vector3): Shot {
    const { points } = this;
    const axes = axesFor(back);
    const toView = axes.clone().transpose();
    const [across, up] = [SPAN * TANGENT * this.aspect, SPAN * TANGENT];
    // Each side of the frustum is pushed in until it touches a point.
    let [right, left, top, bottom, front, rear] = new Array<number>(6).fill(Number.NEGATIVE_INFINITY);
    const point = new Vector3();
    for (let at = 0; at < points.length; at += 3) {
      const { x, y, z } = point.fromArray(points, at).applyMatrix4(toView);
      right = Math.max(right, across * z + x);
      left = Math.max(left, across * z - x);
      top = Math.max(top, up * z + y);
      bottom = Math.max(bottom, up * z - y);
      front = Math.max(front, z);
      rear = Math.max(rear, -z);
    }
    const depth = Math.max((right + left) / (2 * across), (top + bottom) / (2 * up), front + 0.1 * (front + rear));
    const at = (z: number): Vector3 => new Vector3((right - left) / 2, (top - bottom) / 2, z).applyMatrix4(axes);
    return { eye: at(depth), target: at((front - rear) / 2), fov: FIELD_OF_VIEW };
  }

  /** The side that shows most. */
  best(probe: Probe): Shot & Seen {
    const shots = AZIMUTHS.flatMap(([azimuth, around]) =>
      ELEVATIONS.map(([elevation, above]) => {
        const shot = this.from(directionAt(azimuth, elevation));
        const seen = this.look(probe, shot);
        const filled = Math.min(1, seen.coverage / MIN_COVERAGE);
        return {
          ...shot,
          ...seen,
          score: around * above * filled * Math.min(seen.coverage, AMPLE_COVERAGE) * (0.3 + seen.detail),
        };
      }),
    );
    return this.closeIn(
      probe,
      shots.reduce((best, shot) => (shot.score > best.score ? shot : best)),
    );
  }

  /** If that does not help either, the whole subject stays in view. */
  private closeIn(probe: Probe, whole: Shot & Seen): Shot & Seen {
    for (let share = 1; share >= CLOSEST; share *= 0.9) {
      const shot = { ...whole, eye: whole.target.clone().lerp(whole.eye, share) };
      const seen = this.look(probe, shot, 2 * RAYS_ALONG);
      if (seen.coverage >= MIN_COVERAGE) return { ...shot, coverage: seen.coverage };
    }
    return whole;
  }

  private look(probe: Probe, { eye, target }: Shot, along = RAYS_ALONG): Seen {
    const axes = axesFor(eye.clone().sub(target));
    const offset = (step: number): number => TANGENT * ((2 * (step + 0.5)) / along - 1);
    const hits: (Hit | undefined)[] = Array.from({ length: along * along }, (_, i) => {
      const direction = new Vector3(this.aspect * offset(i % along), offset(Math.floor(i / along)), -1);
      return probe.cast(eye, direction.transformDirection(axes));
    });
    const covered = hits.filter(Boolean).length;
    const details = hits.filter((hit, i) => isDetail(hit, hits[i + along])).length;
    return { coverage: covered / hits.length, detail: details / (covered || 1) };
  }
}
