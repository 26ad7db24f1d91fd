import { type Material, Matrix3, type MeshStandardMaterial, type Texture } from 'three';
import type { Gpu } from '../gpu/gpu.ts';
import type { Bindings } from '../gpu/pipelines.ts';
import type { Resources } from '../gpu/resources.ts';
import { StructLayout, type StructValues } from '../gpu/struct.ts';
import { samplerDescriptor, type TextureCache } from './textures.ts';

const MATERIAL = new StructLayout('gbuffer', 'Material');

/** Each map's name in gbuffer.wesl and in three. */
const MAPS = {
  color_map: 'map',
  alpha_map: 'alphaMap',
  roughness_map: 'roughnessMap',
  metalness_map: 'metalnessMap',
  normal_map: 'normalMap',
  emission_map: 'emissiveMap',
} as const;

/** Every material is read as far as it resembles the standard one. */
export type AnyMaterial = Material & Partial<Omit<MeshStandardMaterial, keyof Material>>;

/** The alpha below which a surface is not there; 0 for an opaque material. */
export function alphaCutoff(material: Material): number {
  return material.alphaTest || (material.transparent ? 0.5 : 0);
}

export function emitsLight(material: AnyMaterial): boolean {
  return 'isMeshBasicMaterial' in material || Math.max(...(material.emissive ?? [0])) > 0;
}

export function uvTransform(texture: Texture | null | undefined): Matrix3 {
  if (texture?.matrixAutoUpdate) texture.updateMatrix();
  return texture?.matrix ?? new Matrix3();
}

function mapCoordinates(texture: Texture | null | undefined): StructValues {
  const m = uvTransform(texture).elements;
  return { u: [m[0], m[3], m[6], texture?.channel ?? 0], v: [m[1], m[4], m[7], texture?.image ? 1 : 0] };
}

export function uploadMaterial(
  gpu: Gpu,
  resources: Resources,
  textures: TextureCache,
  material: AnyMaterial,
): Bindings {
  const bindings: Bindings = {};
  const values: StructValues = {
    base_color: [...(material.color?.toArray() ?? [1, 1, 1]), material.opacity],
    emission: material.emissive?.toArray().map((value) => value * (material.emissiveIntensity ?? 1)) ?? [0, 0, 0],
    alpha_cutoff: alphaCutoff(material),
    normal_scale: material.normalScale?.toArray() ?? [1, 1],
    metalness: material.metalness ?? 0,
    roughness: material.roughness ?? 1,
    glossy: material.roughness !== undefined,
    unlit: 'isMeshBasicMaterial' in material,
    flat_shading: Boolean(material.flatShading),
    vertex_colors: material.vertexColors,
  };
  for (const [name, property] of Object.entries(MAPS)) {
    const texture = material[property];
    values[name] = mapCoordinates(texture);
    bindings[name] = textures.get(texture);
    bindings[`${name}_sampler`] = gpu.sampler(texture ? samplerDescriptor(texture) : undefined);
  }
  return { ...bindings, material: resources.buffer('material', MATERIAL.pack(values), GPUBufferUsage.UNIFORM) };
}
