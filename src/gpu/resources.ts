import type { GpuResource } from './gpu.ts';

const BYTES_PER_TEXEL: Partial<Record<GPUTextureFormat, number>> = {
  r8unorm: 1,
  rg32uint: 8,
  rgba16float: 8,
  rgba32uint: 16,
  rgba32float: 16,
};

export function bytesPerTexel(format: GPUTextureFormat): number {
  return BYTES_PER_TEXEL[format] ?? 4;
}

/** Makes buffers and textures that share a lifetime, and keeps account of their size. */
export class Resources {
  private readonly sizes = new Map<GpuResource, number>();

  constructor(private readonly device: GPUDevice) {}

  get bytes(): number {
    let total = 0;
    for (const size of this.sizes.values()) total += size;
    return total;
  }

  /** The bytes under each label. Numbered labels count as one. */
  get byLabel(): { name: string; bytes: number }[] {
    const totals = new Map<string, number>();
    for (const [{ label }, bytes] of this.sizes) {
      const name = label.replace(/^previous | \d+$/g, '');
      totals.set(name, (totals.get(name) ?? 0) + bytes);
    }
    return [...totals].map(([name, bytes]) => ({ name, bytes }));
  }

  buffer(label: string, contents: number | ArrayBufferView, usage: number = GPUBufferUsage.STORAGE): GPUBuffer {
    const bytes = typeof contents === 'number' ? contents : contents.byteLength;
    // A binding must hold one element, even of an empty array.
    const size = Math.max(64, Math.ceil(bytes / 16) * 16);
    const { maxStorageBufferBindingSize, maxBufferSize } = this.device.limits;
    const limit = usage & GPUBufferUsage.STORAGE ? maxStorageBufferBindingSize : maxBufferSize;
    if (size > limit) {
      const mebibytes = (count: number): number => Math.ceil(count / 2 ** 20);
      throw new Error(`"${label}" needs ${mebibytes(size)} MiB, and this adapter allows ${mebibytes(limit)} MiB`);
    }
    const copyable = GPUBufferUsage.COPY_DST | GPUBufferUsage.COPY_SRC;
    const buffer = this.device.createBuffer({ label, size, usage: usage | copyable });
    if (typeof contents !== 'number' && bytes > 0) {
      this.device.queue.writeBuffer(buffer, 0, contents.buffer as ArrayBuffer, contents.byteOffset, bytes);
    }
    this.sizes.set(buffer, size);
    return buffer;
  }

  texture(descriptor: GPUTextureDescriptor): GPUTexture {
    const texture = this.device.createTexture(descriptor);
    let texels = 0;
    for (let level = 0; level < texture.mipLevelCount; level++) {
      texels += Math.max(1, texture.width >> level) * Math.max(1, texture.height >> level);
    }
    this.sizes.set(texture, texels * bytesPerTexel(texture.format));
    return texture;
  }

  release(resource: GpuResource | undefined): void {
    if (resource && this.sizes.delete(resource)) resource.destroy();
  }

  dispose(): void {
    for (const resource of this.sizes.keys()) resource.destroy();
    this.sizes.clear();
  }
}
