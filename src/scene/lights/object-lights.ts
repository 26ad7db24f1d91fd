import {
  Color,
  DataUtils,
  type DirectionalLight,
  type Light,
  type PointLight,
  type RectAreaLight,
  type SpotLight,
  Vector3,
} from 'three';
import type { Resources } from '../../gpu/resources.ts';
import { Watch } from '../change.ts';
import type { Warn } from '../survey.ts';
import { inverseRange, KINDS, LIGHT, PLAIN_LIGHT_BYTES, SHAPE } from './layout.ts';
import type { LightSource, Place } from './segment.ts';
import type { Environment } from './sky.ts';

/** A light as Light and Shape in lib/lights/layout.wesl describe it. */
export interface LightRecord {
  owner: unknown;
  kind: number;
  position: Vector3;
  color: Color;
  /** Multiplies the colour, to give candela. */
  intensity: number;
  castShadow: boolean;
  decay?: number;
  distance?: number;
  u?: Vector3;
  v?: Vector3;
  radius?: number;
  gain?: number;
}

const positionOf = (object: { matrixWorld: Light['matrixWorld'] }): Vector3 =>
  new Vector3().setFromMatrixPosition(object.matrixWorld);

/** three has no sphere light. `userData` is where glTF's `extras` end up. */
function radiusOf(light: Light): number {
  const radius = Number((light as { radius?: number }).radius ?? light.userData.radius);
  return radius > 0 && Number.isFinite(radius) ? radius : 0;
}

/** `reach` is how far away the light tree takes a distant light to be. Ambient kinds are the sky's business. */
function describe(light: Light, origin: Vector3, reach: number, warn: Warn): LightRecord | undefined {
  const world = positionOf(light);
  const record: LightRecord = {
    owner: light,
    kind: KINDS.point,
    position: world.clone().sub(origin),
    color: light.color,
    intensity: light.intensity,
    castShadow: light.castShadow,
  };
  if ('isPointLight' in light || 'isSpotLight' in light) {
    const { decay, distance } = light as PointLight;
    Object.assign(record, { decay, distance, radius: radiusOf(light) });
    if (!('isSpotLight' in light)) return record;
    const { angle, penumbra, target, map } = light as SpotLight;
    if (map) warn("a spot light's map is ignored");
    const cosines = new Vector3(Math.cos(angle), Math.cos(angle * (1 - penumbra)));
    return { ...record, kind: KINDS.spot, u: positionOf(target).sub(world).normalize(), v: cosines };
  }
  if ('isDirectionalLight' in light) {
    const u = world.sub(positionOf((light as DirectionalLight).target)).normalize();
    return {
      ...record,
      kind: KINDS.directional,
      u,
      position: u.clone().multiplyScalar(reach),
      intensity: light.intensity * reach ** 2,
      gain: reach ** -2,
    };
  }
  if ('isRectAreaLight' in light) {
    // As in three, it shines along −z, and a scale does not change its size.
    const { width, height, matrixWorld } = light as RectAreaLight;
    const edge = (axis: number, length: number): Vector3 =>
      new Vector3().setFromMatrixColumn(matrixWorld, axis).setLength(length);
    return {
      ...record,
      kind: KINDS.rectangle,
      u: edge(1, height),
      v: edge(0, width),
      intensity: light.intensity * width * height,
    };
  }
  if (!('isAmbientLight' in light || 'isHemisphereLight' in light)) warn(`${light.type}s are skipped`);
  return undefined;
}

function shines({ intensity, color, position, u }: LightRecord): boolean {
  const power = intensity * (color.r + color.g + color.b);
  return intensity > 0 && power > 0 && Number.isFinite(Math.fround(power) + position.lengthSq() + (u?.lengthSq() ?? 0));
}

export function describeLights(
  lights: Light[],
  environment: Environment | undefined,
  origin: Vector3,
  reach: number,
  warn: Warn,
): LightRecord[] {
  const records = lights.flatMap((light) => describe(light, origin, reach, warn) ?? []);
  if (environment) {
    const { panorama, intensity, rotation } = environment;
    // To the light tree it is a ball of lights around everything, which gives the irradiance π · mean radiance.
    const candela = 2 * Math.PI * reach ** 2 * panorama.mean;
    const [u, v] = [0, 1].map((axis) => new Vector3().setFromMatrixColumn(rotation, axis));
    records.push({
      owner: panorama,
      kind: KINDS.environment,
      position: new Vector3(),
      color: new Color(),
      intensity: intensity * candela,
      castShadow: false,
      u,
      v,
      radius: reach,
      gain: panorama.scale / candela,
    });
  }
  return records.filter(shines);
}

/** three's conversion truncates; adding half a step first makes it round. */
function toHalf(value: number): number {
  return DataUtils.toHalfFloat(value + 2 ** (Math.floor(Math.log2(value)) - 11));
}

function pack(records: LightRecord[], shaped: boolean): Uint32Array<ArrayBuffer> {
  const stride = shaped ? LIGHT.words : PLAIN_LIGHT_BYTES / 4;
  const words = new Uint32Array(stride * records.length);
  const floats = new Float32Array(words.buffer);
  const halves = new Uint16Array(words.buffer);
  const [field, shapeField] = [LIGHT.offsets, SHAPE.offsets];
  for (const [index, record] of records.entries()) {
    const at = stride * index;
    const color = record.color.toArray().map((channel) => Math.max(0, channel));
    const mean = (color[0] + color[1] + color[2]) / 3;
    record.position.toArray(floats, at + field.position);
    floats[at + field.intensity] = record.intensity * mean;
    floats[at + field.inverse_range] = inverseRange(record.distance ?? 0, record.castShadow);
    const colorAndDecay = [...color.map((channel) => channel / mean), Math.max(0, record.decay ?? 2)];
    halves.set(colorAndDecay.map(toHalf), 2 * (at + field.color_and_decay));
    if (!shaped) continue;
    const shape = at + field.shape;
    record.u?.toArray(floats, shape + shapeField.u);
    record.v?.toArray(floats, shape + shapeField.v);
    words[shape + shapeField.flags] = record.kind;
    floats[shape + shapeField.radius] = record.radius ?? 0;
    floats[shape + shapeField.gain] = record.gain ?? 1;
  }
  return words;
}

/** Lights that are described one by one. */
export class ObjectLights implements LightSource {
  owners = new Map<unknown, number>();
  private records: LightRecord[] = [];
  private buffer: GPUBuffer | undefined;
  private readonly watches = { words: new Watch(), owners: new Watch() };

  constructor(private readonly resources: Resources) {}

  /** Returns whether they have changed. */
  update(records: LightRecord[], shaped: boolean): boolean {
    const words = pack(records, shaped);
    const replaced = this.watches.owners.changed(records.map(({ owner }) => owner));
    if (!this.watches.words.changed(words) && !replaced) return false;
    if (replaced) this.owners = new Map(records.map(({ owner }) => [owner, 1]));
    this.records = records;
    this.buffer = this.resources.refill(this.buffer, 'light objects', words);
    return true;
  }

  positions(): Float32Array {
    return new Float32Array(this.records.flatMap(({ position }) => position.toArray()));
  }

  place(place: Place): void {
    place('objects', 0, this.records.length, { packed_lights: this.buffer });
  }
}
