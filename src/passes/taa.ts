import { lightingBuffer } from './buffers.ts';
import { type Frame, tileGrid } from './frame.ts';

function radicalInverse(index: number, base: number): number {
  return index === 0 ? 0 : ((index % base) + radicalInverse(Math.floor(index / base), base)) / base;
}

/** Where a frame samples its pixels, from their centres: the Halton sequence, shifted so that it starts there. */
export function jitterAt(frame: number): number[] {
  return [2, 3].map((base) => ((radicalInverse(frame % 4096, base) + 0.5) % 1) - 0.5);
}

/** Makes the image at the output's size, averaged over frames. */
export function antialias(frame: Frame): void {
  const { targets, outputSize } = frame;
  targets.swap('anti-aliased', 'previous anti-aliased');
  const [output, previous] = ['anti-aliased', 'previous anti-aliased'].map((name) =>
    targets.texture(name, 'rgba16float', outputSize, GPUTextureUsage.STORAGE_BINDING),
  );
  frame.run(
    { name: 'TAA', shader: 'taa', bindings: { radiance: lightingBuffer(frame), output, previous_output: previous } },
    tileGrid(outputSize),
  );
  frame.shared.image = output;
}
