// What the passes' buffers hold. Each record is declared once, in a shader, and takes its size from there.

import type { Handle } from '../gpu/graph/handle.ts';
import { recordBytes } from '../gpu/struct.ts';

const DECLARED_IN = {
  CellTally: 'lib/sampling/light_grid',
  Counters: 'lib/rays/counters',
  DirectedLight: 'upsample/directed_light',
  ErrorTotals: 'error/meter',
  Exposure: 'exposure/exposure',
  GridCell: 'lib/sampling/light_grid',
  GuideWord: 'lib/sampling/guide',
  Histogram: 'exposure/exposure',
  KeyBalance: 'key_lights/layout',
  KeySet: 'key_lights/layout',
  KeyShadows: 'key_lights/layout',
  KeyVotes: 'key_lights/votes',
  LightLoss: 'catchers/loss',
  LightSlope: 'upsample/directed_light',
  Lighting: 'lib/color/lighting',
  PackedLighting: 'lib/color/lighting',
  PackedPixel: 'top_up/plan_layout',
  PackedRadiance: 'lib/color/radiance',
  PackedReservoir: 'lib/restir/reservoir',
  PackedSignals: 'denoise/signal',
  PixelError: 'error/meter',
  Plan: 'top_up/plan_layout',
  Queue: 'lib/gpu/compaction',
  QueuedRay: 'lib/rays/queue',
  Radiance: 'lib/color/radiance',
  RayAnswers: 'lib/rays/queue',
  RayLaunch: 'lib/rays/queue',
  RayThreshold: 'key_lights/layout',
  TileDraw: 'lib/sampling/tile',
  TileSums: 'error/meter',
  TraversalCost: 'lib/rays/counters',
  Urgencies: 'key_lights/layout',
  UrgencyCounts: 'key_lights/layout',
} as const;

export type RecordName = keyof typeof DECLARED_IN;

export type Reservoirs = Handle<'PackedReservoir'>;
export type Lighting = Handle<'PackedLighting'>;
export type Radiance = Handle<'Radiance'>;

const sizes = new Map<string, number>();

export function bytesOf(record: RecordName, { mixedLights = false, blending = false } = {}): number {
  const key = `${record} ${mixedLights} ${blending}`;
  const bytes = sizes.get(key) ?? recordBytes(DECLARED_IN[record], record, { mixedLights, blending });
  sizes.set(key, bytes);
  return bytes;
}
