// Scenes whose bounce light, reflections or refraction are known without a reference.

import {
  BackSide,
  Color,
  DataTexture,
  DoubleSide,
  EquirectangularReflectionMapping,
  FloatType,
  Group,
  type Material,
  Mesh,
  MeshPhysicalMaterial,
  type MeshPhysicalMaterialParameters,
  MeshStandardMaterial,
  type Object3D,
  type PerspectiveCamera,
  PlaneGeometry,
  RGBAFormat,
  SphereGeometry,
  SRGBColorSpace,
  Vector3,
} from 'three';
import type { Point } from '../../../src/content/saved-view.ts';
import type { Stage } from '../../../src/content/stage.ts';
import { box, LAST_TIME, lamp, ScriptedStage } from '../suite/scenes.ts';

const lambert = (color: Color | number, rest: MeshPhysicalMaterialParameters = {}): MeshPhysicalMaterial =>
  new MeshPhysicalMaterial({ color, specularIntensity: 0, ...rest });

const grey = (level: number): Color => new Color(level, level, level);

/** With an albedo of a half, the bounces add as much again as the direct light. */
export function litSphere(): Stage {
  const sphere = new Mesh(new SphereGeometry(2, 96, 48), new MeshStandardMaterial({ side: BackSide }));
  return new ScriptedStage(new Group().add(sphere, lamp([0, 0, 0], 10)), { eye: [0, 0.3, 0.8], target: [0.2, 0, -1] });
}

export interface Placing {
  /** Units for each metre. */
  scale: number;
  offset: number;
}

/**
 * A lit room and a sealed one, with a 2 cm wall between them and one floor under both. They are seen from above through
 * the back of the ceiling, the lit one on the left, so that one cache and one filter hold both.
 */
export function twoRooms(
  { scale, offset }: Placing = { scale: 1, offset: 0 },
  albedo = 0.7,
): Stage & { lamp: Object3D } {
  const shell = box([8, 2.5, 4], [0, 1.25, 0], lambert(grey(albedo), { side: BackSide }));
  const wall = box([0.02, 2.6, 4.1], [0, 1.25, 0], lambert(grey(albedo)));
  const light = lamp([-1.6, 1.7, 0.3], 10 * scale ** 2);
  const rooms = new Group().add(shell, wall, light);
  rooms.scale.setScalar(scale);
  rooms.position.setScalar(offset);
  const at = (...point: Point): Point => new Vector3(...point).multiplyScalar(scale).addScalar(offset).toArray();
  const stage = new ScriptedStage(new Group().add(rooms), { eye: at(0, 7, 0.01), target: at(0, 0, 0) });
  return Object.assign(stage, { lamp: light });
}

/** Everything around it has a radiance of 1. */
export function furnace(material: Material): Stage {
  const stage = new ScriptedStage(new Group().add(new Mesh(new SphereGeometry(1, 64, 32), material)), {
    eye: [0, 0, 2.2],
    target: [0, 0, 0],
  });
  const white = new DataTexture(new Float32Array(4 * 8 * 4).fill(1), 8, 4, RGBAFormat, FloatType);
  Object.assign(white, { mapping: EquirectangularReflectionMapping, needsUpdate: true });
  Object.assign(stage.scene, { environment: white, background: white });
  return stage;
}

export const glass = (rest: MeshPhysicalMaterialParameters = {}): MeshPhysicalMaterial =>
  new MeshPhysicalMaterial({ transmission: 1, roughness: 0, ior: 1.5, ...rest });

export const SLAB_THICKNESS = 0.5;

/** Glass in front of a black panel that emits 1, seen head on from afar. Without a volume it is one sheet. */
export function slab(material: MeshPhysicalMaterial): Stage {
  const pane =
    material.thickness > 0
      ? box([9, 9, SLAB_THICKNESS], [0, 0, 0], material)
      : new Mesh(new PlaneGeometry(9, 9), material);
  const panel = new Mesh(new PlaneGeometry(9, 9).translate(0, 0, -1), lambert(0, { emissive: 0xffffff }));
  const stage = new ScriptedStage(new Group().add(pane, panel), { eye: [0, 0, 10], target: [0, 0, 0] });
  Object.assign(stage.camera as PerspectiveCamera, { fov: 10 }).updateProjectionMatrix();
  return stage;
}

function chequers(): DataTexture {
  const texels = Uint8Array.from({ length: 4 * 64 }, (_, i) => (((i >> 2) ^ (i >> 5)) & 1 && i % 4 < 3 ? 90 : 220));
  return Object.assign(new DataTexture(texels, 8, 8), { colorSpace: SRGBColorSpace, needsUpdate: true });
}

/** It lies behind a camera that looks along −z. */
function furnishings(): Group {
  const ground = new Mesh(new PlaneGeometry(16, 8).rotateX(-Math.PI / 2), lambert(0xffffff, { map: chequers() }));
  const back = box([16, 7, 0.1], [0, 3.5, 8], lambert(0xb0b8c0));
  const boxes = [0xc04030, 0x30a050, 0x3050c0].map((color, i) =>
    box([0.8, 1 + 0.5 * i, 0.8], [1.8 * (i - 1), 0.5 + 0.25 * i, 4.5 + 0.6 * i], lambert(color)),
  );
  const lamps = Array.from({ length: 24 }, (_, i) =>
    lamp(
      [5 * Math.sin(2.4 * i), 2.2 + (i % 3) * 0.6, 4.5 + 2 * Math.cos(1.7 * i)],
      1 + (i % 5),
      [0xffd0a0, 0xa0c0ff][i % 2],
    ),
  );
  return new Group().add(ground.translateZ(4), back, ...boxes, ...lamps);
}

/** Furnishings in a mirror at z = 0, or else their mirrored twin behind where it would be. The camera slides and turns. */
export function lookingGlass(kind: 'mirror' | 'twin'): Stage {
  const scene = new Group().add(furnishings());
  if (kind === 'twin') scene.scale.z = -1;
  else {
    const silver = new MeshStandardMaterial({ metalness: 1, roughness: 0, side: DoubleSide });
    // It is small and near, so that it mirrors little light back onto the scene, which the twin would lack.
    scene.add(new Mesh(new PlaneGeometry(1.4, 0.7).translate(0, 1.5, 0), silver));
  }
  const stage: Stage = new ScriptedStage(
    new Group().add(scene),
    { eye: [0, 1.5, 0.3], target: [0, 1.45, 0] },
    (time) => {
      const left = LAST_TIME - time;
      stage.camera.position.set(0.3 * left, 1.5, 0.3 - 0.1 * left);
      stage.camera.rotation.set(-0.15, 0.25 * left, 0);
    },
  );
  return stage;
}
