import { reservoirBuffer } from './buffers.ts';
import type { Frame } from './frame.ts';

export function reuseSpatially(frame: Frame): void {
  for (let pass = 0; pass < frame.settings.spatialPasses; pass++) {
    const bindings = {
      source: reservoirBuffer(frame, 'reservoirs'),
      destination: reservoirBuffer(frame, 'spare'),
      step: frame.commands.gpu.constant(pass),
    };
    frame.run({ shader: 'spatial', bindings });
    frame.targets.swap('reservoirs', 'spare');
  }
}
