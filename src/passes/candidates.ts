import { lightingBuffer, reservoirBuffer } from './buffers.ts';
import type { Frame } from './frame.ts';
import { runAndTrace } from './trace.ts';

/** Fills this frame's reservoirs with new samples, and the lighting with what those alone would give. */
export function sampleLights(frame: Frame): void {
  const { settings, targets } = frame;
  targets.swap('reservoirs', 'history');
  const conditions = { testCandidates: settings.candidateVisibility !== 'none' };
  for (let sample = 0; sample < settings.samples; sample++) {
    const bindings = {
      candidates: reservoirBuffer(frame, 'spare'),
      reservoirs: reservoirBuffer(frame, 'reservoirs'),
      lighting: lightingBuffer(frame),
      sample_index: frame.commands.gpu.constant(sample),
    };
    runAndTrace(frame, { shader: 'candidates', conditions, bindings }, 'trace candidates');
    frame.run({ shader: 'visibility', conditions, bindings });
    // Many samples in one submit could trip the GPU's watchdog.
    if (sample % 8 === 7) frame.commands.submit();
  }
}
