// A BatchedMesh is drawn as one InstancedMesh for each of its geometries.

import {
  type BatchedMesh,
  BufferAttribute,
  BufferGeometry,
  type DataTexture,
  InstancedBufferAttribute,
  InstancedMesh,
  type TypedArray,
} from 'three';
import { Poll } from '../change.ts';
import { versionOf } from './attributes.ts';

/** three's public methods throw for a deleted instance, and tell of no change. */
export interface BatchInternals {
  _instanceInfo: { active: boolean; visible: boolean; geometryIndex: number }[];
  _matricesTexture: DataTexture;
  _colorsTexture: DataTexture | null;
}

type Batch = BatchedMesh & BatchInternals;

const isSame = (a: TypedArray | undefined, b: TypedArray | undefined): boolean =>
  a && b ? a.length === b.length && a.every((value, i) => Object.is(value, b[i])) : a === b;

/** A copy of one of the batch's geometries, or `old` if that is the same. */
function extract(batch: Batch, id: number, old?: BufferGeometry): BufferGeometry {
  const { vertexStart, vertexCount, start, count } = batch.getGeometryRangeAt(id) as NonNullable<
    ReturnType<Batch['getGeometryRangeAt']>
  >;
  const { attributes, index } = batch.geometry;
  const geometry = new BufferGeometry();
  for (const [name, { array, itemSize, normalized }] of Object.entries(attributes)) {
    const own = array.slice(itemSize * vertexStart, itemSize * (vertexStart + vertexCount));
    geometry.setAttribute(name, new BufferAttribute(own, itemSize, normalized));
  }
  const indices = index && Uint32Array.from(index.array.subarray(start, start + count), (at) => at - vertexStart);
  geometry.setIndex(indices && new BufferAttribute(indices, 1));
  const isOld =
    old &&
    isSame(old.index?.array, geometry.index?.array) &&
    Object.keys(attributes).every((name) => isSame(old.attributes[name]?.array, geometry.attributes[name].array));
  return isOld ? old : geometry;
}

/** The instances' values from a texture that has `stride` for each, or `old` if they are the same. */
function gather(
  texture: DataTexture,
  instances: number[],
  [size, stride]: number[],
  old: InstancedBufferAttribute | null,
): InstancedBufferAttribute {
  const data = texture.image.data as Float32Array;
  const values = new Float32Array(size * instances.length);
  for (let i = 0; i < values.length; i++) values[i] = data[stride * instances[Math.floor(i / size)] + (i % size)];
  return old && isSame(old.array, values) ? old : new InstancedBufferAttribute(values, size);
}

class Expansion {
  meshes: InstancedMesh[] = [];
  private readonly standIns = new Map<number, { mesh: InstancedMesh; geometryVersion: number }>();
  private readonly polls = { geometry: new Poll(), instances: new Poll() };
  private geometryVersion = 0;

  update(batch: Batch): void {
    const { geometry, instances } = this.polls;
    const { _instanceInfo, _matricesTexture, _colorsTexture } = batch;
    geometry.start().see(batch.geometry).see(versionOf(batch.geometry.index));
    for (const attribute of Object.values(batch.geometry.attributes)) geometry.see(versionOf(attribute));
    if (geometry.differs) this.geometryVersion++;
    geometry.accept();

    instances.start().see(this.geometryVersion).see(_matricesTexture).see(_matricesTexture.version);
    instances.see(_colorsTexture).see(_colorsTexture?.version);
    for (const { active, visible, geometryIndex } of _instanceInfo)
      instances.see(active && visible ? geometryIndex : -1);
    if (instances.differs) this.regroup(batch);
    instances.accept();

    for (const mesh of this.meshes) {
      mesh.material = batch.material;
      mesh.name = batch.name;
      mesh.castShadow = batch.castShadow;
      mesh.receiveShadow = batch.receiveShadow;
      mesh.renderOrder = batch.renderOrder;
    }
  }

  private regroup(batch: Batch): void {
    const groups = new Map<number, number[]>();
    for (const [instance, { active, visible, geometryIndex }] of batch._instanceInfo.entries()) {
      if (!active || !visible) continue;
      if (!groups.has(geometryIndex)) groups.set(geometryIndex, []);
      groups.get(geometryIndex)?.push(instance);
    }
    this.meshes = [...groups].map(([id, instances]) => {
      const mesh = this.standInFor(batch, id);
      const colors = batch._colorsTexture;
      mesh.count = instances.length;
      mesh.instanceMatrix = gather(batch._matricesTexture, instances, [16, 16], mesh.instanceMatrix);
      mesh.instanceColor = colors && gather(colors, instances, [3, 4], mesh.instanceColor);
      return mesh;
    });
  }

  private standInFor(batch: Batch, id: number): InstancedMesh {
    const { geometryVersion } = this;
    const known = this.standIns.get(id);
    if (known?.geometryVersion === geometryVersion) return known.mesh;
    const geometry = extract(batch, id, known?.mesh.geometry);
    const mesh = known?.mesh ?? new InstancedMesh(geometry, batch.material, 0);
    // It knows its parent, but is not among the children: the app's graph stays as it is.
    Object.assign(mesh, { geometry, parent: batch, matrixWorld: batch.matrixWorld, userData: batch.userData });
    this.standIns.set(id, { mesh, geometryVersion });
    return mesh;
  }
}

const expansions = new WeakMap<BatchedMesh, Expansion>();

/** They stay the same objects from frame to frame. */
export function standInsFor(batch: BatchedMesh): InstancedMesh[] {
  const expansion = expansions.get(batch) ?? new Expansion();
  expansions.set(batch, expansion);
  expansion.update(batch as Batch);
  return expansion.meshes;
}
