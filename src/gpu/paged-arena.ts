import { Arena, type ArenaOptions, type Block } from './arena.ts';
import type { Resources } from './resources.ts';

/** Well below the default limit on a buffer's size, and quick to copy when a page grows or shrinks. */
const PAGE_BYTES = 32 * 2 ** 20;

export interface PagedBlock {
  page: Arena;
  block: Block;
}

/** Arenas for data that need not lie in one buffer. A block larger than a page gets a page of its own. */
export class PagedArena {
  private readonly pages = new Set<Arena>();

  constructor(
    private readonly resources: Resources,
    private readonly label: string,
    private readonly elementBytes: number,
    private readonly options: ArenaOptions,
  ) {}

  allocate(length: number): PagedBlock {
    for (const page of this.pages) if (page.hasRoomFor(length)) return { page, block: page.allocate(length) };
    const options = { maxBytes: PAGE_BYTES, ...this.options, capacity: length };
    const page = new Arena(this.resources, this.label, this.elementBytes, options);
    this.pages.add(page);
    return { page, block: page.allocate(length) };
  }

  shrink(): void {
    for (const page of this.pages) {
      if (page.used > 0) page.shrink();
      else if (this.pages.delete(page)) page.dispose();
    }
  }

  /** Gives up the room that the pages keep for growth. */
  compact(): void {
    for (const page of this.pages) if (page.buffer.size > this.elementBytes * (page.used + 16)) page.compact();
  }
}
