const MIN_SCALE = 0.25;
const STEP = 0.05;
/** The share of a frame's time that the GPU should use, which leaves room for the browser and for heavier views. */
const AIM = 0.8;
/** Within this range nothing changes, since each change costs the lighting its history. */
const [TOO_LIGHT, TOO_HEAVY] = [0.55, 1];
/** A weak GPU must not have to get through a full-size frame to find that out. */
const STARTING_PIXELS = 500_000;

const onStep = (scale: number): number =>
  Number((Math.floor(Math.max(MIN_SCALE, Math.min(1, scale)) / STEP + 1e-6) * STEP).toFixed(2));

export function startingScale(pixels: number): number {
  return onStep(Math.sqrt(STARTING_PIXELS / pixels));
}

/** Finds the render scale that holds a frame rate. */
export class AdaptiveScale {
  private previousLoad: number | undefined;

  /** The scale to use next, given the GPU time of a frame at `scale`. */
  next(scale: number, frameMs: number, targetFps: number): number {
    const [load, previous] = [(frameMs * targetFps) / 1000, this.previousLoad];
    this.previousLoad = load;
    // Two frames have to agree, since one may have compiled a shader.
    if (previous === undefined) return scale;
    const [low, high] = [Math.min(load, previous), Math.max(load, previous)];
    if (low <= TOO_HEAVY && high >= TOO_LIGHT) return scale;
    this.previousLoad = undefined;
    return onStep(scale * Math.min(1.3, Math.sqrt(AIM / (low > TOO_HEAVY ? low : high))));
  }
}
