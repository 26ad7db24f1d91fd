/** Tells whether a list of values is the one that it was last shown. */
export class Watch {
  private last: ArrayLike<unknown> | undefined;

  /** Keeps the list, so it must be a new one each time. */
  changed(values: ArrayLike<unknown>): boolean {
    const { last } = this;
    this.last = values;
    if (last?.length !== values.length) return true;
    for (let i = 0; i < values.length; i++) if (!Object.is(values[i], last[i])) return true;
    return false;
  }
}

/** A Watch that is shown its values one by one, so it allocates nothing while they stay the same. */
export class Poll {
  private readonly last: unknown[] = [];
  private count = 0;
  private pending = true;

  start(): this {
    this.count = 0;
    return this;
  }

  see(value: unknown): this {
    const { last } = this;
    const at = this.count++;
    // `===` settles nearly every value, in a fraction of the time of `Object.is`, which is needed for NaN.
    if (at === last.length || (last[at] !== value && !Object.is(last[at], value))) {
      last[at] = value;
      this.pending = true;
    }
    return this;
  }

  /** It stays true until `accept`, so work that throws is tried again. */
  get differs(): boolean {
    return this.pending || this.count !== this.last.length;
  }

  accept(): void {
    this.last.length = this.count;
    this.pending = false;
  }
}

/** Long enough that what blinks or is pooled stays on the GPU. */
export const FRAMES_KEPT = 300;

/** Values made at first use, and disposed of once no one has asked for them for a while. */
export class Cache<Key, Value extends { dispose(): void }> {
  private readonly entries = new Map<Key, { value: Value; usedAt: number }>();
  private frame = 0;

  /** `isCurrent` may reject the value that is there, which is then made again. */
  obtain(key: Key, create: () => Value, isCurrent?: (value: Value) => boolean): Value {
    let entry = this.entries.get(key);
    if (!entry || isCurrent?.(entry.value) === false) {
      const value = create();
      entry?.value.dispose();
      entry = { value, usedAt: 0 };
      this.entries.set(key, entry);
    }
    entry.usedAt = this.frame;
    return entry.value;
  }

  /** The value that is there, if any. This counts as asking for it. */
  find(key: Key): Value | undefined {
    const entry = this.entries.get(key);
    return entry && this.obtain(key, () => entry.value);
  }

  nextFrame(framesKept = FRAMES_KEPT): void {
    this.frame++;
    for (const [key, { value, usedAt }] of this.entries) {
      if (this.frame - usedAt <= framesKept) continue;
      value.dispose();
      this.entries.delete(key);
    }
  }
}
