import type { CacheSettings } from "../parameters.ts";

export const ABSENT = -1;

/**
 * The tags of one level of set-associative LRU caches, on all tiles. A line is an address divided by the line size.
 * A slot is a place for a line; it keeps its number, so that other tables can describe its contents.
 */
export class Tags {
  readonly slots: number;
  private readonly ways: number;
  private readonly sets: number;
  private readonly setsArePowerOfTwo: boolean;
  /** For each slot its line + 1 and the time of its last use, both 0 while it is empty: untouched pages cost nothing. */
  private readonly entries: Float64Array;
  private uses = 0;

  constructor({ size, ways, line }: CacheSettings, tiles: number) {
    this.ways = ways;
    this.sets = size / (ways * line);
    this.setsArePowerOfTwo = (this.sets & (this.sets - 1)) === 0;
    this.slots = tiles * this.sets * ways;
    this.entries = new Float64Array(2 * this.slots);
  }

  /** The line's slot, which becomes the most recently used, or ABSENT. */
  use(tile: number, line: number): number {
    const slot = this.find(tile, line);
    if (slot !== ABSENT) this.entries[2 * slot + 1] = ++this.uses;
    return slot;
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

  find(tile: number, line: number): number {
    const { entries } = this;
    const first = this.firstSlot(tile, line);
    for (let slot = first; slot < first + this.ways; slot++) {
      if (entries[2 * slot] === line + 1) return slot;
    }
    return ABSENT;
  }

  private firstSlot(tile: number, line: number): number {
    const { sets } = this;
    return (tile * sets + (this.setsArePowerOfTwo ? line & (sets - 1) : (line % sets) | 0)) * this.ways;
  }
}
