// A GPUDevice that runs nothing and compiles nothing. It records what a renderer asks of it.

const DEFAULT_LIMITS = {
  maxBufferSize: 2 ** 28,
  maxStorageBufferBindingSize: 2 ** 27,
  maxUniformBufferBindingSize: 2 ** 16,
  maxTextureDimension2D: 8192,
  maxTextureArrayLayers: 256,
  maxBindGroups: 4,
  maxStorageBuffersPerShaderStage: 8,
  maxStorageTexturesPerShaderStage: 4,
  maxSampledTexturesPerShaderStage: 16,
  maxComputeWorkgroupStorageSize: 2 ** 14,
  maxComputeInvocationsPerWorkgroup: 256,
  maxComputeWorkgroupsPerDimension: 65535,
  minUniformBufferOffsetAlignment: 256,
  minStorageBufferOffsetAlignment: 256,
};

const flags = (names) => Object.fromEntries(names.split(' ').map((name, bit) => [name, 1 << bit]));

const CONSTANTS = {
  GPUBufferUsage: flags('MAP_READ MAP_WRITE COPY_SRC COPY_DST INDEX VERTEX UNIFORM STORAGE INDIRECT QUERY_RESOLVE'),
  GPUTextureUsage: flags('COPY_SRC COPY_DST TEXTURE_BINDING STORAGE_BINDING RENDER_ATTACHMENT'),
  GPUShaderStage: flags('VERTEX FRAGMENT COMPUTE'),
  GPUColorWrite: { ...flags('RED GREEN BLUE ALPHA'), ALL: 15 },
  GPUMapMode: flags('READ WRITE'),
};

/** Gives a class methods that do nothing. */
function ignore(type, names) {
  for (const name of names.split(' ')) type.prototype[name] = () => {};
}

const DEBUG_METHODS = 'pushDebugGroup popDebugGroup insertDebugMarker';

/** A compute pass, a render pass or a render bundle. */
class FakePass {
  constructor(pipelines) {
    this.pipelines = pipelines;
  }

  setPipeline(pipeline) {
    this.pipelines.add(pipeline);
  }

  executeBundles(bundles) {
    for (const bundle of bundles) for (const pipeline of bundle.pipelines) this.pipelines.add(pipeline);
  }

  finish() {
    return this;
  }
}
ignore(FakePass, `${DEBUG_METHODS} end setBindGroup dispatchWorkgroups dispatchWorkgroupsIndirect`);
ignore(FakePass, 'setVertexBuffer setIndexBuffer draw drawIndexed drawIndirect drawIndexedIndirect');
ignore(FakePass, 'setViewport setScissorRect setBlendConstant setStencilReference');

class FakeEncoder {
  pipelines = new Set();

  beginComputePass() {
    return new FakePass(this.pipelines);
  }

  beginRenderPass() {
    return new FakePass(this.pipelines);
  }

  finish() {
    return this;
  }
}
ignore(FakeEncoder, `${DEBUG_METHODS} clearBuffer resolveQuerySet`);
ignore(FakeEncoder, 'copyBufferToBuffer copyBufferToTexture copyTextureToBuffer copyTextureToTexture');

/** It reads as zeros. */
class FakeBuffer {
  constructor({ label = '', size, usage }) {
    Object.assign(this, { label, size, usage });
  }

  async mapAsync() {}

  getMappedRange(offset = 0, size = this.size - offset) {
    return new ArrayBuffer(size);
  }
}
ignore(FakeBuffer, 'unmap destroy');

class FakeTexture {
  constructor({ label = '', size, format, usage, mipLevelCount = 1, sampleCount = 1, dimension = '2d' }) {
    const sides = Symbol.iterator in size ? size : [size.width, size.height, size.depthOrArrayLayers];
    const [width, height = 1, depthOrArrayLayers = 1] = sides;
    Object.assign(this, { label, format, usage, mipLevelCount, sampleCount, dimension });
    Object.assign(this, { width, height, depthOrArrayLayers });
  }

  createView() {
    return { texture: this };
  }
}
ignore(FakeTexture, 'destroy');

class FakeQueue {
  /** Every pipeline that was set in a submitted pass. A test may clear it. */
  pipelines = new Set();

  submit(commandBuffers) {
    for (const { pipelines } of commandBuffers) for (const pipeline of pipelines) this.pipelines.add(pipeline);
  }

  async onSubmittedWorkDone() {}
}
ignore(FakeQueue, 'writeBuffer writeTexture copyExternalImageToTexture');

/** A pipeline is its descriptor, and the shader modules of its stages. */
function fakePipeline(descriptor) {
  const stages = [descriptor.compute, descriptor.vertex, descriptor.fragment].filter(Boolean);
  return { ...descriptor, modules: stages.map(({ module }) => module), getBindGroupLayout: () => ({}) };
}

export class FakeDevice extends EventTarget {
  queue = new FakeQueue();
  /** All that were created. A test may empty it. */
  shaderModules = [];
  adapterInfo = { vendor: '', architecture: '', device: '', description: 'fake adapter' };
  lost = new Promise(() => {});

  constructor({ features = ['shader-f16', 'subgroups', 'timestamp-query', 'indirect-first-instance'], limits } = {}) {
    super();
    for (const [name, values] of Object.entries(CONSTANTS)) globalThis[name] ??= values;
    this.features = new Set(features);
    this.limits = { ...DEFAULT_LIMITS, ...limits };
  }

  createBuffer(descriptor) {
    return new FakeBuffer(descriptor);
  }

  createTexture(descriptor) {
    return new FakeTexture(descriptor);
  }

  createQuerySet(descriptor) {
    return { ...descriptor, destroy() {} };
  }

  createShaderModule({ label = '', code }) {
    const module = { label, code, getCompilationInfo: async () => ({ messages: [] }) };
    this.shaderModules.push(module);
    return module;
  }

  createComputePipeline(descriptor) {
    return fakePipeline(descriptor);
  }

  createRenderPipeline(descriptor) {
    return fakePipeline(descriptor);
  }

  async createComputePipelineAsync(descriptor) {
    return fakePipeline(descriptor);
  }

  async createRenderPipelineAsync(descriptor) {
    return fakePipeline(descriptor);
  }

  createCommandEncoder() {
    return new FakeEncoder();
  }

  createRenderBundleEncoder() {
    return new FakePass(new Set());
  }

  async popErrorScope() {
    return null;
  }
}
ignore(FakeDevice, 'pushErrorScope destroy');
for (const kind of ['Sampler', 'BindGroup', 'BindGroupLayout', 'PipelineLayout'])
  FakeDevice.prototype[`create${kind}`] = (descriptor) => ({ ...descriptor });
