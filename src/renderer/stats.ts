import { readBuffer } from '../gpu/readback.ts';
import { StructLayout } from '../gpu/struct.ts';
import type { PassTime } from '../gpu/timer.ts';
import { COUNTING_PASS } from '../passes/work.ts';
import type { Compaction, Precision } from '../settings/tuning.ts';

/** Counted on the GPU, so the same on any adapter. */
export interface CountedWork {
  rays: number;
  /** Threads launched to trace them. */
  lanes: number;
  boxTests: number;
  triangleTests: number;
  /** Global atomics spent on filling the ray queue, and the workgroups that filled it. */
  queueAtomics: number;
  queueWorkgroups: number;
}

export interface Profile {
  timeline: PassTime[];
  memory: { name: string; bytes: number }[];
  work: CountedWork;
}

const COUNTERS = new StructLayout('lib/rays/counters', 'Counters').offsets;
const QUEUE = new StructLayout('lib/gpu/compaction', 'Queue').offsets;

/** An exact method has no queue. */
export async function readWork(
  device: GPUDevice,
  counters: GPUBuffer,
  queue: GPUBuffer | undefined,
): Promise<CountedWork> {
  const read = async (buffer: GPUBuffer): Promise<Uint32Array> => new Uint32Array(await readBuffer(device, buffer));
  const [words, queueWords] = await Promise.all([read(counters), queue && read(queue)]);
  const long = (at: number): number => words[at] + words[at + 1] * 2 ** 32;
  return {
    rays: words[COUNTERS.rays],
    lanes: words[COUNTERS.lanes],
    boxTests: long(COUNTERS.box_tests),
    triangleTests: long(COUNTERS.triangle_tests),
    queueAtomics: queueWords?.[QUEUE.reservations] ?? 0,
    queueWorkgroups: queueWords?.[QUEUE.workgroups] ?? 0,
  };
}

export interface FrameStats {
  adapter: string;
  precision: Precision;
  compaction: Compaction;
  triangles: number;
  /** Each emissive triangle counts as one. */
  lights: number;
  /** Those of them that the `lights` setting made. */
  generatedLights: number;
  /** The pixels that were lit, which are fewer than the output's if `scale` is below 1. */
  renderSize: [number, number];
  raysPerPixel: number;
  /** All the GPU memory that grows with the resolution, over the pixels rendered. */
  bytesPerPixel: number;
  /** The GPU memory of the lights, last frame's and their tree included. */
  lightBytes: number;
  /** The GPU memory of the meshes, the textures and the BVH. */
  sceneBytes: number;
  /** The sum of the passes; the time until the GPU finished, on an adapter with no timestamp queries. */
  frameMs: number;
  /** After the G-buffer, through shading; null on an adapter with no timestamp queries. */
  lightingMs: number | null;
  passes: { name: string; ms: number }[];
  /** Against the reference, while the error meter is on. With a split screen, `compared` is the right side. */
  error?: { relMse: number; energy: number };
  compared?: FrameStats['error'];
  /** While `profile` is on. */
  profile?: Profile;
}

export function summarizeTimes(
  times: PassTime[] | undefined,
  elapsedMs: number,
): Pick<FrameStats, 'frameMs' | 'lightingMs' | 'passes'> {
  if (!times) return { frameMs: elapsedMs, lightingMs: null, passes: [] };
  const work = times.filter(({ name, stage }) => name !== COUNTING_PASS && stage !== 'meter');
  const total = (passes: PassTime[]): number => passes.reduce((sum, { ms }) => sum + ms, 0);
  const names = [...new Set(work.map(({ name }) => name))];
  return {
    frameMs: total(work),
    lightingMs: total(work.filter(({ stage }) => stage === 'lighting')),
    passes: names.map((name) => ({ name, ms: total(work.filter((pass) => pass.name === name)) })),
  };
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The stats of several frames as one: median times, mean rays, and the rest as in the last frame. */
export function combineStats(frames: FrameStats[]): FrameStats {
  const last = frames[frames.length - 1];
  const passTimes = (name: string): number[] =>
    frames.flatMap(({ passes }) => passes.filter((pass) => pass.name === name).map(({ ms }) => ms));
  return {
    ...last,
    raysPerPixel: frames.reduce((sum, frame) => sum + frame.raysPerPixel, 0) / frames.length,
    frameMs: median(frames.map((frame) => frame.frameMs)),
    lightingMs: last.lightingMs === null ? null : median(frames.map((frame) => frame.lightingMs ?? 0)),
    passes: last.passes.map(({ name }) => ({ name, ms: median(passTimes(name)) })),
  };
}
