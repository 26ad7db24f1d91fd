import { RepeatWrapping } from 'three';
import type { Arena, Block } from '../../gpu/arena.ts';
import { Commands, linearGrid } from '../../gpu/commands.ts';
import type { Gpu } from '../../gpu/gpu.ts';
import { StructLayout } from '../../gpu/struct.ts';
import { Cache } from '../change.ts';
import { uvTransform } from '../materials/look.ts';
import type { GpuMaterial } from '../materials/material.ts';
import { type UploadedTexture, wrapCode } from '../materials/textures.ts';
import { cornerUvsOf, type Part } from '../meshes/parts.ts';

/** These mirror lib/rays/cutouts.wesl and lib/bvh/triangles.wesl. */
const MASK = new StructLayout('lib/rays/cutouts', 'Mask');
const RECORD_WORDS = 7;
const HAS_RECORD = 0x80000000;
export const HAS_LEFT = 0x80000000;

/** Names the texture coordinates that a part's records must hold. Empty if it needs none. */
export function recordKey({ material, shape }: Part): string {
  const alpha = material.alphaSource;
  return alpha ? `${alpha.texture.channel} ${shape.versions.uvs}` : '';
}

export function makeRecords(part: Part, owner: number): Uint32Array<ArrayBuffer> {
  const uvs = new Uint32Array(cornerUvsOf(part, part.material.alphaSource?.texture.channel ?? 0).buffer);
  const records = new Uint32Array((RECORD_WORDS * part.count) / 3);
  for (let triangle = 0; triangle < part.count / 3; triangle++) {
    records[RECORD_WORDS * triangle] = owner;
    records.set(uvs.subarray(6 * triangle, 6 * triangle + 6), RECORD_WORDS * triangle + 1);
  }
  return records;
}

/** The tags of triangles whose records start at word `first`. */
export function recordTags(triangles: number, first: number): Uint32Array<ArrayBuffer> {
  return new Uint32Array(triangles).map((_, triangle) => HAS_RECORD + first + RECORD_WORDS * triangle);
}

interface Stored {
  block: Block;
  /** Of what it was last filled from. */
  version: number;
  dispose(): void;
}

/** The masks of the see-through materials, and their texels. */
export class Masks {
  private readonly masks = new Cache<GpuMaterial, Stored & { texels?: Block }>();
  /** For the green channel and for alpha. */
  private readonly texels = new Map([1, 3].map((channel) => [channel, new Cache<UploadedTexture, Stored>()]));
  private solid: Block | undefined;

  constructor(
    private readonly gpu: Gpu,
    private readonly data: Arena,
  ) {}

  /** 0 for an opaque material. */
  offsetOf(material: GpuMaterial): number {
    const { look, alphaSource: alpha } = material;
    if (!look.seeThrough) return 0;
    const texels = alpha ? this.bake(alpha.uploaded, alpha.channel) : this.solidTexel();
    const mask = this.masks.obtain(material, () => this.store(MASK.words));
    if (mask.version !== material.version || mask.texels !== texels) {
      [mask.version, mask.texels] = [material.version, texels];
      const m = uvTransform(alpha?.texture).elements;
      const values = {
        width: alpha?.uploaded.gpuTexture.width ?? 1,
        height: alpha?.uploaded.gpuTexture.height ?? 1,
        wrap_u: wrapCode(alpha?.texture.wrapS ?? RepeatWrapping),
        wrap_v: wrapCode(alpha?.texture.wrapT ?? RepeatWrapping),
        texels: texels.first,
        cutoff: 255 * Math.min(2, look.alphaCutoff / look.opacity),
        opacity: look.blended ? look.opacity : -1,
        along_u: [m[0], m[1]],
        along_v: [m[3], m[4]],
        offset: [m[6], m[7]],
      };
      this.data.write(mask.block, MASK.pack(values));
    }
    return mask.block.first;
  }

  nextFrame(): void {
    for (const cache of [this.masks, ...this.texels.values()]) cache.nextFrame();
  }

  private store(words: number): Stored {
    const block = this.data.allocate(words);
    return { block, version: -1, dispose: () => this.data.free(block) };
  }

  private solidTexel(): Block {
    this.solid ??= this.data.add(new Uint32Array([255]));
    return this.solid;
  }

  private bake(uploaded: UploadedTexture, channel: number): Block {
    const source = uploaded.gpuTexture;
    const cache = this.texels.get(channel) as Cache<UploadedTexture, Stored>;
    const stored = cache.obtain(uploaded, () => this.store(Math.ceil((source.width * source.height) / 4)));
    if (stored.version !== uploaded.version) {
      stored.version = uploaded.version;
      const commands = new Commands(this.gpu);
      const bindings = { source, cutout_data: this.data.buffer, job: this.gpu.constant(stored.block.first, channel) };
      commands.dispatch({ shader: 'bake_cutout', bindings }, linearGrid(stored.block.length));
      commands.submit();
    }
    return stored.block;
  }
}
