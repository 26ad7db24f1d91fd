import type { FrameStats } from '../index.ts';
import { tracesPaths } from '../settings/modes.ts';
import { describeEstimator } from './divider.ts';
import { element } from './overlay.ts';
import type { SettingsStore } from './store.ts';

type Measured = NonNullable<FrameStats['error']>;

const FRAMES_SHOWN = 180;
const COLORS = ['#ffb45e', '#6ec6ff'];
const MARGIN = 40;

interface Chart {
  title: string;
  value(error: Measured): number;
  /** From 0 at the bottom to 1 at the top. */
  height(value: number): number;
  ticks: number[];
}

const CHARTS: Chart[] = [
  {
    title: 'relMSE',
    value: ({ relMse }) => relMse,
    height: (value) => (Math.log10(value) + 3.3) / 4.6,
    ticks: [0.001, 0.01, 0.1, 1, 10],
  },
  { title: 'Energy', value: ({ energy }) => energy, height: (value) => (value - 0.82) / 0.3, ticks: [0.9, 1, 1.1] },
];

/** The live plot of the error meter: one line for each side of the screen. */
export class ErrorPlot {
  private readonly canvas = element<HTMLCanvasElement>('plot');
  private frames: Measured[][] = [];

  constructor(private readonly store: SettingsStore) {}

  add({ error, compared }: FrameStats): void {
    element('meter').hidden = !error;
    if (!error) {
      this.frames = [];
      return;
    }
    const sides = compared ? [error, compared] : [error];
    this.frames = [...this.frames.slice(1 - FRAMES_SHOWN), sides];
    const names = [describeEstimator(this.store.settings), this.store.settings.compare];
    const lines = sides.map(({ relMse, energy }, side) => {
      const line = document.createElement('li');
      line.textContent = `${names[side]}: relMSE ${relMse.toPrecision(3)} · energy ${energy.toFixed(3)}`;
      line.style.color = COLORS[side];
      return line;
    });
    element('meter-truth').textContent = tracesPaths(this.store.settings)
      ? 'Against the path tracer'
      : 'Against the exact direct light';
    element('meter-values').replaceChildren(...lines);
    this.draw();
  }

  private draw(): void {
    const { canvas } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight / CHARTS.length];
    [canvas.width, canvas.height] = [width * devicePixelRatio, canvas.clientHeight * devicePixelRatio];
    const context = canvas.getContext('2d') as CanvasRenderingContext2D;
    context.scale(devicePixelRatio, devicePixelRatio);
    for (const chart of CHARTS) {
      const y = (value: number): number => height - (height - 16) * Math.max(0.02, Math.min(1, chart.height(value)));
      Object.assign(context, { font: '10px system-ui, sans-serif', fillStyle: '#b4b0a8' });
      context.fillText(chart.title, MARGIN, 12);
      for (const tick of chart.ticks) {
        context.fillText(`${tick}`, 0, y(tick) + 3);
        context.fillRect(MARGIN, y(tick), width, 0.25);
      }
      for (const [side, color] of COLORS.entries()) {
        context.strokeStyle = color;
        context.beginPath();
        for (const [frame, sides] of this.frames.entries()) {
          if (sides[side])
            context.lineTo(
              MARGIN + (frame * (width - MARGIN)) / Math.max(this.frames.length, 30),
              y(chart.value(sides[side])),
            );
        }
        context.stroke();
      }
      context.translate(0, height);
    }
  }
}
