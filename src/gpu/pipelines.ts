import { type DeclaredBinding, liveSources, ShaderLinker, type ShaderVariant } from './shaders.ts';

/** Resources by the names that shaders give them. Names that a shader lacks are ignored. */
export type Bindings = Record<string, GPUBuffer | GPUTexture | GPUTextureView | GPUSampler | undefined>;

export interface RasterState {
  targets: GPUColorTargetState[];
  buffers?: GPUVertexBufferLayout[];
  primitive?: GPUPrimitiveState;
  depthStencil?: GPUDepthStencilState;
}

function layoutEntry({ addressSpace, type }: DeclaredBinding): Partial<GPUBindGroupLayoutEntry> {
  if (addressSpace === 'uniform') return { buffer: { type: 'uniform' } };
  if (addressSpace.includes('read_write')) return { buffer: { type: 'storage' } };
  if (addressSpace) return { buffer: { type: 'read-only-storage' } };
  if (type === 'sampler') return { sampler: {} };
  const format = /^texture_storage_2d<\s*(\w+)/.exec(type)?.[1] as GPUTextureFormat | undefined;
  if (format) return { storageTexture: { format } };
  return {
    texture: {
      sampleType: type.includes('u32') ? 'uint' : 'float',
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
export class Program<Pipeline> {
  readonly pipeline: Pipeline;
  readonly module: GPUShaderModule;
  private readonly declared: DeclaredBinding[];
  private readonly layout: GPUBindGroupLayout;
  private readonly groups: GroupCache = {};

  constructor(
    private readonly device: GPUDevice,
    private readonly label: string,
    { code, bindings }: { code: string; bindings: DeclaredBinding[] },
    visibility: number,
    create: (module: GPUShaderModule, layout: GPUPipelineLayout) => Pipeline,
  ) {
    this.declared = bindings;
    const entries = bindings.map((declared, binding) => ({ ...layoutEntry(declared), binding, visibility }));
    this.layout = device.createBindGroupLayout({ label, entries });
    this.module = device.createShaderModule({ label, code });
    this.pipeline = create(this.module, device.createPipelineLayout({ bindGroupLayouts: [this.layout] }));
  }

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

/** Compiles each variant of a shader when it is first used. */
export class Pipelines {
  private readonly kernels = new Map<string, Program<GPUComputePipeline>>();
  private readonly rasterizers = new Map<string, Program<GPURenderPipeline>>();
  private shipped = liveSources.files;
  private linker = new ShaderLinker(this.shipped);
  /** Resolves when every shader so far is known to have compiled, or has been reported. */
  checked: Promise<unknown> = Promise.resolve();
  private broken = false;
  /** Frames with a broken shader may still be on their way when it has been replaced. */
  private draining = false;
  onError = (message: string): void => console.error(message);

  constructor(private readonly device: GPUDevice) {}

  /** Compiles from other sources from now on. */
  reload(sources: Record<string, string>): void {
    this.linker = new ShaderLinker(sources);
    this.kernels.clear();
    this.rasterizers.clear();
    if (this.broken) void this.drain();
    this.broken = false;
  }

  /** Whether the device's errors follow from a shader's, which has been reported. */
  get explainsErrors(): boolean {
    return this.broken || this.draining;
  }

  /** Takes up shaders that have been edited while developing. Returns whether there were any. */
  refresh(): boolean {
    if (this.shipped === liveSources.files) return false;
    this.shipped = liveSources.files;
    this.reload(this.shipped);
    return true;
  }

  compute(variant: ShaderVariant): Program<GPUComputePipeline> {
    return this.cached(this.kernels, variant, null, GPUShaderStage.COMPUTE, (module, layout) =>
      this.device.createComputePipeline({ label: variant.shader, layout, compute: { module } }),
    );
  }

  raster(variant: ShaderVariant, state: RasterState): Program<GPURenderPipeline> {
    const { targets, buffers, ...fixedFunction } = state;
    const stages = GPUShaderStage.VERTEX | GPUShaderStage.FRAGMENT;
    return this.cached(this.rasterizers, variant, state, stages, (module, layout) =>
      this.device.createRenderPipeline({
        label: variant.shader,
        layout,
        vertex: { module, buffers },
        fragment: { module, targets },
        ...fixedFunction,
      }),
    );
  }

  private cached<Pipeline>(
    programs: Map<string, Program<Pipeline>>,
    variant: ShaderVariant,
    state: RasterState | null,
    stages: number,
    create: (module: GPUShaderModule, layout: GPUPipelineLayout) => Pipeline,
  ): Program<Pipeline> {
    const key = JSON.stringify([variant.shader, variant.conditions, variant.constants, state]);
    let program = programs.get(key);
    if (!program) {
      const linked = this.linker.link(variant);
      program = new Program(this.device, variant.shader, linked, stages, create);
      programs.set(key, program);
      this.checked = Promise.all([this.checked, this.check(program.module, linked.origins)]).then(() => {});
    }
    return program;
  }

  private async drain(): Promise<void> {
    this.draining = true;
    await this.device.queue.onSubmittedWorkDone().catch(() => {});
    // Their errors come as events, which may be queued behind that answer.
    await new Promise((resolve) => setTimeout(resolve, 100));
    this.draining = false;
  }

  private async check(module: GPUShaderModule, origins: string[]): Promise<void> {
    const { linker } = this;
    const info = await module.getCompilationInfo().catch(() => undefined);
    const error = [...(info?.messages ?? [])].find(({ type }) => type === 'error');
    // One mistake in a shared file breaks many shaders.
    if (!error || this.broken || linker !== this.linker) return;
    this.broken = true;
    this.onError(`WGSL error at ${origins[Math.max(0, error.lineNum - 1)]}: ${error.message}`);
  }
}
