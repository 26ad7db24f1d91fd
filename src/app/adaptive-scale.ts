import { median } from '../renderer/stats.ts';
import { typicalMs } from './frame-times.ts';

const MIN_SCALE = 0.25;
const STEP = 0.05;
const MAX_GROWTH = 1.3;
/** A weak GPU must not have to get through a full-size frame to find that out. */
const STARTING_PIXELS = 500_000;

/** Frames are judged in batches of at least this length. */
const [BATCH_MS, BATCH_FRAMES] = [1000, 4];
/** A new scale is on trial for this many batches. */
const TRIAL_BATCHES = 3;

// These are shares of the time that a frame may take.
/** What the GPU should use. The rest is for the browser. */
const AIM = 0.9;
/** Frames further apart are late. A scale that has passed its trial gets more slack, since a change costs history. */
const [LATE_ON_TRIAL, LATE] = [1.02, 1.1];
/** If the GPU is waited for less than this, frames are late for a reason that a lower scale would not mend. */
const GPU_BOUND = 0.75;
/** A step up to this load is safe. It is below GPU_BOUND, so that no such step is ever taken back. */
const SAFE = 0.7;
/** When the load has fallen by this much, a scale that was too high gets another trial. */
const RELIEF = 0.2;
/** The browser needs the main thread too, so frames cannot follow closer than this multiple of their JavaScript. */
const CPU_SLACK = 1.25;

const onStep = (scale: number): number =>
  Number((Math.floor(Math.max(MIN_SCALE, Math.min(1, scale)) / STEP + 1e-6) * STEP).toFixed(2));

export function startingScale(pixels: number): number {
  return onStep(Math.sqrt(STARTING_PIXELS / pixels));
}

export interface FrameTiming {
  /** Since the frame before was started. */
  intervalMs: number;
  /** Spent in JavaScript. */
  cpuMs: number;
  /** From `FramePacer.track`: never less than the GPU's time. */
  waitedMs: number;
  /** From `FrameStats`, if the frame was measured. */
  spanMs?: number | null;
}

function summarize(frames: FrameTiming[]): FrameTiming {
  const typical = (name: 'intervalMs' | 'cpuMs' | 'waitedMs'): number => typicalMs(frames.map((frame) => frame[name]));
  const [intervalMs, cpuMs, waitedMs] = [typical('intervalMs'), typical('cpuMs'), typical('waitedMs')];
  const spans = frames.flatMap(({ spanMs }) => spanMs ?? []);
  // The GPU cannot have taken longer than the frames really did.
  const credible = spans.length > 0 && median(spans) <= Math.min(intervalMs, waitedMs);
  return { intervalMs, cpuMs, waitedMs, spanMs: credible ? median(spans) : null };
}

/**
 * Finds the highest render scale that holds a frame rate. The real rate decides whether a scale is too high, and the
 * frame's span how far to move. Vsync hides spare time, so without a span it climbs until frames are late.
 */
export class AdaptiveScale {
  private scale = 0;
  private frames: FrameTiming[] = [];
  private batches = 0;
  private wasLate = false;
  /** The lowest scale known to be too high, and the GPU's time one step below it. */
  private ceiling: { scale: number; belowMs?: number } | undefined;
  private shortestIntervalMs = Number.POSITIVE_INFINITY;

  constructor(private readonly targetFps: number) {}

  /** The scale to use next, given a frame at `scale` and the time between two refreshes of the display. */
  next(scale: number, frame: FrameTiming, refreshMs: number): number {
    if (scale !== this.scale) {
      // The first frame at a scale allocates its buffers, and says little.
      [this.scale, this.frames, this.batches, this.wasLate] = [scale, [], 0, false];
      return scale;
    }
    this.frames.push(frame);
    const intervals = this.frames.map(({ intervalMs }) => intervalMs);
    const batchMs = intervals.reduce((sum, ms) => sum + ms) - Math.max(...intervals);
    if (this.frames.length < BATCH_FRAMES || batchMs < BATCH_MS) return scale;

    const batch = summarize(this.frames.splice(0));
    // The window may have moved to a faster display.
    this.shortestIntervalMs = Math.min(this.shortestIntervalMs, batch.intervalMs);
    const displayMs = this.shortestIntervalMs < 0.9 * refreshMs ? this.shortestIntervalMs : refreshMs;
    const periodMs = Math.max(1000 / this.targetFps, displayMs);
    const budgetMs = Math.max(periodMs, CPU_SLACK * batch.cpuMs);
    // JavaScript that overruns a frame may then wait up to a refresh, whatever the scale.
    const dueMs = batch.cpuMs > periodMs ? Math.max(budgetMs, batch.cpuMs + displayMs) : budgetMs;
    return this.judge(batch, budgetMs, dueMs);
  }

  private judge(batch: FrameTiming, budgetMs: number, dueMs: number): number {
    const onTrial = this.batches++ < TRIAL_BATCHES;
    const late = batch.intervalMs > (onTrial ? LATE_ON_TRIAL : LATE) * dueMs;
    const tooHigh = late && batch.waitedMs > GPU_BOUND * budgetMs;
    const confirmed = onTrial || this.wasLate;
    this.wasLate = tooHigh;
    if (tooHigh) return confirmed ? this.lower(batch, budgetMs) : this.scale;
    return this.raise(batch, budgetMs);
  }

  private lower({ spanMs, waitedMs }: FrameTiming, budgetMs: number): number {
    const { scale } = this;
    this.ceiling = { scale: Math.max(scale, onStep(MIN_SCALE + STEP)) };
    // A span too short to explain the late frames has missed some of the work.
    const gpuMs = spanMs && spanMs > budgetMs ? spanMs : waitedMs;
    return onStep(Math.min(scale - STEP, scale * Math.sqrt((AIM * budgetMs) / gpuMs)));
  }

  private raise({ intervalMs, spanMs, waitedMs }: FrameTiming, budgetMs: number): number {
    const { scale } = this;
    const above = onStep(scale + STEP);
    const gpuMs = spanMs ?? waitedMs;
    const safe = waitedMs * (above / scale) ** 2 < SAFE * budgetMs;
    if (this.ceiling?.scale === above) {
      this.ceiling.belowMs ??= gpuMs;
      if (!safe && gpuMs > this.ceiling.belowMs - RELIEF * budgetMs) return scale;
      this.ceiling = undefined;
    }
    if (intervalMs > LATE_ON_TRIAL * budgetMs && !safe) return scale;
    if (spanMs && spanMs > AIM * budgetMs) {
      this.ceiling = { scale: above, belowMs: spanMs };
      return scale;
    }
    const wanted = Math.max(above, scale * Math.min(MAX_GROWTH, Math.sqrt((AIM * budgetMs) / gpuMs)));
    const ceiling = this.ceiling && this.ceiling.scale > scale ? this.ceiling.scale : Number.POSITIVE_INFINITY;
    return onStep(Math.min(wanted, ceiling - STEP));
  }
}
