import type { BlockFrame, Stage } from "./frame.ts";
import type { Measurement } from "./summary.ts";
import type { ScheduledWorkload, WorkloadShape } from "./workload.ts";

/** What a policy's cut of one frame gives up. */
export interface Concessions {
  /** As the policy declared them. */
  readonly borderBlocks: number;
  readonly confinedBlocks: number;
  /** By the names that the policy gave to `concedes`. */
  readonly conceded: ReadonlyMap<string, number>;
  /** As the runtime counted them. */
  readonly droppedDependencies: number;
  /** Whether the cut gives up something that its border blocks do not stand for. */
  readonly hasUnknownLoss: boolean;
}

/** Turns the frames of one run into the figures that only their kind can judge. */
export interface FrameTally {
  add(frame: BlockFrame, cut: Concessions): void;
  finish(): Pick<Measurement, "frames" | "quality">;
}

/** What all workloads of one kind, such as video, have in common. The engine learns of a kind through this alone. */
export interface WorkloadKind<Frame extends BlockFrame = BlockFrame> {
  /** Whether its shape has `rows` and `cols`. */
  readonly isGrid: boolean;
  /** The methods that a plug-in's workload may have beyond those of any ScheduledWorkload. */
  readonly ownMethods: readonly string[];
  /** Checks what is special about a plug-in's frame. `fail` completes "FILE ...". */
  checkFrame(frame: Frame, shape: WorkloadShape, fail: (what: string) => never): void;
  startTally(workload: ScheduledWorkload): FrameTally;
  /** Whether a block needs its inputs for this stage. */
  usesInputs(frame: Frame, stage: Stage): boolean;
  /** The names of the kind's own stages that need a block's inputs and make its result. */
  readonly makingStages: readonly string[];
  /** Matches the names of the stages that need none of them. */
  readonly searchStages?: RegExp;
  /** Visits the blocks of any of the frame's references that must be finished before `block` starts, given what its cut conceded. */
  forEachReferenceBlock(
    frame: Frame,
    block: number,
    visit: (referenceBlock: number) => void,
    conceded?: ReadonlyMap<string, number>,
  ): void;
}
