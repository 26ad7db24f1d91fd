import type { Resources } from './resources.ts';

/** Consecutive elements of an arena. */
export interface Block {
  first: number;
  length: number;
}

/** One storage buffer that hands out blocks, and grows when it has no room for one. */
export class Arena {
  buffer: GPUBuffer;
  /** Sorted, and never adjacent. */
  private gaps: Block[] = [];
  private end = 0;

  constructor(
    private readonly resources: Resources,
    private readonly label: string,
    private readonly elementBytes: number,
    capacity = 1,
  ) {
    this.buffer = resources.buffer(label, elementBytes * Math.max(1, capacity));
  }

  allocate(length: number): Block {
    const gap = this.gaps.find((candidate) => candidate.length >= length);
    const first = gap?.first ?? this.end;
    if (gap) {
      gap.first += length;
      gap.length -= length;
    } else {
      this.reserve(this.elementBytes * (first + length));
      this.end += length;
    }
    return { first, length };
  }

  /** Allocates a block for the data, and fills it. */
  add(data: Uint32Array<ArrayBuffer>): Block {
    const block = this.allocate(data.byteLength / this.elementBytes);
    this.write(block, data);
    return block;
  }

  write({ first }: Block, data: Uint32Array<ArrayBuffer> | Float32Array<ArrayBuffer>): void {
    if (data.length > 0) this.resources.device.queue.writeBuffer(this.buffer, first * this.elementBytes, data);
  }

  free(block: Block): void {
    const sorted = [...this.gaps, { ...block }].filter(({ length }) => length > 0).sort((a, b) => a.first - b.first);
    this.gaps = [];
    for (const gap of sorted) {
      const before = this.gaps.at(-1);
      if (before && before.first + before.length === gap.first) before.length += gap.length;
      else this.gaps.push(gap);
    }
  }

  private reserve(bytes: number): void {
    if (bytes <= this.buffer.size) return;
    const roomy = Math.min(Math.ceil(1.5 * this.buffer.size), this.resources.maxStorageBytes);
    this.buffer = this.resources.enlarge(this.buffer, this.label, Math.max(bytes, roomy));
  }
}
