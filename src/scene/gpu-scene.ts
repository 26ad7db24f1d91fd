import { Box3, type BufferGeometry, type Material, Matrix3, Matrix4, type Object3D, Vector3 } from 'three';
import { Commands } from '../gpu/commands.ts';
import type { Gpu } from '../gpu/gpu.ts';
import type { Bindings } from '../gpu/pipelines.ts';
import { Resources } from '../gpu/resources.ts';
import { StructLayout, type StructValues } from '../gpu/struct.ts';
import { analyzeInBackground } from './background.ts';
import type { BvhOptions } from './bvh/build.ts';
import { CutoutTable } from './cutouts.ts';
import type { FreeSpace } from './lights/free-space.ts';
import { alphaCutoff, emitsLight, uploadMaterial } from './materials.ts';
import { collectParts, countTriangles, type Part } from './parts.ts';
import { flattenParts } from './soup.ts';
import { TextureCache } from './textures.ts';
import { type GpuGeometry, uploadGeometry } from './vertices.ts';

const INSTANCE = new StructLayout('gbuffer', 'Instance');

/** One draw call: the instances of a part that have the same handedness. */
export interface Draw {
  part: Part;
  geometry: GpuGeometry;
  bindings: Bindings;
  cutout: boolean;
  mirrored: boolean;
  firstInstance: number;
  instanceCount: number;
  bounds: Box3;
}

/** A three.js scene's meshes as the GPU holds them. */
export interface GpuScene {
  source: Object3D;
  /** The GPU's positions are relative to this point, so that a scene far from zero keeps its precision. */
  origin: Vector3;
  /** The diagonal of the bounds. */
  size: number;
  triangles: number;
  draws: Draw[];
  bindings: Bindings;
  bvh: BvhOptions & { depth: number };
  hasEmission: boolean;
  hasCutouts: boolean;
  freeSpace: FreeSpace;
  resources: Resources;
}

function boundsOf(geometry: BufferGeometry, transforms: Matrix4[]): Box3 {
  const local = new Box3();
  const point = new Vector3();
  const { position } = geometry.attributes;
  for (let vertex = 0; vertex < position.count; vertex++) {
    point.fromBufferAttribute(position, vertex);
    if (Number.isFinite(point.x + point.y + point.z)) local.expandByPoint(point);
  }
  return transforms.reduce((bounds, transform) => bounds.union(local.clone().applyMatrix4(transform)), new Box3());
}

function instanceValues(transform: Matrix4, origin: Vector3): StructValues {
  const position = new Vector3().setFromMatrixPosition(transform).sub(origin);
  return {
    world_from_object: transform.clone().setPosition(position).elements,
    world_from_normal: new Matrix4().setFromMatrix3(new Matrix3().getNormalMatrix(transform)).elements,
    handedness: transform.determinant() < 0 ? -1 : 1,
  };
}

function memoize<Key, Value>(create: (key: Key) => Value): (key: Key) => Value {
  const values = new Map<Key, Value>();
  return (key) => {
    if (!values.has(key)) values.set(key, create(key));
    return values.get(key) as Value;
  };
}

async function upload(gpu: Gpu, resources: Resources, source: Object3D, options: BvhOptions): Promise<GpuScene> {
  source.updateMatrixWorld(true);
  const parts = collectParts(source);
  const partBounds = parts.map(({ geometry, transforms }) => boundsOf(geometry, transforms));
  const bounds = partBounds.reduce((all, box) => all.union(box), new Box3());
  const origin = bounds.getCenter(new Vector3());

  const commands = new Commands(gpu);
  const textures = new TextureCache(resources, commands);
  const cutouts = new CutoutTable(textures);
  const analysis = analyzeInBackground({
    ...flattenParts(parts, origin, cutouts),
    options,
    maxBytes: gpu.device.limits.maxStorageBufferBindingSize,
  });
  // If an upload throws first, no one is left to await it.
  analysis.catch(() => {});

  const geometryOf = memoize((geometry: BufferGeometry) => uploadGeometry(resources, geometry));
  const bindingsOf = memoize((material: Material) => uploadMaterial(gpu, resources, textures, material));
  const instances: StructValues[] = [];
  const draws = parts.flatMap((part, index) =>
    [false, true].flatMap((mirrored): Draw[] => {
      const transforms = part.transforms.filter((transform) => transform.determinant() < 0 === mirrored);
      const firstInstance = instances.length;
      for (const transform of transforms) instances.push(instanceValues(transform, origin));
      if (transforms.length === 0) return [];
      return [
        {
          part,
          geometry: geometryOf(part.geometry),
          bindings: bindingsOf(part.material),
          cutout: alphaCutoff(part.material) > 0,
          mirrored,
          firstInstance,
          instanceCount: transforms.length,
          bounds: partBounds[index],
        },
      ];
    }),
  );
  const cutoutData = cutouts.upload(resources, commands);
  commands.submit();

  const { bvh, freeSpace } = await analysis;
  return {
    source,
    origin,
    size: bounds.getSize(new Vector3()).length() || 1,
    triangles: countTriangles(parts),
    draws,
    bindings: {
      instances: resources.buffer('instances', instances.length > 0 ? INSTANCE.packAll(instances) : INSTANCE.bytes),
      bvh_nodes: resources.buffer('BVH nodes', bvh.nodes),
      bvh_triangles: resources.buffer('BVH triangles', bvh.triangles),
      cutout_data: cutoutData,
    },
    bvh: { ...options, depth: bvh.depth },
    hasEmission: parts.some(({ material }) => emitsLight(material)),
    hasCutouts: !cutouts.isEmpty,
    freeSpace,
    resources,
  };
}

export async function uploadScene(gpu: Gpu, source: Object3D, options: BvhOptions): Promise<GpuScene> {
  const resources = new Resources(gpu.device);
  try {
    return await upload(gpu, resources, source, options);
  } catch (error) {
    resources.dispose();
    throw error;
  }
}
