import { SimulationError } from "../../../sim/engine/kernel/errors.ts";
import type { Handler } from "../../../sim/engine/kernel/simulation.ts";
import type { NetworkName } from "../../../sim/engine/runtime/records.ts";
import type { ChipSummary } from "../../../sim/engine/runtime/summary.ts";
import type { Compiled, Handle } from "../compiled/load.ts";
import { ignore, Pool } from "../compiled/wasm/pool.ts";
import { dramOf } from "../dram/dram.ts";
import { nearestPort } from "../floor-plan.ts";
import { type CacheContext, type CacheSettings, l2Of } from "./parameters.ts";
import { createRule } from "./replacement.ts";
import { type CorePort, NO_EVENT, NOTHING_TO_DO } from "./wasm/core-port.ts";
import { type CacheNumbers, Count, type Events, Homing, type MemoryNumbers } from "./wasm/imports.ts";
import type { Path } from "./wasm/path.ts";
import { type PrefetchPort, prefetchIdOf } from "./wasm/prefetch-port.ts";
import type { SharedMemory } from "./wasm/shared-memory.ts";

/** So that a step's share of them can be worked out in 32 bits. */
const MAX_ROWS = 2 ** 28;

type Counts = Pick<ChipSummary, "l1" | "l2" | "memory">;

/** Builds the compiled caches of one run, and joins them to the event queue and the channels. */
export class Caches {
  private readonly compiled: Compiled;
  readonly memory: Handle<SharedMemory>;
  /** By core. */
  private readonly ports: Handle<CorePort>[];
  private readonly prefetchPorts: (Handle<PrefetchPort> | undefined)[] = [];
  private readonly done: Handler[];
  private readonly wordAccesses = new Pool((id) => ({ id, done: ignore }));

  constructor(private readonly chipContext: CacheContext) {
    const { compiled, layout } = chipContext;
    const numbers = compiled.share(memoryNumbersOf(chipContext));
    this.compiled = compiled;
    // The order in which the networks are built is that of their records.
    const [replies, requests] = [this.pathOver("memory"), this.pathOver("request")];
    const events = compiled.share(this.events());
    this.memory = compiled.newMemory(
      numbers,
      events,
      requests,
      replies,
      chipContext.homes,
      dramOf(chipContext).channels,
    );
    this.ports = layout.tileOfCore.map((tile, core) => compiled.newCorePort(this.memory, core, tile));
    this.done = layout.tileOfCore.map(() => ignore);
  }

  /** See `RowScan`. Compiled code checks nothing, so a plug-in's numbers are checked here, and rounded to whole bytes. */
  setRectangle(
    core: number,
    index: number,
    address: number,
    pitchBytes: number,
    widthBytes: number,
    rows: number,
    isWritten: boolean,
    isAhead = false,
  ): void {
    const first = Math.floor(address);
    const pitch = Math.ceil(pitchBytes);
    const width = Math.ceil(address - first + widthBytes);
    const last = first + (Math.ceil(rows) - 1) * pitch;
    if (!(Math.min(first, last) >= 0 && Math.max(first, last) + width <= Number.MAX_SAFE_INTEGER && rows <= MAX_ROWS)) {
      throw new SimulationError(
        `core ${core} cannot touch ${rows} rows of ${widthBytes} B from address ${first} to ${last}: ` +
          "addresses go from 0 to 2^53, and a rectangle has up to 2^28 rows",
      );
    }
    const port = isAhead ? this.prefetchPortOf(core) : this.portOf(core);
    this.compiled.setRectangle(port, index, first, pitch, width, Math.ceil(rows), isWritten);
  }

  begin(core: number, operation: number, step: number, steps: number, done: Handler): void {
    const { simulation } = this.chipContext;
    this.done[core] = done;
    const sleepCycles = this.compiled.beginOperation(this.portOf(core), simulation.now, operation, step, steps);
    if (sleepCycles === NOTHING_TO_DO) done(core);
    else if (sleepCycles !== NO_EVENT) simulation.schedule(sleepCycles, this.resumeCore, core);
  }

  /** The `id` for an access of `Words` that is to end with `done`. */
  idFor(done: () => void): number {
    const access = this.wordAccesses.take();
    access.done = done;
    return this.ports.length + access.id;
  }

  /** Of the first rectangles that were set with `isAhead`. */
  prefetch(core: number, rectangles: number): void {
    this.compiled.beginPrefetch(this.prefetchPortOf(core), this.chipContext.simulation.now, rectangles);
  }

  /** Since the last call. */
  takePrefetchedLines(core: number): number {
    return this.compiled.takePrefetchedLines(this.prefetchPortOf(core));
  }

  counts(): Counts {
    const count = (which: number): number => this.compiled.countOf(this.memory, which);
    return {
      l1: { accesses: count(Count.l1Accesses), misses: count(Count.l1Misses) },
      l2: { accesses: count(Count.l2Accesses), misses: count(Count.l2Misses) },
      memory: {
        reads: count(Count.reads),
        writes: count(Count.writes),
        bytes: count(Count.bytes),
        remoteAccesses: count(Count.remoteAccesses),
        invalidations: count(Count.invalidations),
      },
    };
  }

  private portOf(core: number): Handle<CorePort> {
    const port = this.ports[core];
    if (port === undefined) throw new SimulationError(`this chip has no core ${core}`);
    return port;
  }

  private prefetchPortOf(core: number): Handle<PrefetchPort> {
    const { pendingPrefetches } = this.chipContext.settings.memory;
    this.prefetchPorts[core] ??= this.compiled.newPrefetchPort(this.portOf(core), pendingPrefetches);
    return this.prefetchPorts[core];
  }

  private events(): Events {
    const { simulation } = this.chipContext;
    return {
      resumeCore: (delayCycles, core) =>
        simulation.schedule(
          delayCycles,
          core < 0 ? this.endPrefetch : core < this.ports.length ? this.resumeCore : this.endWordAccess,
          core,
        ),
      startStep: (delayCycles, step) => simulation.schedule(delayCycles, this.startStep, step),
      endStep: (delayCycles, step) => simulation.schedule(delayCycles, this.endStep, step),
      done: (delayCycles, core) => simulation.schedule(delayCycles, this.done[core], core),
    };
  }

  private pathOver(name: NetworkName): Handle<Path> {
    const { chipContext, compiled } = this;
    const channel = chipContext.channel(name);
    const sender = compiled.share({
      bookedSize: (bytes: number) => channel.bookedSize(bytes),
      send: (from: number, to: number, bytes: number, step: number) =>
        channel.send(from, to, bytes, this.endStep, step),
    });
    return compiled.newPath(
      sender,
      chipContext.meshes?.bookable(name)?.bookings ?? null,
      l2Of(chipContext.settings).line,
    );
  }

  private readonly resumeCore: Handler = (core) => {
    const { simulation } = this.chipContext;
    const sleepCycles = this.compiled.resumeCore(this.ports[core], simulation.now);
    if (sleepCycles !== NO_EVENT) simulation.schedule(sleepCycles, this.resumeCore, core);
  };

  private readonly endWordAccess: Handler = (id) => {
    const access = this.wordAccesses.items[id - this.ports.length];
    this.wordAccesses.release(access);
    access.done(id);
  };

  private readonly endPrefetch: Handler = (id) =>
    this.compiled.endPrefetchOfLine(this.prefetchPortOf(prefetchIdOf(id)), this.chipContext.simulation.now);

  private readonly startStep: Handler = (step) =>
    this.compiled.startStep(this.memory, this.chipContext.simulation.now, step);

  private readonly endStep: Handler = (step) =>
    this.compiled.endStep(this.memory, this.chipContext.simulation.now, step);
}

function memoryNumbersOf({ settings, layout }: CacheContext): MemoryNumbers {
  const { l1, memory } = settings;
  const l2 = l2Of(settings);
  return {
    tiles: layout.tiles,
    l1: cacheNumbersOf(l1, 1),
    l2: cacheNumbersOf(l2, 2),
    writeBack: l2.writeBack,
    isCoherent: memory.coherence === "hardware",
    pendingStores: memory.pendingStores,
    storeCycles: memory.storeCycles,
    invalidateCycles: memory.invalidateCycles,
    homing: Homing[memory.homing],
    homeTile: memory.homeTile,
    pageBytes: memory.page,
    portBytes: layout.mesh?.flitBytes ?? l2.line,
    nearestPort: (controller, tile) => nearestPort(layout.floorPlan, controller, tile),
  };
}

function cacheNumbersOf(settings: CacheSettings, level: 1 | 2): CacheNumbers {
  const { size, ways, line, hitCycles, writeAllocate, replacement } = settings;
  return {
    sets: size / (ways * line),
    ways,
    lineBytes: line,
    hitCycles,
    writeAllocate,
    isLru: replacement.name === "lru",
    ruleFor(tile) {
      const rule = createRule(settings, level, tile);
      return {
        hit: (set, way, line) => rule.hit?.(set, way, line),
        fill: (set, way, line) => rule.fill?.(set, way, line),
        victim: (set, line) => rule.victim(set, line),
      };
    },
  };
}
