import { readBuffer } from './readback.ts';

export interface PassTime {
  name: string;
  stage: string;
  /** Since the first pass of the frame began. */
  startMs: number;
  ms: number;
}

const PASSES_PER_SET = 256;

/** `stamps` holds each pass's beginning and end, in nanoseconds. Some Macs leave any or all of them at zero. */
export function placePasses(passes: { name: string; stage: string }[], stamps: bigint[]): PassTime[] {
  const isTimed = (pass: number): boolean => stamps[2 * pass] > 0n && stamps[2 * pass + 1] > 0n;
  const beginnings = passes.flatMap((_, pass) => (isTimed(pass) ? stamps[2 * pass] : []));
  const origin = beginnings.toSorted((a, b) => Number(a - b))[0];
  let startMs = 0;
  return passes.map((pass, i) => {
    if (!isTimed(i)) return { ...pass, startMs, ms: 0 };
    startMs = Number(stamps[2 * i] - origin) / 1e6;
    // Browsers round timestamps, so a difference can come out negative.
    return { ...pass, startMs, ms: Math.max(0, Number(stamps[2 * i + 1] - stamps[2 * i]) / 1e6) };
  });
}

/** Times the passes of one frame at a time by timestamp queries. */
export class PassTimer {
  private readonly sets: { querySet: GPUQuerySet; resolved: GPUBuffer }[] = [];
  private passes: { name: string; stage: string }[] = [];

  constructor(private readonly device: GPUDevice) {}

  startFrame(): void {
    this.passes = [];
  }

  measure(name: string, stage: string): GPUComputePassTimestampWrites {
    const pass = this.passes.push({ name, stage }) - 1;
    const set = Math.floor(pass / PASSES_PER_SET);
    this.sets[set] ??= {
      querySet: this.device.createQuerySet({ type: 'timestamp', count: 2 * PASSES_PER_SET }),
      resolved: this.device.createBuffer({
        label: 'timestamps',
        size: 16 * PASSES_PER_SET,
        usage: GPUBufferUsage.QUERY_RESOLVE | GPUBufferUsage.COPY_SRC,
      }),
    };
    const query = 2 * (pass % PASSES_PER_SET);
    return { querySet: this.sets[set].querySet, beginningOfPassWriteIndex: query, endOfPassWriteIndex: query + 1 };
  }

  /** The passes of the last frame submitted, in order. */
  async read(): Promise<PassTime[]> {
    const { passes } = this;
    const used = this.sets.slice(0, Math.ceil(passes.length / PASSES_PER_SET));
    const encoder = this.device.createCommandEncoder();
    used.forEach(({ querySet, resolved }, set) => {
      const count = Math.min(PASSES_PER_SET, passes.length - set * PASSES_PER_SET);
      encoder.resolveQuerySet(querySet, 0, 2 * count, resolved, 0);
    });
    this.device.queue.submit([encoder.finish()]);
    const buffers = await Promise.all(used.map(({ resolved }) => readBuffer(this.device, resolved)));
    return placePasses(
      passes,
      buffers.flatMap((buffer) => [...new BigUint64Array(buffer)]),
    );
  }

  dispose(): void {
    for (const { querySet, resolved } of this.sets.splice(0)) {
      querySet.destroy();
      resolved.destroy();
    }
  }
}
