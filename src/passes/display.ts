import type { Bloom } from './bloom.ts';
import type { Exposure } from './exposure.ts';
import type { Frame } from './frame.ts';
import type { Image } from './image.ts';
import { drawOutput } from './output-pass.ts';

export function display(frame: Frame, image: Image, exposure: Exposure, bloom?: Bloom, coverage?: Image): void {
  const conditions = { bloom: Boolean(bloom), alpha: Boolean(coverage) };
  drawOutput(frame, { name: 'display', shader: 'display', conditions, reads: { image, exposure, bloom, coverage } });
}
