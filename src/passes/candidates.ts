import { WORKGROUP_SIZE } from '../gpu/commands.ts';
import type { Bindings } from '../gpu/pipelines.ts';
import { lightingBuffer, reservoirBuffer } from './buffers.ts';
import { type Frame, tileGrid } from './frame.ts';
import { runAndTrace } from './trace.ts';

function guideBuffers({ targets, size }: Frame): Bindings {
  const [columns, rows] = tileGrid(size);
  const bytes = 4 * WORKGROUP_SIZE * columns * rows;
  targets.swap('guide', 'previous guide');
  return { guide: targets.buffer('guide', bytes), previous_guide: targets.buffer('previous guide', bytes) };
}

/** Fills this frame's reservoirs with new samples, and the lighting with what those alone would give. */
export function sampleLights(frame: Frame): void {
  const { settings, targets } = frame;
  targets.swap('reservoirs', 'history');
  const guide = settings.guiding ? guideBuffers(frame) : {};
  const conditions = {
    [`${settings.sampler}Sampler`]: true,
    guided: settings.guiding,
    testCandidates: settings.candidateVisibility !== 'none',
  };
  for (let sample = 0; sample < settings.samples; sample++) {
    const bindings = {
      ...guide,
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
