import { lightingBuffer, reservoirBuffer, scratchLighting } from './buffers.ts';
import type { Frame } from './frame.ts';
import { reuseConditions } from './reuse.ts';
import { runAndTrace } from './trace.ts';

export function shade(frame: Frame): void {
  const { temporal, spatial, spatialFeedback, shadeAll, candidateVisibility, finalVisibility, biasCorrection } = frame.settings;
  // With no reuse, the tested samples are the estimate, and they are shaded already.
  if (!temporal && !spatial && candidateVisibility !== 'none') return;
  const bindings = {
    shaded: reservoirBuffer(frame, spatialFeedback ? 'reservoirs' : 'spare'),
    reservoirs: reservoirBuffer(frame, 'reservoirs'),
    merged_lighting: shadeAll ? scratchLighting(frame) : undefined,
    lighting: lightingBuffer(frame),
  };
  // Traced MIS has tested every light already.
  if (finalVisibility && biasCorrection !== 'traced') {
    runAndTrace(frame, { name: 'final rays', shader: 'shade', conditions: { requestRays: true }, bindings }, 'trace final');
  }
  frame.run({ shader: 'shade', conditions: { ...reuseConditions(frame.settings), shadeAll, feedback: spatialFeedback }, bindings });
}
