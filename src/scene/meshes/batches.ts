import { Box3 } from 'three';
import { Poll } from '../change.ts';
import type { GpuMaterial } from '../materials/material.ts';
import { cutIntoPieces, hasPieces, type Piece } from './cluster-boxes.ts';
import { countTriangles, type Part } from './parts.ts';
import { type SurfaceKind, surfaceKind } from './surface-kind.ts';

/** A batch starts at each part whose id is a multiple of this, so a part that comes or goes changes only its own. */
const USUAL_LENGTH = 128;
const MAX_LENGTH = 2 * USUAL_LENGTH;

/** Parts whose draws are recorded together. */
export class Batch {
  /** For each part, the minimum and maximum corner of its bounds. */
  readonly boxes: Float64Array;
  readonly bounds = new Box3();
  /** The pieces of its large parts, by the part's index. They are numbered on from the last part, starting at `first`. */
  readonly cuts = new Map<number, { first: number; pieces: Piece[] }>();
  /** Of each part that is not cut, and then of each piece. */
  triangles: number[] = [];
  /** Each kind of surface in it, with one of the materials of that kind. */
  readonly kinds = new Map<SurfaceKind, GpuMaterial>();
  /** Counts the changes to its draw commands. A move is none. */
  version = 0;

  private readonly commands = new Poll();

  constructor(readonly parts: Part[]) {
    this.boxes = new Float64Array(6 * parts.length);
  }

  refresh(): void {
    const { parts, boxes, commands } = this;
    this.bounds.makeEmpty();
    commands.start();
    for (let i = 0; i < parts.length; i++) {
      const { body, shape, material } = parts[i];
      this.bounds.union(body.bounds);
      body.bounds.min.toArray(boxes, 6 * i);
      body.bounds.max.toArray(boxes, 6 * i + 3);
      commands.see(body.runs).see(body.firstInstance).see(shape.vertices).see(shape.previousVertices);
      commands.see(material.bindings).see(material.traits).see(shape.deformable);
    }
    if (!commands.differs) return;
    commands.accept();
    this.version++;
    this.cutLargeParts();
    this.kinds.clear();
    for (const { body, material } of parts)
      for (const { mirrored } of body.runs) this.kinds.set(surfaceKind(material, mirrored), material);
  }

  private cutLargeParts(): void {
    this.triangles = this.parts.map((part) => (hasPieces(part) ? 0 : countTriangles([part])));
    this.cuts.clear();
    for (const [index, part] of this.parts.entries()) {
      if (!hasPieces(part)) continue;
      const pieces = cutIntoPieces(part);
      this.cuts.set(index, { first: this.triangles.length, pieces });
      this.triangles.push(...pieces.map(({ count }) => count / 3));
    }
  }
}

/**
 * As in three, what is `transparent` follows the rest, and each of the two goes by `renderOrder`. Among equals,
 * see-through parts go last, since their depth test cannot run early.
 */
function layersOf(parts: Part[]): Part[][] {
  const late = ({ material: { look, source } }: Part): number => Number(look.blended || source.transparent);
  const rank = ({ material: { look } }: Part): number => Number(look.seeThrough);
  const isPlain = (part: Part): boolean => part.body.mesh.renderOrder === 0 && late(part) + rank(part) === 0;
  const compare = (a: Part, b: Part): number =>
    late(a) - late(b) || a.body.mesh.renderOrder - b.body.mesh.renderOrder || rank(a) - rank(b);
  const others = parts.filter((part) => !isPlain(part)).sort(compare);
  const isEarly = (part: Part): boolean => !late(part) && part.body.mesh.renderOrder < 0;
  return [others.filter(isEarly), parts.filter(isPlain), others.filter((part) => !isEarly(part))];
}

/** All parts in the order in which they are drawn. Among equals it is the scene's, which decides at the same depth. */
export class Batches {
  list: Batch[] = [];
  private readonly batchOf = new WeakMap<Part, Batch>();
  private touched = new Set<Batch>();

  regroup(parts: Part[]): void {
    this.list = [];
    for (const layer of layersOf(parts)) {
      let run: Part[] = [];
      for (const part of layer) {
        if (part.id % USUAL_LENGTH === 0 || run.length === MAX_LENGTH) {
          this.append(run);
          run = [];
        }
        run.push(part);
      }
      this.append(run);
    }
  }

  /** Call it in every frame. */
  refresh(changed: Iterable<Part>): void {
    // A deformed shape's draw changes once more in the next frame, when its motion ends.
    const before = this.touched;
    this.touched = new Set();
    for (const part of changed) this.touched.add(this.batchOf.get(part) as Batch);
    for (const batch of new Set([...before, ...this.touched])) batch.refresh();
  }

  /** Call it when vertices, indices or instances have moved in memory, or when one part is to be drawn another way. */
  invalidate(part?: Part): void {
    for (const batch of part ? [this.batchOf.get(part) as Batch] : this.list) batch.version++;
  }

  private append(parts: Part[]): void {
    if (parts.length === 0) return;
    let batch = this.batchOf.get(parts[0]);
    const holdsThem = (old: Batch): boolean =>
      old.parts.length === parts.length &&
      parts.every((part, i) => part === old.parts[i] && this.batchOf.get(part) === old);
    if (!batch || !holdsThem(batch)) {
      batch = new Batch(parts);
      for (const part of parts) this.batchOf.set(part, batch);
      batch.refresh();
    }
    this.list.push(batch);
  }
}
