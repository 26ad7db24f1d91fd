import type { DeclaredBinding } from './linker.ts';

/** Resources by the names that shaders give them. Names that a shader lacks are ignored. */
export type Bindings = Record<string, GPUBuffer | GPUTexture | GPUTextureView | GPUSampler | undefined>;

export interface RasterState {
  targets: GPUColorTargetState[];
  buffers?: GPUVertexBufferLayout[];
  primitive?: GPUPrimitiveState;
  depthStencil?: GPUDepthStencilState;
}

export function layoutEntry({ addressSpace, type }: DeclaredBinding): Partial<GPUBindGroupLayoutEntry> {
  if (addressSpace === 'uniform') return { buffer: { type: 'uniform' } };
  if (addressSpace.includes('read_write')) return { buffer: { type: 'storage' } };
  if (addressSpace) return { buffer: { type: 'read-only-storage' } };
  if (type === 'sampler') return { sampler: {} };
  const format = /^texture_storage_2d<\s*(\w+)/.exec(type)?.[1] as GPUTextureFormat | undefined;
  if (format) return { storageTexture: { format } };
  return {
    texture: {
      sampleType: type.includes('u32') ? 'uint' : type.includes('depth') ? 'depth' : 'float',
      viewDimension: type.includes('2d_array') ? '2d-array' : '2d',
    },
  };
}

/** A node of the bind group cache, one level a resource. Weak, so that a group dies with any of its resources. */
interface GroupCache {
  group?: GPUBindGroup;
  next?: WeakMap<object, GroupCache>;
}

/** A compiled shader whose resources are bound by name. */
export class Program<Pipeline = GPUComputePipeline | GPURenderPipeline> {
  private readonly groups: GroupCache = {};

  constructor(
    private readonly device: GPUDevice,
    private readonly label: string,
    readonly declared: DeclaredBinding[],
    private readonly layout: GPUBindGroupLayout,
    readonly pipeline: Pipeline,
  ) {}

  bind(bindings: Bindings): GPUBindGroup {
    let cache = this.groups;
    const resources = this.declared.map(({ name }) => {
      const resource = bindings[name];
      if (!resource) throw new Error(`shaders/${this.label}.wesl needs a resource named "${name}"`);
      cache.next ??= new WeakMap();
      const next = cache.next.get(resource) ?? {};
      cache.next.set(resource, next);
      cache = next;
      return resource;
    });
    cache.group ??= this.device.createBindGroup({
      label: this.label,
      layout: this.layout,
      entries: resources.map((resource, binding) => {
        if ('mapAsync' in resource) return { binding, resource: { buffer: resource } };
        return { binding, resource: 'createView' in resource ? resource.createView() : resource };
      }),
    });
    return cache.group;
  }
}
