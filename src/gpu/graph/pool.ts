import type { GpuResource } from '../gpu.ts';
import { Resources } from '../resources.ts';
import type { Lifetime } from './flow.ts';
import type { Graph } from './graph.ts';
import type { AnyHandle, BufferShape, TextureShape } from './handle.ts';

type Shape = BufferShape | TextureShape;

/** One buffer or texture, and the handles that take turns in it during a frame. */
interface Slot {
  resource: GpuResource;
  shape: Shape;
  tenants: (Lifetime & { name: string })[];
}

export interface Placement {
  resources: Map<AnyHandle, GpuResource>;
  /** The buffers of a previous frame that there never was. They must be cleared. */
  blank: GPUBuffer[];
}

const bytesOf = (shape: Shape): number => ('bytes' in shape ? shape.bytes : 0);

function isSame(a: Shape, b: Shape): boolean {
  if (a.usage !== b.usage) return false;
  if ('bytes' in a || 'bytes' in b) return bytesOf(a) === bytesOf(b);
  return a.format === b.format && a.size[0] === b.size[0] && a.size[1] === b.size[1];
}

/** The memory behind a graph's handles, from frame to frame. Handles whose lifetimes do not overlap share it. */
export class Pool {
  readonly resources: Resources;
  private slots: Slot[] = [];
  private kept = new Map<string, Slot>();

  constructor(device: GPUDevice) {
    this.resources = new Resources(device);
  }

  /** The bytes in use, under the names of the handles that share them. */
  get usage(): { name: string; bytes: number }[] {
    const totals = new Map<string, number>();
    for (const { resource, tenants } of this.slots) {
      const name = [...new Set(tenants.map((tenant) => tenant.name.replace(/^previous | \d+$/g, '')))].join(', ');
      totals.set(name, (totals.get(name) ?? 0) + this.resources.bytesOf(resource));
    }
    return [...totals].map(([name, bytes]) => ({ name, bytes }));
  }

  /** What the last frame kept under this name. */
  find(name: string): GpuResource | undefined {
    return this.kept.get(name)?.resource;
  }

  /** Gives every handle of a frame its memory, and frees what the frame does not need. */
  place({ recalled, kept }: Graph, lifetimes: Map<AnyHandle, Lifetime>): Placement {
    const placed = new Map<AnyHandle, Slot>();
    const settle = (handle: AnyHandle, slot: Slot): void => {
      slot.tenants.push({ name: handle.name, ...(lifetimes.get(handle) as Lifetime) });
      placed.set(handle, slot);
    };
    for (const slot of this.slots) slot.tenants = [];
    for (const [name, handle] of recalled) {
      const slot = this.kept.get(name);
      if (slot && lifetimes.has(handle) && isSame(slot.shape, handle.shape)) settle(handle, slot);
    }
    this.kept = new Map();

    // The largest go first, so that smaller ones can fill the gaps in their lifetimes.
    const rest = [...lifetimes].filter(([handle]) => !placed.has(handle));
    rest.sort(([a, ofA], [b, ofB]) => bytesOf(b.shape) - bytesOf(a.shape) || ofA.first - ofB.first);
    const keptHandles = new Set(kept.values());
    for (const [handle, lifetime] of rest)
      settle(handle, this.vacancy(handle.shape, lifetime, keptHandles.has(handle)) ?? this.create(handle));

    for (const { resource, tenants } of this.slots) if (tenants.length === 0) this.resources.release(resource);
    this.slots = this.slots.filter(({ tenants }) => tenants.length > 0);
    for (const [name, handle] of kept) this.kept.set(name, placed.get(handle) as Slot);
    const resources = new Map([...placed].map(([handle, { resource }]) => [handle, resource]));
    const blank = rest.filter(([{ shape }, { first }]) => first < 0 && 'bytes' in shape);
    return { resources, blank: blank.map(([handle]) => resources.get(handle) as GPUBuffer) };
  }

  /** The next frame finds nothing of the last. */
  forget(): void {
    this.kept = new Map();
  }

  dispose(): void {
    this.forget();
    this.slots = [];
    this.resources.dispose();
  }

  private vacancy(shape: Shape, { first, last }: Lifetime, isKept: boolean): Slot | undefined {
    const free = this.slots.filter(({ tenants }) => tenants.every((other) => other.last < first || other.first > last));
    // A larger buffer serves only if the frame needs it anyway, and only within the frame.
    const isRoomy = (slot: Slot): boolean =>
      !isKept && slot.tenants.length > 0 && slot.shape.usage === shape.usage && bytesOf(slot.shape) > bytesOf(shape);
    const exact = free.filter((slot) => isSame(slot.shape, shape));
    return (
      exact.find(({ tenants }) => tenants.length > 0) ?? ('bytes' in shape ? free.find(isRoomy) : undefined) ?? exact[0]
    );
  }

  private create({ name: label, shape }: AnyHandle): Slot {
    const readable = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_SRC;
    const resource =
      'bytes' in shape
        ? this.resources.buffer(label, shape.bytes, shape.usage)
        : this.resources.texture({ label, format: shape.format, size: [...shape.size], usage: shape.usage | readable });
    const slot = { resource, shape, tenants: [] };
    this.slots.push(slot);
    return slot;
  }
}
