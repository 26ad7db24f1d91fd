import { bytesOf } from '../passes/records.ts';
import { type Size, scaledSize, threadsFor } from '../passes/sizes.ts';
import type { Warn } from '../scene/survey.ts';
import { SETTINGS } from '../settings/table.ts';

const STEP = 0.97;

/** Lowers the scale where a buffer would pass the adapter's limit, or memory has run out. */
export class PixelBudget {
  /** What memory has been found to hold. */
  private pixels = Number.POSITIVE_INFINITY;

  constructor(
    private readonly limits: GPUSupportedLimits,
    private readonly warn: Warn,
  ) {}

  fit(wanted: number, outputSize: Size, indirect = false): number {
    const largestRecord = bytesOf(indirect ? 'PackedBounce' : 'QueuedRay', { mixedLights: true });
    const pixels = Math.min(this.pixels, this.limits.maxStorageBufferBindingSize / largestRecord);
    const reason =
      pixels === this.pixels ? 'the GPU ran out of memory' : "this adapter's buffers are too small for more";
    let scale = wanted;
    while (scale * STEP >= SETTINGS.scale.min && threadsFor(scaledSize(outputSize, scale)) > pixels) scale *= STEP;
    if (scale < wanted) this.warn(`the scale is lowered to ${scale.toFixed(2)}: ${reason}`);
    return scale;
  }

  /** `size` is what did not fit. Throws if that was already the least. */
  halve(size: Size, outputSize: Size, label: string): void {
    if (size[1] <= scaledSize(outputSize, SETTINGS.scale.min / STEP)[1])
      throw new Error(
        `the GPU has no memory for the ${label} at ${outputSize.join('×')}, even at the lowest scale: use a smaller canvas`,
      );
    this.pixels = Math.min(this.pixels, threadsFor(size) / 2);
  }
}
