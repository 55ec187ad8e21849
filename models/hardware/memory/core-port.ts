import type { Handler, Simulation } from "../../../sim/kernel/simulation.ts";
import { Access, Footprint } from "../../../sim/runtime/footprint.ts";
import { ignore } from "../pool.ts";
import type { Substrate } from "../substrate.ts";
import type { SharedMemory, TileHandlers } from "./shared-memory.ts";
import { ABSENT, type Tags } from "./tags.ts";

const Wait = { nothing: 0, line: 1, roomForStore: 2, allStores: 3 } as const;
type Wait = (typeof Wait)[keyof typeof Wait];

/** What a core does when it has gone through its addresses. */
export const Then = { goOn: 0, flush: 1, storeThem: 2 } as const;
export type Then = (typeof Then)[keyof typeof Then];

/**
 * An in-order core as its caches see it. It touches each L1 line of its addresses once, row by row. A load that misses
 * stalls it; stores stall it only when too many are unfinished. It runs through hits without an event.
 */
export class CorePort {
  accesses = 0;
  misses = 0;

  private readonly core: number;
  private readonly tile: number;
  private readonly simulation: Simulation;
  private readonly memory: SharedMemory;
  private readonly handlers: TileHandlers;
  private readonly l1: Tags;
  private readonly l1LineBytes: number;
  private readonly l1LinesPerByte: number;
  private readonly l2LinesPerByte: number;
  private readonly l1HitCycles: number;
  private readonly l2HitCycles: number;
  private readonly l1WriteAllocate: boolean;
  private readonly maxPendingStores: number;

  private readonly noRectangles = new Footprint();
  private footprint = this.noRectangles;
  private nextRectangle = 0;
  private writing = false;
  private rowsLeft = 0;
  private pitchBytes = 0;
  private widthBytes = 0;
  /** The rest of the current row. */
  private address = 0;
  private rowEnd = 0;
  private afterwards: Then = Then.goOn;
  /** Lines that the current operation touched and missed. */
  private touched = 0;
  private missed = 0;
  private pendingStores = 0;
  private wait: Wait = Wait.nothing;
  /** Until when the hits that the core has run through keep it busy. */
  private busyUntilCycle = 0;
  private done: Handler = ignore;

  constructor({ simulation, settings, layout }: Substrate, memory: SharedMemory, core: number, handlers: TileHandlers) {
    const { l1, l2 } = settings;
    this.core = core;
    this.tile = layout.tileOfCore[core];
    this.simulation = simulation;
    this.memory = memory;
    this.handlers = handlers;
    this.l1 = memory.lines.l1;
    this.l1LineBytes = l1.line;
    this.l1LinesPerByte = 1 / l1.line;
    this.l2LinesPerByte = 1 / l2.line;
    this.l1HitCycles = l1.hitCycles;
    this.l2HitCycles = l2.hitCycles;
    this.l1WriteAllocate = l1.writeAllocate;
    this.maxPendingStores = settings.memory.pendingStores;
  }

  /** Reads what the footprint reads, or writes what it writes. */
  walk(footprint: Footprint, writing: boolean, afterwards: Then, done: Handler): void {
    this.begin(footprint, writing, afterwards, done);
    this.resume();
  }

  /** One instruction: it counts as one access and at most one miss, however many lines it touches. */
  access(address: number, bytes: number, writing: boolean, afterwards: Then, done: Handler): void {
    this.begin(this.noRectangles, writing, afterwards, done);
    this.address = address;
    this.rowEnd = address + bytes;
    this.widthBytes = bytes;
    this.resume();
  }

  flush(done: Handler): void {
    this.walk(this.noRectangles, true, Then.flush, done);
  }

  storeBegan(): void {
    this.pendingStores++;
  }

  storeEnded(): void {
    const pending = --this.pendingStores;
    if (
      this.wait === Wait.roomForStore ? pending < this.maxPendingStores : this.wait === Wait.allStores && pending === 0
    ) {
      this.resume();
    }
  }

  resume(): void {
    const { simulation } = this;
    this.wait = Wait.nothing;
    let aheadCycles = Math.max(0, this.busyUntilCycle - simulation.now);
    do {
      aheadCycles = this.writing ? this.writeRow(aheadCycles) : this.readRow(aheadCycles);
    } while (this.wait === Wait.nothing && this.nextRow());
    if (this.wait === Wait.nothing && this.afterwards === Then.flush) aheadCycles = this.flushCopies(aheadCycles);
    this.busyUntilCycle = simulation.now + aheadCycles;
    if (this.wait !== Wait.nothing) return;
    const single = this.footprint === this.noRectangles;
    this.accesses += single ? Math.min(1, this.touched) : this.touched;
    this.misses += single ? Math.min(1, this.missed) : this.missed;
    simulation.schedule(aheadCycles, this.done, this.core);
  }

  private begin(footprint: Footprint, writing: boolean, afterwards: Then, done: Handler): void {
    this.footprint = footprint;
    this.nextRectangle = 0;
    this.writing = writing;
    this.afterwards = afterwards;
    this.done = done;
    this.touched = 0;
    this.missed = 0;
  }

  private nextRow(): boolean {
    if (this.rowsLeft > 0) {
      this.rowsLeft--;
      this.rowEnd += this.pitchBytes;
    } else if (this.afterwards === Then.storeThem) {
      this.afterwards = Then.goOn;
      this.writing = true;
    } else if (!this.enterRectangle()) {
      return false;
    }
    this.address = this.rowEnd - this.widthBytes;
    return true;
  }

  private enterRectangle(): boolean {
    const { footprint } = this;
    while (this.nextRectangle < footprint.count) {
      const { access, baseAddress, pitchBytes, x, y, widthBytes, rows } = footprint.rectangles[this.nextRectangle++];
      if ((access === Access.write) !== this.writing) continue;
      this.rowsLeft = rows - 1;
      this.pitchBytes = pitchBytes;
      this.widthBytes = widthBytes;
      this.rowEnd = baseAddress + y * pitchBytes + x + widthBytes;
      return true;
    }
    return false;
  }

  private readRow(startCycles: number): number {
    const { l1, tile, rowEnd } = this;
    let aheadCycles = startCycles;
    let { address } = this;
    while (address < rowEnd) {
      const line = Math.floor(address * this.l1LinesPerByte);
      const l2Line = Math.floor(address * this.l2LinesPerByte);
      address = (line + 1) * this.l1LineBytes;
      this.touched++;
      if (l1.use(tile, line) !== ABSENT) {
        aheadCycles += this.l1HitCycles;
        continue;
      }
      this.missed++;
      l1.put(l1.victim(tile, line), line);
      aheadCycles += this.l2HitCycles;
      if (!this.memory.read(tile, l2Line, aheadCycles, this.handlers.lineArrived)) {
        this.wait = Wait.line;
        break;
      }
    }
    this.address = address;
    return aheadCycles;
  }

  private writeRow(startCycles: number): number {
    const { l1, tile, rowEnd } = this;
    let aheadCycles = startCycles;
    while (this.address < rowEnd && this.hasRoomForStore()) {
      const { address } = this;
      const line = Math.floor(address * this.l1LinesPerByte);
      const l2Line = Math.floor(address * this.l2LinesPerByte);
      this.address = (line + 1) * this.l1LineBytes;
      this.touched++;
      aheadCycles += this.l1HitCycles;
      if (l1.use(tile, line) === ABSENT) {
        this.missed++;
        if (this.l1WriteAllocate) {
          l1.put(l1.victim(tile, line), line);
          if (!this.memory.read(tile, l2Line, aheadCycles, this.handlers.storeEnded)) this.storeBegan();
        }
      }
      this.memory.write(tile, l2Line, Math.min(rowEnd, this.address) - address, aheadCycles);
    }
    return aheadCycles;
  }

  private flushCopies(startCycles: number): number {
    let aheadCycles = startCycles;
    while (this.hasRoomForStore()) {
      if (!this.memory.flushOne(this.tile, aheadCycles + this.l2HitCycles)) {
        if (this.pendingStores > 0) this.wait = Wait.allStores;
        break;
      }
      aheadCycles += this.l2HitCycles;
    }
    return aheadCycles;
  }

  private hasRoomForStore(): boolean {
    if (this.pendingStores >= this.maxPendingStores) this.wait = Wait.roomForStore;
    return this.wait === Wait.nothing;
  }
}
