import { DataUtils } from 'three';
import { WebGPUPathTracer } from 'three-gpu-pathtracer/webgpu';
import type { RadianceImage } from '../../../src/content/hdr-formats.ts';
import { compareImages, mean } from '../../../src/content/metrics.ts';
import { readTexture } from '../../../src/gpu/readback.ts';
import { median } from '../../../src/renderer/stats.ts';
import { DENOISED, judge, MOVING_RIG, RAW, referenceFor } from '../../measure/references.ts';
import { atLeast, figure, type Report } from '../../measure/report.ts';
import { type SponzaSession, STANDARD_FRAMES } from '../../measure/session.ts';
import { elapsedMs } from '../../measure/timing.ts';
import { createThreeRenderer, requestFullDevice, useDataTextures } from './three-renderer.ts';

/**
 * Its converged image takes hundreds of samples. Its pixels are independent, so its relMSE does not depend on
 * their number: that is measured on a small image, and its speed on a full one.
 */
const SMALL: [number, number] = [48, 27];
const CONVERGED_SAMPLES = 500;
const TRIALS = 10;

export async function pathTracer(session: SponzaSession, report: Report): Promise<void> {
  const ours = {
    raw: await judge(session, MOVING_RIG, { settings: { ...RAW, material: 'scene' } }),
    denoised: await judge(session, MOVING_RIG, { settings: { ...DENOISED, material: 'scene' } }),
  };

  const device = await requestFullDevice();
  const renderer = await createThreeRenderer(device, session.size);
  const tracer = new WebGPUPathTracer(renderer);
  Object.assign(tracer, {
    maxBounces: 1,
    renderDelay: 0,
    minSamples: 0,
    dynamicLowRes: false,
    adaptiveFrameBudget: false,
    synchronizeRenderSize: false,
    renderToCanvas: false,
    stableNoise: false,
  });
  useDataTextures(session.sponza.scene);
  session.stage.setTime((STANDARD_FRAMES - 1) / 60);
  tracer.setScene(session.sponza.scene, session.stage.camera);

  /** Moving lights restart it in every frame. Returns the samples a pixel that it really took. */
  const renderAfresh = async ([width, height]: number[], samples: number, budget: number): Promise<number> => {
    tracer.setSize(width, height);
    tracer.frameBudget = budget;
    tracer.updateLights();
    for (;;) {
      tracer.renderSample();
      const { avg } = await tracer.getSampleCountsAsync();
      if (avg >= samples) return avg;
    }
  };
  const read = async (): Promise<RadianceImage> => {
    const { texture } = (renderer.backend as unknown as { get(texture: unknown): { texture: GPUTexture } }).get(
      tracer.target,
    );
    const bytes = await readTexture(device, texture);
    const rgba =
      texture.format === 'rgba32float'
        ? new Float32Array(bytes)
        : Float32Array.from(new Uint16Array(bytes), DataUtils.fromHalfFloat);
    return { width: texture.width, height: texture.height, data: rgba.filter((_, i) => i % 4 < 3) };
  };

  const pixels = session.size[0] * session.size[1];
  const msPerSample: number[] = [];
  for (let round = 0; round < 4; round++) {
    let samples = 0;
    const ms = await elapsedMs(async () => {
      samples = await renderAfresh(session.size, 3, 4 * pixels);
    });
    if (round > 0) msPerSample.push(ms / samples);
  }

  const smallPixels = SMALL[0] * SMALL[1];
  await renderAfresh(SMALL, CONVERGED_SAMPLES, 64 * smallPixels);
  const converged = await read();
  const errorsOfOneSample: number[] = [];
  for (let trial = 0; trial < TRIALS; trial++) {
    const samples = await renderAfresh(SMALL, 8, 4 * smallPixels);
    errorsOfOneSample.push(samples * compareImages(await read(), converged).relMse);
  }

  const reference = await referenceFor(session, MOVING_RIG, 'scene');
  const energy = mean(converged.data) / mean(reference.data);
  report.table(`Against three-gpu-pathtracer, on ${MOVING_RIG} at equal time`, [
    'Ours',
    'Our relMSE',
    'Its samples in our frame time',
    'Its relMSE',
    'Its over ours',
  ]);
  for (const [name, target] of [
    ['raw', 5],
    ['denoised', 50],
  ] as const) {
    const samples = ours[name].frameMs / median(msPerSample);
    // Below one sample a pixel it would leave pixels black; it is credited with one all the same.
    const error = mean(errorsOfOneSample) / Math.max(samples, 1);
    report.row([
      name,
      figure(ours[name].relMse),
      figure(samples, 2),
      figure(error),
      atLeast(error / ours[name].relMse, target),
    ]);
  }
  console.log(`\nIts converged image has ${energy.toFixed(2)} of our reference's energy.`);
  device.destroy();
}
