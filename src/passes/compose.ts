import type { Frame } from './frame.ts';
import type { GBuffer } from './gbuffer.ts';
import type { KeyLighting } from './key-lights.ts';
import type { Lighting, Radiance } from './records.ts';

/** What a frame sees. Its coverage, with `alpha`, is how much of each pixel anything is drawn on. */
export type Picture = { radiance: Radiance; coverage?: Radiance };

/** Applies the albedos to the lighting, and adds the key lights, emission and the sky. */
export function compose(frame: Frame, gbuffer: GBuffer, lighting: Lighting, keys?: KeyLighting): Radiance {
  const radiance = frame.perPixel('radiance', 'Radiance');
  frame.run({
    shader: 'compose',
    reads: { ...gbuffer, lighting, key_radiance: keys?.key_radiance },
    writes: { radiance },
  });
  return radiance;
}

export function findCoverage(frame: Frame, gbuffer: GBuffer): Radiance {
  const coverage = frame.perPixel('coverage', 'Radiance');
  frame.run({ shader: 'coverage', reads: gbuffer, writes: { coverage } });
  return coverage;
}
