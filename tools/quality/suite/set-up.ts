import { readFileSync } from 'node:fs';
import type { Light, Mesh, MeshStandardMaterial, Object3D } from 'three';
import { loadModel } from '../../../src/cli/load.ts';
import { Stage } from '../../../src/content/stage.ts';
import type { Subject } from '../../measure/reference-cache.ts';
import { rigSubject } from '../../measure/references.ts';
import { fixtureFile, type Session, STANDARD_FRAMES, truthFile } from '../../measure/session.ts';
import type { Lab } from '../lab.ts';
import { hotelRoom } from './scenes.ts';

/** A scene in the renderer, and the name under which its references are kept. */
export interface SetUp {
  session: Session;
  subject: Subject;
  /** Swaps the scene's lights for equal ones whose reference converges sooner, or back. */
  usePortal?(on: boolean): void;
}

export type SetUpScene = (lab: Lab) => Promise<SetUp>;

/** What decides an object's look, in a form that is the same in every run. */
function describe(object: Object3D): unknown[] {
  const { geometry, material, color, intensity } = object as Mesh<never, MeshStandardMaterial> & Light;
  const look = material && [
    material.color,
    material.roughness,
    material.metalness,
    material.emissive,
    material.emissiveIntensity,
  ];
  return [object.matrixWorld.elements, (geometry as { parameters?: unknown })?.parameters, look, color, intensity];
}

const withoutIds = (key: string, value: unknown): unknown => (key === 'uuid' ? undefined : value);

export const madeByCode =
  (name: string, build: () => Stage): SetUpScene =>
  async (lab) => {
    const stage = build();
    stage.setTime((STANDARD_FRAMES - 1) / 60);
    const parts: unknown[] = [];
    for (const root of [stage.scene, stage.camera]) {
      root.updateMatrixWorld();
      root.traverse((object) => parts.push(describe(object)));
    }
    return { session: await lab.session(stage), subject: { name, identity: [JSON.stringify(parts, withoutIds)] } };
  };

export const sponzaUnder =
  (rig: string): SetUpScene =>
  async (lab) => {
    const session = await lab.sponza();
    await session.useRig(rig);
    return { session, subject: rigSubject(rig) };
  };

let building: Stage | undefined;

export const stillBuilding: SetUpScene = async (lab) => {
  const path = truthFile('building.glb');
  building ??= new Stage([await loadModel(path)]);
  return { session: await lab.session(building), subject: { name: 'building', identity: [readFileSync(path)] } };
};

/** The walk ends in the building's own pose, so the two share their reference. */
export const walkedBuilding: SetUpScene = async (lab) => {
  const setUp = await stillBuilding(lab);
  setUp.session.stage = new Stage([await loadModel(truthFile('building-walk.glb'))]);
  return setUp;
};

export const skyLitRoom: SetUpScene = async (lab) => {
  const path = fixtureFile('models/hotel-room.glb');
  const { stage, usePortal } = hotelRoom(await loadModel(path));
  const { position, quaternion } = stage.camera;
  const identity = [readFileSync(path), JSON.stringify([position, quaternion, stage.scene.environment?.image])];
  return { session: await lab.session(stage), subject: { name: 'hotel-room', identity }, usePortal };
};
