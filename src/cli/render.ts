import sharp from 'sharp';
import { encodeExr, encodePfm } from '../content/hdr-formats.ts';
import { fitAspect } from '../content/stage.ts';
import { type FrameStats, ManylightRenderer } from '../index.ts';
import { isExact } from '../settings/resolve.ts';
import { combineStats } from '../stats.ts';
import { installWebGpu } from './dawn.ts';
import type { Say } from './debian.ts';
import { writeAtomically } from './files.ts';
import { loadStage } from './load.ts';
import type { ImageFormat, RenderJob } from './render-options.ts';

const FRAMES_PER_SECOND = 60;

async function encodeImage(renderer: ManylightRenderer, format: ImageFormat): Promise<Uint8Array> {
  if (format === 'pfm') return encodePfm(await renderer.readRadiance());
  if (format === 'exr') return encodeExr(await renderer.readRadiance());
  const { width, height, data } = await renderer.readPixels();
  return sharp(data, { raw: { width, height, channels: 4 } })
    .removeAlpha()
    .png()
    .toBuffer();
}

export async function render(job: RenderJob, say: Say): Promise<void> {
  const stage = await loadStage(job.files, say);
  await installWebGpu(say);
  const renderer = await ManylightRenderer.create({ settings: job.settings });
  let gpuError: string | undefined;
  renderer.addEventListener('warning', ({ message }) => say(`warning: ${message}`));
  renderer.addEventListener('error', ({ message }) => {
    gpuError ??= `the GPU reported an error: ${message}`;
  });

  try {
    renderer.setSize(job.width, job.height);
    fitAspect(stage.camera, job.width / job.height);
    stage.setTime(job.time);
    await renderer.setScene(stage.scene);

    // An exact method's frame owes nothing to those before it.
    const { method, accumulate, antialias, photo } = renderer.settings;
    const memoryless = isExact(method) && !accumulate && !antialias && !photo;
    const measured: FrameStats[] = [];
    for (let frame = memoryless ? job.frames - 1 : 0; frame < job.frames && !gpuError; frame++) {
      const time = job.time + frame / FRAMES_PER_SECOND;
      stage.setTime(time);
      if (job.stats) measured.push(await renderer.measure(stage.camera, { time }));
      else renderer.render(stage.camera, { time });
      await renderer.finished();
    }

    const files = [{ path: job.out, data: (await encodeImage(renderer, job.format)) as Uint8Array | string }];
    if (gpuError) throw new Error(gpuError);
    if (job.stats) files.push({ path: job.stats, data: `${JSON.stringify(combineStats(measured), null, 2)}\n` });
    await writeAtomically(files);
  } finally {
    renderer.dispose();
  }
}
