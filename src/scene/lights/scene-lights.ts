import { DataUtils, type Light, type Object3D, type PointLight, Vector3 } from 'three';
import { StructLayout } from '../../gpu/struct.ts';

export const LIGHT = new StructLayout('lib/light_layout', 'Light');

/** NO_LIGHT in lib/light_layout.wesl. */
export const NO_LIGHT = 0x3fffff;

export interface FoundLights {
  /** The point lights that shine. */
  shining: PointLight[];
  /** The lights of other kinds. */
  unsupported: Light[];
  /** Whether there is any light at all, even one that is hidden or off. */
  any: boolean;
}

export function findLights(scene: Object3D): FoundLights {
  const found: FoundLights = { shining: [], unsupported: [], any: false };
  const visit = (object: Object3D, parentVisible: boolean): void => {
    const visible = parentVisible && object.visible;
    const light = object as PointLight;
    if (light.isPointLight) {
      found.any = true;
      const power = light.intensity * (light.color.r + light.color.g + light.color.b);
      const placed = light.matrixWorld.elements.every(Number.isFinite);
      if (visible && placed && power > 0 && Number.isFinite(power)) found.shining.push(light);
    } else if (light.isLight && visible) {
      found.unsupported.push(light);
    }
    for (const child of object.children) visit(child, visible);
  };
  visit(scene, true);
  return found;
}

/** three's conversion truncates; adding half a step first makes it round. */
function toHalf(value: number): number {
  return DataUtils.toHalfFloat(value + 2 ** (Math.floor(Math.log2(value)) - 11));
}

/** The lights as Light structs, with `twin` left for the caller. */
export function packLights(lights: PointLight[], origin: Vector3): Uint32Array<ArrayBuffer> {
  const words = new Uint32Array(LIGHT.words * lights.length);
  const floats = new Float32Array(words.buffer);
  const halves = new Uint16Array(words.buffer);
  const field = LIGHT.offsets;
  const position = new Vector3();
  lights.forEach((light, index) => {
    const at = LIGHT.words * index;
    const color = light.color.toArray().map((channel) => Math.max(0, channel));
    const mean = (color[0] + color[1] + color[2]) / 3;
    position
      .setFromMatrixPosition(light.matrixWorld)
      .sub(origin)
      .toArray(floats, at + field.position);
    floats[at + field.intensity] = Math.abs(light.intensity) * mean;
    floats[at + field.inverse_range] = light.distance > 0 ? 1 / light.distance : 0;
    const colorAndDecay = [...color.map((channel) => channel / mean), Math.max(0, light.decay)];
    halves.set(colorAndDecay.map(toHalf), 2 * (at + field.color_and_decay));
  });
  return words;
}
