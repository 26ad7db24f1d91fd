import { usesTaa } from '../settings/resolve.ts';
import { lightingBuffer } from './buffers.ts';
import type { Frame } from './frame.ts';

export function compose(frame: Frame): void {
  const { accumulate } = frame.settings;
  const inPlace = usesTaa(frame.settings);
  const radiance = inPlace
    ? undefined
    : frame.targets.texture('radiance', 'rgba16float', frame.size, GPUTextureUsage.STORAGE_BINDING);
  const average = accumulate ? frame.pixels('average', 16) : undefined;
  frame.run({
    shader: 'compose',
    conditions: { accumulate, inPlace },
    bindings: { lighting: lightingBuffer(frame), radiance, average },
  });
  frame.shared.image = radiance;
}
