import { type Material, Matrix3, type MeshPhysicalMaterial, NormalBlending, type Texture } from 'three';
import type { Poll } from '../change.ts';

/** Every material is read as far as it resembles the physical one. */
export type AnyMaterial = Material & Partial<Omit<MeshPhysicalMaterial, keyof Material>> & { shininess?: number };

/** A material in the terms that this renderer shades. */
export interface Look {
  opacity: number;
  /** The alpha below which the surface is not there. */
  alphaCutoff: number;
  /** Whether it is there by chance, in proportion to its alpha. */
  blended: boolean;
  /** Either of those two. */
  seeThrough: boolean;
  unlit: boolean;
  /** Radiance, before its map. Absent if black. */
  emission: number[] | undefined;
  /** Absent for a Lambert surface. */
  roughness: number | undefined;
}

/** Glass is drawn as a blended surface. Some of it stays, to carry the highlights. */
const CLEAREST_GLASS = 0.8;

export function isInvisible(material: Material): boolean {
  const faded = material.opacity <= 0 && (material.transparent || material.alphaHash);
  return !material.visible || !material.colorWrite || faded || 'isShadowMaterial' in material;
}

/** Shows the poll all that `lookOf` reads. */
export function pollLook(poll: Poll, material: AnyMaterial): void {
  const { emissive } = material;
  poll.see(material.transparent).see(material.alphaHash).see(material.opacity).see(material.alphaTest);
  poll.see(material.transmission).see(material.map).see(material.alphaMap).see(material.vertexColors);
  poll.see(emissive?.r).see(emissive?.g).see(emissive?.b).see(material.emissiveIntensity);
  poll.see(material.roughness).see(material.shininess);
}

export function lookOf(material: AnyMaterial): Look {
  const { transmission = 0, shininess, alphaTest } = material;
  const fades = material.transparent || material.alphaHash;
  const opacity = (fades || alphaTest > 0 ? material.opacity : 1) * (1 - CLEAREST_GLASS * transmission);
  const varies = Boolean(material.map || material.alphaMap || material.vertexColors);
  const blended = (fades && (opacity < 1 || varies)) || transmission > 0;
  const emission = material.emissive?.toArray().map((value) => Math.max(0, value * (material.emissiveIntensity ?? 1)));
  const power = emission?.reduce((a, b) => a + b) ?? 0;
  return {
    opacity,
    alphaCutoff: alphaTest,
    blended,
    seeThrough: blended || alphaTest > 0,
    unlit: 'isMeshBasicMaterial' in material,
    emission: power > 0 && Number.isFinite(power) ? emission : undefined,
    // The GGX lobe that is as wide as the Blinn-Phong one.
    roughness: material.roughness ?? (shininess === undefined ? undefined : (2 / (shininess + 2)) ** 0.25),
  };
}

const IDENTITY = new Matrix3();

export function uvTransform(texture: Texture | null | undefined): Matrix3 {
  if (texture?.matrixAutoUpdate) texture.updateMatrix();
  return texture?.matrix ?? IDENTITY;
}

const SHADED_TYPES = /^Mesh(Standard|Physical|Lambert|Phong|Basic)(Node)?Material$/;

const usesLaterUvSet = (value: unknown): boolean =>
  Boolean((value as Texture)?.isTexture && (value as Texture).channel > 1);

/** Each warning, and when it is due. */
const FALLBACKS: Record<string, (material: AnyMaterial) => unknown> = {
  'transmission is drawn as blending, with no refraction': ({ transmission }) => transmission,
  'clearcoat is ignored': ({ clearcoat }) => clearcoat,
  'sheen is ignored': ({ sheen }) => sheen,
  'iridescence is ignored': ({ iridescence }) => iridescence,
  'anisotropy is ignored': ({ anisotropy }) => anisotropy,
  'specular colour, intensity and index of refraction are ignored': (material) =>
    (material.specularIntensity ?? 1) !== 1 ||
    (material.ior ?? 1.5) !== 1.5 ||
    material.specularColor?.toArray().some((value) => value !== 1) ||
    material.specularColorMap ||
    material.specularIntensityMap,
  'bump maps are ignored': ({ bumpMap }) => bumpMap,
  'displacement maps are ignored': ({ displacementMap }) => displacementMap,
  'light maps are ignored': ({ lightMap }) => lightMap,
  "a material's own envMap is ignored: use scene.environment": ({ envMap }) => envMap,
  'wireframes are drawn solid': ({ wireframe }) => wireframe,
  'clipping planes are ignored': ({ clippingPlanes }) => clippingPlanes?.length,
  'every blending mode is drawn as normal blending': ({ transparent, blending }) =>
    transparent && blending !== NormalBlending,
  'UV sets after the second are read as the second': (material) => Object.values(material).some(usesLaterUvSet),
};

/** One line for each feature of the material that is drawn otherwise than in three. */
export function describeFallbacks(material: AnyMaterial): string[] {
  const lines = Object.keys(FALLBACKS).filter((line) => FALLBACKS[line](material));
  return SHADED_TYPES.test(material.type) ? lines : [`${material.type} is drawn as a plain surface`, ...lines];
}
