import type { GpuResource } from './gpu.ts';
import { Resources } from './resources.ts';

/** Named buffers and textures, made at first use and again when the size asked for changes. */
export class Targets {
  readonly resources: Resources;
  private readonly named = new Map<string, { resource: GpuResource; shape: string }>();
  private readonly used = new Set<string>();

  constructor(device: GPUDevice) {
    this.resources = new Resources(device);
  }

  buffer(name: string, bytes: number, usage?: number): GPUBuffer {
    return this.obtain(name, `${bytes}`, () => this.resources.buffer(name, bytes, usage));
  }

  texture(
    name: string,
    format: GPUTextureFormat,
    size: readonly number[],
    usage: number,
    mipLevelCount = 1,
  ): GPUTexture {
    return this.obtain(name, `${format} ${size} ${mipLevelCount}`, () =>
      this.resources.texture({
        label: name,
        format,
        size: [...size],
        mipLevelCount,
        usage: usage | GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_SRC,
      }),
    );
  }

  /** Exchanges two names, which is how this frame's result becomes the next one's history. */
  swap(first: string, second: string): void {
    const entries = [this.named.get(second), this.named.get(first)];
    [first, second].forEach((name, index) => {
      const entry = entries[index];
      if (entry) this.named.set(name, entry);
      else this.named.delete(name);
      this.used.add(name);
    });
  }

  /** Frees whatever no one has asked for since the last call. */
  releaseUnused(): void {
    for (const [name, { resource }] of this.named) {
      if (this.used.has(name)) continue;
      this.resources.release(resource);
      this.named.delete(name);
    }
    this.used.clear();
  }

  dispose(): void {
    this.resources.dispose();
    this.named.clear();
  }

  private obtain<Resource extends GpuResource>(name: string, shape: string, create: () => Resource): Resource {
    this.used.add(name);
    const existing = this.named.get(name);
    if (existing?.shape === shape) return existing.resource as Resource;
    const resource = create();
    this.resources.release(existing?.resource);
    this.named.set(name, { resource, shape });
    return resource;
  }
}
