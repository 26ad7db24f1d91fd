import { type Matrix4, Triangle } from 'three';

export interface Glow {
  /** In its mesh's own space. */
  area: number;
  radiance: number;
  transforms: Matrix4[];
}

export function areaOf(corners: ArrayLike<number>): number {
  const triangle = new Triangle();
  let sum = 0;
  for (let at = 0; at < corners.length; at += 9) {
    triangle.a.fromArray(corners, at);
    triangle.b.fromArray(corners, at + 3);
    triangle.c.fromArray(corners, at + 6);
    sum += triangle.getArea();
  }
  return sum;
}

/** The area of one even emitter that rays would find with as little noise. Small, bright ones count for most. */
export function effectiveArea(glows: Glow[]): number {
  let [power, squares] = [0, 0];
  for (const { area, radiance, transforms } of glows) {
    const total = area * transforms.reduce((sum, transform) => sum + Math.abs(transform.determinant()) ** (2 / 3), 0);
    power += total * radiance;
    squares += total * radiance ** 2;
  }
  return power ** 2 / squares || 0;
}
