import { StructLayout } from '../gpu/struct.ts';
import { reservoirBuffer } from './buffers.ts';
import { samplerConditions } from './candidates.ts';
import { type Frame, tuningConditions } from './frame.ts';
import { launchBuffer, queueState, traceRays } from './trace.ts';

const PLAN = new StructLayout('top_up/plan_layout', 'Plan').offsets;

/** Spends the rest of the ray budget on the pixels that have lost their history. */
export function topUp(frame: Frame): void {
  const { settings } = frame;
  const plan = launchBuffer(frame, 'top-up plan');
  const bindings = {
    plan,
    needy_queue: queueState(frame, 'needy queue state'),
    reservoirs: reservoirBuffer(frame, 'reservoirs'),
    // The frame is done with these two.
    needy_pixels: frame.lanes('previous guide', 4),
    extra_samples: reservoirBuffer(frame, 'history'),
  };
  // The list of pixels may have no holes.
  const dense = tuningConditions({
    ...settings,
    compaction: settings.compaction === 'off' ? 'atomic' : settings.compaction,
  });
  const name = 'top-up';
  frame.run({ name, shader: 'top_up/find', conditions: dense, bindings: { ...bindings, queue: bindings.needy_queue } });
  frame.run({ name, shader: 'top_up/plan', bindings }, [1, 1]);
  const conditions = { ...samplerConditions(frame), scatteredPixels: true };
  frame.run({ name, shader: 'top_up/draw', conditions, bindings }, { buffer: plan, offset: 4 * PLAN.draw_grid });
  traceRays(frame, name);
  frame.run({ name, shader: 'top_up/gather', bindings }, { buffer: plan, offset: 4 * PLAN.gather_grid });
}
