import { fitAspect, type Stage } from '../content/stage.ts';
import type { FrameStats, ManylightRenderer } from '../index.ts';
import { DEFAULTS } from '../settings/table.ts';
import { type FlightResult, fastestSwitches, flightReport, fly, type Pilot } from './flight.ts';
import { keepSwitches } from './kept-switches.ts';
import type { FrameLoop } from './loop.ts';
import { element, notify } from './overlay.ts';
import type { SettingsStore } from './store.ts';

/** In each frame of the flight: a share of the scene's radius forward, and radians to the left. */
const [STEP, TURN] = [0.001, 0.004];

/** The Benchmark button and its panel. */
export class Benchmark {
  private stopped = false;
  private result: FlightResult | undefined;
  private last: FrameStats | undefined;

  constructor(
    private readonly renderer: ManylightRenderer,
    private readonly store: SettingsStore,
    private readonly stage: Stage,
    private readonly canvas: HTMLCanvasElement,
    loop: FrameLoop,
  ) {
    const start = element<HTMLButtonElement>('benchmark-start');
    start.onclick = async (): Promise<void> => {
      start.disabled = true;
      await loop.pauseFor(() => this.run());
      start.disabled = false;
    };
    element('benchmark-close').onclick = (): void => {
      this.stopped = element('benchmark').hidden = true;
    };
    const attempt = (action: () => unknown, done: string) => async (): Promise<void> => {
      try {
        await action();
        notify(done);
      } catch (error) {
        notify(`The browser refused: ${(error as Error).message}`);
      }
    };
    const report = element<HTMLTextAreaElement>('benchmark-report');
    element('benchmark-copy').onclick = attempt(
      () => navigator.clipboard.writeText(report.value),
      'The report is on the clipboard.',
    );
    element('benchmark-keep').onclick = attempt(() => this.keep(), 'The fastest switches are kept for this adapter.');
  }

  private async run(): Promise<void> {
    const { renderer, store } = this;
    const before = store.settings;
    const progress = element<HTMLProgressElement>('benchmark-progress');
    const showResults = (shown: boolean): void => {
      for (const id of ['report', 'copy', 'keep']) element(`benchmark-${id}`).hidden = !shown;
      progress.hidden = shown;
    };
    this.stopped = element('benchmark').hidden = false;
    showResults(false);
    try {
      this.result = await fly(this.pilot(), (fraction) => {
        if (this.stopped) throw new Error('it was closed');
        progress.value = fraction;
      });
      const { triangles, lights, renderSize } = this.last as FrameStats;
      const heading = `Manylight on ${renderer.adapter}: ${triangles} triangles, ${lights} lights, ${renderSize.join('×')}.`;
      element<HTMLTextAreaElement>('benchmark-report').value = flightReport(heading, this.result);
      showResults(true);
    } catch (error) {
      if (!this.stopped) notify(`The benchmark failed: ${(error as Error).message}`);
    } finally {
      store.change(before);
    }
  }

  private pilot(): Pilot {
    const { renderer, stage, canvas } = this;
    const { lights, rig, scale } = this.store.settings;
    return {
      async configure(change): Promise<void> {
        renderer.configure({ ...DEFAULTS, lights, rig, scale, ...change });
        await renderer.finished();
        renderer.reset();
      },
      frameMs: async (frame): Promise<number> => {
        const camera = stage.cameraAt(Object.values(stage.viewpoints)[0]);
        camera.translateZ(-frame * STEP * stage.bounds.radius).rotateY(frame * TURN);
        fitAspect(camera, canvas.width / canvas.height);
        stage.setTime(frame / 60);
        this.last = await renderer.measure(camera, { time: frame / 60 });
        return this.last.frameMs;
      },
    };
  }

  private keep(): void {
    const { precision, compaction, morton, bvh, spatialSplits } = DEFAULTS;
    const fastest = fastestSwitches(this.result as FlightResult);
    this.store.change({ precision, compaction, morton, bvh, spatialSplits, ...fastest });
    keepSwitches(localStorage, this.renderer.adapter, fastest);
  }
}
