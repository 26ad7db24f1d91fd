import { readTexture } from './gpu/readback.ts';
import { Targets } from './gpu/targets.ts';
import type { Size } from './passes/frame.ts';

export type Canvas = HTMLCanvasElement | OffscreenCanvas;

/** Where the displayed image goes: a canvas, or else a texture. */
export class Output {
  readonly targets: Targets;
  private readonly context: GPUCanvasContext | undefined;
  private readonly extent: { width: number; height: number };
  private current: GPUTexture | undefined;

  constructor(
    private readonly device: GPUDevice,
    canvas: Canvas | undefined,
  ) {
    this.targets = new Targets(device);
    this.extent = canvas ?? { width: 300, height: 150 };
    if (!canvas) return;
    const context = canvas.getContext('webgpu') as GPUCanvasContext | null;
    if (!context) throw new Error('the canvas gives no WebGPU context: another renderer may be using it');
    const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC;
    context.configure({ device, format: navigator.gpu.getPreferredCanvasFormat(), alphaMode: 'opaque', usage });
    this.context = context;
  }

  get size(): Size {
    return [this.extent.width, this.extent.height];
  }

  resize(width: number, height: number): void {
    const limit = this.device.limits.maxTextureDimension2D;
    if (![width, height].every((side) => side >= 0 && side <= limit)) {
      throw new Error(`the size must be from 0 to ${limit} pixels each way on this adapter, not ${width}×${height}`);
    }
    // Setting a canvas's size clears it, even to the same value.
    if (this.extent.width !== Math.floor(width)) this.extent.width = Math.floor(width);
    if (this.extent.height !== Math.floor(height)) this.extent.height = Math.floor(height);
  }

  acquire(): GPUTexture {
    this.current =
      this.context?.getCurrentTexture() ??
      this.targets.texture('output', 'rgba8unorm', this.size, GPUTextureUsage.RENDER_ATTACHMENT);
    return this.current;
  }

  /** RGBA, in rows from the top. A canvas's texture lasts only until the task that drew it ends. */
  async read(): Promise<Uint8Array<ArrayBuffer>> {
    const texture = this.current;
    if (!texture) throw new Error('there is no image to read: render a frame first');
    const bytes = new Uint8Array(await readTexture(this.device, texture));
    if (texture.format.startsWith('bgra')) {
      for (let i = 0; i < bytes.length; i += 4) [bytes[i], bytes[i + 2]] = [bytes[i + 2], bytes[i]];
    }
    return bytes;
  }

  dispose(): void {
    this.context?.unconfigure();
    this.targets.dispose();
  }
}
