import type { Handler, Simulation } from "../kernel/simulation.ts";
import type { Fields } from "../parameters/declaration.ts";
import type { Footprint } from "./footprint.ts";
import type { Model } from "./model.ts";
import type { Network } from "./network.ts";
import type { NetworkName, Subscriber } from "./records.ts";
import type { ChipSummary, EnergySummary, Measurement } from "./summary.ts";
import type { EngineTiles, TileEngines } from "./tile-engines.ts";

export type { Network };

// Every operation here reports its end through a handler, which a free operation may call before it returns.
// A handler without a token parameter receives the core.

/**
 * When a task's output must reach the other cores. `publish`: when the store ends. `defer`: at the core's next flush.
 * `background`: it leaves at once from a spare buffer, and the core does not wait for it.
 */
export type StoreMode = "publish" | "defer" | "background";

/** How a task's data reaches its core. From a task's first `load` to its last `store`, only its footprint's `step` changes. */
export interface DataPath {
  /** What a core that waits for this path is counted as doing. */
  readonly waitState: "memory" | "transfer";
  /** Brings in what the task reads, and waits for whatever `prefetch` has begun. */
  load(core: number, footprint: Footprint, done: Handler): void;
  /** Starts to bring in these reads while the core does something else, and returns the bytes. It keeps no footprint. */
  prefetch?(core: number, footprint: Footprint): number;
  /** For a path that learns only later what a `prefetch` loads: the bytes that it has begun since the last call. */
  takePrefetchedBytes?(core: number): number;
  /** In the mode `background`, which only transfers get, it calls `arrived(footprint.task)` once any other core could load the output. */
  store(core: number, footprint: Footprint, mode: StoreMode, done: Handler, arrived?: Handler): void;
  /** Makes all the core's stores visible. Called before each barrier. */
  flush(core: number, done: Handler): void;
  /** What its caches have done so far. */
  counts?(): CacheCounts;
}

export type CacheCounts = Pick<ChipSummary, "l1" | "l2" | "memory">;

/** Stands in for caches and memory that are not simulated, by a stall after each task. */
export interface Slowdown {
  begin(core: number): void;
  stall(core: number, done: Handler): void;
}

/** For one use: each participant arrives once, and all are released after the last has arrived. */
export interface Barrier {
  arrive(core: number): void;
}

export interface Lock {
  acquire(core: number, granted: Handler): void;
  /** `done` runs when the core may go on. */
  release(core: number, done: Handler): void;
}

export interface TransferPort {
  /** Queues one transfer; a higher `priority` is served first. */
  request(core: number, bytes: number, priority: number, done: Handler, token: number): void;
}

export interface MemoryPort {
  /** One load or store through the caches. The address may be as large as 2^53. */
  access(core: number, address: number, bytes: number, write: boolean, done: Handler): void;
  /** A load and a store of the same bytes, counted as one access. */
  modify(core: number, address: number, bytes: number, done: Handler): void;
  /** A fence: it ends when all the core's stores are visible to the others. */
  flush(core: number, done: Handler): void;
}

/** A message of this size takes hardly longer than a bare signal. */
const SMALL_MESSAGE_BYTES = 64;

/** Whether `bytes` for a later task on the same core may join a message, because that holds up no earlier one. */
export function sharesMessage(messageBytes: number, bytes: number): boolean {
  return bytes === 0 || messageBytes + bytes <= SMALL_MESSAGE_BYTES;
}

/** The hardware of one run. Cores are numbered from 0. */
export interface Chip {
  /** Absent when data costs nothing to reach. */
  readonly dataPath?: DataPath;
  /** Only a chip without a data path may have one. */
  readonly slowdown?: Slowdown;
  /** Whole cycles that the sending core spends on a message. The caller lets them pass, then calls `send`. */
  readonly messageSetupCycles: number;
  /** A message of 0 bytes is a bare signal. */
  send(fromCore: number, toCore: number, bytes: number, arrived: Handler, token: number): void;
  barrier(participants: readonly number[], released: Handler): Barrier;
  /** A new lock that lives with `homeCore`. */
  lock(homeCore: number): Lock;
  /** What it costs `core` to take one task from the ready queue that lives with `homeCore`, contention included. */
  takeFromQueue(core: number, homeCore: number, done: Handler): void;
  /** What it costs a core to start a task after it has waited. Absent where that is free. */
  readonly wakeUp?: (core: number, done: Handler) => void;

  /** Bare parts for the workloads that drive them. There is a network if the design has a mesh; `user` is the default. */
  network?(name?: NetworkName): Network;
  transfers(): TransferPort;
  memory(): MemoryPort;
  /** Present if the design has `engineTiles`. */
  readonly engines?: TileEngines;

  /** Called once, after the run: emits the link and resource records and any warnings. */
  finish(makespanCycles: number): ChipSummary;
  /** After `finish`. The chip is not used again, so a later run may have its memory. */
  release?(): void;
}

/** What a policy may know of the chip. */
export interface ChipView {
  readonly cores: number;
  readonly clockHz: number;
  /** A core of speed 2 computes in half the cycles. Costs and estimates are for speed 1. */
  speedOf(core: number): number;
  /** Whether a core can load its next task while it computes. */
  readonly canPrefetch: boolean;
  /** Whether tasks' data come through caches. */
  readonly hasCaches?: boolean;
  /** Cycles from the start of a message's set-up to its arrival on an idle chip; 0 to the same core. */
  estimateMessageCycles(fromCore: number, toCore: number, bytes: number): number;
  /** The part of that which the sending core spends on each message. */
  readonly messageSetupCycles: number;
  /** Cycles for which a message keeps the sender's later ones from leaving; 0 on a chip without a mesh. */
  estimatePortCycles(bytes: number): number;
  /** What a core that has waited needs to wake up, and the share by which cores that work at once slow each other. */
  estimateThreadCosts?(): { readonly wakeCycles: number; readonly slowdown: number };
}

/** `workAtSpeedOneCycles` is the computing, in the cycles that it would have taken at speed 1. */
export type CountedRun = Omit<Measurement, "energy" | "warnings"> & { readonly workAtSpeedOneCycles: number };

export type EnergyEstimator = (run: CountedRun, warn: (text: string) => void) => EnergySummary;

/** Without what a policy must not reach. */
export function viewOf({
  movesData,
  cacheBytes,
  mesh,
  engineTiles,
  estimateEnergy,
  build,
  ...view
}: ChipDesign): ChipView {
  return view;
}

export function speedsOf(chip: ChipView): number[] {
  return Array.from({ length: chip.cores }, (_, core) => chip.speedOf(core));
}

/** Tiles are given by their node numbers. */
export interface MeshLayout {
  readonly cols: number;
  readonly rows: number;
  readonly tileOfCore: readonly number[];
  /** The tiles that can hold a core, and those of each memory controller. Absent unless the chip draws a plan. */
  readonly floorPlan?: { readonly workers: readonly number[]; readonly memoryPorts: readonly (readonly number[])[] };
}

/** A checked chip, from which any number of runs can be built. */
export interface ChipDesign extends ChipView {
  /** Whether the addresses that a task touches can change its time. */
  readonly movesData?: boolean;
  /** Of all tiles' last caches. Absent unless tasks' data come through them. */
  readonly cacheBytes?: number;
  /** Absent on a chip without a mesh. */
  readonly mesh?: MeshLayout;
  /** Absent on a chip whose tiles have no transfer engines. */
  readonly engineTiles?: EngineTiles;
  /** Absent on a chip without a table of energies. */
  readonly estimateEnergy?: EnergyEstimator;
  build(simulation: Simulation, records: Subscriber): Chip;
}

/** A YAML file with the keys of `chip`: a built-in preset or a user's. */
export interface ChipFile {
  readonly name: string;
  readonly text: string;
  readonly values: Readonly<Record<string, unknown>>;
  /** The dotted keys that it sets, such as `l2.size`. */
  readonly keys: ReadonlySet<string>;
}

/** A preset. Its parameters include `clock`, a frequency that is read before all others, and `cores`. */
export interface ChipModel<F extends Fields = Fields> extends Model<F, unknown, ChipDesign> {
  /** The files that gave its defaults. A later one overrides an earlier one. */
  readonly files: readonly ChipFile[];
}
