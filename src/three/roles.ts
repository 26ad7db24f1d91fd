// What becomes of each material. three draws them all; the question is who lights them, and whether they block light.

import {
  LessEqualDepth,
  type Material,
  type MeshPhysicalMaterial,
  NormalBlending,
  ObjectSpaceNormalMap,
  type Texture,
} from 'three';
import { type Node, NodeMaterial } from 'three/webgpu';
import { lobesOf } from '../scene/materials/layers.ts';

/** Any material, read as far as it resembles the physical one or has nodes. */
export type HostMaterial = Material & Partial<Omit<MeshPhysicalMaterial, keyof Material>> & Record<string, unknown>;

export interface Role {
  /**
   * - `unlit`: it takes no light from Manylight.
   * - `plain`: Manylight's own G-buffer pass draws it just as three would.
   * - `described`: only three can say what its surface is like.
   * - `blended`: described, and lit in front of the opaque surfaces.
   * - `either`: described, and blended only where its alpha says so.
   */
  surface: 'unlit' | 'plain' | 'described' | 'blended' | 'either';
  blocksLight: boolean;
  /** Whether it is plain, and three would add only ambient light and fog to what Manylight makes of it. */
  replaceable: boolean;
}

/** From this alpha up, a surface is lit as an opaque one. */
export const OPAQUE_ALPHA = 0.98;

const STANDARD_TYPES = /^Mesh(Standard|Physical|Lambert|Phong)(Node)?Material$/;
const UNLIT_SOLID_TYPES = /^Mesh(Basic|Matcap|Normal)(Node)?Material$/;
const ALPHA_NODES = ['opacityNode', 'alphaTestNode', 'maskNode'];
const SURFACE_NODES = ['colorNode', 'normalNode', 'roughnessNode', 'metalnessNode', 'shininessNode', 'depthNode'];
const LAYER_NODES = [
  'clearcoat',
  'clearcoatRoughness',
  'clearcoatNormal',
  'sheen',
  'sheenRoughness',
  'iridescence',
  'anisotropy',
].map((name) => `${name}Node`);
const SURFACE_MAPS = ['map', 'alphaMap', 'normalMap', 'roughnessMap', 'metalnessMap'];

const hasAny = (material: HostMaterial, names: string[]): boolean => names.some((name) => material[name]);

export const livesOnGpu = (texture: Texture): boolean =>
  texture.isRenderTargetTexture || 'isStorageTexture' in texture || 'isExternalTexture' in texture;

/** These are made of the lights themselves, so a sum of light is of no use to them. */
export const needsThreesLights = (material: HostMaterial): boolean =>
  Boolean(material.isShadowMaterial || material.isVolumeNodeMaterial);

const isStandard = (material: HostMaterial): boolean =>
  hasAny(material, ['isMeshStandardMaterial', 'isMeshLambertMaterial', 'isMeshPhongMaterial']);

export function isLit(material: HostMaterial): boolean {
  if (material.lightsNode || material.fragmentNode || !material.colorWrite) return false;
  if (material.isMeshBasicMaterial || needsThreesLights(material)) return false;
  return material.isNodeMaterial ? material.lights === true : isStandard(material) || 'isMeshToonMaterial' in material;
}

/** Shadow rays meet the geometry as the CPU has it. */
function movesVertices(material: HostMaterial): boolean {
  if (material.isNodeMaterial && material.setupPosition !== NodeMaterial.prototype.setupPosition) return true;
  return hasAny(material, ['positionNode', 'vertexNode', 'displacementMap']);
}

/** Glows, gizmos and wireframes are drawn over the scene, and are no part of its matter. */
const isOverlay = ({ depthTest, wireframe, blending }: HostMaterial): boolean =>
  !depthTest || Boolean(wireframe) || blending > NormalBlending;

function layerOf(material: HostMaterial): 'opaque' | 'blended' | 'either' {
  if (isOverlay(material) || material.backdropNode) return 'blended';
  if (material.transmission || material.transmissionNode) return 'either';
  if (!material.transparent) return 'opaque';
  if (material.opacity < OPAQUE_ALPHA && !material.opacityNode) return 'blended';
  const varies = hasAny(material, ['map', 'alphaMap', 'vertexColors', 'colorNode', 'opacityNode']);
  return varies || material.opacity < 1 ? 'either' : 'opaque';
}

function isPlain(material: HostMaterial): boolean {
  if (!STANDARD_TYPES.test(material.type) || movesVertices(material)) return false;
  if (hasAny(material, SURFACE_NODES) || hasAny(material, ALPHA_NODES) || material.contextNode) return false;
  if (material.bumpMap || material.alphaHash || material.clippingPlanes?.length) return false;
  if (material.normalMap && material.normalMapType === ObjectSpaceNormalMap) return false;
  return !SURFACE_MAPS.some((name) => {
    const map = material[name] as Texture | null | undefined;
    return map && (livesOnGpu(map) || map.channel > 1);
  });
}

/** What three adds to a material's colour, or may take from it. */
const EXTRAS = ['aoMap', 'lightMap', 'envMap', 'clearcoat', 'sheen', 'polygonOffset', 'alphaToCoverage', 'transparent'];

const glows = ({ emissive }: HostMaterial): boolean => Boolean(emissive && (emissive.r || emissive.g || emissive.b));

function hasExtras(material: HostMaterial): boolean {
  if (hasAny(material, EXTRAS) || material.fog === false || glows(material)) return true;
  return Boolean(material.isNodeMaterial) && Object.values(material).some((value) => (value as Node | null)?.isNode);
}

/** Whether the material hides what lies behind it, and nothing else. */
export const hasPlainDepth = (material: HostMaterial): boolean =>
  material.depthWrite && material.depthFunc === LessEqualDepth && !material.stencilWrite && !material.depthNode;

export function roleOf(material: HostMaterial): Role {
  const solid = !isOverlay(material) && !movesVertices(material) && !material.fragmentNode;
  if (!isLit(material)) {
    const known = isStandard(material) || UNLIT_SOLID_TYPES.test(material.type);
    const blocksLight = solid && known && !material.transparent && !hasAny(material, ALPHA_NODES);
    return { surface: 'unlit', blocksLight, replaceable: false };
  }
  const layer = layerOf(material);
  const surface =
    layer !== 'opaque' ? layer : isPlain(material) && !hasAny(material, LAYER_NODES) ? 'plain' : 'described';
  return { surface, blocksLight: solid, replaceable: surface === 'plain' && !hasExtras(material) };
}

/** Only Manylight's own G-buffer pass knows a coat, a sheen and the like. */
export const isLitWithLayers = (material: HostMaterial): boolean => roleOf(material).surface === 'plain';

/** Each warning about a lit material, and when it is due. */
const SHORTCOMINGS: Record<string, (material: HostMaterial, environment: Texture | null) => unknown> = {
  'is lit as a matte surface: its own lighting model needs the lights one by one': (material) =>
    !isStandard(material) || material.isMeshSSSNodeMaterial,
  'casts no shadow: its vertices are moved on the GPU, where shadow rays cannot follow': (material) =>
    movesVertices(material) && !isOverlay(material),
  'casts the shadow of its whole geometry: shadow rays cannot run opacityNode, alphaTestNode or maskNode': (material) =>
    hasAny(material, ALPHA_NODES) && roleOf(material).blocksLight,
  "has a clearcoat, which reflects the environment but not the scene's lights": (material) =>
    (material.clearcoat || material.clearcoatNode) && !isLitWithLayers(material),
  'is lit without its sheen, iridescence or anisotropy': (material) =>
    ['sheen', 'iridescence', 'anisotropy'].some((name) => material[name] || material[`${name}Node`]) &&
    !isLitWithLayers(material),
  'has the highlight of an ior of 1.5, whatever its own ior and specular values': (material) =>
    !material.transmission && !isLitWithLayers(material) && lobesOf(material, undefined).includes('specular'),
  'is lit by scene.environment, and not by its own envMap': (
    { envMap, envNode, isMeshStandardMaterial },
    environment,
  ) => isMeshStandardMaterial && environment && (envNode || (envMap && envMap !== environment)),
};

/** The same, and those that are due only while light bounces. */
const WITH_BOUNCES: typeof SHORTCOMINGS = {
  ...SHORTCOMINGS,
  'has its plain colour in bounce light and in mirrors: rays cannot run colorNode': ({ colorNode }) => colorNode,
  'gets bounce light twice, from Manylight and from its lightMap': ({ lightMap, lightMapNode }) =>
    lightMap || lightMapNode,
  'reflects both the scene and its own envMap: use scene.environment, which the scene can hide': (
    { envMap, envNode },
    environment,
  ) => !environment && (envMap || envNode),
};

export function describeShortcomings(material: HostMaterial, environment: Texture | null, bounces: boolean): string[] {
  if (!isLit(material)) return [];
  const shortcomings = bounces ? WITH_BOUNCES : SHORTCOMINGS;
  return Object.keys(shortcomings).filter((line) => shortcomings[line](material, environment));
}
