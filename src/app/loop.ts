import type { FrameStats } from '../index.ts';
import { AdaptiveScale, startingScale } from './adaptive-scale.ts';
import { ErrorPlot } from './error-plot.ts';
import { hideStatus, notify } from './overlay.ts';
import { PhotoPanel } from './photo.ts';
import { Profiler } from './profiler.ts';
import { Readout } from './readout.ts';
import type { Viewer } from './viewer.ts';

/** A longer frame slows time down, so that a hitch or a hidden tab makes nothing jump. */
const MAX_STEP_SECONDS = 0.25;
/** One frame is recorded while the GPU works on the one before. More would only add delay. */
const FRAMES_IN_FLIGHT = 2;
/** A phone's third pixel each way costs more than it shows. */
const MAX_PIXEL_RATIO = 2;

const nextAnimationFrame = (): Promise<number> => new Promise((resolve) => requestAnimationFrame(resolve));

/** Draws frame after frame, no faster than the GPU finishes them. */
export class FrameLoop {
  private readonly readout = new Readout();
  private readonly adaptiveScale = new AdaptiveScale();
  private readonly plot: ErrorPlot;
  private readonly photo: PhotoPanel;
  private readonly profiler = new Profiler();
  private interruption: Promise<void> | undefined;
  private finishedFrames = 0;
  private time = 0;

  constructor(private readonly viewer: Viewer) {
    this.plot = new ErrorPlot(viewer.store);
    this.photo = new PhotoPanel(viewer.renderer, viewer.store);
  }

  async run(): Promise<never> {
    const inFlight: Promise<void>[] = [];
    let before: number | undefined;
    for (;;) {
      if (inFlight.length >= FRAMES_IN_FLIGHT) await inFlight.shift();
      const now = await nextAnimationFrame();
      await this.interruption;
      const seconds = Math.min((now - (before ?? now)) / 1000, MAX_STEP_SECONDS);
      inFlight.push(this.draw(now, seconds, before === undefined).catch(({ message }) => notify(message)));
      before = now;
    }
  }

  /** Draws nothing while `task` has the renderer. */
  async pauseFor(task: () => Promise<void>): Promise<void> {
    this.interruption = task();
    await this.interruption;
  }

  /** Resolves when the GPU has finished the frame. */
  private async draw(now: number, seconds: number, first: boolean): Promise<void> {
    const { renderer, canvas, navigation, store, loader } = this.viewer;
    const ratio = Math.min(devicePixelRatio, MAX_PIXEL_RATIO);
    renderer.setSize(Math.round(canvas.clientWidth * ratio), Math.round(canvas.clientHeight * ratio));
    if (canvas.width * canvas.height === 0 || !loader.stage) return;
    if (first && store.settings.targetFps > 0) store.change({ scale: startingScale(canvas.width * canvas.height) });

    const { meter, profile, view, scale } = store.settings;
    this.time += seconds;
    this.viewer.advance(seconds);

    // Measuring reads back from the GPU, so most frames do without.
    const report = this.readout.startFrame(now);
    const options = { time: this.time };
    const measuring =
      report || meter || profile || view === 'error' || view === 'cost'
        ? renderer.measure(navigation.camera, options)
        : renderer.render(navigation.camera, options);
    this.photo.afterFrame();
    const [stats] = await Promise.all([measuring, renderer.finished()]);

    if (stats) {
      this.plot.add(stats);
      this.profiler.add(stats, now, report);
    }
    if (stats && report) {
      this.readout.show(stats);
      store.setCounts(stats);
      this.holdFrameRate(stats, scale);
    }
    if (this.finishedFrames === 0) hideStatus();
    document.body.dataset.frames = `${++this.finishedFrames}`;
  }

  private holdFrameRate({ frameMs }: FrameStats, measuredScale: number): void {
    const { targetFps, scale, photo, accumulate, meter, profile } = this.viewer.store.settings;
    // A change of scale would restart an average or a measurement.
    if (targetFps === 0 || scale !== measuredScale || photo || accumulate || meter || profile) return;
    const next = this.adaptiveScale.next(scale, frameMs, targetFps);
    if (next !== scale) this.viewer.store.change({ scale: next });
  }
}
