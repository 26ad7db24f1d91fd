import { fitAspect, type Stage } from '../content/stage.ts';
import type { ManylightRenderer } from '../index.ts';
import type { Navigation } from './navigation.ts';
import { hideStatus, notify } from './overlay.ts';
import { Readout } from './readout.ts';

/** A longer frame slows time down, so that a hitch or a hidden tab makes nothing jump. */
const MAX_STEP_SECONDS = 0.25;
/** One frame is recorded while the GPU works on the one before. More would only add delay. */
const FRAMES_IN_FLIGHT = 2;

const nextAnimationFrame = (): Promise<number> => new Promise((resolve) => requestAnimationFrame(resolve));

export async function runFrames(
  renderer: ManylightRenderer,
  canvas: HTMLCanvasElement,
  stage: Stage,
  navigation: Navigation,
): Promise<never> {
  const readout = new Readout();
  const inFlight: Promise<void>[] = [];
  let finishedFrames = 0;
  let time = 0;
  let before: number | undefined;

  for (;;) {
    if (inFlight.length >= FRAMES_IN_FLIGHT) await inFlight.shift();
    const now = await nextAnimationFrame();
    const seconds = Math.min((now - (before ?? now)) / 1000, MAX_STEP_SECONDS);
    before = now;
    if (renderer.settings.animate) time += seconds;
    if (canvas.clientWidth * canvas.clientHeight === 0) continue;

    try {
      renderer.setSize(
        Math.round(canvas.clientWidth * devicePixelRatio),
        Math.round(canvas.clientHeight * devicePixelRatio),
      );
      stage.setTime(time);
      navigation.update(seconds);
      fitAspect(navigation.camera, canvas.width / canvas.height);

      const { scale } = renderer.settings;
      const size = [Math.round(canvas.width * scale), Math.round(canvas.height * scale)] as const;
      if (readout.startFrame(now)) {
        readout.show(await renderer.measure(navigation.camera, { time }), now, ...size);
      } else {
        renderer.render(navigation.camera, { time });
      }
      inFlight.push(
        renderer.finished().then(() => {
          if (finishedFrames === 0) hideStatus();
          document.body.dataset.frames = `${++finishedFrames}`;
        }),
      );
    } catch (error) {
      notify((error as Error).message);
    }
  }
}
