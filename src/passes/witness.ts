import { reservoirBuffer } from './buffers.ts';
import type { Frame } from './frame.ts';
import { reuseConditions } from './reuse.ts';
import { traceRays } from './trace.ts';

/** Marks the history that a moving shadow has made wrong. */
export function checkHistory(frame: Frame): void {
  if (!frame.hasHistory) return;
  const conditions = reuseConditions(frame.settings);
  const bindings = { reservoirs: reservoirBuffer(frame, 'reservoirs'), history: reservoirBuffer(frame, 'history') };
  if (frame.stillFrames === 0) {
    frame.run({ shader: 'witness', conditions: { ...conditions, requestRays: true }, bindings });
    traceRays(frame, 'witnesses');
  }
  frame.run({ shader: 'witness', conditions, bindings });
}
