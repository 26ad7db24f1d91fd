import { StructLayout } from '../../gpu/struct.ts';

/** These mirror lib/lights/layout.wesl. */
export const LIGHT = new StructLayout('lib/lights/layout', 'Light', { mixedLights: true });
export const SHAPE = new StructLayout('lib/lights/layout', 'Shape');
export const KINDS = { point: 0, spot: 1, directional: 2, environment: 3, rectangle: 4, triangle: 5 };
export const TWO_SIDED = 8;
export const NO_LIGHT = 0x3fffff;

/** In the light buffer, without and with a shape. */
export const PLAIN_LIGHT_BYTES = 4 * LIGHT.offsets.shape;
export const SHAPED_LIGHT_BYTES = PLAIN_LIGHT_BYTES + SHAPE.bytes;
