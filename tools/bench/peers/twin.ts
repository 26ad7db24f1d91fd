// A peer's own copy of Sponza and a rig. Peers reorder indices and convert textures, so they get none of ours.

import {
  type Camera,
  DataTexture,
  DataUtils,
  type Material,
  Mesh,
  type MeshStandardMaterial,
  type Scene,
  type Texture,
} from 'three';
import type { WebGPURenderer } from 'three/webgpu';
import { loadModel } from '../../../src/cli/load.ts';
import type { RadianceImage } from '../../../src/content/hdr-formats.ts';
import { fitAspect, Stage } from '../../../src/content/stage.ts';
import { readTexture } from '../../../src/gpu/readback.ts';
import { type SponzaSession, STANDARD_FRAMES, truthFile } from '../../measure/session.ts';
import { useDataTextures } from './three-renderer.ts';

export interface Twin {
  scene: Scene;
  camera: Camera;
}

/** In the pose of the last of the standard frames. `convert` gives the peer's material for each of Sponza's. */
export async function twinOf(
  { sponza, size }: SponzaSession,
  rig: string,
  convert: (material: MeshStandardMaterial) => Material,
): Promise<Twin> {
  const stage = new Stage([await loadModel(truthFile(`${rig}.gltf`))]);
  const { scene, camera } = stage;
  stage.setTime((STANDARD_FRAMES - 1) / 60);
  fitAspect(camera, size[0] / size[1]);

  const converted = new Map<Material, Material>();
  for (const mesh of sponza.scene.getObjectsByProperty('isMesh', true) as Mesh[]) {
    const material = mesh.material as MeshStandardMaterial;
    if (!converted.has(material)) converted.set(material, convert(material));
    const copy = new Mesh(mesh.geometry.clone(), converted.get(material));
    copy.applyMatrix4(mesh.matrixWorld);
    copy.castShadow = copy.receiveShadow = true;
    scene.add(copy);
  }
  useDataTextures(scene);
  scene.updateMatrixWorld();
  return { scene, camera };
}

/** What `material=matte` keeps of a material. */
export function matteOf({ color, map, alphaTest, vertexColors }: MeshStandardMaterial) {
  return { color, map, alphaTest, vertexColors, flatShading: true };
}

/** What `material=clay` keeps of a material: its cut-outs. */
export function clayOf({ color, map, alphaTest }: MeshStandardMaterial) {
  return {
    color: color.clone().setScalar(0.5),
    map: map && alphaTest > 0 ? whitened(map) : null,
    alphaTest,
    flatShading: true,
  };
}

function whitened(map: Texture): Texture {
  const { data, width, height } = map.image as { data: Uint8Array; width: number; height: number };
  const white = new DataTexture().copy(map as DataTexture);
  white.source = new DataTexture(
    data.map((byte, i) => (i % 4 < 3 ? 255 : byte)),
    width,
    height,
  ).source;
  white.needsUpdate = true;
  return white;
}

/** Reads a float or half-float target of three's. */
export async function readTarget(renderer: WebGPURenderer, target: Texture): Promise<RadianceImage> {
  const backend = renderer.backend as unknown as { device: GPUDevice; get(target: Texture): { texture: GPUTexture } };
  const { texture } = backend.get(target);
  const bytes = await readTexture(backend.device, texture);
  const rgba =
    texture.format === 'rgba32float'
      ? new Float32Array(bytes)
      : Float32Array.from(new Uint16Array(bytes), DataUtils.fromHalfFloat);
  return { width: texture.width, height: texture.height, data: rgba.filter((_, i) => i % 4 < 3) };
}
