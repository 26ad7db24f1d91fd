import { Box3, type BufferGeometry, type Mesh, Vector3 } from 'three';
import type { PagedArena, PagedBlock } from '../../gpu/paged-arena.ts';
import { Poll, Watch } from '../change.ts';
import { countIndices, readAttribute, readIndices, versionOf } from './attributes.ts';
import { type Deformed, deform, deforms, poseOf } from './deform.ts';
import { type FieldName, interleave, pollFields, VERTEX_BYTES, writeField } from './vertices.ts';

/** A geometry this many of its sizes from its own origin is stored relative to its centre. */
const FAR_FROM_ORIGIN = 100;

let nextId = 0;

function boundsOf(positions: ArrayLike<number>): Box3 {
  const bounds = new Box3();
  const point = new Vector3();
  for (let at = 0; at < positions.length; at += 3) {
    point.fromArray(positions, at);
    if (Number.isFinite(point.x + point.y + point.z)) bounds.expandByPoint(point);
  }
  return bounds;
}

/** What decides the triangles of a geometry, wherever their corners are. */
const topologyOf = (geometry: BufferGeometry): unknown[] => [
  geometry,
  geometry.index,
  versionOf(geometry.index),
  geometry.attributes.position.count,
];

/** Shows the poll the same. */
export function pollTopology(poll: Poll, geometry: BufferGeometry): void {
  poll.see(geometry).see(geometry.index).see(versionOf(geometry.index));
  poll.see(geometry.attributes.position?.count).see(countIndices(geometry));
}

/** All shapes share these, so that draws seldom change buffers. */
export interface ShapeArenas {
  vertices: PagedArena;
  indices: PagedArena;
}

/** A geometry's vertices on the GPU, as they are now and as they were last frame. */
export class Shape {
  readonly id = nextId++;
  readonly geometry: BufferGeometry;
  readonly indices: Uint32Array<ArrayBuffer>;
  readonly indexBlock: PagedBlock;
  /** Positions and bounds are relative to this point of the mesh's space. */
  readonly center = new Vector3();
  positions: ArrayLike<number> = [];
  bounds = new Box3();
  /** Each counts the changes: to the positions, to the texture coordinates, and to anything. */
  readonly versions = { positions: 0, uvs: 0, any: 0 };
  /** Whether its positions have changed, or are made to. */
  deformable: boolean;
  vertices!: PagedBlock;
  previousVertices!: PagedBlock;

  private spareVertices: PagedBlock | undefined;
  /** Kept only if a pose will be written into it. */
  private interleaved: ArrayBuffer | undefined;
  private readonly fields = new Poll();
  private readonly topology: unknown[];
  private readonly watches = { positions: new Watch(), uvs: new Watch(), pose: new Watch() };
  private updatedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly arenas: ShapeArenas,
    mesh: Mesh,
  ) {
    this.geometry = mesh.geometry;
    this.topology = topologyOf(mesh.geometry);
    this.indices = readIndices(mesh.geometry, mesh.name);
    this.indexBlock = arenas.indices.allocate(this.indices.length);
    this.indexBlock.page.write(this.indexBlock.block, this.indices);
    this.deformable = deforms(mesh);
    const bounds = boundsOf(readAttribute(mesh.geometry.attributes.position, 3));
    const center = bounds.getCenter(new Vector3());
    if (!this.deformable && center.length() > FAR_FROM_ORIGIN * bounds.getSize(new Vector3()).length())
      this.center.copy(center);
  }

  hasTopologyOf({ geometry }: Mesh): boolean {
    return topologyOf(geometry).every((value, i) => value === this.topology[i]);
  }

  /** Equal for as long as the geometry's own triangles stay as they are. */
  sourceStamp(): unknown[] {
    const { position } = this.geometry.attributes;
    return [...this.topology, position, versionOf(position)];
  }

  update(mesh: Mesh, frame: number): void {
    if (frame === this.updatedAt) return;
    const continues = frame === this.updatedAt + 1;
    this.updatedAt = frame;
    this.previousVertices = this.vertices;

    pollFields(this.fields.start(), this.geometry);
    const pose = deforms(mesh) ? poseOf(mesh) : undefined;
    const posed = pose !== undefined && this.watches.pose.changed(pose);
    if (!this.fields.differs && !posed) return;
    this.rewrite(mesh, pose, posed);
    if (!continues || !this.previousVertices) this.previousVertices = this.vertices;
  }

  dispose(): void {
    for (const held of [this.indexBlock, this.vertices, this.spareVertices]) held?.page.free(held.block);
  }

  private rewrite(mesh: Mesh, pose: Float32Array | undefined, posed: boolean): void {
    const { attributes } = this.geometry;
    const stamp = (names: string[]): unknown[] =>
      names.flatMap((name) => [attributes[name], versionOf(attributes[name])]);
    const interleaved = this.fields.differs || !this.interleaved ? interleave(this.geometry) : this.interleaved;
    this.interleaved = pose && interleaved;
    this.setFields(interleaved, pose ? deform(mesh, pose) : this.centered());
    if (this.watches.positions.changed(stamp(['position'])) || posed) this.versions.positions++;
    this.deformable ||= this.versions.positions > 1;
    if (this.watches.uvs.changed(stamp(['uv', 'uv1']))) this.versions.uvs++;
    this.versions.any++;
    this.upload(interleaved);
    this.fields.accept();
  }

  private centered(): Deformed {
    if (this.center.lengthSq() === 0) return {};
    const positions = readAttribute(this.geometry.attributes.position, 3);
    return { position: Float32Array.from(positions, (value, i) => value - this.center.getComponent(i % 3)) };
  }

  private setFields(vertices: ArrayBuffer, fields: Deformed): void {
    for (const [name, values] of Object.entries(fields)) writeField(vertices, name as FieldName, values);
    this.positions = fields.position ?? readAttribute(this.geometry.attributes.position, 3);
    this.bounds = boundsOf(this.positions);
  }

  /** Two blocks take turns, so that the last frame's positions stay for the motion vectors. */
  private upload(interleaved: ArrayBuffer): void {
    const target = this.spareVertices ?? this.arenas.vertices.allocate(interleaved.byteLength / VERTEX_BYTES);
    target.page.write(target.block, new Uint32Array(interleaved));
    [this.spareVertices, this.vertices] = [this.vertices, target];
  }
}
