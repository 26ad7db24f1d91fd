import { reservoirBuffer } from './buffers.ts';
import type { Frame } from './frame.ts';
import { reuseConditions, traceMutualVisibility } from './reuse.ts';

export function reuseTemporally(frame: Frame): void {
  const bindings = { reservoirs: reservoirBuffer(frame, 'reservoirs'), history: reservoirBuffer(frame, 'history') };
  if (!frame.hasHistory) return;
  const conditions = reuseConditions(frame.settings);
  // Exact weights would need rays through last frame's meshes, which are no longer there.
  if (conditions.tracedVisibility && frame.scene.meshesChanged) return;
  // While nothing moves, each frame sees what the other saw. To be exact, jitter has to count as motion.
  const moving = frame.stillFrames === 0;
  if (conditions.tracedVisibility && (moving || frame.settings.antialias))
    traceMutualVisibility(frame, 'temporal', bindings, 1);
  const shadeAll = frame.settings.shadeAll && frame.shadesReuse;
  frame.run({ shader: 'temporal', conditions: { ...conditions, shadeAll }, bindings });
}
