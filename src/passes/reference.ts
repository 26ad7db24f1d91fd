import { lightingBuffer } from './buffers.ts';
import type { Frame } from './frame.ts';
import { traversal } from './trace.ts';

/** Little enough work for one submit that a slow GPU's watchdog stays quiet. */
const RAYS_PER_SUBMIT = 8_000_000;
/** lavapipe ends a thread's loops after 65,535 iterations in all, so a batch stays short. */
const MAX_SHADOWED_BATCH = 16;
const MAX_UNSHADOWED_BATCH = 1024;

/** Sums every light: `method=reference` and `method=unshadowed`. */
export function sumAllLights(frame: Frame): void {
  const unshadowed = frame.settings.method === 'unshadowed';
  const { conditions, constants } = traversal(frame.scene);
  const affordable = Math.floor((RAYS_PER_SUBMIT * (unshadowed ? 50 : 1)) / (frame.size[0] * frame.size[1]));
  const batch = Math.max(1, Math.min(affordable, unshadowed ? MAX_UNSHADOWED_BATCH : MAX_SHADOWED_BATCH));
  for (let first = 0; first === 0 || first < frame.lights.count; first += batch) {
    frame.run({
      name: frame.settings.method,
      shader: 'reference',
      conditions: { ...conditions, unshadowed, counting: frame.counting },
      constants,
      bindings: {
        lighting: lightingBuffer(frame),
        diffuse_sums: frame.pixels('diffuse sums', 16),
        specular_sums: frame.pixels('specular sums', 16),
        batch: frame.commands.gpu.constant(first, batch),
      },
    });
    frame.commands.submit();
  }
}
