import { type ReservoirBuffer, reservoirBuffer } from './buffers.ts';
import type { Frame } from './frame.ts';
import { reuseConditions, traceMutualVisibility } from './reuse.ts';

/** Leaves its result in `history`, or, with feedback, in `reservoirs`, which is kept for the next frame. */
export function reuseSpatially(frame: Frame): void {
  const { settings, targets } = frame;
  let source: ReservoirBuffer = 'reservoirs';
  for (let pass = 0; pass < settings.spatialPasses; pass++) {
    const passesLeft = settings.spatialPasses - 1 - pass;
    const destination = passesLeft % 2 === 0 ? 'history' : 'spare';
    const shadeAll = settings.shadeAll;
    const bindings = {
      source: reservoirBuffer(frame, source),
      destination: reservoirBuffer(frame, destination),
      step: frame.commands.gpu.constant(pass),
    };
    if (settings.biasCorrection === 'traced')
      traceMutualVisibility(frame, 'spatial', bindings, settings.disoccludedNeighbors, pass);
    frame.run({ shader: 'spatial', conditions: { ...reuseConditions(settings), shadeAll }, bindings });
    source = destination;
  }
  if (settings.spatialFeedback) targets.swap('reservoirs', 'history');
}
