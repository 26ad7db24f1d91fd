import type { Object3D } from 'three';
import { MAX_CLUSTERS } from './light-tree.ts';

/** Lights drift out of their clusters as they move, so they are sorted again after this many moves. */
const MOVES_BETWEEN_SORTS = 120;

/** Halves along the longest axis, again and again, at the powers of two where the light tree's nodes end. */
function sortSpatially<Light extends Object3D>(lights: Light[]): Light[] {
  if (lights.length <= 2) return lights;
  const coordinate = (light: Light, axis: number): number => light.matrixWorld.elements[12 + axis];
  const extents = [0, 1, 2].map((axis) => {
    let [min, max] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    for (const light of lights)
      [min, max] = [Math.min(min, coordinate(light, axis)), Math.max(max, coordinate(light, axis))];
    return max - min;
  });
  const axis = extents.indexOf(Math.max(...extents));
  const sorted = lights.toSorted((a, b) => coordinate(a, axis) - coordinate(b, axis));
  const middle = 2 ** Math.ceil(Math.log2(lights.length) - 1);
  return sortSpatially(sorted.slice(0, middle)).concat(sortSpatially(sorted.slice(middle)));
}

/** Keeps a scene's lights in an order in which neighbours in the list are neighbours in space. */
export class LightOrder {
  private order: Object3D[] = [];
  private moves = 0;

  /** A steady order is worth more than a perfect one, since the guide remembers clusters by their place in it. */
  arrange<Light extends Object3D>(lights: Light[], moved: boolean): Light[] {
    const present = new Set<Object3D>(lights);
    const sameLights = lights.length === this.order.length && this.order.every((light) => present.has(light));
    if (moved && lights.length > MAX_CLUSTERS) this.moves++;
    if (!sameLights || this.moves >= MOVES_BETWEEN_SORTS) {
      this.order = sortSpatially(lights);
      this.moves = 0;
    }
    return this.order as Light[];
  }
}
