import { reservoirBuffer } from './buffers.ts';
import type { Frame } from './frame.ts';

export function reuseTemporally(frame: Frame): void {
  const bindings = { reservoirs: reservoirBuffer(frame, 'reservoirs'), history: reservoirBuffer(frame, 'history') };
  if (frame.hasHistory) frame.run({ shader: 'temporal', bindings });
}
