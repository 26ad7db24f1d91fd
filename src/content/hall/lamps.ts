import { InstancedMesh, Matrix4, MeshStandardMaterial, TetrahedronGeometry, Vector3 } from 'three';

/** `count` points along a curve, for t from 0 to 1. */
export function along(count: number, curve: (t: number) => [number, number, number]): Vector3[] {
  return Array.from({ length: count }, (_, i) => new Vector3(...curve((i + 0.5) / count)));
}

/** Tiers of rings that narrow downwards. */
export function chandelier(x: number, top: number): Vector3[] {
  return [0.95, 0.78, 0.6, 0.42, 0.25, 0.1].flatMap((radius, tier) =>
    along(Math.round(62 * radius), (t) => [
      x + radius * Math.cos(2 * Math.PI * t),
      top - 0.2 * tier,
      radius * Math.sin(2 * Math.PI * t),
    ]),
  );
}

/** Each is four emissive triangles, the fewest that shine all around. */
export function lampsAt(places: Vector3[], color: number, radiance: number): InstancedMesh {
  const glow = new MeshStandardMaterial({ color: 0, emissive: color, emissiveIntensity: radiance });
  const lamps = new InstancedMesh(new TetrahedronGeometry(0.034), glow, places.length);
  for (const [i, place] of places.entries()) lamps.setMatrixAt(i, new Matrix4().makeRotationY(i).setPosition(place));
  return lamps;
}
