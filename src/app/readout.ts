import type { FrameStats } from '../index.ts';
import { element } from './overlay.ts';

/** Measuring reads back from the GPU, so only an occasional frame does it. */
const INTERVAL_MS = 500;

/** The line under the title: lights, frame time and resolution. */
export class Readout {
  private lastAt = Number.NEGATIVE_INFINITY;
  private frames = 0;

  /** Counts a frame, and says whether it should be measured. */
  startFrame(now: number): boolean {
    this.frames++;
    return now - this.lastAt > INTERVAL_MS;
  }

  show(stats: FrameStats, now: number, width: number, height: number): void {
    const rate = (1000 * this.frames) / (now - this.lastAt);
    const parts = [
      `${stats.lights.toLocaleString('en')} ${stats.lights === 1 ? 'light' : 'lights'}`,
      `${stats.frameMs.toFixed(1)} ms`,
      ...(rate > 0 ? [`${rate.toFixed(rate < 10 ? 1 : 0)} fps`] : []),
      `${width}×${height}`,
      `${stats.raysPerPixel.toFixed(1)} rays a pixel`,
    ];
    Object.assign(element('readout'), { textContent: parts.join(' · '), title: stats.adapter });
    this.lastAt = now;
    this.frames = 0;
  }
}
