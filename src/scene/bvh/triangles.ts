/** The size of Triangle in lib/bvh/triangles.wesl. */
const TRIANGLE_WORDS = 10;
export const TRIANGLE_BYTES = 4 * TRIANGLE_WORDS;

/** Writes the corner and the edges of each, and leaves its tag. */
export function placeTriangles(triangles: Uint32Array, corners: Float32Array, sources: Uint32Array): void {
  const floats = new Float32Array(triangles.buffer);
  for (let i = 0; i < sources.length; i++) {
    for (let axis = 0; axis < 3; axis++) {
      const corner = corners[9 * sources[i] + axis];
      floats[TRIANGLE_WORDS * i + axis] = corner;
      floats[TRIANGLE_WORDS * i + 3 + axis] = corners[9 * sources[i] + 3 + axis] - corner;
      floats[TRIANGLE_WORDS * i + 6 + axis] = corners[9 * sources[i] + 6 + axis] - corner;
    }
  }
}

export function packTriangles(
  corners: Float32Array,
  sources: Uint32Array,
  tags: Uint32Array,
): Uint32Array<ArrayBuffer> {
  const triangles = new Uint32Array(TRIANGLE_WORDS * sources.length);
  placeTriangles(triangles, corners, sources);
  for (let i = 0; i < sources.length; i++) triangles[TRIANGLE_WORDS * i + 9] = tags[sources[i]];
  return triangles;
}
