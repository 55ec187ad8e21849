import { SimulationError } from "../../../sim/engine/kernel/errors.ts";
import type { Handler } from "../../../sim/engine/kernel/simulation.ts";
import type { DataPath, MemoryPort, StoreMode } from "../../../sim/engine/runtime/chip.ts";
import { type Footprint, isWrite } from "../../../sim/engine/runtime/footprint.ts";
import { type ChipSummary, UNUSED_CHIP } from "../../../sim/engine/runtime/summary.ts";
import type { ChipContext } from "../chip-context.ts";
import { Caches } from "./caches.ts";
import { Operation } from "./operation.ts";

/** So that a step's share of them can be worked out in 32 bits. */
const MAX_ROWS = 2 ** 28;

/** Takes tasks' data and single accesses through the caches, which are built at the first access. */
export class CachePath implements DataPath, MemoryPort {
  readonly waitState = "memory";
  private readonly chipContext: ChipContext;
  private caches: Caches | undefined;
  /** By core: the footprint whose rectangles the caches hold. */
  private readonly footprints: (Footprint | undefined)[];

  constructor(chipContext: ChipContext) {
    this.chipContext = chipContext;
    this.footprints = chipContext.layout.tileOfCore.map(() => undefined);
  }

  load(core: number, footprint: Footprint, done: Handler): void {
    if (footprint.step === 0) this.footprints[core] = undefined;
    this.walk(core, footprint, Operation.load, done);
  }

  store(core: number, footprint: Footprint, mode: StoreMode, done: Handler): void {
    this.walk(core, footprint, mode === "publish" ? Operation.publish : Operation.store, done);
  }

  flush(core: number, done: Handler): void {
    if (this.caches === undefined) done(core);
    else this.caches.begin(core, Operation.flush, 0, 1, done);
  }

  access(core: number, address: number, bytes: number, write: boolean, done: Handler): void {
    this.footprints[core] = undefined;
    this.built().setRectangle(core, 0, address, 0, bytes, 1, write);
    this.built().begin(core, write ? Operation.storeInstruction : Operation.loadInstruction, 0, 1, done);
  }

  modify(core: number, address: number, bytes: number, done: Handler): void {
    this.footprints[core] = undefined;
    this.built().setRectangle(core, 0, address, 0, bytes, 1, false);
    this.built().setRectangle(core, 1, address, 0, bytes, 1, true);
    this.built().begin(core, Operation.modifyInstruction, 0, 1, done);
  }

  /** Completes the statistics of the networks and homes. */
  settle(): void {
    this.caches?.settle();
  }

  finish(makespanCycles: number): Pick<ChipSummary, "l1" | "l2" | "memory"> {
    const { l1, l2, memory } = UNUSED_CHIP;
    return this.caches?.finish(makespanCycles) ?? { l1, l2, memory };
  }

  private walk(core: number, footprint: Footprint, operation: number, done: Handler): void {
    if (footprint.count === 0) {
      done(core);
      return;
    }
    if (this.footprints[core] !== footprint) this.copy(core, footprint);
    this.built().begin(core, operation, footprint.step, footprint.steps, done);
  }

  /** A plug-in's rectangle is rounded to whole bytes. Compiled code checks no address, so that is done here. */
  private copy(core: number, footprint: Footprint): void {
    const caches = this.built();
    this.footprints[core] = footprint;
    for (let index = 0; index < footprint.count; index++) {
      const { access, baseAddress, pitchBytes, x, y, widthBytes, rows } = footprint.rectangles[index];
      const first = Math.floor(baseAddress + y * pitchBytes + x);
      const pitch = Math.ceil(pitchBytes);
      const last = first + (Math.ceil(rows) - 1) * pitch;
      const fits = Math.min(first, last) >= 0 && Math.max(first, last) + widthBytes <= Number.MAX_SAFE_INTEGER;
      if (!fits || rows > MAX_ROWS) {
        throw new SimulationError(
          `a task's footprint has ${rows} rows of ${widthBytes} B from address ${first} to ${last}; ` +
            "addresses go from 0 to 2^53, and a rectangle has up to 2^28 rows",
        );
      }
      caches.setRectangle(core, index, first, pitch, Math.ceil(widthBytes), Math.ceil(rows), isWrite(access));
    }
  }

  private built(): Caches {
    this.caches ??= new Caches(this.chipContext);
    return this.caches;
  }
}
