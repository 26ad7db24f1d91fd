import type { Material, Mesh, Texture } from 'three';
import { DRACO_GLTF_CONFIG, DRACOLoader } from 'three/addons/loaders/DRACOLoader.js';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import type { Model } from './stage.ts';

const GLB_HEADER_BYTES = 12;
const ANISOTROPY = 8;

/** Catches what the loader would report only as a confusing parse error. */
function checkContainer(bytes: ArrayBuffer): void {
  const start = new TextDecoder().decode(bytes.slice(0, 256)).trimStart();
  if (bytes.byteLength === 0) throw new Error('the file is empty');
  if (start.startsWith('<')) throw new Error('this is an HTML or XML page, not a glTF file');
  if (start.startsWith('{')) return;
  if (!start.startsWith('glTF')) throw new Error('this is not a glTF file');
  const declared = bytes.byteLength < GLB_HEADER_BYTES ? GLB_HEADER_BYTES : new DataView(bytes).getUint32(8, true);
  if (declared > bytes.byteLength)
    throw new Error(`the file is truncated: it has ${bytes.byteLength} of ${declared} bytes`);
}

function sharpenTextures(material: Material): void {
  for (const value of Object.values(material)) if ((value as Texture | null)?.isTexture) value.anisotropy = ANISOTROPY;
}

/** `baseUrl` is the folder from which the file's own references are read; `name` is for messages. */
export async function parseGltf(bytes: ArrayBuffer, baseUrl: string, name: string): Promise<Model> {
  const draco = new DRACOLoader().setDecoderPath(DRACO_GLTF_CONFIG).setWorkerLimit(2);
  try {
    checkContainer(bytes);
    const gltf = await new GLTFLoader().setDRACOLoader(draco).parseAsync(bytes, baseUrl);
    if (!gltf.scene) throw new Error('the file holds no scene');
    gltf.scene.traverse((object) => [(object as Mesh).material ?? []].flat().forEach(sharpenTextures));
    return gltf;
  } catch (error) {
    const { message, error: decoderMessage } = error as { message?: string; error?: string };
    throw new Error(`cannot load ${name}: ${(message ?? decoderMessage ?? `${error}`).replace(/^THREE\.\w+: /, '')}`);
  } finally {
    draco.dispose();
  }
}
