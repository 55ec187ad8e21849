import type { Simulation } from "../kernel/simulation.ts";
import type { Fields } from "../parameters/declaration.ts";
import type { Chip, ChipDesign } from "./chip.ts";
import type { Footprint } from "./footprint.ts";
import type { BlockFrame, GraphFrame, Stage } from "./frame.ts";
import type { CoreLedger } from "./ledger.ts";
import type { Model, ModelContext, Seeded } from "./model.ts";
import type { TransferProgram } from "./programs.ts";
import type { FrameRecord, Subscriber } from "./records.ts";
import type { FrameStalls } from "./sampling/stalls.ts";
import type { Measurement } from "./summary.ts";

/** Piece `part`, from 0, of `parts` equal pieces of a stage. */
export interface Piece {
  readonly stage: Stage;
  readonly part: number;
  readonly parts: number;
}

/** The piece of a frame that one task covers. */
export interface TaskWork extends Piece {
  /** -1 for a task that belongs to no block. */
  readonly block: number;
  /** Whether the core's last task was of the same block. */
  readonly continuesBlock: boolean;
  /** Whether the policy kept this task's dependency on that block of the same frame. */
  needs(input: number): boolean;
  /** The last piece of that block which the task waits for. It is valid until the next call. */
  awaitedPieceOf(input: number): Piece | undefined;
  /** Whether a task of that block of the same frame waits for this one. */
  isNeededBy(block: number): boolean;
}

/** @internal Frames of one key differ only in their index, their costs, and which frames their references are. */
export interface FramePattern {
  readonly key: string;
  /** The frame's own stages, in the same order for all frames of the key. */
  readonly stages: readonly Stage[];
}

/** A frame with what only the runtime may know of it. */
export interface FrameWork<Frame extends BlockFrame = BlockFrame> {
  readonly frame: Frame;
  /** True compute time of each block, in whole cycles. */
  readonly costCycles: Float64Array;
  /** The same for each of the frame's `overheads`. */
  readonly overheadCycles?: readonly number[];
  /** @internal Absent from a frame with overheads, or one that is like no other. */
  readonly pattern?: FramePattern;
  /** @internal The size of the buffers that no earlier frame has used. */
  readonly ownBytes?: number;
  /** @internal In a sampled run: a chip with a data path fills them in, and one without replays them. */
  readonly stalls?: FrameStalls;
  /** @internal Hears a number that depends on the cut: on each task's block and pinned core. */
  hearCut?(digest: number): void;
  /** Adds the memory that a task touches. Without it, tasks touch none. */
  footprint?(task: TaskWork, into: Footprint): void;
}

/** What a policy may know before the first frame. `kind` names a WorkloadKind of the catalog. */
export type WorkloadShape = { readonly kind: string; readonly frames: number } & (
  | { readonly rows: number; readonly cols: number }
  | { readonly rows?: undefined; readonly cols?: undefined }
);

/** @internal The times of a frame that arrives on a clock. */
export interface Arrival {
  /** Its place in the order in which its stream's frames arrive. */
  readonly streamFrame: number;
  readonly type: string;
  readonly arrivalCycle: number;
  /** When all the frames that start before it have arrived too. */
  readonly releaseCycle: number;
  readonly deadlineCycle: number;
  /** The earliest deadline of this frame and those that must follow it. */
  readonly urgentCycle: number;
  /** If its turn comes in this cycle or later, it is left out. */
  readonly expiryCycle: number;
}

/** Holds frames back for what goes on outside the cores, such as a camera. It serves one run. */
export interface FramePacer {
  /**
   * The cycle from which the next frame may start, now that there is room for it. Undefined if it must wait for the
   * open frames to end; the question then comes again.
   */
  admit(now: number, openFrames: number): number | undefined;
  /** @internal Of the frame that was admitted last. */
  readonly arrival?: Arrival;
  /** The oldest open frame has ended. Returns its number among the camera's frames. */
  ended?(cycle: number): number | null;
  finish?(): Pick<Measurement, "makespanCycles" | "pipeline">;
}

/** Work that a policy cuts and assigns. */
export interface ScheduledWorkload<Frame extends BlockFrame = BlockFrame> {
  readonly shape: WorkloadShape;
  /** Starts a run. The returned function is asked for frames in rising order, and may reuse a frame's costs afterwards. */
  open(simulation: Simulation): (index: number) => FrameWork<Frame>;
  /** Without it, a frame starts as soon as there is room for it. */
  pace?(simulation: Simulation, warn: (text: string) => void): FramePacer;
  /** @internal With this, the streams run in its place, and `shape` counts the frames of all. */
  readonly live?: LiveStreams;
  /** @internal Whether its frames have `ownBytes` and are alike enough to stand for each other; whether they have `stalls`. */
  readonly canBeSampled?: boolean;
  readonly isSampled?: boolean;
}

/** @internal Frames under a policy of their own, on a run of cores. Streams with the same cores form a pool. */
export interface Stream {
  readonly workload: ScheduledWorkload;
  readonly firstCore: number;
  readonly cores: number;
}

/** @internal Turns the frames of one live run into its figures. */
export interface LiveTally {
  add(frame: FrameRecord): void;
  finish(endCycle: number): Pick<Measurement, "makespanCycles" | "live" | "streams">;
}

/** @internal */
export interface LiveStreams {
  readonly streams: readonly Stream[];
  startTally(warn: (text: string) => void): LiveTally;
}

/** @internal */
export function streamsOf(workload: ScheduledWorkload, cores: number): readonly Stream[] {
  return workload.live?.streams ?? [{ workload, firstCore: 0, cores }];
}

export interface RunContext {
  readonly simulation: Simulation;
  readonly chip: Chip;
  readonly ledger: CoreLedger;
  readonly records: Subscriber;
}

/** What a workload knows better than the chip, such as a mesh's figures without the warm-up. */
export type WorkloadResult = Pick<Measurement, "makespanCycles" | "tasks"> &
  Partial<Pick<Measurement, "frames" | "pipeline" | "live" | "streams" | "flows" | "prefetch">> & {
    /** Of all frames. */
    readonly blocks?: number;
    readonly quality?: Partial<Measurement["quality"]>;
    readonly mesh?: Partial<Measurement["mesh"]>;
  };

export interface WorkloadRun {
  /** The share that is done, from 0 to 1. */
  progress(): number;
  /** Called when no event is left or the simulation was stopped. Throws a SimulationError if work remains. */
  finish(): WorkloadResult;
}

/** Work that drives the hardware itself and needs no policy. */
export interface DrivingWorkload {
  /** Whether one core would do the same total work, so that a speed-up has a meaning. */
  readonly hasBaseline?: boolean;
  /** Whether its policy loads ahead, as the baseline then does too. */
  readonly prefetches?: boolean;
  /** Whether its frames arrive on a clock, which then sets the makespan. */
  readonly isLive?: boolean;
  /** Whether it sends between the mesh's nodes, whatever the number of cores. */
  readonly usesWholeMesh?: boolean;
  /** For a recording: how long the real chip took. */
  readonly measuredCycles?: number;
  /** Schedules the first events. */
  start(context: RunContext): WorkloadRun;
}

/** @internal A workload with its policy, which `over` puts on any other selection of its frames. */
export interface Scheduling {
  readonly workload: ScheduledWorkload;
  readonly framesInFlight: number;
  /** Whether the policy is a plug-in, whose cuts may depend on anything. */
  readonly isPlugin: boolean;
  over(frames: ScheduledWorkload): DrivingWorkload;
}

/** It holds no state of a run, so it serves any number of them. */
export type Workload = ScheduledWorkload | DrivingWorkload;

export type WorkloadModel<F extends Fields = Fields> = Model<F, { readonly chip: ChipDesign }, Workload>;

/** An earlier task, by its name or its place in the list. */
type TaskKey = string | number;

/** Row r has `bytes` from `address + r × pitchBytes`. One row, and no gap between rows, if left out. */
export interface Region {
  readonly address: number;
  readonly bytes: number;
  readonly rows?: number;
  readonly pitchBytes?: number;
}

export interface GraphTask {
  /** Its place in the list, if left out. */
  readonly name?: string;
  readonly cycles: number;
  /** What policies are told; the true `cycles`, if left out. */
  readonly estimatedCycles?: number;
  /** Inputs with the same `task` and `data` are one datum, which goes to each core once. */
  readonly inputs?: readonly (TaskKey | { readonly task: TaskKey; readonly bytes?: number; readonly data?: string })[];
  /** The memory that it loads before it computes, and stores afterwards. */
  readonly reads?: readonly Region[];
  readonly writes?: readonly Region[];
}

export interface WorkloadPluginContext extends ModelContext, Seeded {
  readonly chip: ChipDesign;
  /** Makes a workload of a list of tasks, each after its inputs. */
  graph(tasks: readonly GraphTask[]): ScheduledWorkload<GraphFrame>;
  /** Makes a workload of programs of transfers, for a chip with an engine in each tile. */
  programs(programs: readonly TransferProgram[]): DrivingWorkload;
}

/** Gives `create` the types of its parameters. */
export function defineWorkload<const F extends Fields>(model: WorkloadModel<F>): WorkloadModel {
  return model as WorkloadModel;
}
