import {
  BackSide,
  Box3,
  DoubleSide,
  type InstancedMesh,
  type Material,
  Matrix4,
  type Mesh,
  type Object3D,
  Triangle,
  Vector3,
} from 'three';
import { isInvisible } from '../../scene/materials/look.ts';
import { surveyScene } from '../../scene/survey.ts';

/** A scene's surfaces in few enough triangles to study them on the CPU. */
export interface Sketch {
  /** The corners are relative to it, so that a model far from zero keeps its precision. */
  origin: Vector3;
  /** Nine coordinates a triangle, counter-clockwise as seen from its front. */
  corners: Float32Array;
  twoSided: Uint8Array;
}

const MAX_TRIANGLES = 100_000;
/** Of a mesh whose instances have more triangles than this, only some instances are read. */
const MAX_INSTANCED_TRIANGLES = 1_000_000;
/** How many times as large as all the rest a mesh around it must be to count as a sky, if it is unlit or else. */
const [UNLIT_SKY_RATIO, LIT_SKY_RATIO] = [2, 12];
/** The share of its width that a sky's height has at least. A hemisphere has a half. */
const MIN_SKY_HEIGHT = 0.2;

type Visit = (triangle: Triangle, twoSided: boolean) => void;

const isFinitePoint = ({ x, y, z }: Vector3): boolean => Number.isFinite(x + y + z);

/** A mesh in its present pose. */
class Posed {
  readonly box = new Box3();
  readonly materials: Material[];
  private readonly positions: Float64Array;
  private readonly transforms: Matrix4[];

  constructor(private readonly mesh: Mesh) {
    const { count = 0 } = mesh.geometry.attributes.position ?? {};
    const [local, point] = [new Box3(), new Vector3()];
    this.materials = [mesh.material].flat();
    this.positions = new Float64Array(3 * count);
    for (let vertex = 0; vertex < count; vertex++) {
      mesh.getVertexPosition(vertex, point).toArray(this.positions, 3 * vertex);
      if (isFinitePoint(point)) local.expandByPoint(point);
    }
    this.transforms = this.placings().filter(({ elements }) => elements.every(Number.isFinite));
    for (const transform of this.transforms) this.box.union(local.clone().applyMatrix4(transform));
  }

  forEachTriangle(visit: Visit): void {
    const { index } = this.mesh.geometry;
    const { side } = this.materials[0];
    const triangle = new Triangle();
    const read = (corner: number, target: Vector3): Vector3 =>
      target.fromArray(this.positions, 3 * (index ? index.getX(corner) : corner));
    for (const transform of this.transforms) {
      const reversed = Number(transform.determinant() < 0 !== (side === BackSide));
      for (let first = 0, end = this.cornerCount - 2; first < end; first += 3) {
        read(first, triangle.a).applyMatrix4(transform);
        read(first + 1 + reversed, triangle.b).applyMatrix4(transform);
        read(first + 2 - reversed, triangle.c).applyMatrix4(transform);
        visit(triangle, side === DoubleSide);
      }
    }
  }

  private get cornerCount(): number {
    return this.mesh.geometry.index?.count ?? this.positions.length / 3;
  }

  private placings(): Matrix4[] {
    const mesh = this.mesh as InstancedMesh;
    if (!mesh.isInstancedMesh) return [mesh.matrixWorld];
    const stride = Math.max(1, (mesh.count * this.cornerCount) / 3 / MAX_INSTANCED_TRIANGLES);
    return Array.from({ length: Math.ceil(mesh.count / stride) }, (_, i) =>
      new Matrix4().fromArray(mesh.instanceMatrix.array, 16 * Math.floor(i * stride)).premultiply(mesh.matrixWorld),
    );
  }
}

const sizeOf = (box: Box3): Vector3 => box.getSize(new Vector3());
const glowsOrIsUnlit = (material: Material): boolean =>
  'isMeshBasicMaterial' in material || Boolean((material as { emissiveMap?: unknown }).emissiveMap);

/** Leaves out a dome or a box that stands far around all else. A ground may reach as far as it does. */
function withoutSky(meshes: Posed[]): Posed[] {
  const upright = meshes
    .map((mesh) => ({ mesh, size: sizeOf(mesh.box) }))
    .filter(({ size }) => size.y > MIN_SKY_HEIGHT * Math.max(size.x, size.z))
    .sort((a, b) => b.size.length() - a.size.length());
  if (upright.length === 0) return meshes;
  const [{ mesh: sky, size }] = upright;
  const others = meshes.filter((mesh) => mesh !== sky);
  const rest = others
    .filter(({ box }) => sizeOf(box).y > 0.01 * sizeOf(box).length())
    .reduce((all, { box }) => all.union(box), new Box3());
  const isUnlit = sky.materials.every(glowsOrIsUnlit);
  const ratio = isUnlit ? UNLIT_SKY_RATIO : LIT_SKY_RATIO;
  if (rest.isEmpty() || size.length() < ratio * sizeOf(rest).length()) return meshes;

  // A sky keeps its distance and faces inward, unlike a body around its own small parts.
  const [center, normal, nearest] = [rest.getCenter(new Vector3()), new Vector3(), new Vector3()];
  let [isAround, area] = [sky.box.containsPoint(center), 0];
  sky.forEachTriangle((triangle, twoSided) => {
    const toCenter = triangle.closestPointToPoint(center, nearest).negate().add(center);
    const isFloor = toCenter.y >= 0 && Math.abs(triangle.getNormal(normal).y) > 0.99;
    const facesAway = !twoSided && triangle.getNormal(normal).dot(toCenter) < 0;
    if (!isFloor && (facesAway || toCenter.length() < 0.15 * size.y)) isAround = false;
    area += triangle.getArea();
  });
  return isAround && area > size.x * size.z ? others : meshes;
}

/** The area below which triangles must be merged to stay within the budget. */
function smallestKeptArea(meshes: Posed[]): number {
  const octaves = new Map<number, { count: number; area: number }>();
  for (const mesh of meshes) {
    mesh.forEachTriangle((triangle) => {
      const area = triangle.getArea();
      if (!(area > 0 && Number.isFinite(area))) return;
      const octave = Math.floor(Math.log2(area));
      const sum = octaves.get(octave) ?? { count: 0, area: 0 };
      if (sum.count++ === 0) octaves.set(octave, sum);
      sum.area += area;
    });
  }
  const countWith = (least: number): number =>
    [...octaves].reduce((sum, [octave, { count, area }]) => sum + (octave < least ? area / 2 ** least : count), 0);
  let least = Math.min(...octaves.keys());
  while (countWith(least) > MAX_TRIANGLES) least++;
  return 2 ** least;
}

/** Makes it an equilateral triangle of that area, in the same place and plane. */
function enlarge(triangle: Triangle, area: number): void {
  const [center, normal] = [triangle.getMidpoint(new Vector3()), triangle.getNormal(new Vector3())];
  const spoke = triangle.a.clone().sub(center);
  spoke.setLength(Math.sqrt((4 * area) / Math.sqrt(27)));
  for (const corner of [triangle.a, triangle.b, triangle.c])
    corner.copy(center).add(spoke.applyAxisAngle(normal, (2 * Math.PI) / 3));
}

/** Large triangles stay as they are, and one stands for each run of small ones. A sky is left out. */
export function sketchScene(scene: Object3D): Sketch & { hasSky: boolean } {
  const all = surveyScene(scene)
    .meshes.map((mesh) => new Posed(mesh))
    .filter(({ box, materials }) => !box.isEmpty() && !materials.every(isInvisible));
  const meshes = withoutSky(all);
  const origin = meshes[0]?.box.getCenter(new Vector3()) ?? new Vector3();
  const smallest = smallestKeptArea(meshes);
  const corners: number[] = [];
  const sides: number[] = [];
  let gathered = 0;
  for (const mesh of meshes) {
    mesh.forEachTriangle((triangle, twoSided) => {
      const area = triangle.getArea();
      if (!(area > 0 && Number.isFinite(area))) return;
      if (area < smallest) {
        gathered += area;
        if (gathered < smallest) return;
        gathered -= smallest;
        enlarge(triangle, smallest);
      }
      for (const { x, y, z } of [triangle.a, triangle.b, triangle.c])
        corners.push(x - origin.x, y - origin.y, z - origin.z);
      sides.push(Number(twoSided));
    });
  }
  return { origin, corners: new Float32Array(corners), twoSided: new Uint8Array(sides), hasSky: meshes !== all };
}

export function triangleOf({ corners }: Sketch, index: number, target: Triangle): Triangle {
  target.a.fromArray(corners, 9 * index);
  target.b.fromArray(corners, 9 * index + 3);
  target.c.fromArray(corners, 9 * index + 6);
  return target;
}
