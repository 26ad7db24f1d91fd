import { KINDS } from './layout.ts';
import type { LightRecord } from './object-lights.ts';

/** All of a scene's lights that decides which shaders a frame needs. */
export interface LightFeatures {
  /** Whether a sample needs a point on its light. */
  mixedLights: boolean;
  /** Whether any point light has a `distance` or a `decay` of its own. The kernels for mixed lights always allow it. */
  customFalloff: boolean;
  spotMaps: boolean;
  generatedLights: boolean;
}

export const isSoft = ({ kind, radius }: LightRecord): boolean => Boolean(radius) || kind === KINDS.rectangle;

export const hasShape = (record: LightRecord): boolean => record.kind !== KINDS.point || isSoft(record);

export const hasOwnFalloff = ({ distance = 0, decay = 2 }: { distance?: number; decay?: number }): boolean =>
  distance > 0 || decay !== 2;

/** What the kernels for point lights can show of these. */
export function pointLightsOf(records: LightRecord[]): LightRecord[] {
  return records.filter(({ kind }) => kind === KINDS.point).map((record) => ({ ...record, radius: 0 }));
}
