import { RepeatWrapping, type Texture, Vector2 } from 'three';
import { type Commands, linearGrid } from '../gpu/commands.ts';
import type { Resources } from '../gpu/resources.ts';
import { type AnyMaterial, alphaCutoff, uvTransform } from './materials.ts';
import type { Part } from './parts.ts';
import { addressMode, type TextureCache } from './textures.ts';

const TRIANGLE_RECORD_WORDS = 7;
const MASK_HEADER_WORDS = 5;
const WRAP_MODES: GPUAddressMode[] = ['clamp-to-edge', 'repeat', 'mirror-repeat'];

interface Mask {
  offset: number;
  texture: Texture | null | undefined;
  uploaded: GPUTexture;
  channel: number;
  cutoff: number;
}

/** Lays out the buffer that lib/cutouts.wesl reads. */
export class CutoutTable {
  /** Word 0 is left unused, so that offset 0 can mean "opaque". */
  private words = 1;
  private readonly masks = new Map<AnyMaterial, Mask>();
  private readonly records: { offset: number; data: Uint32Array<ArrayBuffer> }[] = [];

  constructor(private readonly textures: TextureCache) {}

  get isEmpty(): boolean {
    return this.masks.size === 0;
  }

  /** The record of each of the part's triangles, or nothing if the part is opaque. */
  add(part: Part, indices: Uint32Array): Uint32Array | undefined {
    if (alphaCutoff(part.material) === 0) return undefined;
    const mask = this.maskOf(part.material);
    const uvs = part.geometry.attributes[mask.texture?.channel ? 'uv1' : 'uv'];
    const transform = uvTransform(mask.texture);
    const offsets = new Uint32Array(part.count / 3).map((_, triangle) => this.words + TRIANGLE_RECORD_WORDS * triangle);
    const data = this.reserve(TRIANGLE_RECORD_WORDS * offsets.length);
    const floats = new Float32Array(data.buffer);
    const uv = new Vector2();
    for (let corner = 0; corner < part.count; corner++) {
      const record = TRIANGLE_RECORD_WORDS * Math.floor(corner / 3);
      const vertex = indices[part.start + corner];
      data[record] = mask.offset;
      uv.set(uvs?.getX(vertex) ?? 0, uvs?.getY(vertex) ?? 0).applyMatrix3(transform);
      uv.toArray(floats, record + 1 + 2 * (corner % 3));
    }
    return offsets;
  }

  upload(resources: Resources, commands: Commands): GPUBuffer {
    const { gpu } = commands;
    const buffer = resources.buffer('cut-outs', 4 * this.words);
    for (const { offset, data } of this.records) gpu.device.queue.writeBuffer(buffer, 4 * offset, data);
    for (const { offset, uploaded, channel } of this.masks.values()) {
      const bindings = {
        source: uploaded,
        cutout_data: buffer,
        job: gpu.constant(offset + MASK_HEADER_WORDS, channel),
      };
      commands.dispatch({ shader: 'bake_cutout', bindings }, linearGrid((uploaded.width * uploaded.height) / 4));
    }
    return buffer;
  }

  private maskOf(material: AnyMaterial): Mask {
    let mask = this.masks.get(material);
    if (mask) return mask;
    const texture = material.alphaMap ?? material.map;
    const uploaded = this.textures.get(texture);
    const cutoff = Math.min(2, alphaCutoff(material) / material.opacity);
    mask = { offset: this.words, texture, uploaded, channel: material.alphaMap ? 1 : 3, cutoff };
    this.masks.set(material, mask);

    const header = this.reserve(MASK_HEADER_WORDS);
    const modes = [texture?.wrapS, texture?.wrapT].map((wrap) =>
      WRAP_MODES.indexOf(addressMode(wrap ?? RepeatWrapping)),
    );
    header.set([uploaded.width, uploaded.height, ...modes]);
    new Float32Array(header.buffer)[4] = cutoff;
    this.words += Math.ceil((uploaded.width * uploaded.height) / 4);
    return mask;
  }

  private reserve(words: number): Uint32Array<ArrayBuffer> {
    const data = new Uint32Array(words);
    this.records.push({ offset: this.words, data });
    this.words += words;
    return data;
  }
}
