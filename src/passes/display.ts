import type { RasterState } from '../gpu/pipelines.ts';
import type { ShaderVariant } from '../gpu/shaders.ts';
import { reservoirBuffer } from './buffers.ts';
import type { Frame } from './frame.ts';

const MAX_GLOWS = 4096;
const RESERVOIR_VIEWS = ['light', 'weight', 'history', 'unlit'];

/** Light over light, without passing white. */
const SCREEN_BLEND: GPUBlendState = {
  color: { srcFactor: 'one', dstFactor: 'one-minus-src' },
  alpha: { srcFactor: 'zero', dstFactor: 'one' },
};

/** Draws the picture or a debug view, and the glows over it, right of the share `from` of the output's width. */
export function display(frame: Frame, output: GPUTexture, from: number): void {
  const left = Math.round(from * output.width);
  const { commands, settings, lights } = frame;
  const { format } = output;
  const srgbTarget = format.endsWith('-srgb');
  const stride = Math.ceil(lights.generated.count / MAX_GLOWS);
  const reservoirView = RESERVOIR_VIEWS.includes(settings.view);
  const bindings = {
    ...frame.shared,
    stride: commands.gpu.constant(stride),
    reservoirs: reservoirView ? reservoirBuffer(frame, 'reservoirs') : undefined,
    blocked_rays: settings.view === 'shadowed' ? frame.pixels('blocked rays', 4) : undefined,
  };

  commands.raster(
    'display',
    { colorAttachments: [{ view: output.createView(), loadOp: left > 0 ? 'load' : 'clear', storeOp: 'store' }] },
    (pass) => {
      pass.setScissorRect(left, 0, output.width - left, output.height);
      const draw = (variant: ShaderVariant, state: RasterState, vertices: number, instances = 1): void => {
        const program = commands.gpu.pipelines.raster(variant, state);
        pass.setPipeline(program.pipeline);
        pass.setBindGroup(0, program.bind(bindings));
        pass.draw(vertices, instances);
      };
      if (settings.view !== 'final') {
        draw(
          {
            shader: 'debug_view',
            conditions: { [settings.view]: true, reservoirView, mixedLights: lights.mixed, srgbTarget },
          },
          { targets: [{ format }] },
          3,
        );
        return;
      }
      draw(
        { shader: 'display', conditions: { [settings.toneMapping]: true, bloom: settings.bloom > 0, srgbTarget } },
        { targets: [{ format }] },
        3,
      );
      if (settings.glows && lights.generated.count > 0) {
        const state: RasterState = {
          targets: [{ format, blend: SCREEN_BLEND }],
          primitive: { topology: 'triangle-strip' },
        };
        draw({ shader: 'glows' }, state, 4, Math.ceil(lights.generated.count / stride));
      }
    },
  );
}
