import { isExact, tracesPaths } from './modes.ts';
import type { Settings } from './table.ts';

/** Bounce light, reflections and refraction in real time. */
export interface IndirectPlan {
  reuse: boolean;
  denoised: boolean;
  /** Whether `photo` goes on by path tracing while nothing moves. */
  refined: boolean;
  /** The limit for that path tracer, and for the error meter's. */
  bounces: number;
}

/** Exact methods are direct light alone, and the path tracer has its own bounces. */
export function hasIndirect(settings: Settings): boolean {
  return tracesPaths(settings) && settings.method !== 'path';
}

/** An accumulated image needs no denoiser, unless it is a photo that starts as the real-time picture. */
export function isDenoised(settings: Settings): boolean {
  const { denoise, accumulate, method, photo } = settings;
  return denoise && !isExact(method) && method !== 'path' && (!accumulate || (photo && hasIndirect(settings)));
}

export function planIndirect(settings: Settings): IndirectPlan | undefined {
  if (!hasIndirect(settings)) return undefined;
  const { bounceReuse, photo, bounces } = settings;
  return { reuse: bounceReuse, denoised: isDenoised(settings), refined: photo, bounces };
}
