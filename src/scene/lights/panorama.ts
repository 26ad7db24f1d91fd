import { DataUtils, type Texture } from 'three';
import type { Resources } from '../../gpu/resources.ts';
import { buildAliasTable, cellChances, TABLE_SIZE } from './alias-table.ts';
import { type Equirectangular, toEquirectangular } from './equirectangular.ts';

/** The brightest texel is stored as this, which leaves the most of f16's range to the rest. */
const BRIGHTEST_HALF = 2 ** 15;

function measure({ width, height, data }: Equirectangular): { mean: number; max: number } {
  let [sum, area, max] = [0, 0, 0];
  for (let y = 0; y < height; y++) {
    const weight = Math.sin((Math.PI * (y + 0.5)) / height);
    for (let i = 3 * width * y; i < 3 * width * (y + 1); i++) {
      sum += weight * data[i];
      max = Math.max(max, data[i]);
    }
    area += 3 * width * weight;
  }
  return { mean: sum / area, max };
}

/** An environment or a background on the GPU, with the table from which its directions are drawn. */
export class Panorama {
  readonly map: GPUTexture;
  readonly table: GPUTexture;
  /** The map's texels are multiplied by this. */
  readonly scale: number;
  /** Radiance, over all directions and channels. */
  readonly mean: number;
  readonly version: number | undefined;

  /** With no texture it is black, and only fills the bindings. */
  constructor(
    private readonly resources: Resources,
    texture?: Texture,
  ) {
    const image = texture ? toEquirectangular(texture) : { width: 1, height: 1, data: new Float32Array(3) };
    const { mean, max } = measure(image);
    [this.mean, this.scale, this.version] = [mean, (max || 1) / BRIGHTEST_HALF, texture?.version];
    const halves = new Uint16Array(4 * image.width * image.height);
    // The factor makes up for a conversion that truncates.
    const factor = (1 + 2 ** -12) / this.scale;
    for (let i = 0; i < image.data.length; i++)
      halves[i + Math.floor(i / 3)] = DataUtils.toHalfFloat(factor * image.data[i]);
    this.map = this.upload('rgba16float', [image.width, image.height], halves);
    this.table = texture
      ? this.upload('rgba32uint', TABLE_SIZE, buildAliasTable(cellChances(image)))
      : this.upload('rgba32uint', [1, 1], new Uint32Array(4));
  }

  dispose(): void {
    for (const texture of [this.map, this.table]) this.resources.release(texture);
  }

  private upload(
    format: GPUTextureFormat,
    size: readonly number[],
    data: Uint16Array<ArrayBuffer> | Uint32Array<ArrayBuffer>,
  ): GPUTexture {
    const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
    const texture = this.resources.texture({ label: 'environment', size: [...size], format, usage });
    this.resources.device.queue.writeTexture({ texture }, data, { bytesPerRow: data.byteLength / size[1] }, [...size]);
    return texture;
  }
}
