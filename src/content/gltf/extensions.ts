import type { Json } from './container.ts';

const SPECULAR_GLOSSINESS = 'KHR_materials_pbrSpecularGlossiness';

/** Those that are read. The renderer itself warns of the material features that it does not shade. */
const KNOWN = new Set([
  'KHR_draco_mesh_compression',
  'KHR_lights_punctual',
  'KHR_mesh_quantization',
  'KHR_meshopt_compression',
  'KHR_texture_basisu',
  'KHR_texture_transform',
  'EXT_mesh_gpu_instancing',
  'EXT_meshopt_compression',
  'EXT_texture_avif',
  'EXT_texture_webp',
  'EXT_materials_bump',
  ...'anisotropy clearcoat dispersion emissive_strength ior iridescence sheen specular transmission unlit volume'
    .split(' ')
    .map((name) => `KHR_materials_${name}`),
  SPECULAR_GLOSSINESS,
  // These do not change the picture: alternative materials beside the default ones, and metadata.
  'KHR_materials_variants',
  'KHR_xmp',
  'KHR_xmp_json_ld',
]);

/** three no longer reads this older model, and would draw white metal. */
function convertSpecularGlossiness({ materials = [] }: Json): boolean {
  const older = materials.filter(
    (material: Json) => material.extensions?.[SPECULAR_GLOSSINESS] && !material.pbrMetallicRoughness,
  );
  for (const material of older) {
    const {
      diffuseFactor,
      diffuseTexture,
      glossinessFactor = 1,
      specularGlossinessTexture,
    } = material.extensions[SPECULAR_GLOSSINESS];
    material.pbrMetallicRoughness = {
      baseColorFactor: diffuseFactor,
      baseColorTexture: diffuseTexture,
      metallicFactor: 0,
      roughnessFactor: 1 - glossinessFactor * (specularGlossinessTexture ? 0.5 : 1),
    };
  }
  return older.length > 0;
}

/** Throws for an unknown extension that the file requires. Returns the warnings. */
export function prepareExtensions(json: Json): string[] {
  const unknown = (names: Json): string[] => [names ?? []].flat().filter((name) => !KNOWN.has(name));
  const [required, optional] = [unknown(json.extensionsRequired), unknown(json.extensionsUsed)];
  if (required.length > 0) throw new Error(`it requires ${required.join(', ')}, which Manylight does not read`);
  json.extensionsRequired = [];
  return [
    ...(optional.length > 0 ? [`unknown extensions are skipped: ${optional.join(', ')}`] : []),
    ...(convertSpecularGlossiness(json)
      ? [`${SPECULAR_GLOSSINESS} is drawn as a dielectric, with no specular colour`]
      : []),
  ];
}
