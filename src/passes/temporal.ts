import { reservoirBuffer } from './buffers.ts';
import type { Frame } from './frame.ts';
import { reuseConditions, traceMutualVisibility } from './reuse.ts';

export function reuseTemporally(frame: Frame): void {
  const bindings = { reservoirs: reservoirBuffer(frame, 'reservoirs'), history: reservoirBuffer(frame, 'history') };
  if (!frame.hasHistory) return;
  // While nothing moves, each frame sees what the other saw.
  if (frame.settings.biasCorrection === 'traced' && !frame.still) traceMutualVisibility(frame, 'temporal', bindings, 1);
  frame.run({ shader: 'temporal', conditions: reuseConditions(frame.settings), bindings });
}
