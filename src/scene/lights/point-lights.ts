import { Object3D } from 'three';

/**
 * Any number of point lights in two typed arrays, with no object for each.
 * Add it to a scene; its transform and visibility apply to all of them.
 */
export class PointLights extends Object3D {
  readonly isPointLights = true;
  override readonly type: string = 'PointLights';
  /** x, y and z for each light. */
  positions: Float32Array;
  /** Linear red, green and blue for each light, in candela. They start at 1. */
  colors: Float32Array;
  /** How many of the lights shine, from the first. */
  count: number;
  /** Multiplies every colour. */
  intensity = 1;
  /** As for a PointLight. */
  distance = 0;
  decay = 2;
  /** Counts the uses of `needsUpdate`. */
  version = 0;

  constructor(count = 0) {
    super();
    if (!Number.isInteger(count) || count < 0)
      throw new Error(`PointLights needs a whole number of lights, not ${count}`);
    this.count = count;
    this.positions = new Float32Array(3 * count);
    this.colors = new Float32Array(3 * count).fill(1);
  }

  /** Set it to true after writing to either array. */
  set needsUpdate(value: boolean) {
    if (value) this.version++;
  }

  override copy(source: this, recursive?: boolean): this {
    const { count, intensity, distance, decay, positions, colors } = source;
    Object.assign(this, { count, intensity, distance, decay, positions: positions.slice(), colors: colors.slice() });
    return super.copy(source, recursive);
  }
}
