import type { BufferGeometry } from 'three';
import type { Resources } from '../gpu/resources.ts';

const VERTEX_BYTES = 52;

/** What Vertex in gbuffer.wesl reads. */
export const VERTEX_LAYOUT: GPUVertexBufferLayout = {
  arrayStride: VERTEX_BYTES,
  attributes: [
    { shaderLocation: 0, offset: 0, format: 'float32x3' },
    { shaderLocation: 1, offset: 12, format: 'float32x4' },
    { shaderLocation: 2, offset: 28, format: 'snorm16x4' },
    { shaderLocation: 3, offset: 36, format: 'snorm16x4' },
    { shaderLocation: 4, offset: 44, format: 'unorm16x4' },
  ],
};

export interface GpuGeometry {
  vertices: GPUBuffer;
  indices: GPUBuffer;
}

function interleave(geometry: BufferGeometry): Float32Array {
  const count = geometry.attributes.position.count;
  const buffer = new ArrayBuffer(VERTEX_BYTES * count);
  const copy = (
    name: string,
    target: Float32Array | Int16Array | Uint16Array,
    byteOffset: number,
    size: number,
  ): void => {
    const attribute = geometry.attributes[name];
    const [stride, offset] = [VERTEX_BYTES / target.BYTES_PER_ELEMENT, byteOffset / target.BYTES_PER_ELEMENT];
    const [low, high] = target instanceof Int16Array ? [-32767, 32767] : [0, 65535];
    for (let component = 0; component < size; component++) {
      const present = attribute && component < attribute.itemSize;
      if (!present && name !== 'color') continue;
      for (let vertex = 0; vertex < count; vertex++) {
        const value = present ? attribute.getComponent(vertex, component) : 1;
        target[vertex * stride + offset + component] =
          target instanceof Float32Array ? value : Math.max(low, Math.min(high, Math.round(value * high)));
      }
    }
  };
  const floats = new Float32Array(buffer);
  copy('position', floats, 0, 3);
  copy('uv', floats, 12, 2);
  copy('uv1', floats, 20, 2);
  copy('normal', new Int16Array(buffer), 28, 3);
  copy('tangent', new Int16Array(buffer), 36, 4);
  copy('color', new Uint16Array(buffer), 44, 4);
  return floats;
}

export function indicesOf(geometry: BufferGeometry): Uint32Array {
  const { index, attributes } = geometry;
  return new Uint32Array((index ?? attributes.position).count).map((_, i) => (index ? index.getX(i) : i));
}

export function uploadGeometry(resources: Resources, geometry: BufferGeometry): GpuGeometry {
  return {
    vertices: resources.buffer('vertices', interleave(geometry), GPUBufferUsage.VERTEX),
    indices: resources.buffer('indices', indicesOf(geometry), GPUBufferUsage.INDEX),
  };
}
