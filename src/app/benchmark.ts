import { fitAspect, type Stage } from '../content/stage.ts';
import type { FrameStats, Settings } from '../index.ts';
import { SWITCHES } from '../settings/switches.ts';
import { DEFAULTS, type SettingName } from '../settings/table.ts';
import { planTuning } from '../settings/tuning.ts';
import { type FlightResult, fastestSwitches, flightReport, fly, type Pilot } from './flight.ts';
import { keepSwitches } from './kept-switches.ts';
import type { FrameLoop } from './loop.ts';
import { element, notify } from './overlay.ts';
import type { Viewer } from './viewer.ts';

/** In each frame of the flight: a share of the scene's radius forward, and radians to the left. */
const [STEP, TURN] = [0.001, 0.004];

/** The benchmark and its panel. */
export class Benchmark {
  private running = false;
  private stopped = false;
  private result: FlightResult | undefined;
  private last: FrameStats | undefined;

  constructor(
    private readonly viewer: Viewer,
    private readonly loop: FrameLoop,
  ) {
    element('benchmark-close').onclick = (): void => {
      this.stopped = element('benchmark').hidden = true;
    };
    const attempt = (action: () => unknown, done: string) => async (): Promise<void> => {
      try {
        await action();
        notify(done, true);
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

  async start(): Promise<void> {
    if (this.running) return;
    this.running = true;
    await this.loop.pauseFor(() => this.run());
    this.running = false;
  }

  private async run(): Promise<void> {
    const { renderer, store } = this.viewer;
    const [before, { lightTime }] = [store.settings, renderer];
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
      const heading = `Manylight on ${renderer.adapter}: ${triangles} triangles, ${lights} lights, ${renderSize.join('×')}, direct light only.`;
      element<HTMLTextAreaElement>('benchmark-report').value = flightReport(heading, this.result);
      showResults(true);
    } catch (error) {
      if (!this.stopped) notify(`The benchmark failed: ${(error as Error).message}`);
    } finally {
      store.change(before);
      renderer.lightTime = lightTime;
    }
  }

  private pilot(): Pilot {
    const { renderer, loader, canvas } = this.viewer;
    const { pacer } = this.loop;
    const stage = loader.stage as Stage;
    const { lights, rig, scale, lightingScale } = this.viewer.store.settings;
    return {
      pacer,
      async configure(change): Promise<Settings> {
        renderer.configure({ ...DEFAULTS, lights, rig, scale, lightingScale, ...change });
        await pacer.track(renderer.finished());
        renderer.reset();
        return { ...renderer.settings, ...planTuning(renderer.settings, renderer.device.features, () => {}) };
      },
      measure: async (frame): Promise<FrameStats> => {
        const camera = stage.cameraAt(Object.values(stage.viewpoints)[0]);
        camera.translateZ(-frame * STEP * stage.bounds.radius).rotateY(frame * TURN);
        fitAspect(camera, canvas.width / canvas.height);
        stage.setTime(frame / 60);
        this.last = await renderer.measure(camera, { time: frame / 60 });
        return this.last;
      },
    };
  }

  private keep(): void {
    const names = SWITCHES.flatMap(({ change, sameImage }) =>
      sameImage ? (Object.keys(change) as SettingName[]) : [],
    );
    const defaults = Object.fromEntries(names.map((name) => [name, DEFAULTS[name]]));
    const fastest = fastestSwitches(this.result as FlightResult);
    this.viewer.store.change({ ...defaults, ...fastest });
    keepSwitches(localStorage, this.viewer.renderer.adapter, fastest);
  }
}
