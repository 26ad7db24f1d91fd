import type { FrameStats } from '../index.ts';
import { element } from './overlay.ts';

const INTERVAL_MS = 400;

/** The line under the title: lights, frame time and resolution. */
export class Readout {
  private lastAt = Number.NEGATIVE_INFINITY;
  private frames = 0;
  private rate = 0;
  private atRest = '';

  /** Counts a frame, and says whether it is time for new figures. */
  startFrame(now: number): boolean {
    this.frames++;
    if (now - this.lastAt < INTERVAL_MS) return false;
    this.rate = (1000 * this.frames) / (now - this.lastAt);
    [this.lastAt, this.frames] = [now, 0];
    return true;
  }

  /** No frames are drawn, so there is no time or rate to show. */
  showRest(): void {
    if (element('readout').textContent !== this.atRest) element('readout').textContent = this.atRest;
  }

  show({ lights, frameMs, spanMs, raysPerPixel, renderSize, adapter }: FrameStats): void {
    const { rate } = this;
    const parts = [
      `${lights.toLocaleString('en')} ${lights === 1 ? 'light' : 'lights'}`,
      // Without timestamps the time includes waiting.
      spanMs === null ? `under ${Math.ceil(frameMs)} ms` : `${spanMs.toFixed(1)} ms`,
      ...(rate > 0 ? [`${rate.toFixed(rate < 10 ? 1 : 0)} fps`] : []),
      renderSize.join('×'),
      `${raysPerPixel.toFixed(1)} rays a pixel`,
    ];
    this.atRest = [parts[0], 'converged, GPU at rest', renderSize.join('×')].join(' · ');
    Object.assign(element('readout'), { textContent: parts.join(' · '), title: adapter });
  }
}
