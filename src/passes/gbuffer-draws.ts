import type { Bindings, Program } from '../gpu/program.ts';
import type { CameraPose } from '../scene/camera.ts';
import type { GpuScene } from '../scene/gpu-scene.ts';
import { type SurfaceKind, surfaceKind } from '../scene/meshes/surface-kind.ts';

export interface DrawRequest {
  scene: GpuScene;
  camera: CameraPose;
  /** Of the colour attachments. Depth is depth32float. */
  formats: GPUTextureFormat[];
  /** The frame's resources. Each material adds its own. */
  bindings: Bindings;
  /** Nothing while the program is still compiling. Surfaces of that kind are then left out. */
  programFor(kind: SurfaceKind): Pick<Program<GPURenderPipeline>, 'pipeline' | 'bind'> | undefined;
}

/** Draws the parts of the scene that are in view. */
export function drawParts(pass: GPURenderPassEncoder, { scene, camera, bindings, programFor }: DrawRequest): void {
  const frustum = camera.frustum(scene.origin);
  const programs = new Map(scene.surfaceKinds.map((kind) => [kind, programFor(kind)]));
  // See-through parts go last, since their depth test cannot run early.
  const parts = scene.parts
    .filter(({ body }) => frustum.intersectsBox(body.bounds))
    .sort((a, b) => Number(a.material.look.seeThrough) - Number(b.material.look.seeThrough));
  for (const { body, shape, material, start, count } of parts) {
    pass.setVertexBuffer(0, shape.vertexBuffer);
    pass.setVertexBuffer(1, shape.previousVertexBuffer);
    pass.setIndexBuffer(shape.indexBuffer, 'uint32');
    for (const run of body.runs) {
      const program = programs.get(surfaceKind(material, run.mirrored));
      if (!program) continue;
      pass.setPipeline(program.pipeline);
      pass.setBindGroup(0, program.bind({ ...bindings, ...material.bindings }));
      pass.drawIndexed(count, run.count, start, 0, run.first);
    }
  }
}
