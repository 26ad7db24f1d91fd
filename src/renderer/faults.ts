import type { Engine } from './engine.ts';

/** Reports an engine's faults by their cause, and keeps quiet about the validation errors that follow from one. */
export class FaultMonitor {
  /** Resolves when the frames so far have been checked, and drawn again if need be. */
  checked: Promise<void> = Promise.resolve();
  private shortages = 0;
  private lateFailures = 0;
  private outOfMemory = false;

  constructor(
    private readonly engine: Engine,
    ownsDevice: boolean,
    private readonly report: (message: string) => void,
  ) {
    engine.onShaderError = report;
    // Safari 26 has no `onuncapturederror`, and three overwrites it.
    if (ownsDevice)
      engine.device.addEventListener('uncapturederror', ({ error }) => void this.onGpuError(error.message));
  }

  afterFrame(redraw: () => void): void {
    this.checked = Promise.all([this.checked, this.check(redraw), this.checkShaders(redraw)]).then(() => {});
  }

  /** With a new scene, what ran out of memory is gone. */
  forget(): void {
    this.outOfMemory = false;
  }

  /** A frame that used a bad shader is lost. Drawn again, it does without that pass, or says why it cannot. */
  private async checkShaders(redraw: () => void): Promise<void> {
    const { pipelines } = this.engine.gpu;
    await pipelines.checked;
    while (this.lateFailures < pipelines.lateFailures) {
      this.lateFailures = pipelines.lateFailures;
      this.engine.reset();
      try {
        redraw();
      } catch (error) {
        this.report((error as Error).message);
      }
      await pipelines.checked;
    }
  }

  private async check(redraw: () => void): Promise<void> {
    try {
      while (await this.engine.checkMemory()) {
        this.shortages++;
        this.outOfMemory = true;
        await this.engine.device.queue.onSubmittedWorkDone();
        this.outOfMemory = false;
        redraw();
      }
    } catch (error) {
      this.outOfMemory = true;
      this.report((error as Error).message);
    }
  }

  private async onGpuError(message: string): Promise<void> {
    const [shortages, explained] = [this.shortages, this.outOfMemory || this.engine.gpu.pipelines.explainsErrors];
    // In Node, an error is reported while its frame is still being recorded.
    await Promise.resolve();
    await this.checked;
    if (!explained && !this.outOfMemory && shortages === this.shortages && !this.engine.gpu.pipelines.explainsErrors)
      this.report(`the GPU reported an error: ${message}`);
  }
}
