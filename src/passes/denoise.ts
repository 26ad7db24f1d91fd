import type { Frame } from './frame.ts';
import type { GBuffer } from './gbuffer.ts';
import type { KeyLighting } from './key-lights.ts';
import type { Lighting } from './records.ts';
import type { Samples } from './samples.ts';

const [ALL_TAPS, SIDES, CORNERS] = [
  [0, 8],
  [0, 4],
  [4, 8],
];

/** In motion the levels take turns at the sides and the corners, which together reach as far for half of the work. */
function tapsOf({ moment }: Frame, level: number): number[] {
  if (moment.settled || !moment.hasHistory) return ALL_TAPS;
  return level % 2 ? CORNERS : SIDES;
}

export function denoise(
  frame: Frame,
  levels: number,
  gbuffer: GBuffer,
  samples: Samples,
  keys?: KeyLighting,
): Lighting {
  const { lighting, reservoirs } = samples;
  const accumulated = frame.keep(frame.perPixel('denoiser history', 'PackedSignals'));
  const reprojected = frame.perPixel('reprojected history', 'PackedSignals');
  frame.run({
    name: 'denoise: reproject',
    shader: 'denoise/reproject',
    reads: { ...gbuffer, accumulated: frame.previous(accumulated) },
    writes: { reprojected },
  });
  frame.run({
    name: 'denoise: accumulate',
    shader: 'denoise/accumulate',
    reads: { ...gbuffer, lighting, reprojected, reservoirs, balance: keys?.balance },
    writes: { accumulated },
  });

  const denoised = frame.perPixel('denoised lighting', 'PackedLighting');
  let source = accumulated;
  for (let level = 0; level < levels; level++) {
    const destination = frame.perPixel('filtered lighting', 'PackedSignals');
    frame.run({
      name: 'denoise: filter',
      shader: 'denoise/atrous',
      conditions: { lastLevel: level === levels - 1 },
      reads: { ...gbuffer, source, step: [1 << level, ...tapsOf(frame, level)] },
      writes: { destination, denoised },
    });
    source = destination;
  }
  return denoised;
}
