import type { Bindings } from '../gpu/pipelines.ts';
import type { ResolvedSettings } from '../settings/resolve.ts';
import type { Frame } from './frame.ts';
import { traceRays } from './trace.ts';

/** The conditions of lib/restir/reuse.wesl. */
export function reuseConditions({ biasCorrection, rejection, witness }: ResolvedSettings): Record<string, boolean> {
  return {
    witnessed: witness,
    mis: biasCorrection !== 'off',
    tracedVisibility: biasCorrection === 'traced',
    planeRejection: rejection === 'plane',
  };
}

/** For `biasCorrection=traced`: runs a reuse shader to ask the two rays of each pairing, before it merges. */
export function traceMutualVisibility(
  frame: Frame,
  shader: string,
  bindings: Bindings,
  neighbors: number,
  pass = 0,
): void {
  const conditions = { ...reuseConditions(frame.settings), requestRays: true };
  for (let ray = 0; ray < 2 * neighbors; ray++) {
    const step = frame.commands.gpu.constant(pass, ray);
    frame.run({ name: `${shader} rays`, shader, conditions, bindings: { ...bindings, step } });
    traceRays(frame, shader);
  }
}
