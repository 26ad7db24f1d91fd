import { Box3, type InstancedMesh, Matrix4, type Mesh, type Vector3 } from 'three';
import type { Arena, Block } from '../../gpu/arena.ts';
import { StructLayout } from '../../gpu/struct.ts';
import { Watch } from '../change.ts';
import type { Shape } from './shape.ts';

export const INSTANCE = new StructLayout('lib/surface/instances', 'Instance');
const FIELD = INSTANCE.offsets;
const TRANSFORM_WORDS = 12;

/** Consecutive instances that one draw call can take. */
export interface InstanceRun {
  first: number;
  count: number;
  mirrored: boolean;
}

/** As Transform in lib/surface/instances.wesl. */
export function writeRows({ elements }: Matrix4, target: Float32Array, at: number): void {
  for (let i = 0; i < TRANSFORM_WORDS; i++) target[at + i] = elements[4 * (i & 3) + (i >> 2)];
}

/** From the shape's positions to the GPU's, for each instance. One that is not a number shrinks to nothing. */
export function transformsOf(mesh: Mesh, shape: Shape, origin: Vector3, reused: Matrix4[] = []): Matrix4[] {
  const instances = (mesh as InstancedMesh).instanceMatrix;
  const world = new Matrix4().makeTranslation(origin.clone().negate()).multiply(mesh.matrixWorld);
  const fromCenter = shape.center.lengthSq() > 0 ? new Matrix4().makeTranslation(shape.center) : undefined;
  return Array.from({ length: instances ? Math.min(mesh.count, instances.count) : 1 }, (_, index) => {
    const transform = reused[index] ?? new Matrix4();
    if (instances) transform.fromArray(instances.array, 16 * index).premultiply(world);
    else transform.copy(world);
    if (fromCenter) transform.multiply(fromCenter);
    return Number.isFinite(transform.elements.reduce((a, b) => a + b)) ? transform : transform.makeScale(0, 0, 0);
  });
}

export function boundsAt(local: Box3, transforms: Matrix4[]): Box3 {
  const box = new Box3();
  return transforms.reduce((bounds, transform) => bounds.union(box.copy(local).applyMatrix4(transform)), new Box3());
}

/** Where a mesh and its instances are, now and a frame ago. */
export class Body {
  transforms: Matrix4[] = [];
  runs: InstanceRun[] = [];
  bounds = new Box3();
  /** Counts the changes. */
  version = 0;

  private block: Block = { first: 0, length: 0 };
  private words = new Float32Array();
  private readonly watch = new Watch();
  private updatedAt = Number.NEGATIVE_INFINITY;
  private inMotion = false;

  constructor(
    private readonly arena: Arena,
    readonly mesh: Mesh,
  ) {}

  get firstInstance(): number {
    return this.block.first;
  }

  /** Returns whether it has moved since the last frame. */
  update(shape: Shape, origin: Vector3, frame: number): boolean {
    const continues = frame === this.updatedAt + 1;
    this.updatedAt = frame;
    const { matrixWorld, count, instanceMatrix, instanceColor } = this.mesh as InstancedMesh;
    const instancing = [count, instanceMatrix, instanceMatrix?.version, instanceColor, instanceColor?.version];
    const changed = this.watch.changed([...matrixWorld.elements, ...instancing, shape, shape.versions.positions]);
    if (changed) {
      this.transforms = transformsOf(this.mesh, shape, origin, this.transforms);
      this.bounds = boundsAt(shape.bounds, this.transforms);
      this.version++;
    }
    // The frame after a move is written too, so that its motion ends.
    if (changed || this.inMotion) this.upload(continues);
    this.inMotion = changed && continues;
    return this.inMotion;
  }

  dispose(): void {
    this.arena.free(this.block);
  }

  private upload(continues: boolean): void {
    const { transforms } = this;
    if (transforms.length > this.block.length) {
      const block = this.arena.allocate(transforms.length);
      this.arena.free(this.block);
      this.block = block;
    }
    const before = continues ? this.words : new Float32Array();
    const words = new Float32Array(INSTANCE.words * transforms.length);
    const colors = (this.mesh as InstancedMesh).instanceColor?.array;
    this.runs = [];
    for (const [index, transform] of transforms.entries()) {
      const at = INSTANCE.words * index;
      const mirrored = transform.determinant() < 0;
      writeRows(transform, words, at + FIELD.world_from_object);
      const previous = at < before.length ? before : words;
      for (let i = 0; i < TRANSFORM_WORDS; i++)
        words[at + FIELD.previous_world_from_object + i] = previous[at + FIELD.world_from_object + i];
      for (let i = 0; i < 3; i++) words[at + FIELD.color + i] = colors?.[3 * index + i] ?? 1;
      words[at + FIELD.handedness] = mirrored ? -1 : 1;

      const run = this.runs.at(-1);
      if (run?.mirrored === mirrored) run.count++;
      else this.runs.push({ first: this.block.first + index, count: 1, mirrored });
    }
    this.words = words;
    this.arena.write(this.block, words);
  }
}
