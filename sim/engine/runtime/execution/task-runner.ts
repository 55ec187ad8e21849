import type { Handler, Simulation } from "../../kernel/simulation.ts";
import type { DataPath, Slowdown, StoreMode } from "../chip.ts";
import { Footprint } from "../footprint.ts";
import { type CoreLedger, State } from "../ledger.ts";
import type { Policy } from "../policy.ts";
import type { RunContext } from "../workload.ts";
import type { PlannedBarrier } from "./open-frame.ts";
import type { Prefetcher } from "./prefetcher.ts";
import type { Schedule } from "./schedule.ts";
import { NONE } from "./task-table.ts";
import { TaskView } from "./task-view.ts";

/** Through caches, a task runs in steps that compute for at least this long, and in no more than so many. */
const LEAST_STEP_CYCLES = 1000;
const MOST_STEPS = 4;

/** How far a core is with its task. */
class RunningTask {
  task = NONE;
  readonly footprint = new Footprint();
  /** With a prefetcher: the earlier tasks whose outputs wait in its caches for the next flush. */
  readonly unflushed: number[] = [];
}

/**
 * Takes a task on a core through loading, computing and storing. A transfer controller moves whole buffers before and
 * after the computing. A core with caches meets its misses as it goes, so there a long task repeats the three in steps.
 */
export class TaskRunner {
  /** Of each core's latest task. */
  readonly computeStartCycles: Float64Array;
  protected readonly running: RunningTask[];
  protected readonly simulation: Simulation;
  protected readonly ledger: CoreLedger;
  private readonly dataPath: DataPath | undefined;
  private readonly slowdown: Slowdown | undefined;
  private readonly waitState: State;
  private readonly view: TaskView;

  constructor(
    { simulation, chip, ledger }: RunContext,
    protected readonly schedule: Schedule,
    policy: Policy,
    private readonly prefetcher: Prefetcher | undefined,
    protected readonly ended: Handler,
  ) {
    this.simulation = simulation;
    this.ledger = ledger;
    this.dataPath = chip.dataPath;
    this.slowdown = chip.slowdown;
    this.waitState = State[chip.dataPath?.waitState ?? "memory"];
    this.view = new TaskView(schedule);
    this.computeStartCycles = new Float64Array(schedule.cores);
    this.running = Array.from({ length: schedule.cores }, () => new RunningTask());
    for (const { footprint } of this.running) footprint.replacesAll = policy.hasFixedBuffers === true;
  }

  /** Calls `ended(core)` in a later event, even for a task that takes no time. */
  run(core: number, task: number): void {
    if (this.dataPath !== undefined) {
      this.runWithData(core, task);
      return;
    }
    this.computeStartCycles[core] = this.simulation.now;
    this.ledger.enter(core, State.compute, task);
    if (this.slowdown === undefined) {
      this.simulation.schedule(this.cyclesOf(core, task), this.ended, core);
      return;
    }
    this.running[core].task = task;
    this.slowdown.begin(core);
    this.simulation.schedule(this.cyclesOf(core, task), this.stall, core);
  }

  private readonly stall: Handler = (core) => {
    this.ledger.enter(core, State.memory, this.running[core].task);
    this.slowdown?.stall(core, this.ended);
  };

  protected cyclesOf(core: number, task: number): number {
    return this.ledger.computeCycles(core, this.schedule.tasks.costCyclesOf(task));
  }

  private runWithData(core: number, task: number): void {
    const costCycles = this.cyclesOf(core, task);
    const running = this.running[core];
    this.view.fill(task, running.task, running.footprint);
    const inSteps = this.waitState === State.memory && running.footprint.count > 0;
    running.task = task;
    running.footprint.step = 0;
    running.footprint.steps = inSteps
      ? Math.max(1, Math.min(MOST_STEPS, Math.floor(costCycles / LEAST_STEP_CYCLES)))
      : 1;
    if (this.prefetcher === undefined) {
      this.load(core);
      return;
    }
    this.ledger.enter(core, this.waitState, task);
    this.prefetcher.start(core, running.footprint, this.load);
  }

  flush(core: number, done: Handler): void {
    if (this.dataPath === undefined) {
      done(core);
      return;
    }
    this.ledger.enter(core, this.waitState);
    const { unflushed } = this.running[core];
    const flushed = (): void => {
      for (const task of unflushed.splice(0)) this.prefetcher?.outputArrived(task);
      done(core);
    };
    this.dataPath.flush(core, unflushed.length > 0 ? flushed : done);
  }

  private readonly load: Handler = (core) => {
    const { task, footprint } = this.running[core];
    this.ledger.enter(core, this.waitState, task);
    this.dataPath?.load(core, footprint, this.compute);
  };

  private readonly compute: Handler = (core) => {
    const { task, footprint } = this.running[core];
    const { step, steps } = footprint;
    if (step === 0) {
      this.prefetcher?.loadNext(core, true);
      this.computeStartCycles[core] = this.simulation.now;
    }
    const costCycles = this.cyclesOf(core, task);
    const stepCycles = Math.floor(costCycles / steps);
    this.ledger.enter(core, State.compute, task);
    this.simulation.schedule(step + 1 < steps ? stepCycles : costCycles - step * stepCycles, this.store, core);
  };

  private readonly store: Handler = (core) => {
    const { task, footprint } = this.running[core];
    this.ledger.enter(core, this.waitState, task);
    if (footprint.step + 1 < footprint.steps) this.dataPath?.store(core, footprint, "defer", this.nextStep);
    else if (!this.prefetcher) this.dataPath?.store(core, footprint, this.storeMode(core, task), this.ended);
    else if (this.waitState === State.memory) this.storeInCaches(core, task, footprint, this.prefetcher);
    else this.storeBehind(core, task, footprint, this.prefetcher);
  };

  /** As without a prefetcher, which only hears when the output is flushed. */
  private storeInCaches(core: number, task: number, footprint: Footprint, prefetcher: Prefetcher): void {
    const mode = this.storeMode(core, task);
    const awaitsFlush = mode === "defer" && core < (this.barrierAfter(task)?.endCore ?? 0);
    this.dataPath?.store(core, footprint, mode, () => {
      if (awaitsFlush) this.running[core].unflushed.push(task);
      else prefetcher.outputArrived(task);
      prefetcher.end(core, task, false, this.ended);
    });
  }

  private storeBehind(core: number, task: number, footprint: Footprint, prefetcher: Prefetcher): void {
    const barrier = this.barrierAfter(task);
    // A core that the next barrier leaves out will not flush for it.
    const mode = barrier === undefined || core < barrier.endCore ? "background" : "publish";
    const stored = (): void => prefetcher.end(core, task, barrier === undefined, this.ended);
    this.dataPath?.store(core, footprint, mode, stored, prefetcher.outputArrived);
  }

  private readonly nextStep: Handler = (core) => {
    this.running[core].footprint.step++;
    this.load(core);
  };

  private barrierAfter(task: number): PlannedBarrier | undefined {
    const { tasks } = this.schedule;
    return tasks.frameOf(task).barriers.at(tasks.barriersBefore(task));
  }

  /** Output can wait for the core's next flush only if one is coming and no other core needs the output sooner. */
  private storeMode(core: number, task: number): StoreMode {
    const { tasks, edges } = this.schedule;
    const { isShared } = tasks.frameOf(task).turn.partition;
    const barrier = this.barrierAfter(task);
    if (barrier === undefined || core >= barrier.endCore) return isShared ? "publish" : "defer";
    for (let edge = tasks.firstOutputOf(task); edge !== NONE; edge = edges.nextOutput(edge)) {
      const consumer = edges.consumerOf(edge);
      const flushedFirst = consumer >= barrier.firstTaskAfter && tasks.frameOf(consumer) === barrier.open;
      if (!flushedFirst && tasks.pinnedCoreOf(consumer) !== core) return "publish";
    }
    return "defer";
  }
}
