import type { Camera, Light, LOD, Mesh, Object3D } from 'three';
import type { PointLights } from './lights/point-lights.ts';

export type Warn = (message: string) => void;

/** What can be seen in a scene at one moment. */
export interface Survey {
  meshes: Mesh[];
  lights: Light[];
  lightArrays: PointLights[];
  /** Whether there is any light object at all, even one that is hidden or off. */
  hasLights: boolean;
  /** The objects that three would draw and this renderer does not. */
  skipped: Object3D[];
}

const UNDRAWN = { isPoints: 'points', isLine: 'lines', isSprite: 'sprites', isBatchedMesh: 'batched meshes' };
const NAMES_LISTED = 4;

const undrawnKind = (object: Object3D): string | undefined =>
  Object.entries(UNDRAWN).find(([flag]) => flag in object)?.[1];

/** As in three, the camera's layers choose what is seen, and its distance the level of detail. */
export function surveyScene(scene: Object3D, camera?: Camera): Survey {
  const survey: Survey = { meshes: [], lights: [], lightArrays: [], hasLights: false, skipped: [] };
  const visit = (object: Object3D, parentVisible: boolean): void => {
    const visible = parentVisible && object.visible;
    const isMesh = 'isMesh' in object && !('isBatchedMesh' in object);
    if (!isMesh) survey.hasLights ||= 'isLight' in object || 'isPointLights' in object;
    if (visible && (!camera || object.layers.test(camera.layers))) {
      if (isMesh) survey.meshes.push(object as Mesh);
      else if ('isLight' in object) survey.lights.push(object as Light);
      else if ('isPointLights' in object) survey.lightArrays.push(object as PointLights);
      else if ('geometry' in object && undrawnKind(object)) survey.skipped.push(object);
      else if (camera && 'isLOD' in object && (object as LOD).autoUpdate) (object as LOD).update(camera);
    }
    const { children } = object;
    for (let i = 0; i < children.length; i++) visit(children[i], visible);
  };
  visit(scene, true);
  return survey;
}

type Named = Pick<Object3D, 'name' | 'userData'>;

/** three's glTF loader rewrites names to suit its animation paths, and keeps the file's own in `userData`. */
export const nameOf = ({ name, userData }: Named): string => `${userData.name ?? name}`;

export function listNames(objects: Named[]): string {
  const names = [...new Set(objects.map(nameOf).filter(Boolean))];
  const rest = names.length > NAMES_LISTED ? ` and ${names.length - NAMES_LISTED} more` : '';
  return names.length > 0
    ? ` (${names
        .slice(0, NAMES_LISTED)
        .map((name) => `"${name}"`)
        .join(', ')}${rest})`
    : '';
}

export function describeSkipped(skipped: Object3D[]): string {
  return `${[...new Set(skipped.map(undrawnKind))].join(' and ')} are skipped${listNames(skipped)}`;
}
