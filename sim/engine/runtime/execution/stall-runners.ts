// The task runners of a sampled run, whose frames each have `stalls`.
import type { Handler } from "../../kernel/simulation.ts";
import { State } from "../ledger.ts";
import { TaskRunner } from "./task-runner.ts";

/** Runs tasks through the data path, and notes how long it held each up. */
export class RecordingRunner extends TaskRunner {
  private readonly startCycles = new Float64Array(this.schedule.cores);
  private readonly taskEnded = this.ended;

  override run(core: number, task: number): void {
    this.startCycles[core] = this.simulation.now;
    super.run(core, task);
  }

  protected override readonly ended: Handler = (core) => {
    const { tasks } = this.schedule;
    const { task } = this.running[core];
    const cycles = this.simulation.now - this.startCycles[core] - this.cyclesOf(core, task);
    tasks.frameOf(task).work.stalls?.setTask(tasks.stageOf(task).name, tasks.partOf(task), tasks.blockOf(task), cycles);
    this.taskEnded(core);
  };

  override flush(core: number, done: Handler): void {
    const { open, index } = this.schedule.barriers[core][0];
    const startCycle = this.simulation.now;
    super.flush(core, () => {
      open.work.stalls?.setFlush(index, core, this.simulation.now - startCycle);
      done(core);
    });
  }
}

/** On a chip without its data path: each task first waits for as long as its frame's `stalls` say. */
export class ReplayingRunner extends TaskRunner {
  override run(core: number, task: number): void {
    const { tasks } = this.schedule;
    const { stalls } = tasks.frameOf(task).work;
    const cycles = stalls?.ofTask(tasks.stageOf(task).name, tasks.partOf(task), tasks.blockOf(task)) ?? 0;
    this.running[core].task = task;
    this.ledger.enter(core, State.memory, task);
    this.simulation.schedule(cycles, this.stalled, core);
  }

  private readonly stalled: Handler = (core) => super.run(core, this.running[core].task);

  override flush(core: number, done: Handler): void {
    const { open, index } = this.schedule.barriers[core][0];
    this.ledger.enter(core, State.memory);
    this.simulation.schedule(open.work.stalls?.ofFlush(index, core) ?? 0, done, core);
  }
}
