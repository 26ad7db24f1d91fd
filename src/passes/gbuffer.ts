import { BackSide, DoubleSide } from 'three';
import type { Program } from '../gpu/pipelines.ts';
import type { SurfaceKind } from '../scene/meshes/surface-kind.ts';
import { VERTEX_LAYOUTS } from '../scene/meshes/vertices.ts';
import type { Frame } from './frame.ts';
import { drawParts } from './gbuffer-draws.ts';

function gbufferProgram(frame: Frame, formats: GPUTextureFormat[], kind: SurfaceKind): Program<GPURenderPipeline> {
  const { side, seeThrough, blended, mirrored } = kind;
  const clay = frame.settings.material === 'clay';
  const { emission, movingMeshes } = frame.conditions;
  return frame.commands.gpu.pipelines.raster(
    { shader: 'gbuffer', conditions: { clay, cutout: seeThrough, blended, emission, movingMeshes } },
    {
      buffers: VERTEX_LAYOUTS,
      targets: formats.map((format) => ({ format })),
      primitive: {
        frontFace: mirrored ? 'cw' : 'ccw',
        cullMode: clay || side === DoubleSide ? 'none' : side === BackSide ? 'front' : 'back',
      },
      depthStencil: { format: 'depth32float', depthWriteEnabled: true, depthCompare: 'greater-equal' },
    },
  );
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

  const formats = attachments.map(({ format }) => format);
  const { instances, ggx_albedo, linear_sampler } = shared;
  const bindings = { frame: shared.frame, instances, ggx_albedo, linear_sampler };
  commands.raster('G-buffer', descriptor, (pass) =>
    drawParts(pass, {
      scene,
      camera: frame.camera,
      formats,
      bindings,
      programFor: (kind) => gbufferProgram(frame, formats, kind),
    }),
  );

  Object.assign(shared, results, { previous_gbuffer: attachment('previous G-buffer', 'rgba32uint') });
}
