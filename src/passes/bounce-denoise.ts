// From the sites' samples to smooth bounce light in every pixel.

import { linearGrid } from '../gpu/commands.ts';
import type { Handle } from '../gpu/graph/handle.ts';
import { type BounceReservoirs, siteGrid } from './bounce.ts';
import type { ReusedBounces } from './bounce-reuse.ts';
import type { Frame, Kernel } from './frame.ts';
import type { GBuffer } from './gbuffer.ts';
import type { LightCache } from './light-cache.ts';
import type { Lighting } from './records.ts';
import { tileGrid } from './sizes.ts';
import type { Illumination } from './upsample.ts';

const FILTER_LEVELS = 5;

export type Bounce = Handle<'PackedBounce'>;

export type Sites = {
  sites: Handle<'Site'>;
  wanted_rays: Handle<'WantedRays'>;
};

const declareBounce = (frame: Frame): Bounce => frame.perPixel('bounce light', 'PackedBounce');

/** What `make_site` and `recall_bounce` need. */
function pixelInputs(
  frame: Frame,
  gbuffer: GBuffer,
  { trend }: LightCache,
  { lighting, keys }: Illumination,
): Required<Pick<Kernel, 'conditions' | 'reads'>> {
  const denoised = Boolean(frame.plan.indirect?.denoised);
  const bounce_history = denoised ? frame.previous(declareBounce(frame)) : undefined;
  const { site_grid } = siteGrid(frame.size);
  return {
    conditions: { denoised, keyLights: Boolean(keys?.key_radiance) },
    reads: { ...gbuffer, site_grid, trend, bounce_history, lighting, key_radiance: keys?.key_radiance },
  };
}

export function describeSites(frame: Frame, gbuffer: GBuffer, cache: LightCache, direct: Illumination): Sites {
  const { count } = siteGrid(frame.size);
  const sites = frame.buffer('sites', 'Site', count);
  const wanted_rays = frame.buffer('wanted rays', 'WantedRays', count);
  frame.run({
    name: 'bounce: describe sites',
    shader: 'bounce/describe_sites',
    ...pixelInputs(frame, gbuffer, cache, direct),
    writes: { new_sites: sites, wanted_rays },
    grid: linearGrid(count),
  });
  return { sites, wanted_rays };
}

/** The light at each site, averaged with that of as many neighbours as it needs. */
export function filterSites(
  frame: Frame,
  sites: Sites,
  samples: ReusedBounces | { reservoirs: BounceReservoirs },
): Bounce {
  const { size, count, site_grid } = siteGrid(frame.size);
  const declare = (): Bounce => frame.buffer("sites' light", 'PackedBounce', count);
  let signals = declare();
  frame.run({
    name: 'bounce: shade',
    shader: 'bounce/shade',
    conditions: { reusesBounces: 'sightings' in samples },
    reads: { ...sites, ...samples, site_grid },
    writes: { signals },
    grid: linearGrid(count),
  });
  for (let level = 0; level < (frame.plan.indirect?.denoised ? FILTER_LEVELS : 0); level++) {
    const filtered = declare();
    const reads = { ...sites, site_grid, signals, step: [1 << level] };
    frame.run({ name: 'bounce: filter', shader: 'bounce/filter', reads, writes: { filtered }, grid: tileGrid(size) });
    signals = filtered;
  }
  return signals;
}

/** Returns the pixels' bounce light, alone and added to their direct light. */
export function accumulateBounce(
  frame: Frame,
  gbuffer: GBuffer,
  cache: LightCache,
  direct: Illumination,
  light: Sites & { signals: Bounce },
): { bounce: Bounce; lighting: Lighting } {
  const { conditions, reads } = pixelInputs(frame, gbuffer, cache, direct);
  const bounce = declareBounce(frame);
  const lighting = frame.perPixel('all lighting', 'PackedLighting');
  frame.run({
    name: 'bounce: accumulate',
    shader: 'bounce/accumulate',
    conditions,
    reads: { ...reads, ...light },
    writes: { bounce, all_lighting: lighting },
  });
  return { bounce: conditions.denoised ? frame.keep(bounce) : bounce, lighting };
}
