// From the sites' samples to smooth bounce light in every pixel.

import { linearGrid } from '../gpu/commands.ts';
import type { Handle } from '../gpu/graph/handle.ts';
import { type BounceReservoirs, type SiteGrid, siteGrid } from './bounce.ts';
import type { ReusedBounces } from './bounce-reuse.ts';
import type { Frame, Kernel } from './frame.ts';
import type { GBuffer } from './gbuffer.ts';
import type { LightCache } from './light-cache.ts';
import type { Lighting } from './records.ts';
import { tileGrid } from './sizes.ts';
import type { Illumination } from './upsample.ts';

const FILTER_LEVELS = 5;

export type Bounce = Handle<'PackedBounce'>;

export type Sites = Handle<'PackedSite'>;

const declareBounce = (frame: Frame): Bounce => frame.perPixel('bounce light', 'PackedBounce');

/** What bounce/pixels.wesl needs. */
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

export function describeSites(
  frame: Frame,
  gbuffer: GBuffer,
  cache: LightCache,
  direct: Illumination,
  reservoirs: BounceReservoirs,
): Sites {
  const { count } = siteGrid(frame.size);
  const { conditions, reads } = pixelInputs(frame, gbuffer, cache, direct);
  const sites = frame.buffer('sites', 'PackedSite', count);
  frame.run({
    name: 'bounce: describe sites',
    shader: 'bounce/describe_sites',
    conditions,
    reads: { ...reads, reservoirs },
    writes: { new_sites: sites },
    grid: linearGrid(count),
  });
  return sites;
}

/** Averages the light at each site with that of as many neighbours as it needs. */
export function filterSignals(
  frame: Frame,
  name: string,
  { size, site_grid }: Pick<SiteGrid, 'size' | 'site_grid'>,
  sites: Sites,
  noisy: Bounce,
  levels: number,
): Bounce {
  let signals = noisy;
  for (let level = 0; level < levels; level++) {
    const filtered = frame.buffer('filtered bounces', 'PackedBounce', size[0] * size[1]);
    const reads = { sites, site_grid, signals, step: [1 << level] };
    frame.run({ name: `${name}: filter`, shader: 'bounce/filter', reads, writes: { filtered }, grid: tileGrid(size) });
    signals = filtered;
  }
  return signals;
}

export function shadeSites(
  frame: Frame,
  sites: Sites,
  samples: ReusedBounces | { reservoirs: BounceReservoirs },
): Bounce {
  const grid = siteGrid(frame.size);
  const signals = frame.buffer("sites' light", 'PackedBounce', grid.count);
  frame.run({
    name: 'bounce: shade',
    shader: 'bounce/shade',
    conditions: { reusesBounces: 'sightings' in samples },
    reads: { ...samples, sites, site_grid: grid.site_grid },
    writes: { signals },
    grid: linearGrid(grid.count),
  });
  return filterSignals(frame, 'bounce', grid, sites, signals, frame.plan.indirect?.denoised ? FILTER_LEVELS : 0);
}

/** Returns the pixels' bounce light, alone and added to their direct light. */
export function accumulateBounce(
  frame: Frame,
  gbuffer: GBuffer,
  cache: LightCache,
  direct: Illumination,
  light: { sites: Sites; signals: Bounce },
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
