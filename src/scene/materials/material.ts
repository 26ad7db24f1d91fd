import type { Texture } from 'three';
import type { Gpu } from '../../gpu/gpu.ts';
import type { Bindings } from '../../gpu/program.ts';
import type { Resources } from '../../gpu/resources.ts';
import { StructLayout, type StructValues } from '../../gpu/struct.ts';
import { Poll, Watch } from '../change.ts';
import type { Warn } from '../survey.ts';
import { type AnyMaterial, describeFallbacks, type Look, lookOf, pollLook, uvTransform } from './look.ts';
import { samplerDescriptor, type TextureCache, type UploadedTexture } from './textures.ts';

const MATERIAL = new StructLayout('gbuffer', 'Material');

/** Each map's name in gbuffer.wesl and in three. */
const MAPS = {
  color_map: 'map',
  alpha_map: 'alphaMap',
  roughness_map: 'roughnessMap',
  metalness_map: 'metalnessMap',
  normal_map: 'normalMap',
  emission_map: 'emissiveMap',
  occlusion_map: 'aoMap',
} as const;

type MapName = keyof typeof MAPS;
const MAP_NAMES = Object.keys(MAPS) as MapName[];

export interface MaterialMap {
  texture: Texture;
  uploaded: UploadedTexture;
}

function mapCoordinates(texture: Texture | undefined): StructValues {
  const m = uvTransform(texture).elements;
  return { u: [m[0], m[3], m[6], texture?.channel ?? 0], v: [m[1], m[4], m[7], texture ? 1 : 0] };
}

/** A material as the G-buffer pass binds it. */
export class GpuMaterial {
  look: Look;
  /** Those that have an image. */
  maps: Partial<Record<MapName, MaterialMap>> = {};
  /** It stays the same object while it binds the same resources. */
  bindings: Bindings = {};
  /** Changes when its kind of surface does, or whether it glows. */
  traits = '';
  /** Counts the changes. */
  version = 0;

  private readonly uniform: GPUBuffer;
  private readonly poll = new Poll();
  private readonly watch = new Watch();
  private updatedAt = -1;

  constructor(
    private readonly gpu: Gpu,
    private readonly resources: Resources,
    readonly source: AnyMaterial,
    private readonly id: number,
  ) {
    this.look = lookOf(source);
    this.uniform = resources.buffer('material', MATERIAL.bytes, GPUBufferUsage.UNIFORM);
  }

  /** The map that decides where it is see-through, and the channel that does. */
  get alphaSource(): (MaterialMap & { channel: number }) | undefined {
    const { alpha_map, color_map } = this.maps;
    if (!this.look.seeThrough) return undefined;
    return alpha_map ? { ...alpha_map, channel: 1 } : color_map && { ...color_map, channel: 3 };
  }

  /** three asks for no `needsUpdate` when a value changes, so all are compared in every frame. */
  update(textures: TextureCache, warn: Warn, frame: number): void {
    if (frame === this.updatedAt) return;
    this.pollSource(textures);
    if (this.poll.differs) {
      this.read(textures, warn);
      this.poll.accept();
    }
    this.updatedAt = frame;
  }

  dispose(): void {
    this.resources.release(this.uniform);
  }

  /** It must see all that `read` reads. */
  private pollSource(textures: TextureCache): void {
    const { source, poll } = this;
    const { color, normalScale } = source;
    pollLook(poll.start(), source);
    poll.see(source.version).see(source.side).see(color?.r).see(color?.g).see(color?.b).see(source.metalness);
    poll.see(normalScale?.x).see(normalScale?.y).see(source.flatShading).see(source.aoMapIntensity);
    for (const name of MAP_NAMES) {
      const texture = source[MAPS[name]];
      const uploaded = texture && textures.get(texture);
      poll.see(uploaded);
      if (!texture || !uploaded) continue;
      poll.see(texture).see(uploaded.version).see(texture.channel).see(texture.wrapS).see(texture.wrapT);
      poll.see(texture.magFilter).see(texture.minFilter).see(texture.anisotropy);
      for (const element of uvTransform(texture).elements) poll.see(element);
    }
  }

  /** The version rises only if the picture can change. */
  private read(textures: TextureCache, warn: Warn): void {
    const { source } = this;
    this.look = lookOf(source);
    const values = this.values();
    const state: unknown[] = [source.version, source.side, this.look.blended, ...Object.values(values).flat()];
    this.maps = {};
    for (const name of MAP_NAMES) {
      const texture = source[MAPS[name]];
      const uploaded = texture && textures.get(texture);
      if (!texture || !uploaded) continue;
      this.maps[name] = { texture, uploaded };
      const { channel, wrapS, wrapT, magFilter, minFilter, anisotropy } = texture;
      state.push(name, uploaded, uploaded.version, channel, wrapS, wrapT, magFilter, minFilter, anisotropy);
      state.push(...uvTransform(texture).elements);
    }
    if (!this.watch.changed(state)) return;

    this.version++;
    for (const line of describeFallbacks(source)) warn(line);
    const { seeThrough, blended, unlit, emission } = this.look;
    this.traits = [source.side, seeThrough, blended, unlit, Boolean(emission)].join();
    const bindings: Bindings = { material: this.uniform };
    for (const name of MAP_NAMES) {
      const map = this.maps[name];
      values[name] = mapCoordinates(map?.texture);
      bindings[name] = map?.uploaded.gpuTexture ?? textures.white;
      bindings[`${name}_sampler`] = this.gpu.sampler(map && samplerDescriptor(map.texture));
    }
    if (Object.keys(bindings).some((name) => bindings[name] !== this.bindings[name])) this.bindings = bindings;
    this.gpu.device.queue.writeBuffer(this.uniform, 0, MATERIAL.pack(values));
  }

  private values(): StructValues {
    const { source, look } = this;
    return {
      base_color: [...(source.color?.toArray() ?? [1, 1, 1]), look.opacity],
      emission: look.emission ?? [0, 0, 0],
      alpha_cutoff: look.alphaCutoff,
      normal_scale: source.normalScale?.toArray() ?? [1, 1],
      metalness: source.metalness ?? 0,
      roughness: look.roughness ?? 1,
      glossy: look.roughness !== undefined,
      unlit: look.unlit,
      flat_shading: Boolean(source.flatShading),
      vertex_colors: source.vertexColors,
      occlusion_strength: source.aoMapIntensity ?? 1,
      id: this.id,
    };
  }
}
