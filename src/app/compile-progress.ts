import type { ManylightRenderer } from '../index.ts';
import { element } from './overlay.ts';

/** Shows how far the shaders are, beside the picture that goes on meanwhile. */
export function connectCompileProgress(renderer: ManylightRenderer): void {
  const panel = element('compiling');
  renderer.addEventListener('compiling', ({ done, total }) => {
    panel.hidden = done === total;
    Object.assign(element<HTMLProgressElement>('compiling-progress'), { max: total || 1, value: done });
    element('compiling-count').textContent = `Compiling shaders: ${done} of ${total}`;
  });
  renderer.addEventListener('devicelost', () => {
    panel.hidden = true;
  });
}
