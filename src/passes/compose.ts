import type { Frame } from './frame.ts';
import type { GBuffer } from './gbuffer.ts';
import type { Lighting, Radiance } from './records.ts';

/** Applies the albedos to the lighting, and adds emission and the sky. */
export function compose(frame: Frame, gbuffer: GBuffer, lighting: Lighting): Radiance {
  const radiance = frame.perPixel('radiance', 'Radiance');
  frame.run({ shader: 'compose', reads: { ...gbuffer, lighting }, writes: { radiance } });
  return radiance;
}
