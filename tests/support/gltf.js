/** A glTF document whose accessors are the given `[type, values]` pairs, as floats. */
export function gltfOf(accessors, rest) {
  const arrays = accessors.map(([, values]) => Buffer.from(new Float32Array(values).buffer));
  const bytes = Buffer.concat(arrays);
  const offsetOf = (index) => arrays.slice(0, index).reduce((sum, array) => sum + array.length, 0);
  return {
    asset: { version: '2.0' },
    buffers: [{ byteLength: bytes.length, uri: `data:application/octet-stream;base64,${bytes.toString('base64')}` }],
    bufferViews: arrays.map((array, index) => ({ buffer: 0, byteOffset: offsetOf(index), byteLength: array.length })),
    accessors: accessors.map(([type, values], bufferView) => {
      const size = { SCALAR: 1, VEC2: 2, VEC3: 3, VEC4: 4 }[type];
      const bound = (pick) =>
        Array.from({ length: size }, (_, axis) => pick(...values.filter((_, i) => i % size === axis)));
      return {
        bufferView,
        type,
        componentType: 5126,
        count: values.length / size,
        min: bound(Math.min),
        max: bound(Math.max),
      };
    }),
    scene: 0,
    scenes: [{ nodes: rest.nodes.map((_, index) => index) }],
    ...rest,
  };
}

export function floorGltf() {
  const corners = [-4, 0, -4, -4, 0, 4, 4, 0, 4, -4, 0, -4, 4, 0, 4, 4, 0, -4];
  return gltfOf([['VEC3', corners]], {
    nodes: [{ mesh: 0 }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0 }, material: 0 }] }],
    materials: [{ pbrMetallicRoughness: { metallicFactor: 0 } }],
  });
}

/** A camera looking down at the origin, and a light that rises from 1 to 3 in a second. */
export function rigGltf() {
  return gltfOf(
    [
      ['SCALAR', [0, 1]],
      ['VEC3', [0, 1, 0, 0, 3, 0]],
    ],
    {
      extensionsUsed: ['KHR_lights_punctual'],
      extensions: { KHR_lights_punctual: { lights: [{ type: 'point', intensity: 8 }] } },
      cameras: [{ type: 'perspective', perspective: { yfov: 0.5, znear: 0.1 } }],
      nodes: [
        { extensions: { KHR_lights_punctual: { light: 0 } } },
        { camera: 0, translation: [0, 5, 0], rotation: [-Math.SQRT1_2, 0, 0, Math.SQRT1_2] },
      ],
      animations: [
        { samplers: [{ input: 0, output: 1 }], channels: [{ sampler: 0, target: { node: 0, path: 'translation' } }] },
      ],
    },
  );
}
