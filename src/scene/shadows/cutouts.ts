import { RepeatWrapping } from 'three';
import type { Arena, Block } from '../../gpu/arena.ts';
import { Commands, linearGrid } from '../../gpu/commands.ts';
import type { Gpu } from '../../gpu/gpu.ts';
import { StructLayout, shaderConstant } from '../../gpu/struct.ts';
import { uvTransform } from '../materials/look.ts';
import type { GpuMaterial } from '../materials/material.ts';
import { type UploadedTexture, wrapCode } from '../materials/textures.ts';
import { cornerUvsOf, type Part } from '../meshes/parts.ts';
import { type Lease, Pool } from '../pool.ts';

const MASK = new StructLayout('lib/rays/cutouts', 'Mask');
const RECORD = new StructLayout('lib/rays/cutouts', 'Record');
const HAS_RECORD = shaderConstant('lib/bvh/triangles', 'HAS_RECORD');
export const HAS_LEFT = shaderConstant('lib/rays/cutouts', 'HAS_LEFT');

/** Names the texture coordinates that a part's records must hold. Empty if it needs none. */
export function recordKey({ material, shape }: Part): string {
  const alpha = material.alphaSource;
  return alpha ? `${alpha.texture.channel} ${shape.versions.uvs}` : '';
}

export function makeRecords(part: Part, owner: number): Uint32Array<ArrayBuffer> {
  const uvs = new Uint32Array(cornerUvsOf(part, part.material.alphaSource?.texture.channel ?? 0).buffer);
  const records = new Uint32Array((RECORD.words * part.count) / 3);
  for (let triangle = 0; triangle < part.count / 3; triangle++) {
    records[RECORD.words * triangle + RECORD.offsets.owner] = owner;
    records.set(uvs.subarray(6 * triangle, 6 * triangle + 6), RECORD.words * triangle + RECORD.offsets.coordinates);
  }
  return records;
}

/** The tags of triangles whose records start at word `first`. */
export function recordTags(triangles: number, first: number): Uint32Array<ArrayBuffer> {
  return new Uint32Array(triangles).map((_, triangle) => HAS_RECORD + first + RECORD.words * triangle);
}

interface Stored {
  block: Block;
  /** Of what it was last filled from. */
  version: number;
  dispose(): void;
}

export interface Mask extends Stored {
  texels?: Lease<Stored>;
  /** Where the texels lay when it was filled. */
  firstTexel?: number;
}

/** The masks of the see-through materials, and their texels. */
export class Masks {
  private readonly masks = new Pool<GpuMaterial, Mask>();
  /** For the green channel and for alpha. They end with the last mask that holds them. */
  private readonly texels = new Map([1, 3].map((channel) => [channel, new Pool<UploadedTexture, Stored>(0)]));
  private solid: Block | undefined;

  constructor(
    private readonly gpu: Gpu,
    private readonly data: Arena,
  ) {}

  /** Brings the material's mask up to date. An opaque material has none. */
  hold(material: GpuMaterial): Lease<Mask> | undefined {
    const { look, alphaSource: alpha } = material;
    if (!look.seeThrough) return undefined;
    const baked = alpha && this.bake(alpha.uploaded, alpha.channel);
    const texels = baked?.value.block ?? this.solidTexel();
    const lease = this.masks.hold(material, () => this.createMask());
    const mask = lease.value;
    mask.texels?.release();
    mask.texels = baked;
    if (mask.version !== material.version || mask.firstTexel !== texels.first) {
      [mask.version, mask.firstTexel] = [material.version, texels.first];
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
    return lease;
  }

  nextFrame(): void {
    for (const pool of [this.masks, ...this.texels.values()]) pool.nextFrame();
  }

  private createMask(): Mask {
    const stored = this.store(MASK.words);
    const mask: Mask = {
      ...stored,
      dispose(): void {
        stored.dispose();
        mask.texels?.release();
      },
    };
    return mask;
  }

  private store(words: number): Stored {
    const block = this.data.allocate(words);
    return { block, version: -1, dispose: () => this.data.free(block) };
  }

  private solidTexel(): Block {
    this.solid ??= this.data.add(new Uint32Array([255]));
    return this.solid;
  }

  private bake(uploaded: UploadedTexture, channel: number): Lease<Stored> {
    const source = uploaded.gpuTexture;
    const pool = this.texels.get(channel) as Pool<UploadedTexture, Stored>;
    const lease = pool.hold(uploaded, () => this.store(Math.ceil((source.width * source.height) / 4)));
    const stored = lease.value;
    if (stored.version !== uploaded.version) {
      stored.version = uploaded.version;
      const commands = new Commands(this.gpu);
      const bindings = { source, cutout_data: this.data.buffer, job: this.gpu.constant(stored.block.first, channel) };
      commands.dispatch({ shader: 'bake_cutout', bindings }, linearGrid(stored.block.length));
      commands.submit();
    }
    return lease;
  }
}
