import { afterAll } from 'vitest';
import { ManylightRenderer } from '../../src/index.ts';
import { DEFAULTS } from '../../src/settings/table.ts';
import { applyChange } from '../../src/settings/validate.ts';

/** This frame's estimate alone. */
export const RAW = { denoise: false, antialias: false };

/** One renderer for a whole test file, since compiling its shaders is the slow part. */
export async function testRenderer(device) {
  const renderer = await ManylightRenderer.create({ device });
  const warnings = [];
  renderer.addEventListener('warning', ({ message }) => warnings.push(message));
  afterAll(() => renderer.dispose());
  let loaded;

  /** Draws from a clean history, and returns the last frame's radiance. */
  async function draw(scene, camera, { size = [32, 32], frames = 1, settings, beforeFrame } = {}) {
    renderer.configure(applyChange({ ...DEFAULTS, ...RAW, bloom: 0 }, settings ?? {}));
    if (scene !== loaded) await renderer.setScene(scene);
    loaded = scene;
    renderer.setSize(...size);
    await renderer.finished();
    renderer.reset();
    for (let frame = 0; frame < frames; frame++) {
      beforeFrame?.(frame);
      renderer.render(camera, { time: frame / 60 });
      if (frame % 16 === 15) await renderer.finished();
    }
    return renderer.readRadiance();
  }
  return { renderer, draw, warnings };
}

export function pixelAt({ width, data }, x, y) {
  return [...data.subarray(3 * (y * width + x), 3 * (y * width + x) + 3)];
}

export function worstRelativeError({ width, height, data }, expected) {
  let worst = 0;
  for (let i = 0; i < width * height; i++) {
    for (const [channel, value] of expected(i % width, Math.floor(i / width)).entries()) {
      worst = Math.max(worst, Math.abs(data[3 * i + channel] - value) / (value || 1e-30));
    }
  }
  return worst;
}

/** An image from a function of the pixel. */
export function imageOf([width, height], color) {
  const pixels = Array.from({ length: width * height }, (_, i) => color(i % width, Math.floor(i / width)));
  return { width, height, data: new Float32Array(pixels.flat()) };
}
