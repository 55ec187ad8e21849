import type { Handler } from "../../kernel/simulation.ts";
import { ConflictError } from "../../parameters/errors.ts";
import { LIMITS } from "../../parameters/limits.ts";
import type { Policy } from "../policy.ts";
import type { FramePacer, FrameWork, ScheduledWorkload } from "../workload.ts";
import type { FrameTally } from "../workload-kind.ts";
import type { OpenFrame, Partition, Turn } from "./open-frame.ts";
import { withOwnNumbers } from "./own-numbers.ts";
import { Planner } from "./planner.ts";
import type { RunFrames } from "./run-frames.ts";
import { SavedCut } from "./saved-cut.ts";
import type { Schedule } from "./schedule.ts";

/** A larger cut is made anew for each frame, because saving it would double the memory of the run. */
const MOST_SAVED_TASKS = 1_000_000;

/** Has one stream's frames cut as there is room for them, and closes them, in order, when they are done. */
export class FrameSequence {
  readonly policy: Policy;
  readonly partition: Partition;
  private readonly stream: number;
  private readonly open: OpenFrame[] = [];
  /** Frames that have been opened or left out, and their tasks. */
  private taken = 0;
  private tasks = 0;
  private readonly tally: FrameTally;
  private readonly schedule: Schedule;
  private readonly workOf: (index: number) => FrameWork;
  private readonly planner: Planner;
  /** By the key of their pattern. Absent if cuts cannot be copied in this run. */
  private readonly savedCuts: Map<string, SavedCut> | undefined;
  private readonly framesInFlight: number;
  private readonly pacer: FramePacer | undefined;
  /** When the pacer lets the next frame start, once it has said so. */
  private dueCycle: number | undefined;

  /** `frameIsDue(core)` runs when a frame that the pacer held back may be opened. */
  constructor(
    private readonly run: RunFrames,
    private readonly workload: ScheduledWorkload,
    policy: Policy,
    { stream, partition }: Pick<Turn, "stream" | "partition">,
    private readonly frameIsDue: Handler,
  ) {
    const { context, schedule } = run;
    this.tally = schedule.kind.startTally(workload);
    this.pacer = workload.pace?.(context.simulation, run.warn);
    run.tallies.push(this.tally);
    run.pacers.push(this.pacer);
    this.schedule = schedule;
    this.stream = stream;
    this.partition = partition;
    this.workOf = workload.open(context.simulation);
    this.policy = run.isLive ? withOwnNumbers(policy, this.open, partition, run) : policy;
    this.planner = new Planner(schedule, this.policy, partition, context);
    this.framesInFlight = policy.framesInFlight ?? 1;
    if (!Number.isInteger(this.framesInFlight) || this.framesInFlight < 1) {
      schedule.reject(`asked for ${this.framesInFlight} frames in flight; it must be a whole number of at least 1`);
    }
    const copiesCuts = this.policy.cutRepeated && this.framesInFlight === 1 && !context.records.dependency;
    this.savedCuts = copiesCuts ? new Map() : undefined;
  }

  /** Cuts the next frame, if there is one and room for it. `core` is the one that made the room. */
  openNext(core: number): OpenFrame | undefined {
    const { run, stream, partition, pacer } = this;
    while (this.taken < this.workload.shape.frames && this.open.length < this.framesInFlight) {
      if (pacer !== undefined && !this.isDue(pacer, core)) break;
      const taskShift = this.schedule.tasks.next - this.tasks;
      const turn = { number: run.started++, stream, partition, arrival: pacer?.arrival, taskShift };
      const index = this.taken++;
      if (run.context.simulation.now < (turn.arrival?.expiryCycle ?? Infinity))
        return this.start(run.open(this.workOf(index), turn));
      run.close(turn);
    }
    return undefined;
  }

  /** Notes that a frame has no step left. Its tasks may be overwritten after this. */
  ended(ended: OpenFrame): void {
    ended.endCycle = this.run.context.simulation.now;
    while (this.open.length > 0 && this.open[0].stepsLeft === 0) {
      const [open] = this.open.splice(0, 1);
      this.tally.add(open.frame, open);
      if (open.costCycles !== undefined) this.policy.frameEnded?.(open.frame, open.costCycles);
      this.run.close(open.turn, open, this.pacer?.ended?.(open.endCycle));
    }
  }

  private start(open: OpenFrame): OpenFrame {
    const references = open.frame.references ?? [];
    const unfinished = this.open.filter(({ frame, stepsLeft }) => stepsLeft > 0 && references.includes(frame.index));
    if (this.policy.frameEnded !== undefined) open.costCycles = open.work.costCycles.slice();
    this.open.push(open);
    for (const fault of this.cut(open, unfinished))
      this.run.warn(`Policy ${this.schedule.policyName} ${fault}, so what that costs is missing from the results.`);
    open.work.hearCut?.(this.schedule.tasks.digestFrom(open.firstTask));
    this.tasks += open.tasks;
    this.checkTaskLimit();
    return open;
  }

  /** Returns the cut's faults. */
  private cut(open: OpenFrame, unfinishedReferences: readonly OpenFrame[]): readonly string[] {
    const { pattern } = open.work;
    const saved = pattern && this.savedCuts?.get(pattern.key);
    if (pattern && saved && open.firstTask + saved.taskCount <= LIMITS.tasksPerRun) {
      saved.copyTo(open, pattern);
      this.policy.cutRepeated?.(open.frame, open.firstTask);
      return saved.faults;
    }
    const faults = this.planner.cut(open, unfinishedReferences);
    if (pattern && this.taken < this.workload.shape.frames && open.tasks <= MOST_SAVED_TASKS)
      this.savedCuts?.set(pattern.key, new SavedCut(this.schedule, open, pattern, faults));
    return faults;
  }

  /** Judges by the frames cut so far, since a run would take days to reach the limit itself. */
  private checkTaskLimit(): void {
    const { frames } = this.workload.shape;
    const tasksPerFrame = this.tasks / this.taken;
    if (tasksPerFrame * frames <= LIMITS.tasksPerRun) return;
    const rate = `policy ${this.schedule.policyName} makes ${Math.round(tasksPerFrame)} tasks a frame`;
    const total = `${frames} frames come to ${Math.round(tasksPerFrame * frames)} tasks`;
    const remedy = `Run at most ${Math.floor(LIMITS.tasksPerRun / tasksPerFrame)} frames, or cut them into fewer tasks.`;
    throw new ConflictError(`${rate}, so ${total}, above the limit of ${LIMITS.tasksPerRun} a run. ${remedy}`);
  }

  private isDue(pacer: FramePacer, core: number): boolean {
    const { simulation } = this.run.context;
    if (this.dueCycle === undefined) {
      this.dueCycle = pacer.admit(simulation.now, this.open.length);
      if (this.dueCycle === undefined) return false;
      if (this.dueCycle > simulation.now) simulation.schedule(this.dueCycle - simulation.now, this.frameIsDue, core);
    }
    if (this.dueCycle > simulation.now) return false;
    this.dueCycle = undefined;
    return true;
  }
}
