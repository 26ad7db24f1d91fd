import type { Material, Object3D, Plane, Vector3 } from 'three';
import { shaderConstant } from '../../gpu/struct.ts';
import type { Poll } from '../change.ts';

export const MAX_CLIP_PLANES = shaderConstant('lib/surface/clipping', 'MAX_CLIP_PLANES');

/** A material or a ClippingGroup. */
type Clipper = Pick<Material, 'clippingPlanes' | 'clipIntersection' | 'clipShadows'>;

/** As Clipping in lib/surface/clipping.wesl. */
export type Clipping = { counts: number[]; planes: number[] };

const NONE: Clipper[] = [];

/** Those that have planes. `group` is the innermost ClippingGroup around the mesh. */
export function clippersOf(material: Material, group: Object3D | undefined): Clipper[] {
  if (!group && !material.clippingPlanes) return NONE;
  const clippers: Clipper[] = [material];
  for (let object: Object3D | null | undefined = group; object; object = object.parent)
    if ('isClippingGroup' in object && 'enabled' in object && object.enabled)
      clippers.push(object as unknown as Clipper);
  return clippers.filter(({ clippingPlanes }) => clippingPlanes?.length);
}

const planesOf = (clippers: Clipper[]): Plane[] => clippers.flatMap(({ clippingPlanes }) => clippingPlanes ?? []);

export const countPlanes = (clippers: Clipper[]): number => planesOf(clippers).length;

export function pollClippers(poll: Poll, clippers: Clipper[]): void {
  for (const { clippingPlanes, clipIntersection, clipShadows } of clippers) {
    poll.see(clipIntersection).see(clipShadows);
    for (const { normal, constant } of clippingPlanes ?? [])
      poll.see(normal.x).see(normal.y).see(normal.z).see(constant);
  }
}

/** As in three, the planes of all that have `clipIntersection` form one set. */
export function clippingOf(clippers: Clipper[], origin: Vector3): Clipping {
  const alone = planesOf(clippers.filter(({ clipIntersection }) => !clipIntersection));
  const planes = [...alone, ...planesOf(clippers.filter(({ clipIntersection }) => clipIntersection))].slice(
    0,
    MAX_CLIP_PLANES,
  );
  return {
    counts: [Math.min(alone.length, planes.length), planes.length],
    planes: planes.flatMap((plane) => [...plane.normal, plane.distanceToPoint(origin)]),
  };
}
