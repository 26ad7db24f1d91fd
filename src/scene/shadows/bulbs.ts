import { Box3, FrontSide, type Matrix4, type Object3D, type RectAreaLight, Vector3 } from 'three';
import type { PointLights } from '../lights/point-lights.ts';
import type { Part } from '../meshes/parts.ts';
import { closureOf, isFlat } from './form.ts';
import { isInsideOut } from './shells.ts';

/** A bulb's longest side. In metres, which most scenes use; and as a share of the lit scene's size, for the others. */
const MAX_METRES = 0.5;
const MAX_SHARE = { marked: 1 / 3, plain: 1 / 8, plainInAnyUnit: 1 / 30 };
/** As shares of its longest side: how far outside its bounds its light may be, and how far from its centre is central. */
const MAX_GAP = { glowing: 0.5, plain: 0.05 };
const CENTRAL = 0.1;
/** A glass bulb may be open at its neck. */
const MIN_GLOWING_CLOSURE = 0.94;

const [box, around, sides, center, position] = [new Box3(), new Box3(), new Vector3(), new Vector3(), new Vector3()];

function isWithin(object: Object3D, ancestor: Object3D): boolean {
  return object.parent !== null && (object.parent === ancestor || isWithin(object.parent, ancestor));
}

export interface BulbSearch {
  lights: Object3D[];
  origin: Vector3;
  sceneSize: number;
  /** Whether the part or the lights are new. Otherwise a light may be just passing through an ordinary mesh. */
  arriving: boolean;
}

/** Finds the small, solid meshes that lie around or on a light, and so stand for it. */
export class Bulbs {
  /** Counts the lights that have been compared with a part. */
  comparisons = 0;
  private readonly lightOf = new WeakMap<Part, Object3D>();

  /** A bulb stays one for as long as its light is there, on or off. */
  has(part: Part, search: BulbSearch): boolean {
    const known = this.lightOf.get(part);
    if (known && this.findLight(part, { ...search, lights: [known], arriving: true })) return true;
    const light = this.findLight(part, search);
    if (light) this.lightOf.set(part, light);
    else this.lightOf.delete(part);
    return light !== undefined;
  }

  /** Two instances speak for all. */
  private findLight(part: Part, search: BulbSearch): Object3D | undefined {
    const { transforms } = part.body;
    const light = this.lightAt(part, transforms[0], search);
    if (!light || (transforms.length > 1 && !this.lightAt(part, transforms[transforms.length >> 1], search))) return;
    if (!glows(part)) return closureOf(part.shape) === 1 && !isInsideOut(part) ? light : undefined;
    return isFlat(part.shape) || closureOf(part.shape) >= MIN_GLOWING_CLOSURE ? light : undefined;
  }

  private lightAt(part: Part, transform: Matrix4, search: BulbSearch): Object3D | undefined {
    box.copy(part.shape.bounds).applyMatrix4(transform).translate(search.origin).getSize(sides);
    box.getCenter(center);
    const size = Math.max(sides.x, sides.y, sides.z);
    around.copy(box).expandByScalar(size * MAX_GAP[glows(part) ? 'glowing' : 'plain']);
    for (const light of search.lights) {
      const { positions, count = 1 } = light as PointLights;
      if (positions && size > MAX_METRES && size > MAX_SHARE.marked * search.sceneSize) continue;
      for (let i = 0; i < count; i++) {
        this.comparisons++;
        if (positions) position.fromArray(positions, 3 * i).applyMatrix4(light.matrixWorld);
        else position.setFromMatrixPosition(light.matrixWorld);
        if (!around.containsPoint(position)) continue;
        if (isBulbSize(part, light, size, position.distanceTo(center) <= CENTRAL * size, search)) return light;
      }
    }
    return undefined;
  }
}

function glows({ material: { look } }: Part): boolean {
  return look.unlit || look.emission !== undefined;
}

function isBulbSize(part: Part, light: Object3D, size: number, central: boolean, search: BulbSearch): boolean {
  const { mesh } = part.body;
  const share = size / search.sceneSize;
  if (glows(part) || isWithin(mesh, light)) {
    const { width = 0, height = 0 } = light as RectAreaLight;
    return (
      size <= Math.max(MAX_METRES, 1.5 * width, 1.5 * height) ||
      share <= (central ? MAX_SHARE.marked : MAX_SHARE.plainInAnyUnit)
    );
  }
  // A sun's position says nothing of where it shines.
  if ('isDirectionalLight' in light) return false;
  if (central && isWithin(light, mesh) && share <= MAX_SHARE.plain) return true;
  if (size <= MAX_METRES) return share <= MAX_SHARE.plain && (central || search.arriving);
  // A house on a large plain is as small, but it has an inside to be seen.
  return central && share <= MAX_SHARE.plainInAnyUnit && part.material.source.side === FrontSide;
}
