import type { Bounce } from './bounce-denoise.ts';
import type { Frame } from './frame.ts';
import type { GBuffer } from './gbuffer.ts';
import type { LightCache } from './light-cache.ts';
import type { Radiance } from './records.ts';

/** What the views `bounce` and `cache` show in place of the picture. */
export function showBounce(frame: Frame, gbuffer: GBuffer, bounce: Bounce, cache: LightCache): Radiance {
  const radiance = frame.perPixel('radiance', 'Radiance');
  const shows_cache = [Number(frame.plan.image.only === 'cache')];
  const reads = { ...gbuffer, ...cache, bounce, shows_cache };
  frame.run({ name: 'bounce: show', shader: 'bounce/show', reads, writes: { radiance } });
  return radiance;
}
