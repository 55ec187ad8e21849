import type { Handler } from "../../../sim/engine/kernel/simulation.ts";
import type { CacheCounts, DataPath, MemoryPort, StoreMode } from "../../../sim/engine/runtime/chip.ts";
import { type Footprint, isWrite } from "../../../sim/engine/runtime/footprint.ts";
import { UNUSED_CHIP } from "../../../sim/engine/runtime/summary.ts";
import { Caches } from "./caches.ts";
import { type CacheContext, l2Of } from "./parameters.ts";
import { Operation } from "./wasm/core-port.ts";

/** Takes tasks' data and single accesses through the caches, which are built at the first access. */
export class CachePath implements DataPath, MemoryPort {
  readonly waitState = "memory";
  private readonly lineBytes: number;
  private caches: Caches | undefined;
  /** By core: the footprint whose rectangles the caches hold. */
  private readonly footprints: (Footprint | undefined)[];
  /** By core: the task whose lines it prefetches. */
  readonly tasksAhead: (number | undefined)[] = [];

  constructor(private readonly chipContext: CacheContext) {
    this.lineBytes = l2Of(chipContext.settings).line;
    this.footprints = chipContext.layout.tileOfCore.map(() => undefined);
  }

  load(core: number, footprint: Footprint, done: Handler): void {
    if (footprint.step === 0) this.footprints[core] = undefined;
    // The lines of a wrong guess are not wanted any more.
    if (core < this.tasksAhead.length && this.tasksAhead[core] !== footprint.task) this.built().prefetch(core, 0);
    this.scan(core, footprint, Operation.load, done);
  }

  prefetch(core: number, footprint: Footprint): number {
    this.tasksAhead[core] = footprint.task;
    this.copy(core, footprint, true);
    this.built().prefetch(core, footprint.count);
    return 0;
  }

  takePrefetchedBytes(core: number): number {
    return (this.caches?.takePrefetchedLines(core) ?? 0) * this.lineBytes;
  }

  store(core: number, footprint: Footprint, mode: StoreMode, done: Handler): void {
    this.scan(core, footprint, mode === "publish" ? Operation.publish : Operation.store, done);
  }

  flush(core: number, done: Handler): void {
    if (this.caches === undefined) done(core);
    else this.caches.begin(core, Operation.flush, 0, 1, done);
  }

  access(core: number, address: number, bytes: number, write: boolean, done: Handler): void {
    this.runInstruction(core, address, bytes, write ? Operation.storeInstruction : Operation.loadInstruction, done);
  }

  modify(core: number, address: number, bytes: number, done: Handler): void {
    this.runInstruction(core, address, bytes, Operation.modifyInstruction, done);
  }

  counts(): CacheCounts {
    const { l1, l2, memory } = UNUSED_CHIP;
    return this.caches?.counts() ?? { l1, l2, memory };
  }

  private scan(core: number, footprint: Footprint, operation: number, done: Handler): void {
    if (footprint.count === 0) {
      done(core);
      return;
    }
    if (this.footprints[core] !== footprint) this.copy(core, footprint, false);
    this.built().begin(core, operation, footprint.step, footprint.steps, done);
  }

  private runInstruction(core: number, address: number, bytes: number, operation: number, done: Handler): void {
    if (bytes <= 0) {
      this.chipContext.simulation.schedule(0, done, core);
      return;
    }
    const caches = this.built();
    this.footprints[core] = undefined;
    caches.setRectangle(core, 0, address, 0, bytes, 1, operation === Operation.storeInstruction);
    if (operation === Operation.modifyInstruction) caches.setRectangle(core, 1, address, 0, bytes, 1, true);
    caches.begin(core, operation, 0, 1, done);
  }

  private copy(core: number, footprint: Footprint, isAhead: boolean): void {
    const caches = this.built();
    if (!isAhead) this.footprints[core] = footprint;
    for (let index = 0; index < footprint.count; index++) {
      const { access, baseAddress, pitchBytes, x, y, widthBytes, rows } = footprint.rectangles[index];
      let address = baseAddress + y * pitchBytes + x;
      if (address < 0 && pitchBytes > 0) {
        address -= pitchBytes * Math.floor(address / pitchBytes);
        this.chipContext.records.warning?.("A task's footprint began below address 0, and was moved up by whole rows.");
      }
      caches.setRectangle(core, index, address, pitchBytes, widthBytes, rows, isWrite(access), isAhead);
    }
  }

  built(): Caches {
    this.caches ??= new Caches(this.chipContext);
    return this.caches;
  }
}
