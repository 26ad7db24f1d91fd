import { BackSide, DoubleSide } from 'three';
import type { RasterState } from '../gpu/pipelines.ts';
import type { Draw } from '../scene/gpu-scene.ts';
import { VERTEX_LAYOUT } from '../scene/vertices.ts';
import type { Frame } from './frame.ts';

function rasterState({ part, mirrored }: Draw, clay: boolean, motionFormat: GPUTextureFormat): RasterState {
  const { side } = part.material;
  return {
    buffers: [VERTEX_LAYOUT],
    targets: [{ format: 'rgba32uint' }, { format: motionFormat }],
    primitive: {
      frontFace: mirrored ? 'cw' : 'ccw',
      cullMode: clay || side === DoubleSide ? 'none' : side === BackSide ? 'front' : 'back',
    },
    depthStencil: { format: 'depth32float', depthWriteEnabled: true, depthCompare: 'greater-equal' },
  };
}

export function drawGBuffer(frame: Frame): void {
  const { commands, targets, shared } = frame;
  const clay = frame.settings.material === 'clay';
  const attachment = (name: string, format: GPUTextureFormat): GPUTexture =>
    targets.texture(name, format, frame.size, GPUTextureUsage.RENDER_ATTACHMENT);

  targets.swap('G-buffer', 'previous G-buffer');
  const gbuffer = attachment('G-buffer', 'rgba32uint');
  // A missing channel reads as no emission.
  const motion = attachment('motion and emission', frame.scene.hasEmission ? 'rg32uint' : 'r32uint');
  const descriptor: GPURenderPassDescriptor = {
    colorAttachments: [gbuffer, motion].map((texture) => ({
      view: texture.createView(),
      loadOp: 'clear',
      storeOp: 'store',
    })),
    depthStencilAttachment: {
      view: attachment('depth', 'depth32float').createView(),
      depthClearValue: 0,
      depthLoadOp: 'clear',
      depthStoreOp: 'discard',
    },
  };

  const frustum = frame.camera.frustum();
  // Cut-outs go last, since their depth test cannot run early.
  const draws = frame.scene.draws
    .filter((draw) => frustum.intersectsBox(draw.bounds))
    .sort((a, b) => Number(a.cutout) - Number(b.cutout));
  commands.raster('G-buffer', descriptor, (pass) => {
    for (const draw of draws) {
      const variant = { shader: 'gbuffer', conditions: { clay, cutout: draw.cutout } };
      const program = commands.gpu.pipelines.raster(variant, rasterState(draw, clay, motion.format));
      pass.setPipeline(program.pipeline);
      pass.setBindGroup(0, program.bind({ frame: shared.frame, instances: shared.instances, ...draw.bindings }));
      pass.setVertexBuffer(0, draw.geometry.vertices);
      pass.setIndexBuffer(draw.geometry.indices, 'uint32');
      pass.drawIndexed(draw.part.count, draw.instanceCount, draw.part.start, 0, draw.firstInstance);
    }
  });

  shared.gbuffer = gbuffer;
  shared.previous_gbuffer = attachment('previous G-buffer', 'rgba32uint');
  shared.motion_and_emission = motion;
}
