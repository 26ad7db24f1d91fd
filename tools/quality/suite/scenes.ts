import {
  Box3,
  BoxGeometry,
  Color,
  CylinderGeometry,
  DataTexture,
  EquirectangularReflectionMapping,
  FloatType,
  Group,
  MathUtils,
  Mesh,
  MeshStandardMaterial,
  type Object3D,
  PlaneGeometry,
  PointLight,
  RectAreaLight,
  RGBAFormat,
} from 'three';
import { buildColonnade } from '../../../src/content/colonnade.ts';
import type { Point } from '../../../src/content/saved-view.ts';
import { type Model, Stage } from '../../../src/content/stage.ts';
import type { Viewpoint } from '../../../src/content/viewpoints/find.ts';
import { STANDARD_FRAMES } from '../../measure/session.ts';

const { seededRandom } = MathUtils;
const between = (low: number, high: number): number => low + (high - low) * seededRandom();
export const LAST_TIME = (STANDARD_FRAMES - 1) / 60;

/** A stage that a function of time moves. */
export class ScriptedStage extends Stage {
  constructor(
    scene: Object3D,
    viewpoint: Viewpoint,
    private readonly pose?: (seconds: number) => void,
  ) {
    super([{ scene, animations: [] }], { viewpoints: { Start: viewpoint } });
  }

  override setTime(seconds: number): void {
    this.pose?.(seconds);
  }
}

const matte = (color = 0xbbbbbb): MeshStandardMaterial => new MeshStandardMaterial({ color, roughness: 1 });

export function box(size: Point, center: Point, material = matte()): Mesh {
  const mesh = new Mesh(new BoxGeometry(...size), material);
  mesh.position.set(...center);
  return mesh;
}

function floor(side: number, material = matte()): Mesh {
  return new Mesh(new PlaneGeometry(side, side).rotateX(-Math.PI / 2), material);
}

export function lamp(position: Point, intensity: number, color: Color | number = 0xffffff): PointLight {
  const light = new PointLight(color, intensity);
  light.position.set(...position);
  return light;
}

export interface Slide {
  /** In metres a second, along x and z. The box is at the centre in the last frame. */
  velocity: [number, number];
  /** Spread evenly over a ring with a radius of 3 m. */
  lamps: { height: number; color?: number }[];
}

/** A box of 0.8 m that slides over a floor, under a few equally strong lamps. */
export function slidingBox({ velocity, lamps }: Slide): Stage {
  const slider = box([0.8, 0.8, 0.8], [0, 0.4, 0]);
  const group = new Group().add(floor(20), slider);
  for (const [index, { height, color }] of lamps.entries()) {
    const angle = (2 * Math.PI * (index + 0.5)) / lamps.length;
    group.add(lamp([3 * Math.cos(angle), height, 3 * Math.sin(angle)], 20, color));
  }
  return new ScriptedStage(group, { eye: [0, 3.5, 3.5], target: [0, 0, 0] }, (seconds) => {
    slider.position.set(velocity[0] * (seconds - LAST_TIME), 0.4, velocity[1] * (seconds - LAST_TIME));
  });
}

/** A floor of roughness 0.25 with railings of thin steel, under 40 coloured lights that circle. */
export function glossyFloor(): Stage {
  seededRandom(3);
  const group = new Group().add(floor(20, new MeshStandardMaterial({ color: 0x808080, roughness: 0.25 })));
  const steel = new MeshStandardMaterial({ color: 0xc8c8cc, metalness: 1, roughness: 0.3 });
  const [rail, post] = [new CylinderGeometry(0.02, 0.02, 8, 12), new CylinderGeometry(0.02, 0.02, 1, 12)];
  for (const z of [-2, 0, 2]) {
    for (const y of [0.5, 1])
      group.add(
        new Mesh(rail, steel)
          .translateY(y)
          .translateZ(z)
          .rotateZ(Math.PI / 2),
      );
    for (let x = -4; x <= 4; x++) group.add(new Mesh(post, steel).translateX(x).translateY(0.5).translateZ(z));
  }
  const orbits = Array.from({ length: 40 }, () => ({
    light: lamp([0, between(1.2, 3), 0], between(2, 6), new Color().setHSL(seededRandom(), 0.7, 0.6)),
    radius: between(1, 5),
    phase: between(0, 2 * Math.PI),
    radiansPerSecond: between(0.25, 0.75),
  }));
  group.add(...orbits.map(({ light }) => light));
  return new ScriptedStage(group, { eye: [1, 3, 5.5], target: [0, 0, 0.5] }, (seconds) => {
    for (const { light, radius, phase, radiansPerSecond } of orbits) {
      const angle = phase + radiansPerSecond * seconds;
      light.position.setX(radius * Math.cos(angle)).setZ(radius * Math.sin(angle));
    }
  });
}

/** A walk through the viewer's colonnade, under 120 lights of many strengths that sway. */
export function colonnade(): Stage {
  seededRandom(11);
  const lights = Array.from({ length: 120 }, () =>
    lamp([0, between(1, 4.5), between(-5, 5)], 2 ** between(-2, 3), new Color().setHSL(seededRandom(), 0.6, 0.6)),
  );
  const homes = lights.map(() => between(-9.5, 9.5));
  const viewpoint: Viewpoint = { eye: [-9, 1.8, 1.2], target: [0, 1.7, -0.9] };
  const stage: Stage = new ScriptedStage(buildColonnade().add(...lights), viewpoint, (seconds) => {
    for (const [i, light] of lights.entries()) light.position.x = homes[i] + 0.5 * Math.sin(seconds + i);
    stage.camera.position.x = viewpoint.eye[0] + seconds;
  });
  return stage;
}

/** The frames before the door opens: long enough for an estimator to give up on the lights behind it. */
export const SHUT_FRAMES = 72;

/**
 * A dim corridor between ten shut rooms of 40 lights each. One door slides open from one frame to the next. The
 * camera is close to that door's wall, so that it sees the corridor and nothing of the room.
 */
export function openingDoor(): Stage {
  seededRandom(5);
  const [length, width, height, wall] = [25, 12, 3, 0.2];
  const door = box([1.2, 2.2, 0.05], [0, 1.1, -1.1]);
  const group = new Group().add(
    door,
    box([length, wall, width], [0, -wall / 2, 0]),
    box([length, wall, width], [0, height + wall / 2, 0]),
    box([length, height, wall], [0, height / 2, 1.1]),
    box([1, 0.9, wall], [0, height - 0.45, -1.1]),
  );
  for (const side of [-1, 1]) {
    group.add(
      box([12, height, wall], [side * 6.5, height / 2, -1.1]),
      box([length, height, wall], [0, height / 2, (side * width) / 2]),
      box([wall, height, width], [(side * length) / 2, height / 2, 0]),
    );
    for (const x of [-7.5, -2.5, 2.5, 7.5]) group.add(box([wall, height, 4.8], [x, height / 2, side * 3.6]));
    for (const x of [-10, -5, 0, 5, 10]) {
      for (let i = 0; i < 40; i++)
        group.add(lamp([x + between(-2, 2), between(1, 2.8), side * between(1.7, 5.5)], between(2, 8)));
    }
  }
  for (const x of [-9, -3, 3, 9]) group.add(lamp([x, 2.6, 0], 0.5));
  return new ScriptedStage(group, { eye: [-3.5, 1.6, -0.6], target: [1, 1, 0.5] }, (seconds) => {
    door.position.x = Math.round(60 * seconds) < SHUT_FRAMES ? 0 : 1.2;
  });
}

const SKY = new Color(3, 3.5, 4.5);

function overcastSky(): DataTexture {
  const [width, height] = [64, 32];
  const texels = Array.from({ length: width * height }, () => [...SKY.toArray(), 1]);
  const texture = new DataTexture(new Float32Array(texels.flat()), width, height, RGBAFormat, FloatType);
  texture.mapping = EquirectangularReflectionMapping;
  texture.needsUpdate = true;
  return texture;
}

/**
 * The hotel room, lit by an even sky through its one window, which has no glass. The sky is no background, since its
 * bright pixels would outweigh the room's in every metric.
 *
 * Few directions reach the sky, so its reference would take a hundred frames. A portal, a rectangle of the sky's
 * radiance just outside the window's wall, gives the same light in two.
 */
export function hotelRoom({ scene }: Model): { stage: Stage; usePortal(on: boolean): void } {
  scene.scale.setScalar(0.001);
  const stage = new ScriptedStage(scene, { eye: [8, 1.4, -9.8], target: [12, 0.7, -7] });
  const { min, max } = new Box3().setFromObject(scene).expandByScalar(0.002);
  // The model's walls have cracks. A shell that is open only on the window's side keeps the sky out of them.
  const shell = box(max.clone().sub(min).toArray(), min.clone().lerp(max, 0.5).toArray(), matte(0));
  const { index, groups } = shell.geometry;
  shell.geometry.setIndex([...(index?.array ?? [])].slice(0, groups[5].start)).clearGroups();
  stage.scene.add(shell);
  const portal = new RectAreaLight(SKY, 1, max.x - min.x, max.y - min.y).rotateY(Math.PI);
  portal.position.lerpVectors(min, max, 0.5).setZ(min.z);
  const sky = overcastSky();
  const usePortal = (on: boolean): void => {
    stage.scene.environment = on ? null : sky;
    if (on) stage.scene.add(portal);
    else portal.removeFromParent();
  };
  usePortal(false);
  return { stage, usePortal };
}

/** A street at night, with parked vans and posts. Its only lights are 48 signs, on the fronts and jutting from them. */
export function street(): Stage {
  seededRandom(7);
  const group = new Group().add(floor(100, new MeshStandardMaterial({ color: 0x909094, roughness: 0.6 })));
  const sign = (width: number, height: number, position: Point, turn: number, material: MeshStandardMaterial): void => {
    const mesh = new Mesh(new PlaneGeometry(width, height).rotateY(turn), material);
    mesh.position.set(...position);
    group.add(mesh);
  };
  const neon = (): MeshStandardMaterial =>
    new MeshStandardMaterial({
      color: 0,
      emissive: new Color().setHSL(seededRandom(), 0.9, 0.55),
      emissiveIntensity: 2 ** between(2, 5),
    });
  for (const side of [-1, 1]) {
    for (let house = 0; house < 12; house++) {
      const [z, front, height] = [4 - 4 * house, between(4, 4.8), between(7, 12)];
      group.add(box([6, height, 4], [side * (front + 3), height / 2, z], matte(0xa89c90)));
      sign(between(1, 2.5), 0.4, [side * (front - 0.05), between(2.6, 3.2), z], (-side * Math.PI) / 2, neon());
      const [x, y, tall, material] = [side * (front - 0.5), between(3.8, 6), between(0.6, 1.4), neon()];
      for (const face of [0, 1]) sign(0.4, tall, [x, y, z + 1.7 - 0.04 * face], face * Math.PI, material);
      group.add(box([0.12, 3, 0.12], [side * 3.2, 1.5, z - 1], matte(0x404040)));
      if ((house + side) % 3 === 1) group.add(box([1.6, 1.4, 3.4], [side * 2.1, 0.9, z], matte(0x8090a0)));
    }
  }
  return new ScriptedStage(group, { eye: [0.4, 1.7, 6], target: [0, 0, -1] });
}
