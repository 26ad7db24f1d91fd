import {
  Color,
  DataTexture,
  DirectionalLight,
  EquirectangularReflectionMapping,
  FloatType,
  HemisphereLight,
  type Light,
  MathUtils,
  RGBAFormat,
  type Texture,
  type Vector3,
} from 'three';
import type { SurroundingsName } from './saved-view.ts';
import { directionAt } from './viewpoints/probe.ts';

/** Light and a backdrop for a model, made by code. They are about as bright as the generated lights. */
export interface Surroundings {
  environment: Texture;
  background: Texture;
  lights: Light[];
}

const [WIDTH, HEIGHT] = [256, 128];
const { smoothstep } = MathUtils;

function paint(radiance: (direction: Vector3) => Color): DataTexture {
  const data = new Float32Array(4 * WIDTH * HEIGHT).fill(1);
  for (let texel = 0; texel < WIDTH * HEIGHT; texel++) {
    const [u, v] = [((texel % WIDTH) + 0.5) / WIDTH, (Math.floor(texel / WIDTH) + 0.5) / HEIGHT];
    radiance(directionAt(270 - 360 * u, 180 * v - 90)).toArray(data, 4 * texel);
  }
  const texture = new DataTexture(data, WIDTH, HEIGHT, RGBAFormat, FloatType, EquirectangularReflectionMapping);
  return Object.assign(texture, { needsUpdate: true });
}

const grey = (value: number): Color => new Color(value, value, value);

/** Each has a direction, a radius in radians, and a radiance: the key, a fill, a rim and one overhead. */
const SOFTBOXES: [Vector3, number, number][] = [
  [directionAt(-35, 40), 0.2, 22],
  [directionAt(70, 15), 0.35, 1],
  [directionAt(170, 35), 0.25, 3.5],
  [directionAt(0, 90), 0.4, 0.5],
];

/** It stands for the light that bounces, and so reaches crevices and closed rooms. */
const fill = (above: Color, below: Color): Light => new HemisphereLight(above, below, 1);

function studio(): Surroundings {
  const environment = paint((direction) => {
    const walls = 0.06 + 0.1 * smoothstep(direction.y, -0.25, 0.1);
    const glow = ([center, radius, radiance]: (typeof SOFTBOXES)[number]): number =>
      radiance * (1 - smoothstep(direction.angleTo(center), 0.8 * radius, 1.1 * radius));
    return grey(SOFTBOXES.reduce((sum, softbox) => sum + glow(softbox), walls));
  });
  const background = paint(({ y }) => grey(0.07 + 0.06 * smoothstep(y, -0.8, 0.2)));
  return { environment, background, lights: [fill(grey(0.7), grey(0.5))] };
}

function sunAndSky(): Surroundings {
  const toSun = directionAt(-30, 42);
  const [zenith, horizon, ground] = [
    new Color(0.12, 0.26, 0.66),
    new Color(0.5, 0.6, 0.72),
    new Color(0.2, 0.19, 0.17),
  ];
  const skyOver = (below: Color, depth: number): Texture =>
    paint((direction) => {
      const haze = grey(0.8 * Math.exp(-5 * direction.angleTo(toSun)));
      const air = horizon.clone().lerp(zenith, 1 - Math.exp(-4 * Math.max(0, direction.y)));
      return air.add(haze).lerp(below, smoothstep(-direction.y, 0, depth));
    });
  // A light of its own, and no disc in the map, gives sharp shadows with no noise.
  const sun = new DirectionalLight(new Color(1, 0.93, 0.82), 7);
  sun.position.copy(toSun);
  sun.castShadow = true;
  return {
    environment: skyOver(ground, 0.08),
    // A model is mostly seen from above, so the backdrop has air in place of the ground.
    background: skyOver(zenith.clone().lerp(horizon, 0.15), 0.6),
    lights: [sun, fill(new Color(0.6, 0.68, 0.8), new Color(0.6, 0.54, 0.46))],
  };
}

/** Generated lights come with them, unless they stand in for a scene's own environment, which has none either. */
export function makeSurroundings(name: Exclude<SurroundingsName, 'none'>, standsIn: boolean): Surroundings {
  const made = name === 'studio' ? studio() : sunAndSky();
  for (const source of [made.environment, ...made.lights]) source.userData.isSurroundings = !standsIn;
  return made;
}
