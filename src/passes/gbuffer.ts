import { BackSide, DoubleSide } from 'three';
import type { Program } from '../gpu/pipelines.ts';
import type { GpuMaterial } from '../scene/materials/material.ts';
import { VERTEX_LAYOUTS } from '../scene/meshes/vertices.ts';
import type { Frame } from './frame.ts';

type ProgramFor = (material: GpuMaterial, mirrored: boolean) => Program<GPURenderPipeline>;

/** A scene can have many thousand draws, and they need only a few programs. */
function programChooser({ commands, settings, conditions }: Frame, attachments: GPUTexture[]): ProgramFor {
  const clay = settings.material === 'clay';
  const { emission, movingMeshes } = conditions;
  const programs = new Map<string, Program<GPURenderPipeline>>();
  return ({ source: { side }, look: { seeThrough, blended } }, mirrored) => {
    const key = `${side} ${seeThrough} ${blended} ${mirrored}`;
    const program =
      programs.get(key) ??
      commands.gpu.pipelines.raster(
        { shader: 'gbuffer', conditions: { clay, cutout: seeThrough, blended, emission, movingMeshes } },
        {
          buffers: VERTEX_LAYOUTS,
          targets: attachments.map(({ format }) => ({ format })),
          primitive: {
            frontFace: mirrored ? 'cw' : 'ccw',
            cullMode: clay || side === DoubleSide ? 'none' : side === BackSide ? 'front' : 'back',
          },
          depthStencil: { format: 'depth32float', depthWriteEnabled: true, depthCompare: 'greater-equal' },
        },
      );
    programs.set(key, program);
    return program;
  };
}

export function drawGBuffer(frame: Frame): void {
  const { commands, targets, shared, scene, conditions } = frame;
  const attachment = (name: string, format: GPUTextureFormat): GPUTexture =>
    targets.texture(name, format, frame.size, GPUTextureUsage.RENDER_ATTACHMENT);

  targets.swap('G-buffer', 'previous G-buffer');
  const results = {
    gbuffer: attachment('G-buffer', 'rgba32uint'),
    motion: attachment('motion', conditions.movingMeshes ? 'rg32uint' : 'r32uint'),
    ...(conditions.emission && { emission: attachment('emission', 'rgba16float') }),
  };
  const attachments = Object.values(results);
  const descriptor: GPURenderPassDescriptor = {
    colorAttachments: attachments.map((texture) => ({ view: texture.createView(), loadOp: 'clear', storeOp: 'store' })),
    depthStencilAttachment: {
      view: attachment('depth', 'depth32float').createView(),
      depthClearValue: 0,
      depthLoadOp: 'clear',
      depthStoreOp: 'discard',
    },
  };

  const frustum = frame.camera.frustum(scene.origin);
  // See-through parts go last, since their depth test cannot run early.
  const parts = scene.parts
    .filter(({ body }) => frustum.intersectsBox(body.bounds))
    .sort((a, b) => Number(a.material.look.seeThrough) - Number(b.material.look.seeThrough));
  const programFor = programChooser(frame, attachments);
  const { instances, ggx_albedo, linear_sampler } = shared;
  const bindings = { frame: shared.frame, instances, ggx_albedo, linear_sampler };
  commands.raster('G-buffer', descriptor, (pass) => {
    for (const { body, shape, material, start, count } of parts) {
      pass.setVertexBuffer(0, shape.vertexBuffer);
      pass.setVertexBuffer(1, shape.previousVertexBuffer);
      pass.setIndexBuffer(shape.indexBuffer, 'uint32');
      for (const run of body.runs) {
        const program = programFor(material, run.mirrored);
        pass.setPipeline(program.pipeline);
        pass.setBindGroup(0, program.bind({ ...bindings, ...material.bindings }));
        pass.drawIndexed(count, run.count, start, 0, run.first);
      }
    }
  });

  Object.assign(shared, results, { previous_gbuffer: attachment('previous G-buffer', 'rgba32uint') });
}
