import {
  Color,
  type CompressedTexture,
  LessDepth,
  LessEqualDepth,
  LinearSRGBColorSpace,
  NoColorSpace,
  NormalBlending,
  ObjectSpaceNormalMap,
  RedFormat,
  RGBAFormat,
  RGBFormat,
  RGFormat,
  SRGBColorSpace,
  type Texture,
  UnsignedByteType,
} from 'three';
import type { AnyMaterial } from '../materials/any-material.ts';
import { ANY_NODE, type Family, IGNORED } from './family.ts';

const SHADED_TYPES = /^(Mesh(Standard|Physical|Lambert|Phong|Basic)|Shadow)(Node)?Material$/;
const PHONG_SPECULAR = new Color(0x111111);

export const MATERIALS: Family<AnyMaterial> = {
  title: 'Materials',
  honoured: {
    'visible side color vertexColors flatShading version needsUpdate': '',
    'map emissive emissiveIntensity emissiveMap roughness roughnessMap metalness metalnessMap': '',
    shininess: 'As the GGX lobe of the same width',
    'normalMap normalScale bumpMap bumpScale aoMap aoMapIntensity lightMap lightMapIntensity': '',
    'ior specularIntensity specularIntensityMap specularColor specularColorMap': 'See [layers](#layers-and-glass)',
    'clearcoat clearcoatMap clearcoatRoughness clearcoatRoughnessMap clearcoatNormalScale clearcoatNormalMap': '',
    'sheen sheenColor sheenColorMap sheenRoughness sheenRoughnessMap': '',
    'iridescence iridescenceMap iridescenceIOR iridescenceThicknessRange iridescenceThicknessMinimum iridescenceThicknessMaximum iridescenceThicknessMap':
      '',
    'opacity transparent alphaTest alphaHash alphaToCoverage': 'In shadows too',
    'polygonOffset polygonOffsetFactor polygonOffsetUnits depthTest depthWrite': '',
    wireframe: 'Its glow lights nothing',
    'clippingPlanes clipIntersection clipShadows': 'See [clipping](#clipping)',
  },
  gaps: {
    transmission: {
      says: 'needs indirect=true, and without it is drawn as blending, with no refraction',
      covers: 'transmissionMap thickness thicknessMap attenuationDistance attenuationColor',
    },
    dispersion: { says: IGNORED, when: ({ dispersion, transmission }) => dispersion && transmission },
    anisotropy: {
      says: 'is ignored on solid glass',
      when: ({ anisotropy, transmission, thickness }) => anisotropy && transmission && thickness,
      covers: 'anisotropyRotation anisotropyMap',
    },
    diffuseRoughness: { says: IGNORED, covers: 'diffuseRoughnessMap' },
    retroreflectivity: { says: IGNORED },
    specular: {
      says: 'is either black or the 4% of a dielectric',
      when: ({ specular }) => specular && specular.getHex() !== 0 && !specular.equals(PHONG_SPECULAR),
    },
    specularMap: { says: IGNORED },
    displacementMap: { says: IGNORED, covers: 'displacementScale displacementBias' },
    normalMapType: {
      says: 'is object space, so the normal map is left out',
      when: ({ normalMap, normalMapType }) => normalMap && normalMapType === ObjectSpaceNormalMap,
    },
    alphaMap: {
      says: 'is on another UV set than the map, so shadows follow it alone',
      when: ({ map, alphaMap }) => map && alphaMap && map.channel !== alphaMap.channel,
    },
    envMap: {
      says: `${IGNORED}: use scene.environment`,
      covers: 'envMapIntensity envMapRotation combine reflectivity refractionRatio',
    },
    blending: {
      says: 'is always drawn as NormalBlending',
      when: ({ blending }) => blending !== NormalBlending,
      covers:
        'blendSrc blendDst blendEquation blendSrcAlpha blendDstAlpha blendEquationAlpha blendColor blendAlpha premultipliedAlpha',
    },
    colorWrite: {
      says: 'is off, so the mesh is left out, and hides and shades nothing',
      when: ({ colorWrite }) => !colorWrite,
    },
    depthFunc: { says: IGNORED, when: ({ depthFunc }) => depthFunc !== LessEqualDepth && depthFunc !== LessDepth },
    stencilWrite: {
      says: IGNORED,
      covers: 'stencilWriteMask stencilFunc stencilRef stencilFuncMask stencilFail stencilZFail stencilZPass',
    },
    lights: {
      says: `being off ${IGNORED}`,
      when: (material) => 'isMeshStandardNodeMaterial' in material && 'lights' in material && !material.lights,
    },
    onBeforeCompile: { says: 'is not called', when: (material) => Object.hasOwn(material, 'onBeforeCompile') },
    onBeforeRender: { says: 'is not called', when: (material) => Object.hasOwn(material, 'onBeforeRender') },
    [ANY_NODE]: { says: IGNORED, when: (material) => 'isNodeMaterial' in material },
    type: {
      says: 'is drawn as a plain surface',
      when: ({ type }) => !SHADED_TYPES.test(type),
      covers:
        'gradientMap matcap depthPacking steps defines uniforms uniformsGroups uniformsNeedUpdate vertexShader fragmentShader clipping extensions defaultAttributeValues index0AttributeName glslVersion linewidth',
    },
  },
  inert: {
    'id uuid name userData': 'Labels. Warnings quote `name`',
    'fog allowOverride': "They matter only with the scene's `fog` and `overrideMaterial`",
    'shadowSide forceSinglePass precision': "They tune three's own passes. A face blocks light from both sides",
    'toneMapped dithering wireframeLinewidth wireframeLinecap wireframeLinejoin':
      "three's `WebGPURenderer` does not read them either",
    'useClearcoat useDiffuseRoughness useIridescence useSheen useAnisotropy useTransmission useDispersion useRetroreflection useSSS':
      'Derived from other properties',
  },
};

const PLAIN_FORMATS: number[] = [RGBAFormat, RGBFormat, RGFormat, RedFormat];
const COLOR_SPACES: string[] = [NoColorSpace, LinearSRGBColorSpace, SRGBColorSpace];
const isCompressed = (texture: Texture): boolean => (texture as CompressedTexture).isCompressedTexture;

export const TEXTURES: Family<Texture> = {
  title: 'Textures',
  honoured: {
    'image images source width height flipY version needsUpdate':
      'Images, canvases, videos, video frames, and plain or block-compressed data',
    'wrapS wrapT magFilter minFilter anisotropy': '',
    'offset repeat center rotation matrix matrixAutoUpdate': '',
    mapping: 'For the background',
  },
  gaps: {
    channel: { says: 'above 1 is read as 1', when: ({ channel }) => channel > 1 },
    type: {
      says: 'is read as 8 bits, from 0 to 1',
      when: ({ type }) => type !== UnsignedByteType,
      covers: 'normalized',
    },
    format: {
      says: 'is read as plain colour channels',
      when: (texture) => !isCompressed(texture) && !PLAIN_FORMATS.includes(texture.format),
    },
    internalFormat: { says: IGNORED },
    colorSpace: {
      says: 'is read as linear, unless it is sRGB',
      when: ({ colorSpace }) => !COLOR_SPACES.includes(colorSpace),
    },
    premultiplyAlpha: { says: IGNORED },
    mipmaps: {
      says: 'are made afresh from the image',
      when: (texture) => texture.mipmaps?.length > 1 && !isCompressed(texture) && !('isDataTexture' in texture),
    },
    onUpdate: { says: 'is not called' },
  },
  inert: {
    'id uuid name userData': 'Labels. Warnings quote `name`',
    'generateMipmaps mipmapsAutoUpdate': 'Mip levels are made whenever `minFilter` reads them',
    'unpackAlignment updateRanges pmremVersion needsPMREMUpdate': "They tune three's own uploads",
    'renderTarget sourceTexture compareFunction depth wrapR layerUpdates':
      'Only render-target, external, depth, array and 3D textures have them. Those are left out, with a warning',
  },
};
