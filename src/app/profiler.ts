import type { FrameStats } from '../index.ts';
import { chromeTrace, type ProfiledFrame } from './chrome-trace.ts';
import { element, offerDownload } from './overlay.ts';

const FRAMES_KEPT = 300;
const MEMORY_ROWS = 8;
const STAGE_COLORS: Record<string, string> = { 'G-buffer': '#8d99ae', lighting: '#ffb45e', image: '#6ec6ff' };
const TRACES_RAYS = /\btrace\b|find hits/;
const RAY_COLOR = '#ff6b6b';

function tableRow(label: string, value: string | HTMLElement, last = ''): HTMLTableRowElement {
  const row = document.createElement('tr');
  for (const content of [label, value, last]) row.insertCell().append(content);
  return row;
}

/** A pass's row of the timeline: a bar for each time that it ran. */
function timelineRow(name: string, { timeline }: ProfiledFrame): HTMLTableRowElement {
  const end = Math.max(...timeline.map(({ startMs, ms }) => startMs + ms)) || 1;
  const runs = timeline.filter((pass) => pass.name === name);
  const lane = Object.assign(document.createElement('div'), { className: 'lane' });
  for (const { startMs, ms, stage } of runs) {
    const background = TRACES_RAYS.test(name) ? RAY_COLOR : (STAGE_COLORS[stage] ?? '#b39ddb');
    Object.assign(lane.appendChild(document.createElement('i')).style, {
      left: `${(100 * startMs) / end}%`,
      width: `${(100 * ms) / end}%`,
      background,
    });
  }
  return tableRow(name, lane, `${runs.reduce((sum, { ms }) => sum + ms, 0).toFixed(2)} ms`);
}

/** The profiler panel: the passes in time, the counted work, and the memory. */
export class Profiler {
  private frames: ProfiledFrame[] = [];
  private adapter = '';

  constructor() {
    element('save-trace').onclick = (): void => {
      const json = JSON.stringify(chromeTrace(this.adapter, this.frames));
      offerDownload(new Blob([json], { type: 'application/json' }), 'manylight-trace.json');
    };
  }

  /** Keeps the frame for the trace, and shows it if asked to. */
  add({ profile, adapter }: FrameStats, atMs: number, show: boolean): void {
    const opening = element('profiler').hidden;
    element('profiler').hidden = !profile;
    this.frames = profile ? [...this.frames.slice(1 - FRAMES_KEPT), { ...profile, atMs }] : [];
    this.adapter = adapter;
    if (profile && (show || opening)) this.show(this.frames[this.frames.length - 1]);
  }

  private show(frame: ProfiledFrame): void {
    const passes = [...new Set(frame.timeline.map(({ name }) => name))].map((name) => timelineRow(name, frame));
    element('profile-passes').replaceChildren(
      ...(frame.timeline.some(({ ms }) => ms > 0) ? passes : [tableRow('This adapter gives no timestamps.', '')]),
    );

    const { rays, lanes, boxTests, triangleTests, queueAtomics, queueWorkgroups } = frame.work;
    const per = (count: number, whole: number, digits: number): string =>
      whole > 0 ? (count / whole).toFixed(digits) : '–';
    element('profile-work').replaceChildren(
      tableRow('Rays', '', rays.toLocaleString('en')),
      tableRow('Box tests a ray', '', per(boxTests, rays, 1)),
      tableRow('Triangle tests a ray', '', per(triangleTests, rays, 1)),
      tableRow('Busy lanes, %', '', per(100 * rays, lanes, 1)),
      tableRow('Global atomics a workgroup', '', per(queueAtomics, queueWorkgroups, 2)),
      ...(frame.cacheFill === undefined
        ? []
        : [tableRow('Light cache in use, %', '', per(100 * frame.cacheFill, 1, 1))]),
    );

    const largestFirst = frame.memory.toSorted((a, b) => b.bytes - a.bytes);
    const rest = {
      name: 'all else',
      bytes: largestFirst.slice(MEMORY_ROWS).reduce((sum, { bytes }) => sum + bytes, 0),
    };
    const rows = [...largestFirst.slice(0, MEMORY_ROWS), rest].map(({ name, bytes }) =>
      tableRow(name, '', `${(bytes / 1e6).toFixed(1)} MB`),
    );
    element('profile-memory').replaceChildren(...rows);
  }
}
