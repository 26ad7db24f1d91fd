import type { Conditions } from '../gpu/linker.ts';
import type { Plan } from '../settings/plan.ts';

/** For the shaders that read materials. `clay` holds for `matte` too, which only brings the base colour back. */
export function materialConditions({ material }: Plan): Conditions {
  return { clay: material !== 'scene', matte: material === 'matte' };
}
