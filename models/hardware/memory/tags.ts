import type { CacheSettings } from "../parameters.ts";

// The tags of set-associative LRU caches, one level on all tiles. A line is an address divided by the line size.
// Tables hold line + 1, so that they start empty and their untouched pages cost nothing.

export const ABSENT = -1;

class Sets {
  readonly slots: number;
  protected readonly ways: number;
  protected readonly sets: number;
  private readonly setsArePowerOfTwo: boolean;

  constructor({ size, ways, line }: CacheSettings, tiles: number) {
    this.ways = ways | 0;
    this.sets = (size / (ways * line)) | 0;
    this.setsArePowerOfTwo = (this.sets & (this.sets - 1)) === 0;
    this.slots = tiles * this.sets * ways;
  }

  protected firstSlot(tile: number, line: number): number {
    const { sets } = this;
    return (tile * sets + (this.setsArePowerOfTwo ? line & (sets - 1) : (line % sets) | 0)) * this.ways;
  }
}

/** Nothing else is known of a line in L1, so each set is simply kept in order of use. */
export class L1Tags extends Sets {
  private readonly tags = new Float64Array(this.slots);

  /** Whether the line was there. Afterwards it is, as the most recently used. */
  bringIn(tile: number, line: number): boolean {
    const { tags } = this;
    const first = this.firstSlot(tile, line);
    let moving = line + 1;
    for (let slot = first; slot < first + this.ways; slot++) {
      const held = tags[slot];
      tags[slot] = moving;
      if (held === line + 1) return true;
      moving = held;
    }
    return false;
  }

  /** As `bringIn`, but a line that is absent stays so. */
  use(tile: number, line: number): boolean {
    return this.find(tile, line) !== ABSENT && this.bringIn(tile, line);
  }

  remove(tile: number, line: number): void {
    const slot = this.find(tile, line);
    if (slot === ABSENT) return;
    const end = this.firstSlot(tile, line) + this.ways;
    this.tags.copyWithin(slot, slot + 1, end);
    this.tags[end - 1] = 0;
  }

  private find(tile: number, line: number): number {
    const first = this.firstSlot(tile, line);
    for (let slot = first; slot < first + this.ways; slot++) if (this.tags[slot] === line + 1) return slot;
    return ABSENT;
  }
}

/** A line stays in its slot, so that other tables can say more about it. */
export class L2Tags extends Sets {
  /** For each slot its tag, then the time of its last use. */
  private readonly entries = new Float64Array(2 * this.slots);
  private uses = 0;

  /** The line's slot, which becomes the most recently used, or ABSENT. */
  use(tile: number, line: number): number {
    const { entries } = this;
    const first = this.firstSlot(tile, line);
    for (let slot = first; slot < first + this.ways; slot++) {
      if (entries[2 * slot] !== line + 1) continue;
      entries[2 * slot + 1] = ++this.uses;
      return slot;
    }
    return ABSENT;
  }

  /** The slot that the line would replace. */
  victim(tile: number, line: number): number {
    const { entries } = this;
    const first = this.firstSlot(tile, line);
    let oldest = first;
    for (let slot = first + 1; slot < first + this.ways; slot++) {
      if (entries[2 * slot + 1] < entries[2 * oldest + 1]) oldest = slot;
    }
    return oldest;
  }

  put(slot: number, line: number): void {
    this.entries[2 * slot] = line + 1;
    this.entries[2 * slot + 1] = ++this.uses;
  }

  empty(slot: number): void {
    this.entries[2 * slot] = 0;
    this.entries[2 * slot + 1] = 0;
  }

  /** ABSENT for an empty slot. */
  lineIn(slot: number): number {
    return this.entries[2 * slot] - 1;
  }

  tileOf(slot: number): number {
    return (slot / (this.sets * this.ways)) | 0;
  }
}
