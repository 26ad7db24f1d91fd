import { Box3, Triangle, Vector3 } from 'three';
import { type Sketch, triangleOf } from './sketch.ts';

/** The triangles of a sketch that are worth looking at, and their bounds. */
export interface Subject {
  triangles: number[];
  box: Box3;
}

interface Cluster extends Subject {
  area: number;
}

const SLICES = 64;
/** How far off a part may lie, in sizes of the main one: the least, and for each share of the surface that it has. */
const [MIN_STRAY_GAP, STRAY_GAP_PER_SHARE] = [0.25, 20];
/** If the main part has less of the surface than this, many scattered things are the subject together. */
const MIN_MAIN_SHARE = 0.3;
/** A ground is at least this many times as wide as what stands on it, and at most this share of its width thick. */
const [MIN_GROUND_RATIO, MAX_GROUND_THICKNESS] = [2, 0.06];

const scratch = new Triangle();
const sizeOf = (box: Box3): Vector3 => box.getSize(new Vector3());

function gather(sketch: Sketch, triangles: number[]): Cluster {
  const cluster = { triangles, box: new Box3(), area: 0 };
  for (const index of triangles) {
    const { a, b, c } = triangleOf(sketch, index, scratch);
    cluster.box.expandByPoint(a).expandByPoint(b).expandByPoint(c);
    cluster.area += scratch.getArea();
  }
  return cluster;
}

function spanOf({ corners }: Sketch, triangle: number, axis: number): [number, number] {
  const at = 9 * triangle + axis;
  return [
    Math.min(corners[at], corners[at + 3], corners[at + 6]),
    Math.max(corners[at], corners[at + 3], corners[at + 6]),
  ];
}

/** Cuts it wherever a slice across the axis is empty. */
function split(sketch: Sketch, whole: Cluster, axis: number): Cluster[] {
  const [start, length] = [whole.box.min.getComponent(axis), sizeOf(whole.box).getComponent(axis) || 1];
  const sliceAt = (value: number): number => Math.min(SLICES - 1, Math.floor((SLICES * (value - start)) / length));
  const filled = new Uint8Array(SLICES);
  const firstSlices = whole.triangles.map((triangle) => {
    const [low, high] = spanOf(sketch, triangle, axis);
    for (let slice = sliceAt(low); slice <= sliceAt(high); slice++) filled[slice] = 1;
    return sliceAt(low);
  });
  if (!filled.includes(0)) return [whole];
  const runs: number[][] = [];
  const runOf = Array.from(filled, (isFilled, slice) => {
    if (isFilled && !filled[slice - 1]) runs.push([]);
    return runs[runs.length - 1];
  });
  for (const [i, triangle] of whole.triangles.entries()) runOf[firstSlices[i]].push(triangle);
  return runs.map((run) => gather(sketch, run));
}

/** Starts from the part with the most surface, and takes in the others for as long as they are near. */
function mainPart(sketch: Sketch, whole: Cluster, axis: number): Cluster {
  const [main, ...others] = split(sketch, whole, axis).sort((a, b) => b.area - a.area);
  const box = main.box.clone();
  const isNear = (other: Cluster): boolean => {
    const gap = Math.max(
      other.box.min.getComponent(axis) - box.max.getComponent(axis),
      box.min.getComponent(axis) - other.box.max.getComponent(axis),
    );
    return gap < Math.max(MIN_STRAY_GAP, (STRAY_GAP_PER_SHARE * other.area) / whole.area) * sizeOf(box).length();
  };
  const kept = [main];
  for (let next = others.findIndex(isNear); next >= 0; next = others.findIndex(isNear)) {
    box.union(others[next].box);
    kept.push(...others.splice(next, 1));
  }
  const area = kept.reduce((sum, each) => sum + each.area, 0);
  if (others.length === 0 || area < MIN_MAIN_SHARE * whole.area) return whole;
  return { triangles: kept.flatMap(({ triangles }) => triangles), box, area };
}

function withoutStrays(sketch: Sketch, whole: Cluster): Cluster {
  const main = [0, 1, 2].reduce((rest, axis) => mainPart(sketch, rest, axis), whole);
  return main === whole ? whole : withoutStrays(sketch, main);
}

/** The height that 40% of the level surface reaches. Under a half, so that of a two-sided slab it is the top. */
function groundLevel(sketch: Sketch, { triangles }: Cluster): number | undefined {
  const normal = new Vector3();
  const level = triangles
    .flatMap((index) => {
      const { y } = triangleOf(sketch, index, scratch).getNormal(normal);
      const isUp = (sketch.twoSided[index] ? Math.abs(y) : y) > 0.999;
      return isUp ? { height: spanOf(sketch, index, 1)[1], area: scratch.getArea() } : [];
    })
    .sort((a, b) => b.height - a.height);
  let remaining = 0.4 * level.reduce((sum, { area }) => sum + area, 0);
  return level.find(({ area }) => {
    remaining -= area;
    return remaining <= 0;
  })?.height;
}

function withoutGround(sketch: Sketch, whole: Cluster): Cluster {
  const widthOf = (box: Box3): number => Math.hypot(sizeOf(box).x, sizeOf(box).z);
  const [level, width] = [groundLevel(sketch, whole), widthOf(whole.box)];
  if (level === undefined || level - whole.box.min.y > MAX_GROUND_THICKNESS * width) return whole;
  const above = whole.triangles.filter((index) => spanOf(sketch, index, 1)[1] > level + 1e-5 * width);
  const standing = gather(sketch, above);
  const stands = sizeOf(standing.box).y > 0 && MIN_GROUND_RATIO * sizeOf(standing.box).length() < width;
  return stands ? standing : whole;
}

/** All but a wide ground, and parts that lie far off. */
export function findSubject(sketch: Sketch): Subject {
  const near = withoutStrays(sketch, gather(sketch, [...sketch.twoSided.keys()]));
  const standing = withoutGround(sketch, near);
  return standing === near ? near : withoutStrays(sketch, standing);
}
