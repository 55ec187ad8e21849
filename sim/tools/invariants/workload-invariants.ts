import { groupBy } from "../../engine/kernel/group-by.ts";
import type { BlockFrame } from "../../engine/runtime/frame.ts";
import type { FrameRecord, TaskRecord } from "../../engine/runtime/records.ts";
import type { FrameWork } from "../../engine/runtime/workload.ts";
import type { WorkloadKind } from "../../engine/runtime/workload-kind.ts";
import { describeTask, type Violations } from "./violations.ts";

interface Run {
  readonly kind: WorkloadKind;
  speedOf(core: number): number;
  workOf(frame: number): FrameWork;
  readonly tasksOfFrame: ReadonlyMap<number, readonly TaskRecord[]>;
  /** The frames of one stream, in its order. */
  readonly cuts: readonly FrameRecord[];
}

type Pieces = ReadonlyMap<number | null, readonly TaskRecord[]>;

/** Compares what ran with what the workload asks for, whatever the policy told the runtime. */
export function checkAgainstWorkload({ kind, speedOf, workOf, tasksOfFrame, cuts }: Run, violations: Violations): void {
  const piecesOfFrame: Pieces[] = [];
  for (const [place, cut] of cuts.entries()) {
    if (cut.stream !== null && cut.latencyCycles === null) continue;
    const index = cut.frame;
    const { frame, costCycles, overheadCycles = [] } = workOf(place);
    const pieces = groupBy(tasksOfFrame.get(index) ?? [], ({ block }) => block);
    piecesOfFrame.push(pieces);
    const checkWork = (name: string, cost: number, own: readonly TaskRecord[] = []): void => {
      const cycles = own.reduce((sum, { computeCycles, core }) => sum + computeCycles * speedOf(core), 0);
      // At any speed but 1, each piece is rounded to a whole cycle.
      const slack = own.reduce((sum, { core }) => sum + (speedOf(core) === 1 ? 0 : 0.501 * speedOf(core)), 0);
      if (own.length > 0 && Math.abs(cycles - cost) <= slack) return;
      const got = own.length === 0 ? "no task" : `${cycles} cycles`;
      violations.add("work", `${name} of frame ${index} costs ${cost} cycles, but got ${got}`);
    };
    for (let block = 0; block < frame.blocks; block++)
      checkWork(`block ${block}`, costCycles[block], pieces.get(block));
    for (const [at, { name }] of (frame.overheads ?? []).entries()) {
      const own = pieces.get(null)?.filter(({ stage }) => stage.split(":")[0] === name);
      checkWork(`the overhead ${name}`, overheadCycles[at], own);
    }
    checkInputs(kind, frame, pieces, cut, violations);
    if (cut.declaredDrops === 0) checkStages(pieces, violations);
    for (const reference of frame.references ?? [])
      if (reference >= 0) checkReference(kind, frame, pieces, piecesOfFrame[reference], cut, violations);
  }
}

const highest = (pieces: readonly TaskRecord[], score: (piece: TaskRecord) => number): TaskRecord =>
  pieces.reduce((best, piece) => (score(piece) > score(best) ? piece : best));

/**
 * No more blocks may run ahead of an input than the policy declared border blocks or dropped dependencies, and no more
 * dependencies may be broken than the results count. Of a block in pieces, or in stages that the policy invented, at
 * least one must follow one of the input's.
 */
function checkInputs(
  kind: WorkloadKind,
  frame: BlockFrame,
  pieces: Pieces,
  cut: FrameRecord,
  violations: Violations,
): void {
  const makingPiece = (own: readonly TaskRecord[]) => own.find(({ stage }) => kind.makingStages.includes(stage));
  const early: [TaskRecord, TaskRecord][] = [];
  let broken = 0;
  for (let block = 0; block < frame.blocks; block++) {
    const own = pieces.get(block);
    if (own === undefined || own.every(({ stage }) => kind.searchStages?.test(stage))) continue;
    const user = makingPiece(own) ?? highest(own, ({ startCycle }) => startCycle);
    let missed: TaskRecord | undefined;
    frame.forEachInput(block, (input) => {
      const theirs = pieces.get(input);
      if (theirs === undefined) return;
      const maker = makingPiece(theirs) ?? highest(theirs, ({ endCycle }) => -endCycle);
      if (user.startCycle >= maker.endCycle) return;
      missed = maker;
      broken++;
    });
    if (missed) early.push([user, missed]);
  }
  const { borderBlocks, declaredDrops, droppedDependencies } = cut;
  const report = (text: string): void => violations.add("input", `in frame ${cut.frame}, ${text}`);
  if (early.length <= borderBlocks + declaredDrops) {
    if (broken > droppedDependencies)
      report(`${broken} dependencies were broken, but the results count ${droppedDependencies}`);
    return;
  }
  if (borderBlocks + declaredDrops > 0) {
    const drops = declaredDrops > 0 ? ` and ${declaredDrops} dropped dependencies` : "";
    report(
      `${early.length} blocks ran ahead of an input, but the policy declared ${borderBlocks} border blocks${drops}`,
    );
    return;
  }
  for (const [user, maker] of early)
    violations.add("input", `${describeTask(user)} started before ${describeTask(maker)} ended, whose result it needs`);
}

/** A block's stages run in the order in which they were added. The parts of one stage may run side by side. */
function checkStages(pieces: Pieces, violations: Violations): void {
  const stageOf = ({ stage }: TaskRecord): string => stage.replace(/:\d+\/\d+$/, "");
  for (const [block, own] of pieces) {
    const working = block === null ? [] : own.filter(({ computeCycles }) => computeCycles > 0);
    for (const [index, task] of working.entries()) {
      const before = working[index - 1];
      if (before && stageOf(before) !== stageOf(task) && task.startCycle < before.endCycle)
        violations.add("stage", `${describeTask(task)} started before ${describeTask(before)} ended`);
    }
  }
}

/** A block starts only when every block under its search window in the reference frame is finished. */
function checkReference(
  kind: WorkloadKind,
  frame: BlockFrame,
  pieces: Pieces,
  reference: Pieces,
  { conceded }: FrameRecord,
  violations: Violations,
): void {
  const lastPieces = Array.from({ length: frame.blocks }, (_, block) => {
    const theirs = reference.get(block);
    return theirs && highest(theirs, ({ endCycle }) => endCycle);
  });
  const referenceEndCycle = lastPieces.reduce((latest, piece) => Math.max(latest, piece?.endCycle ?? 0), 0);
  for (const [block, own] of pieces) {
    const reader = highest(own, ({ startCycle }) => -startCycle);
    if (block === null || reader.startCycle >= referenceEndCycle) continue;
    let missed: TaskRecord | undefined;
    const visit = (referenceBlock: number): void => {
      const maker = lastPieces[referenceBlock];
      if (maker && reader.startCycle < maker.endCycle) missed = maker;
    };
    kind.forEachReferenceBlock(frame, block, visit, conceded);
    if (missed === undefined) continue;
    const text = `${describeTask(reader)} started before ${describeTask(missed)} ended, which lies in its search window`;
    violations.add("reference", text);
  }
}
