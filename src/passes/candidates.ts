import { WORKGROUP_SIZE } from '../gpu/commands.ts';
import type { Bindings } from '../gpu/pipelines.ts';
import { lightingBuffer, reservoirBuffer } from './buffers.ts';
import { type Frame, TILE_SIZE, tileGrid } from './frame.ts';
import { reuseConditions } from './reuse.ts';
import { openRayQueue, traceRays } from './trace.ts';

const SHADOW_NOTES_BYTES = 8;

function guideBuffers({ targets, size }: Frame): Bindings {
  const [columns, rows] = tileGrid(size);
  const bytes = 4 * WORKGROUP_SIZE * columns * rows;
  targets.swap('guide', 'previous guide');
  return { guide: targets.buffer('guide', bytes), previous_guide: targets.buffer('previous guide', bytes) };
}

/** The conditions of lib/resampling.wesl. */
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
  const saveTiles = settings.topUp > 0 && settings.sampler === 'tile';
  if (saveTiles) {
    const size = tileGrid(frame.size).map((tiles) => tiles * TILE_SIZE);
    shared.saved_tiles = targets.texture('saved tiles', 'rg32uint', size, GPUTextureUsage.STORAGE_BINDING);
  }

  const conditions = { ...samplerConditions(frame), testCandidates: settings.candidateVisibility !== 'none' };
  for (let sample = 0; sample < settings.samples; sample++) {
    const bindings = {
      candidates: reservoirBuffer(frame, 'spare'),
      reservoirs: reservoirBuffer(frame, 'reservoirs'),
      history: settings.guiding ? reservoirBuffer(frame, 'history') : undefined,
      tiles_to_save: shared.saved_tiles,
      sample_index: frame.commands.gpu.constant(sample),
    };
    frame.run({
      shader: 'candidates',
      conditions: { ...conditions, ...reuseConditions(settings), saveTiles },
      bindings,
    });
    traceRays(frame, 'candidates');
    frame.run({ shader: 'visibility', conditions: { ...conditions, laterSample: sample > 0 }, bindings });
    // Many samples in one submit could trip the GPU's watchdog.
    if (sample % 8 === 7) frame.commands.submit();
  }
}
