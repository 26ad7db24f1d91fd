import { DataTexture, type Mesh, type Object3D, type Texture } from 'three';
import { WebGPURenderer, type WebGPURendererParameters } from 'three/webgpu';

let waitingForFrame: FrameRequestCallback[] = [];

/** Does what a browser does between frames. Without it, three skips the work that it does once a frame. */
export function startFrame(): void {
  const callbacks = waitingForFrame;
  waitingForFrame = [];
  for (const callback of callbacks) callback(performance.now());
}

/** three's WebGPURenderer in Node, on a canvas that is only a texture. */
export async function createThreeRenderer(
  device: GPUDevice,
  [width, height]: number[],
  parameters: WebGPURendererParameters = {},
): Promise<WebGPURenderer> {
  const requestAnimationFrame = (callback: FrameRequestCallback): number => waitingForFrame.push(callback);
  Object.assign(globalThis, { requestAnimationFrame, cancelAnimationFrame: () => {} });
  let texture: GPUTexture | undefined;
  const context = {
    configure({ format, usage }: GPUCanvasConfiguration): void {
      texture = device.createTexture({
        size: [width, height],
        format,
        usage: usage ?? GPUTextureUsage.RENDER_ATTACHMENT,
      });
    },
    getCurrentTexture: () => texture,
  };
  const canvas = { width, height, style: {}, getContext: () => context, addEventListener: () => {} };
  const renderer = new WebGPURenderer({ ...parameters, device, canvas: canvas as unknown as HTMLCanvasElement });
  await renderer.init();
  return renderer;
}

/** three's own device asks for all that the adapter has, and the peers count on that. */
export async function requestFullDevice(): Promise<GPUDevice> {
  const adapter = (await navigator.gpu.requestAdapter()) as GPUAdapter;
  const {
    maxStorageBuffersPerShaderStage,
    maxStorageTexturesPerShaderStage,
    maxBufferSize,
    maxStorageBufferBindingSize,
  } = adapter.limits;
  return adapter.requestDevice({
    requiredFeatures: [...adapter.features] as GPUFeatureName[],
    requiredLimits: {
      maxStorageBuffersPerShaderStage,
      maxStorageTexturesPerShaderStage,
      maxBufferSize,
      maxStorageBufferBindingSize,
    },
  });
}

/** In Node, images are decoded to plain bytes, which three uploads only from a data texture. */
export function useDataTextures(scene: Object3D): void {
  const converted = new Map<Texture, Texture>();
  scene.traverse((object) => {
    const material = ((object as Mesh).material ?? {}) as unknown as Record<string, Texture | null>;
    for (const [name, texture] of Object.entries(material)) {
      if (!texture?.isTexture || texture instanceof DataTexture) continue;
      if (!converted.has(texture)) converted.set(texture, new DataTexture().copy(texture as DataTexture));
      material[name] = converted.get(texture) as Texture;
    }
  });
}
