// What the passes' buffers hold. Each record is declared once, in a shader, and takes its size from there.

import type { Handle } from '../gpu/graph/handle.ts';
import type { Conditions } from '../gpu/linker.ts';
import { recordBytes } from '../gpu/struct.ts';
import { lobeConditions } from './material-conditions.ts';

const DECLARED_IN = {
  BounceReservoir: 'bounce/reservoir',
  CacheTally: 'cache/tally',
  Cell: 'cache/cells',
  CellKey: 'cache/cells',
  CellTally: 'lib/sampling/light_grid',
  Counters: 'lib/rays/counters',
  Departure: 'bounce/walkers',
  DirectedLight: 'upsample/directed_light',
  ErrorTotals: 'error/meter',
  Exposure: 'exposure/exposure',
  Glimpse: 'reflections/glimpse',
  GridCell: 'lib/sampling/light_grid',
  GuideWord: 'lib/sampling/guide',
  Histogram: 'exposure/exposure',
  Hit: 'lib/hits/closest',
  KeyBalance: 'key_lights/layout',
  KeySet: 'key_lights/layout',
  KeyShadows: 'key_lights/layout',
  KeyVotes: 'key_lights/votes',
  LightChoice: 'wavefront/choose_light',
  LightLoss: 'catchers/loss',
  LightRay: 'wavefront/rays',
  LightSlope: 'upsample/directed_light',
  Lighting: 'lib/color/lighting',
  Moments: 'photo/moments',
  PackedBounce: 'bounce/signal',
  PackedLighting: 'lib/color/lighting',
  PackedPixel: 'top_up/plan_layout',
  PackedRadiance: 'lib/color/radiance',
  PackedReservoir: 'lib/restir/reservoir',
  PackedSignals: 'denoise/signal',
  PackedSite: 'bounce/sites',
  PackedVertex: 'wavefront/vertex',
  Path: 'path/state',
  PixelError: 'error/meter',
  Plan: 'top_up/plan_layout',
  Queue: 'lib/gpu/compaction',
  QueuedRay: 'lib/rays/queue',
  Radiance: 'lib/color/radiance',
  Ray: 'wavefront/rays',
  RayAnswers: 'lib/rays/queue',
  RayLaunch: 'lib/rays/queue',
  RayThreshold: 'key_lights/layout',
  Sight: 'reflections/sight',
  SourceSide: 'bounce/walkers',
  TileDepth: 'culling/clusters',
  TileDraw: 'lib/sampling/tile',
  TileSums: 'error/meter',
  TraversalCost: 'lib/rays/counters',
  Trend: 'cache/trend',
  Trust: 'upsample/directed_light',
  UrgencyBits: 'key_lights/layout',
  UrgencyCounts: 'key_lights/layout',
  Visit: 'cache/visit',
} as const;

export type RecordName = keyof typeof DECLARED_IN;

export type Reservoirs = Handle<'PackedReservoir'>;
export type Lighting = Handle<'PackedLighting'>;
/** It comes with `trust` if its lighting was upsampled. */
export type Radiance = Handle<'Radiance'> & { trust?: Handle<'Trust'> };

const sizes = new Map<string, number>();

/** The conditions that a record may depend on. */
const SHAPING = ['mixedLights', 'blending', ...Object.keys(lobeConditions())];

export function bytesOf(record: RecordName, conditions: Conditions = {}): number {
  const key = `${record} ${SHAPING.filter((name) => conditions[name])}`;
  const bytes =
    sizes.get(key) ??
    recordBytes(
      DECLARED_IN[record],
      record,
      Object.fromEntries(SHAPING.map((name) => [name, Boolean(conditions[name])])),
    );
  sizes.set(key, bytes);
  return bytes;
}
