import {
  ClampToEdgeWrapping,
  LinearFilter,
  LinearMipmapLinearFilter,
  LinearMipmapNearestFilter,
  MirroredRepeatWrapping,
  NearestFilter,
  SRGBColorSpace,
  type Texture,
  type Wrapping,
} from 'three';
import type { Commands } from '../gpu/commands.ts';
import type { Resources } from '../gpu/resources.ts';

interface RawImage {
  data: ArrayLike<number>;
  width: number;
  height: number;
}

export function addressMode(wrapping: Wrapping): GPUAddressMode {
  if (wrapping === ClampToEdgeWrapping) return 'clamp-to-edge';
  return wrapping === MirroredRepeatWrapping ? 'mirror-repeat' : 'repeat';
}

export function samplerDescriptor(texture: Texture): GPUSamplerDescriptor {
  const linearFilters: number[] = [LinearFilter, LinearMipmapLinearFilter, LinearMipmapNearestFilter];
  const magFilter = texture.magFilter === NearestFilter ? 'nearest' : 'linear';
  const minFilter = linearFilters.includes(texture.minFilter) ? 'linear' : 'nearest';
  return {
    addressModeU: addressMode(texture.wrapS),
    addressModeV: addressMode(texture.wrapT),
    magFilter,
    minFilter,
    mipmapFilter: 'linear',
    maxAnisotropy: magFilter === 'linear' && minFilter === 'linear' ? Math.max(1, texture.anisotropy) : 1,
  };
}

/** Any number of 8-bit or floating-point channels, as 8-bit RGBA. */
function toRgba({ data, width, height }: RawImage, flipY: boolean): Uint8Array<ArrayBuffer> {
  const channels = data.length / (width * height);
  if (channels === 4 && !flipY && data instanceof Uint8Array) return data as Uint8Array<ArrayBuffer>;
  const scale = data instanceof Float32Array ? 255 : 1;
  const rgba = new Uint8ClampedArray(4 * width * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const [from, to] = [((flipY ? height - 1 - y : y) * width + x) * channels, (y * width + x) * 4];
      rgba[to + 3] = 255;
      for (let channel = 0; channel < channels; channel++) rgba[to + channel] = data[from + channel] * scale;
    }
  }
  return new Uint8Array(rgba.buffer);
}

/** Uploads each image once, with mip levels. */
export class TextureCache {
  readonly white: GPUTexture;
  private readonly uploaded = new Map<string, GPUTexture>();

  constructor(
    private readonly resources: Resources,
    private readonly commands: Commands,
  ) {
    this.white = this.upload({ data: new Uint8Array(4).fill(255), width: 1, height: 1 }, 'rgba8unorm', false, false);
  }

  /** White for a texture that is absent or has no image yet. */
  get(texture: Texture | null | undefined): GPUTexture {
    const image = texture?.image as RawImage | ImageBitmap | undefined;
    if (!texture || !image?.width) return this.white;
    const format = texture.colorSpace === SRGBColorSpace ? 'rgba8unorm-srgb' : 'rgba8unorm';
    // As in three, a bitmap keeps the orientation that it was decoded with.
    const flipY = texture.flipY && !('close' in image);
    const mipmapped = texture.minFilter !== NearestFilter && texture.minFilter !== LinearFilter;
    const key = `${texture.source.uuid} ${format} ${flipY} ${mipmapped}`;
    const uploaded = this.uploaded.get(key) ?? this.upload(image, format, flipY, mipmapped);
    this.uploaded.set(key, uploaded);
    return uploaded;
  }

  private upload(
    image: RawImage | ImageBitmap,
    format: GPUTextureFormat,
    flipY: boolean,
    mipmapped: boolean,
  ): GPUTexture {
    const { queue } = this.commands.gpu.device;
    const size = [image.width, image.height];
    const texture = this.resources.texture({
      label: 'material texture',
      size,
      format,
      mipLevelCount: mipmapped ? Math.floor(Math.log2(Math.max(...size))) + 1 : 1,
      usage: GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST | GPUTextureUsage.RENDER_ATTACHMENT,
    });
    if ('data' in image) queue.writeTexture({ texture }, toRgba(image, flipY), { bytesPerRow: 4 * image.width }, size);
    else queue.copyExternalImageToTexture({ source: image, flipY }, { texture }, size);
    this.drawMipLevels(texture);
    return texture;
  }

  private drawMipLevels(texture: GPUTexture): void {
    const { gpu } = this.commands;
    const program = gpu.pipelines.raster({ shader: 'mipmap' }, { targets: [{ format: texture.format }] });
    const view = (baseMipLevel: number): GPUTextureView => texture.createView({ baseMipLevel, mipLevelCount: 1 });
    for (let level = 1; level < texture.mipLevelCount; level++) {
      this.commands.raster(
        'mipmap',
        { colorAttachments: [{ view: view(level), loadOp: 'clear', storeOp: 'store' }] },
        (pass) => {
          pass.setPipeline(program.pipeline);
          pass.setBindGroup(0, program.bind({ source: view(level - 1), linear_sampler: gpu.sampler() }));
          pass.draw(3);
        },
      );
    }
  }
}
