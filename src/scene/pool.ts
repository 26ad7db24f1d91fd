import { FRAMES_KEPT } from './change.ts';

/** A hold on a value of a pool. Release it once. */
export interface Lease<Value> {
  readonly value: Value;
  release(): void;
}

interface Entry<Key, Value> extends Lease<Value> {
  key: Key;
  holders: number;
}

/** Shared values that are disposed of a while after their last holder lets go. Those in use cost nothing a frame. */
export class Pool<Key, Value extends { dispose(): void }> {
  private readonly entries = new Map<Key, Entry<Key, Value>>();
  /** With the frame of their release, oldest first. */
  private readonly idle = new Map<Entry<Key, Value>, number>();
  private frame = 0;

  constructor(private readonly framesKept = FRAMES_KEPT) {}

  /** `isCurrent` may reject the value that is there. It is then made again, and the old one ends with its last hold. */
  hold(key: Key, create: () => Value, isCurrent?: (value: Value) => boolean): Lease<Value> {
    let entry = this.entries.get(key);
    if (!entry || isCurrent?.(entry.value) === false) {
      const outdated = entry;
      const made: Entry<Key, Value> = { key, value: create(), holders: 0, release: () => this.release(made) };
      this.entries.set(key, made);
      if (outdated?.holders === 0) this.discard(outdated);
      entry = made;
    }
    if (entry.holders++ === 0) this.idle.delete(entry);
    return entry;
  }

  nextFrame(): void {
    this.frame++;
    for (const [entry, releasedAt] of this.idle) {
      if (this.frame - releasedAt <= this.framesKept) break;
      this.entries.delete(entry.key);
      this.discard(entry);
    }
  }

  private release(entry: Entry<Key, Value>): void {
    if (--entry.holders > 0) return;
    if (this.entries.get(entry.key) === entry) this.idle.set(entry, this.frame);
    else this.discard(entry);
  }

  private discard(entry: Entry<Key, Value>): void {
    this.idle.delete(entry);
    entry.value.dispose();
  }
}
