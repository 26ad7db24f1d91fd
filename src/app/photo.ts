import { encodeExr } from '../content/hdr-formats.ts';
import type { ManylightRenderer } from '../index.ts';
import { element, notify, offerDownload } from './overlay.ts';
import type { SettingsStore } from './store.ts';

/** Where the progress bar ends. The average goes on improving. */
const FRAMES_TO_CONVERGE = 512;

type Format = 'png' | 'exr';

async function encode(renderer: ManylightRenderer, format: Format): Promise<Blob> {
  if (format === 'exr')
    return new Blob([(await encodeExr(await renderer.readRadiance())).slice()], { type: 'image/x-exr' });
  const { width, height, data } = await renderer.readPixels();
  const canvas = new OffscreenCanvas(width, height);
  canvas.getContext('2d')?.putImageData(new ImageData(new Uint8ClampedArray(data.buffer), width, height), 0, 0);
  return canvas.convertToBlob();
}

/** Photo mode's button, and the progress and saving of any average. */
export class PhotoPanel {
  private requested: Format | undefined;

  constructor(
    private readonly renderer: ManylightRenderer,
    store: SettingsStore,
  ) {
    element('photo-toggle').onclick = (): void => store.change({ photo: !store.settings.photo });
    for (const format of ['png', 'exr'] as const) {
      element(`save-${format}`).onclick = (): void => {
        this.requested = format;
      };
    }
    store.watch(({ photo, accumulate }) => {
      element('photo').hidden = !photo && !accumulate;
      element('photo-toggle').ariaPressed = `${photo}`;
    });
  }

  /** Call it in the task that drew the frame, while the canvas can still be read. */
  afterFrame(): void {
    if (!element('photo').hidden) this.showProgress();
    const format = this.requested;
    this.requested = undefined;
    if (!format) return;
    encode(this.renderer, format).then(
      (blob) => offerDownload(blob, `manylight.${format}`),
      ({ message }) => notify(`The image could not be saved: ${message}`),
    );
  }

  private showProgress(): void {
    const frames = this.renderer.accumulatedFrames;
    element<HTMLProgressElement>('photo-progress').value = frames / FRAMES_TO_CONVERGE;
    const progress =
      frames < FRAMES_TO_CONVERGE ? `${frames} of ${FRAMES_TO_CONVERGE} frames` : `Done: ${frames} frames`;
    element('photo-frames').textContent = frames > 0 ? progress : 'Hold still';
  }
}
