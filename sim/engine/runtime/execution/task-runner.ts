import type { Handler, Simulation } from "../../kernel/simulation.ts";
import type { DataPath, StoreMode } from "../chip.ts";
import { Footprint } from "../footprint.ts";
import { type CoreLedger, State } from "../ledger.ts";
import type { RunContext } from "../workload.ts";
import { BARRIER, type Schedule } from "./schedule.ts";
import { NONE, Status } from "./task-table.ts";
import { TaskView } from "./task-view.ts";

/** Through caches, a task runs in steps that compute for at least this long, and in no more than so many. */
const LEAST_STEP_CYCLES = 1000;
const MOST_STEPS = 4;

/** How far a core is with its task. */
class RunningTask {
  task = NONE;
  readonly footprint = new Footprint();
}

/**
 * Takes a task on a core through loading, computing and storing. A transfer controller moves whole buffers before and
 * after the computing. A core with caches meets its misses as it goes, so there a long task repeats the three in steps.
 */
export class TaskRunner {
  /** Of each core's latest task. */
  readonly computeStartCycles: Float64Array;
  private readonly running: RunningTask[];
  private readonly simulation: Simulation;
  private readonly ledger: CoreLedger;
  private readonly schedule: Schedule;
  private readonly dataPath: DataPath | undefined;
  private readonly waitState: State;
  private readonly prefetch: boolean;
  private readonly ended: Handler;
  private readonly view: TaskView;
  private readonly nextFootprint = new Footprint();

  constructor({ simulation, chip, ledger }: RunContext, schedule: Schedule, prefetch: boolean, ended: Handler) {
    this.simulation = simulation;
    this.ledger = ledger;
    this.schedule = schedule;
    this.dataPath = chip.dataPath;
    this.waitState = State[chip.dataPath?.waitState ?? "memory"];
    this.prefetch = prefetch;
    this.ended = ended;
    this.view = new TaskView(schedule);
    this.computeStartCycles = new Float64Array(schedule.cores);
    this.running = Array.from({ length: schedule.cores }, () => new RunningTask());
  }

  /** Calls `ended(core)` in a later event, even for a task that takes no time. */
  run(core: number, task: number): void {
    if (this.dataPath !== undefined) {
      this.runWithData(core, task);
      return;
    }
    this.computeStartCycles[core] = this.simulation.now;
    this.ledger.enter(core, State.compute, task);
    this.simulation.schedule(this.cyclesOf(core, task), this.ended, core);
  }

  private cyclesOf(core: number, task: number): number {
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
    this.load(core);
  }

  flush(core: number, done: Handler): void {
    if (this.dataPath === undefined) {
      done(core);
      return;
    }
    this.ledger.enter(core, this.waitState);
    this.dataPath.flush(core, done);
  }

  private load(core: number): void {
    const { task, footprint } = this.running[core];
    this.ledger.enter(core, this.waitState, task);
    this.dataPath?.load(core, footprint, this.compute);
  }

  private readonly compute: Handler = (core) => {
    const { task, footprint } = this.running[core];
    const { step, steps } = footprint;
    if (step === 0) {
      if (this.prefetch) this.prefetchNext(core);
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
    else this.dataPath?.store(core, footprint, this.storeMode(core, task), this.ended);
  };

  private readonly nextStep: Handler = (core) => {
    this.running[core].footprint.step++;
    this.load(core);
  };

  private prefetchNext(core: number): void {
    const { tasks, programs } = this.schedule;
    const next = programs[core].length === 0 ? BARRIER : programs[core].peek();
    if (next === BARRIER || tasks.statusOf(next) !== Status.ready) return;
    this.dataPath?.prefetch?.(core, this.view.fill(next, this.running[core].task, this.nextFootprint));
  }

  /** Output can wait for the core's next flush only if one is coming and no other core needs the output sooner. */
  private storeMode(core: number, task: number): StoreMode {
    const { tasks, edges, isShared } = this.schedule;
    const barrier = tasks.frameOf(task).barriers.at(tasks.barriersBefore(task));
    if (barrier === undefined || core >= barrier.cores) return isShared ? "publish" : "defer";
    for (let edge = tasks.firstOutputOf(task); edge !== NONE; edge = edges.nextOutput(edge)) {
      const consumer = edges.consumerOf(edge);
      const flushedFirst = consumer >= barrier.firstTaskAfter && tasks.frameOf(consumer) === barrier.open;
      if (!flushedFirst && tasks.pinnedCoreOf(consumer) !== core) return "publish";
    }
    return this.prefetch ? "background" : "defer";
  }
}
