import type { Bindings } from '../gpu/pipelines.ts';
import { lightingBuffer, reservoirBuffer } from './buffers.ts';
import { type Frame, TILE_SIZE, tileGrid } from './frame.ts';
import { reuseConditions } from './reuse.ts';
import { openRayQueue, traceRays } from './trace.ts';

const SHADOW_NOTES_BYTES = 8;

function guideBuffers(frame: Frame): Bindings {
  frame.targets.swap('guide', 'previous guide');
  return { guide: frame.lanes('guide', 4), previous_guide: frame.lanes('previous guide', 4) };
}

/** The conditions of lib/sampling/resampling.wesl. */
export function samplerConditions({ settings }: Frame): Record<string, boolean> {
  return { [`${settings.sampler}Sampler`]: true, guided: settings.guiding };
}

/** Fills this frame's reservoirs with new samples, and the lighting with what those alone would give. */
export function sampleLights(frame: Frame): void {
  const { settings, targets, shared } = frame;
  openRayQueue(frame);
  targets.swap('reservoirs', 'history');
  if (settings.witness) {
    targets.swap('shadow notes', 'previous shadow notes');
    shared.previous_shadow_notes = frame.pixels('previous shadow notes', SHADOW_NOTES_BYTES);
  }
  shared.shadow_notes = frame.pixels('shadow notes', SHADOW_NOTES_BYTES);
  shared.lighting = lightingBuffer(frame);
  if (settings.guiding) Object.assign(shared, guideBuffers(frame));
  if (settings.sampler === 'tile') {
    const size = tileGrid(frame.size).map((tiles) => tiles * TILE_SIZE);
    shared.tile_draws = targets.texture('tile lights', 'rg32uint', size, GPUTextureUsage.STORAGE_BINDING);
  }

  const conditions = { ...samplerConditions(frame), testCandidates: settings.candidateVisibility !== 'none' };
  for (let sample = 0; sample < settings.samples; sample++) {
    const bindings = {
      candidates: reservoirBuffer(frame, sample === 0 ? 'reservoirs' : 'spare'),
      reservoirs: reservoirBuffer(frame, 'reservoirs'),
      history: settings.guiding ? reservoirBuffer(frame, 'history') : undefined,
      drawn_lights: shared.tile_draws,
      sample_index: frame.commands.gpu.constant(sample),
    };
    if (settings.sampler === 'tile')
      frame.run({ shader: 'presample', conditions: { guided: settings.guiding }, bindings });
    frame.run({ shader: 'candidates', conditions: { ...conditions, ...reuseConditions(settings) }, bindings });
    traceRays(frame, 'candidates');
    frame.run({ shader: 'visibility', conditions: { ...conditions, laterSample: sample > 0 }, bindings });
    // Many samples in one submit could trip the GPU's watchdog.
    if (sample % 8 === 7) frame.commands.submit();
  }
}
