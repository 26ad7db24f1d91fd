import type { Gpu } from './gpu.ts';
import type { ShaderVariant } from './linker.ts';
import type { Bindings } from './program.ts';
import type { PassTimer } from './timer.ts';

const WORKGROUP_SIZE = 64;

export interface Kernel extends ShaderVariant {
  /** The name in timings; the shader's by default. */
  name?: string;
  bindings: Bindings;
}

/** Counts of workgroups, or where in a buffer the GPU has put them. */
export type Grid = [number, number] | { buffer: GPUBuffer; offset: number };

/** Workgroups for one thread an item. They fill rows, since one dimension ends at 65,535. */
export function linearGrid(items: number): [number, number] {
  const workgroups = Math.ceil(items / WORKGROUP_SIZE);
  const rows = Math.floor(workgroups / 65535) + 1;
  return [Math.ceil(workgroups / rows), rows];
}

/** Records passes, and times each if it is given a timer. */
export class Commands {
  /** The heading under which the next passes are timed. */
  stage = 'scene';
  /** Whether anything has been recorded. */
  used = false;

  private recording: GPUCommandEncoder;
  /** Kernels that are not timed share a pass, since each one costs the CPU about as much as its dispatch. */
  private openPass: GPUComputePassEncoder | undefined;

  constructor(
    readonly gpu: Gpu,
    private readonly timer?: PassTimer,
  ) {
    this.recording = gpu.device.createCommandEncoder();
    timer?.startFrame();
  }

  /** Use it at once: a later dispatch may open a pass on it. */
  get encoder(): GPUCommandEncoder {
    this.used = true;
    this.endPass();
    return this.recording;
  }

  dispatch(kernel: Kernel, grid: Grid): void {
    const label = kernel.name ?? kernel.shader;
    const program = this.gpu.pipelines.compute(kernel);
    this.used = true;
    this.openPass ??= this.recording.beginComputePass({
      label,
      timestampWrites: this.timer?.measure(label, this.stage),
    });
    const pass = this.openPass;
    pass.setPipeline(program.pipeline);
    pass.setBindGroup(0, program.bind(kernel.bindings));
    if (Array.isArray(grid)) pass.dispatchWorkgroups(...grid);
    else pass.dispatchWorkgroupsIndirect(grid.buffer, grid.offset);
    if (this.timer) this.endPass();
  }

  raster(label: string, descriptor: GPURenderPassDescriptor, draw: (pass: GPURenderPassEncoder) => void): void {
    const pass = this.encoder.beginRenderPass({
      ...descriptor,
      label,
      timestampWrites: this.timer?.measure(label, this.stage),
    });
    draw(pass);
    pass.end();
  }

  /** Sends what is recorded so far. Recording may go on afterwards. */
  submit(): void {
    this.gpu.device.queue.submit([this.encoder.finish()]);
    this.recording = this.gpu.device.createCommandEncoder();
  }

  private endPass(): void {
    this.openPass?.end();
    this.openPass = undefined;
  }
}
