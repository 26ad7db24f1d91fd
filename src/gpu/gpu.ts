import { nameAdapter } from './adapter-name.ts';
import { Pipelines } from './pipelines.ts';

const OPTIONAL_FEATURES: GPUFeatureName[] = [
  'shader-f16',
  'subgroups',
  'timestamp-query',
  'indirect-first-instance',
  'texture-compression-bc',
  'texture-compression-etc2',
  'texture-compression-astc',
];

/** Only size limits are raised: every kernel fits the default number of bindings. */
const RAISED_LIMITS = ['maxBufferSize', 'maxStorageBufferBindingSize', 'maxTextureDimension2D'] as const;

const MAX_CONSTANTS = 20_000;

export type GpuResource = GPUBuffer | GPUTexture;

/** Keeps each adapter alive. Deno crashes on `device.adapterInfo` once the adapter has been collected. */
const adapters = new WeakMap<GPUDevice, GPUAdapter>();

export async function requestDevice(): Promise<GPUDevice> {
  if (!globalThis.navigator?.gpu) throw new Error('WebGPU is not available in this browser');
  const adapter = await navigator.gpu.requestAdapter({ powerPreference: 'high-performance' });
  if (!adapter) throw new Error('WebGPU is present but offers no graphics adapter');
  const device = await adapter.requestDevice({
    requiredFeatures: OPTIONAL_FEATURES.filter((feature) => adapter.features.has(feature)),
    requiredLimits: Object.fromEntries(RAISED_LIMITS.map((limit) => [limit, adapter.limits[limit]])),
  });
  adapters.set(device, adapter);
  return device;
}

/** A device with its pipeline cache and the small immutable objects that all passes share. */
export class Gpu {
  readonly pipelines: Pipelines;
  private readonly constants = new Map<string, GPUBuffer>();
  private readonly samplers = new Map<string, GPUSampler>();

  constructor(readonly device: GPUDevice) {
    this.pipelines = new Pipelines(device);
  }

  get adapterName(): string {
    return nameAdapter(this.device.adapterInfo, globalThis.navigator?.userAgent);
  }

  /** A uniform `vec4u` that never changes, for what differs between two dispatches of one frame. */
  constant(x: number, y = 0, z = 0, w = 0): GPUBuffer {
    const key = `${x} ${y} ${z} ${w}`;
    let buffer = this.constants.get(key);
    if (!buffer) {
      const usage = GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST;
      buffer = this.device.createBuffer({ label: 'constant', size: 16, usage });
      this.device.queue.writeBuffer(buffer, 0, new Uint32Array([x, y, z, w]));
      this.constants.set(key, buffer);
    }
    return buffer;
  }

  /** Call it between frames. Counts that change would else leave a buffer behind for each value. */
  trimConstants(): void {
    if (this.constants.size > MAX_CONSTANTS) this.releaseConstants();
  }

  sampler(descriptor: GPUSamplerDescriptor = { minFilter: 'linear', magFilter: 'linear' }): GPUSampler {
    const key = JSON.stringify(descriptor);
    let sampler = this.samplers.get(key);
    if (!sampler) {
      sampler = this.device.createSampler(descriptor);
      this.samplers.set(key, sampler);
    }
    return sampler;
  }

  /** They are made again when they are next asked for. Call it only between submits. */
  releaseConstants(): void {
    for (const buffer of this.constants.values()) buffer.destroy();
    this.constants.clear();
  }
}
