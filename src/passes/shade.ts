import { reservoirBuffer } from './buffers.ts';
import type { Frame } from './frame.ts';
import { traceRays } from './trace.ts';

export function shade(frame: Frame): void {
  const { temporal, spatial, spatialFeedback, shadeAll, candidateVisibility, finalVisibility } = frame.settings;
  const needsRay = finalVisibility && (temporal || spatial || candidateVisibility === 'none');
  const bindings = { reservoirs: reservoirBuffer(frame, spatialFeedback ? 'reservoirs' : 'history') };
  if (needsRay) {
    frame.run({ name: 'final rays', shader: 'shade', conditions: { requestRays: true }, bindings });
    traceRays(frame, 'final');
  }
  if (needsRay || !shadeAll) frame.run({ shader: 'shade', conditions: { shadeAll }, bindings });
}
