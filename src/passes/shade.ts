import { lightingBuffer, reservoirBuffer } from './buffers.ts';
import type { Frame } from './frame.ts';
import { runAndTrace } from './trace.ts';

export function shade(frame: Frame): void {
  const { temporal, spatial, candidateVisibility, finalVisibility } = frame.settings;
  // With no reuse, the tested samples are the estimate, and they are shaded already.
  if (!temporal && !spatial && candidateVisibility !== 'none') return;
  const bindings = { reservoirs: reservoirBuffer(frame, 'reservoirs'), lighting: lightingBuffer(frame) };
  if (finalVisibility) {
    runAndTrace(
      frame,
      { name: 'final rays', shader: 'shade', conditions: { requestRays: true }, bindings },
      'trace final',
    );
  }
  frame.run({ shader: 'shade', bindings });
}
