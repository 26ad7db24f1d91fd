import type { Bloom } from './bloom.ts';
import type { Exposure } from './exposure.ts';
import type { Frame } from './frame.ts';
import type { Image } from './image.ts';
import { drawOutput } from './output-pass.ts';

export function display(frame: Frame, image: Image, exposure: Exposure, bloom: Bloom | undefined): void {
  const conditions = { bloom: Boolean(bloom) };
  drawOutput(frame, { name: 'display', shader: 'display', conditions, reads: { image, exposure, bloom } });
}
