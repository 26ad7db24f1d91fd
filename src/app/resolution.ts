// The viewer steers one number, the level, whose square goes roughly with the time that a frame takes.

import type { Settings } from '../index.ts';
import { inactiveSettings } from '../settings/inactive.ts';

type Scales = Pick<Settings, 'scale' | 'lightingScale'>;

/** Lower than this, shadows lose more than textures would. A frame then takes about half of the time. */
const LEAST_LIGHTING_SCALE = 0.5;
const LEVEL_AT_LEAST = 0.7;
const SLOPE = (1 - LEAST_LIGHTING_SCALE) / (1 - LEVEL_AT_LEAST);

const rounded = (value: number): number => Number(value.toFixed(2));

/** The lighting's resolution goes first, unless the settings make no use of it. */
export function scalesAt(level: number, settings: Settings): Scales {
  if (inactiveSettings(settings).lightingScale) return { scale: level, lightingScale: 1 };
  return {
    scale: rounded(Math.min(1, level / LEVEL_AT_LEAST)),
    lightingScale: rounded(Math.max(LEAST_LIGHTING_SCALE, 1 - SLOPE * (1 - level))),
  };
}

/** The inverse, for any scales. */
export function levelOf(settings: Settings): number {
  const lightingScale = inactiveSettings(settings).lightingScale ? 1 : settings.lightingScale;
  return rounded(settings.scale * (1 - (1 - lightingScale) / SLOPE));
}
