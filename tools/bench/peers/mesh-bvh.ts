import { BufferAttribute, BufferGeometry, Mesh } from 'three';
import { instanceIndex, storage } from 'three/tsl';
import { type ComputeNode, type Node, StorageBufferAttribute } from 'three/webgpu';
import { MeshBVH, SAH } from 'three-mesh-bvh';
import { BVHComputeData, rayStruct, wgslTagFn } from 'three-mesh-bvh/webgpu';
import type { Rays } from '../ray-source.ts';
import type { Tracer } from '../rays.ts';
import { createThreeRenderer } from './three-renderer.ts';

/** One merged geometry with a SAH tree, which is three-mesh-bvh's best case for a static scene. */
export function buildMeshBvh(corners: Float32Array, targetLeafSize: number): BufferGeometry {
  const geometry = new BufferGeometry().setAttribute('position', new BufferAttribute(corners, 3));
  return Object.assign(geometry, { boundsTree: new MeshBVH(geometry, { strategy: SAH, targetLeafSize }) });
}

export async function meshBvhTracer(device: GPUDevice, geometry: BufferGeometry, rays: Rays): Promise<Tracer> {
  const renderer = await createThreeRenderer(device, [1, 1]);
  const data = new BVHComputeData(new Mesh(geometry), { attributes: { position: 'vec3f' } });
  await data.update();

  const count = rays.length / 8;
  const results = new StorageBufferAttribute(new Uint32Array(4 * count), 4);
  const ends = storage(new StorageBufferAttribute(rays, 4), 'vec4', 2 * count).toReadOnly();
  const answers = storage(results, 'uvec4', count);
  // This is how three-mesh-bvh's functions are called: through WGSL in a tagged template.
  const traceOne = wgslTagFn`
    fn traceOne(index: u32) -> void {
      let start = ${ends}[2u * index].xyz;
      let path = ${ends}[2u * index + 1u].xyz - start;
      let ray = ${rayStruct}(start, normalize(path), 0.9999 * length(path));
      ${answers}[index] = vec4u(u32(${data.fns.raycastAnyHit}(ray)), 0u, 0u, 0u);
    }` as (parameters: { index: Node }) => { compute(count: number, workgroupSize: number[]): ComputeNode };
  const kernel = traceOne({ index: instanceIndex }).compute(count, [64]);
  return {
    trace(): Promise<unknown> {
      renderer.compute(kernel);
      return device.queue.onSubmittedWorkDone();
    },
    answers: async () => new Uint32Array(await renderer.getArrayBufferAsync(results)),
  };
}
