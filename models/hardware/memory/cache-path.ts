import type { Handler } from "../../../sim/engine/kernel/simulation.ts";
import type { DataPath, MemoryPort, StoreMode } from "../../../sim/engine/runtime/chip.ts";
import { type Footprint, isWrite } from "../../../sim/engine/runtime/footprint.ts";
import { type ChipSummary, UNUSED_CHIP } from "../../../sim/engine/runtime/summary.ts";
import type { ChipContext } from "../chip-context.ts";
import { Caches } from "./caches.ts";
import { AfterWalk } from "./core-port.ts";

/** Takes tasks' data and single accesses through the caches, which are built at the first access. */
export class CachePath implements DataPath, MemoryPort {
  readonly waitState = "memory";
  private readonly chipContext: ChipContext;
  private caches: Caches | undefined;

  constructor(chipContext: ChipContext) {
    this.chipContext = chipContext;
  }

  load(core: number, footprint: Footprint, done: Handler): void {
    this.walk(core, footprint, false, AfterWalk.finish, done);
  }

  store(core: number, footprint: Footprint, mode: StoreMode, done: Handler): void {
    this.walk(core, footprint, true, mode === "publish" ? AfterWalk.flush : AfterWalk.finish, done);
  }

  flush(core: number, done: Handler): void {
    if (this.caches === undefined) done(core);
    else this.caches.begin(core, true, AfterWalk.flush, false, done);
  }

  access(core: number, address: number, bytes: number, write: boolean, done: Handler): void {
    const caches = this.built();
    caches.add(core, address, 0, bytes, 1);
    caches.begin(core, write, AfterWalk.finish, true, done);
  }

  modify(core: number, address: number, bytes: number, done: Handler): void {
    const caches = this.built();
    caches.add(core, address, 0, bytes, 1);
    caches.begin(core, false, AfterWalk.storeSameBytes, true, done);
  }

  finish(makespanCycles: number): Pick<ChipSummary, "l1" | "l2" | "memory"> {
    const { l1, l2, memory } = UNUSED_CHIP;
    return this.caches?.finish(makespanCycles) ?? { l1, l2, memory };
  }

  /** Reads what the footprint reads, or writes what it writes. */
  private walk(core: number, footprint: Footprint, writing: boolean, afterwards: number, done: Handler): void {
    if (footprint.count === 0) {
      done(core);
      return;
    }
    const caches = this.built();
    for (let index = 0; index < footprint.count; index++) {
      const { access, baseAddress, pitchBytes, x, y, widthBytes, rows } = footprint.rectangles[index];
      if (isWrite(access) === writing) caches.add(core, baseAddress + y * pitchBytes + x, pitchBytes, widthBytes, rows);
    }
    caches.begin(core, writing, afterwards, false, done);
  }

  private built(): Caches {
    this.caches ??= new Caches(this.chipContext);
    return this.caches;
  }
}
