import { type Material, Matrix3, type Texture } from 'three';
import type { Poll } from '../change.ts';
import type { AnyMaterial } from './any-material.ts';
import { type Glass, glassOf, isLambert, type Lobe, lobesOf, pollLayers } from './layers.ts';

/** What a material asks of the G-buffer's pipeline. Most ask for nothing. */
export interface Raster {
  wireframe?: boolean;
  ignoresDepth?: boolean;
  leavesDepth?: boolean;
  /** three's `polygonOffsetFactor`. */
  slopeOffset?: number;
  /** Whether it has a bump map, a light map or clipping planes, which only one variant of the shader reads. */
  extras?: boolean;
  /** Whether it shows only the shadows that fall on it. */
  catcher?: boolean;
  /** Whether it has any of the lobes that a pass of their own draws. */
  hasLayers?: boolean;
}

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
  lobes: Lobe[];
  /** Only where rays refract. */
  glass: Glass | undefined;
  clipped: boolean;
  /** Whether it needs the G-buffer's target for light that casts no shadow. */
  glows: boolean;
  /** Away from the eye, in steps of three's 24-bit depth buffer. */
  depthOffset: number;
  raster: Raster;
}

/** Where no ray refracts, glass is drawn as a blended surface. Some of it stays, to carry the highlights. */
const CLEAREST_GLASS = 0.8;
/** More would overflow when lights are summed. */
const MAX_EMISSION = 1e30;

export function isInvisible(material: Material): boolean {
  const faded = material.opacity <= 0 && (material.transparent || material.alphaHash);
  return !material.visible || !material.colorWrite || faded;
}

/** Shows the poll all that `lookOf` reads. */
export function pollLook(poll: Poll, material: AnyMaterial): void {
  const { emissive } = material;
  poll.see(material.transparent).see(material.alphaHash).see(material.opacity).see(material.alphaTest);
  poll.see(material.transmission).see(material.map).see(material.alphaMap).see(material.vertexColors);
  poll.see(emissive?.r).see(emissive?.g).see(emissive?.b).see(material.emissiveIntensity);
  poll.see(material.roughness).see(material.shininess).see(hasHighlight(material)).see(material.alphaToCoverage);
  poll.see(material.wireframe).see(material.depthTest).see(material.depthWrite).see(material.polygonOffset);
  pollLayers(poll, material);
  if (material.polygonOffset) poll.see(material.polygonOffsetFactor).see(material.polygonOffsetUnits);
}

const hasHighlight = ({ specular }: AnyMaterial): boolean => !specular || specular.r + specular.g + specular.b > 0;

export function lookOf(material: AnyMaterial, clipped = false, refracts = false): Look {
  const { shininess, alphaTest } = material;
  const glass = refracts ? glassOf(material) : undefined;
  const transmission = glass ? 0 : (material.transmission ?? 0);
  const ownLobes = lobesOf(material, glass);
  const matte = isLambert(material, ownLobes);
  const lobes = matte ? [] : ownLobes;
  const fades = material.transparent || material.alphaHash || (material.alphaToCoverage && !(alphaTest > 0));
  const opacity = (fades || alphaTest > 0 ? material.opacity : 1) * (1 - CLEAREST_GLASS * transmission);
  const varies = Boolean(material.map || material.alphaMap || material.vertexColors);
  const catcher = 'isShadowMaterial' in material || 'isShadowNodeMaterial' in material;
  const blended = !catcher && ((fades && (opacity < 1 || varies)) || transmission > 0);
  const emission = material.emissive?.toArray().map((value) => Math.max(0, value * (material.emissiveIntensity ?? 1)));
  const power = emission?.reduce((a, b) => a + b) ?? 0;
  const [slope, units] = [material.polygonOffsetFactor, material.polygonOffsetUnits].map((value) =>
    material.polygonOffset && Number.isFinite(value) ? value : 0,
  );
  const unlit = 'isMeshBasicMaterial' in material || 'isMeshBasicNodeMaterial' in material;
  const emits = power > 0 && power < MAX_EMISSION;
  const isPhong = shininess !== undefined && hasHighlight(material);
  return {
    opacity,
    alphaCutoff: alphaTest,
    blended,
    seeThrough: blended || alphaTest > 0,
    unlit,
    emission: emits ? emission : undefined,
    // The GGX lobe that is as wide as the Blinn-Phong one.
    roughness: matte ? undefined : (material.roughness ?? (isPhong ? (2 / (shininess + 2)) ** 0.25 : undefined)),
    lobes,
    glass,
    clipped,
    glows: unlit || emits || Boolean(material.lightMap),
    // A slope alone does nothing for a surface that faces the eye.
    depthOffset: units + Math.sign(slope),
    raster: {
      wireframe: material.wireframe || undefined,
      ignoresDepth: !material.depthTest || undefined,
      // Blended surfaces hide each other through the depth buffer.
      leavesDepth: (!material.depthWrite && !material.transparent && !blended) || undefined,
      slopeOffset: (!material.wireframe && slope) || undefined,
      extras: Boolean(clipped || material.lightMap || (material.bumpMap && !material.normalMap)) || undefined,
      catcher: catcher || undefined,
      hasLayers: lobes.length > 0 || undefined,
    },
  };
}

const IDENTITY = new Matrix3();

export function uvTransform(texture: Texture | null | undefined): Matrix3 {
  if (texture?.matrixAutoUpdate) texture.updateMatrix();
  return texture?.matrix ?? IDENTITY;
}
