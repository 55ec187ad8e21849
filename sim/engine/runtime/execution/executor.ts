import type { Handler, Simulation } from "../../kernel/simulation.ts";
import { type CoreLedger, State } from "../ledger.ts";
import type { Policy } from "../policy.ts";
import {
  type RunContext,
  type ScheduledWorkload,
  streamsOf,
  type WorkloadResult,
  type WorkloadRun,
} from "../workload.ts";
import { BarrierWaits } from "./barrier-waits.ts";
import { deadlockError } from "./deadlock.ts";
import { Dispatcher } from "./dispatcher.ts";
import { FrameSequence } from "./frame-sequence.ts";
import { Guesser } from "./guesser.ts";
import { type MessageListener, Messenger } from "./messenger.ts";
import type { OpenFrame, Partition, PlannedBarrier } from "./open-frame.ts";
import { earliestDeadlineFirst } from "./pool.ts";
import { Prefetcher } from "./prefetcher.ts";
import { RunFrames } from "./run-frames.ts";
import { BARRIER, type Schedule } from "./schedule.ts";
import { RecordingRunner, ReplayingRunner } from "./stall-runners.ts";
import { TaskRunner } from "./task-runner.ts";
import { NONE, Status, type TaskTable } from "./task-table.ts";

/** In place of the task that a core waits for. */
const BUSY = -2;

/**
 * Moves each core through the schedule. A core takes the next step of its program as soon as it can, and is idle, open
 * to the policy's unpinned tasks, while it cannot. A task is: dispatch and fetch (if unpinned), load, compute, store;
 * then its core sends the messages.
 */
export class Executor implements WorkloadRun, MessageListener {
  private readonly simulation: Simulation;
  private readonly ledger: CoreLedger;
  private readonly tasks: TaskTable;
  private readonly frames: RunFrames;
  /** By stream. */
  private readonly sequences: FrameSequence[];
  /** By core: that of its partition. Absent unless the policy assigns tasks. */
  private readonly dispatchers: (Dispatcher | undefined)[];
  /** Absent unless the policy and the chip load ahead. */
  private readonly prefetcher: Prefetcher | undefined;
  private readonly messenger: Messenger;
  private readonly runner: TaskRunner;
  private readonly barrierWaits: BarrierWaits;
  private readonly currentTasks: Int32Array;
  /** By core: BUSY; or, for an idle one, the pinned task that it waits for, or NONE. */
  private readonly awaitedTasks: Int32Array;
  private readonly startCycles: Float64Array;
  private readonly barrierLeftCycles: Float64Array;
  private readonly idleSinceCycles: Float64Array;
  /** Of each core's latest unpinned task: where its queue lives, or NONE. */
  private readonly queueCores: Int32Array;

  constructor(
    private readonly context: RunContext,
    workload: ScheduledWorkload,
    createPolicy: (stream: number) => Policy,
    private readonly schedule: Schedule,
  ) {
    this.simulation = context.simulation;
    this.ledger = context.ledger;
    this.tasks = schedule.tasks;
    this.frames = new RunFrames(context, schedule, workload);
    const partitions = new Map<number, Partition>();
    this.sequences = streamsOf(workload, schedule.cores).map(({ workload, firstCore, cores }, stream) => {
      const partition = partitions.get(firstCore) ?? { firstCore, cores, isShared: false };
      partitions.set(firstCore, partition);
      const frameIsDue: Handler = (core) => this.openFrames(stream, core, NONE, NONE);
      return new FrameSequence(this.frames, workload, createPolicy(stream), { stream, partition }, frameIsDue);
    });
    const { policy } = this.sequences[0];
    this.messenger = new Messenger(context, schedule, this);
    this.prefetcher = Prefetcher.of(context, schedule, policy);
    const Runner = !workload.isSampled ? TaskRunner : context.chip.dataPath ? RecordingRunner : ReplayingRunner;
    this.runner = new Runner(context, schedule, policy, this.prefetcher, this.taskEnded);
    this.dispatchers = Array.from({ length: schedule.cores });
    for (const partition of partitions.values()) this.addDispatcher(partition);
    this.barrierWaits = new BarrierWaits(context, schedule, this.barrierLeft);
    this.currentTasks = new Int32Array(schedule.cores);
    this.awaitedTasks = new Int32Array(schedule.cores).fill(NONE);
    this.startCycles = new Float64Array(schedule.cores);
    this.barrierLeftCycles = new Float64Array(schedule.cores);
    this.idleSinceCycles = new Float64Array(schedule.cores);
    this.queueCores = new Int32Array(schedule.cores);
    for (const [stream, { partition }] of this.sequences.entries())
      this.openFrames(stream, partition.firstCore, NONE, NONE);
  }

  progress(): number {
    return this.frames.progress();
  }

  finish(): WorkloadResult {
    if (!this.frames.isDone) throw deadlockError(this.schedule, this.simulation.now);
    return { ...this.frames.result(), prefetch: this.prefetcher?.summary };
  }

  private addDispatcher(partition: Partition): void {
    const { simulation, schedule } = this;
    const policies = this.sequences.filter((sequence) => sequence.partition === partition).map(({ policy }) => policy);
    if (!policies.some(({ assign }) => assign)) return;
    const assigner = policies.length === 1 ? policies[0] : earliestDeadlineFirst(policies, this.tasks);
    const cores = [partition.firstCore, partition.firstCore + partition.cores];
    this.dispatchers.fill(new Dispatcher(simulation, schedule, assigner, partition, this.startUnpinned), ...cores);
    this.prefetcher?.guessers.fill(new Guesser(simulation, schedule, assigner, partition), ...cores);
  }

  inputArrived(task: number, fromCore: number, sentCycle: number): void {
    const { tasks } = this;
    if (!tasks.receiveInput(task)) return;
    this.markReady(task, fromCore);
    const core = tasks.pinnedCoreOf(task);
    if (core === NONE || this.awaitedTasks[core] !== task) return;
    this.ledger.blameMessage(core, fromCore, sentCycle);
    this.advance(core);
  }

  outputsSent(core: number): void {
    this.advance(core);
  }

  inputsFetched(core: number): void {
    this.runner.run(core, this.currentTasks[core]);
  }

  /** The core takes its program's next step, or waits. */
  private advance(core: number): void {
    const program = this.schedule.programs[core];
    if (program.length === 0) {
      this.wait(core, State.idle, NONE);
      return;
    }
    const step = program.peek();
    if (step === BARRIER) {
      this.reachBarrier(core);
    } else if (this.tasks.statusOf(step) === Status.ready) {
      program.shift();
      if (this.occupy(core, step, this.runCurrent)) this.runner.run(core, step);
    } else {
      this.wait(core, State.dependency, step);
    }
  }

  private wait(core: number, state: State, task: number): void {
    this.ledger.enter(core, state, task);
    if (this.awaitedTasks[core] === BUSY) this.idleSinceCycles[core] = this.simulation.now;
    this.awaitedTasks[core] = task;
    this.dispatchers[core]?.coreBecameIdle(core);
    this.prefetcher?.loadNext(core, false);
  }

  private markBusy(core: number): void {
    this.awaitedTasks[core] = BUSY;
    this.dispatchers[core]?.coreBecameBusy(core);
  }

  /** Lets the idle ones among the first `cores` of a partition look at their programs again, because of what `causeCore` just did. */
  private wake({ firstCore }: Partition, cores: number, causeCore: number): void {
    for (let core = firstCore; core < firstCore + cores; core++) {
      if (this.awaitedTasks[core] === BUSY || this.schedule.programs[core].length === 0) continue;
      this.ledger.blame(core, causeCore, this.simulation.now);
      this.advance(core);
    }
  }

  /** True if the core can begin at once. Otherwise it must wake up first, and then `awake` runs. */
  private occupy(core: number, task: number, awake: Handler): boolean {
    const wasIdle = this.awaitedTasks[core] !== BUSY;
    this.markBusy(core);
    this.tasks.mark(task, Status.started);
    this.prefetcher?.guessers[core]?.taskStarted(core, task);
    this.currentTasks[core] = task;
    this.startCycles[core] = this.simulation.now;
    return this.context.chip.wakeUp === undefined || !wasIdle || !this.wakesUp(core, awake);
  }

  /** False if the core has not been idle for long enough to sleep. */
  private wakesUp(core: number, awake: Handler): boolean {
    if (this.idleSinceCycles[core] === this.simulation.now) return false;
    this.ledger.enter(core, State.dispatch, this.currentTasks[core]);
    this.context.chip.wakeUp?.(core, awake);
    return true;
  }

  private readonly runCurrent: Handler = (core) => this.runner.run(core, this.currentTasks[core]);

  private markReady(task: number, enablerCore: number): void {
    const { tasks } = this;
    tasks.markReady(task, this.simulation.now, enablerCore);
    if (tasks.pinnedCoreOf(task) !== NONE) return;
    this.dispatchers[enablerCore]?.taskBecameReady(task, enablerCore);
    this.prefetcher?.guessers[enablerCore]?.taskBecameReady(task);
  }

  private readonly startUnpinned = (task: number, core: number, queueCore: number, causeCore: number): void => {
    this.queueCores[core] = queueCore;
    this.ledger.blame(core, causeCore, this.simulation.now);
    if (this.occupy(core, task, this.take)) this.take(core);
  };

  private readonly take: Handler = (core) => {
    this.ledger.enter(core, State.dispatch, this.currentTasks[core]);
    if (this.queueCores[core] === NONE) this.simulation.schedule(0, this.taken, core);
    else this.context.chip.takeFromQueue(core, this.queueCores[core], this.taken);
  };

  private readonly taken: Handler = (core) => {
    this.messenger.fetchInputs(core, this.currentTasks[core]);
  };

  private readonly taskEnded: Handler = (core) => {
    const { tasks } = this;
    const task = this.currentTasks[core];
    const open = tasks.frameOf(task);
    let outputs = tasks.firstOutputOf(task);
    const barrier = tasks.pinnedCoreOf(task) === NONE ? open.barriers.at(tasks.barriersBefore(task)) : undefined;
    tasks.mark(task, Status.ended);
    if (this.context.records.task !== undefined) this.emitTask(core, task);

    if (--open.stepsLeft === 0) {
      this.sequences[open.turn.stream].ended(open);
      outputs = this.openFrames(open.turn.stream, core, task, outputs);
    }
    if (barrier !== undefined && --barrier.unpinnedLeft === 0) this.wake(open.turn.partition, barrier.cores, core);
    this.messenger.sendOutputs(core, task, outputs);
  };

  private reachBarrier(core: number): void {
    if (this.schedule.barriers[core][0].unpinnedLeft > 0) {
      this.wait(core, State.barrier, NONE);
      return;
    }
    this.prefetcher?.loadNext(core, false);
    this.schedule.programs[core].shift();
    this.markBusy(core);
    this.runner.flush(core, this.barrierWaits.arrive);
  }

  private readonly barrierLeft = (core: number, barrier: PlannedBarrier, isFirst: boolean): void => {
    const { tasks } = this;
    const { open } = barrier;
    this.barrierLeftCycles[core] = this.simulation.now;
    if (isFirst) {
      const end = open.barriers.at(barrier.index + 1)?.firstTaskAfter ?? open.firstTask + open.tasks;
      for (let task = barrier.firstTaskAfter; task < end; task++) {
        if (tasks.pinnedCoreOf(task) === NONE) this.inputArrived(task, core, this.simulation.now);
      }
    }
    if (--open.stepsLeft === 0) {
      this.sequences[open.turn.stream].ended(open);
      this.openFrames(open.turn.stream, core, NONE, NONE);
    }
    this.advance(core);
  };

  /**
   * Opens the frames that a stream has room for. When `endedTask` on `core` made that room, only that core knows of it
   * and must tell the others: the signals join its list of `outputs`, which is returned.
   */
  private openFrames(stream: number, core: number, endedTask: number, outputs: number): number {
    const { tasks } = this;
    const sequence = this.sequences[stream];
    let allOutputs = outputs;
    for (let open = sequence.openNext(core); open !== undefined; open = sequence.openNext(core)) {
      if (endedTask !== NONE) allOutputs = this.addStartSignals(open, core, endedTask, allOutputs);
      this.prefetcher?.frameOpened(open);
      for (let task = open.firstTask; task < tasks.next; task++) {
        if (!tasks.lacksInputs(task)) this.markReady(task, core);
      }
    }
    this.wake(sequence.partition, sequence.partition.cores, core);
    return allOutputs;
  }

  /** A core needs a signal if nothing else holds back its first task of the frame. */
  private addStartSignals(open: OpenFrame, fromCore: number, endedTask: number, outputs: number): number {
    const { tasks, edges, cores } = this.schedule;
    const end = open.barriers.at(0)?.firstTaskAfter ?? tasks.next;
    const seen = new Uint8Array(cores);
    seen[fromCore] = 1;
    let allOutputs = outputs;
    for (let task = open.firstTask; task < end; task++) {
      const core = tasks.pinnedCoreOf(task);
      if (core === NONE || seen[core] === 1) continue;
      seen[core] = 1;
      if (tasks.lacksInputs(task)) continue;
      allOutputs = edges.add(endedTask, task, 0, tasks.firstInputOf(task), allOutputs);
      tasks.addInput(task, allOutputs);
    }
    return allOutputs;
  }

  private emitTask(core: number, task: number): void {
    const { tasks } = this;
    const { frame, turn } = tasks.frameOf(task);
    const block = tasks.blockOf(task) === NONE ? null : tasks.blockOf(task);
    const { cols } = frame;
    const inGrid = block !== null && cols !== undefined;
    const afterBarrier = tasks.barriersBefore(task) > 0 && tasks.pinnedCoreOf(task) !== NONE;
    this.context.records.task?.({
      task,
      frame: turn.number,
      stream: turn.arrival ? turn.stream : null,
      block,
      row: inGrid ? Math.floor(block / cols) : null,
      col: inGrid ? block % cols : null,
      stage: tasks.stageLabelOf(task),
      name: block === null ? "" : (frame.nameOf?.(block) ?? ""),
      barriersBefore: tasks.barriersBefore(task),
      core,
      readyCycle: Math.max(tasks.readyCycleOf(task), afterBarrier ? this.barrierLeftCycles[core] : 0),
      startCycle: this.startCycles[core],
      computeStartCycle: this.runner.computeStartCycles[core],
      computeCycles: this.ledger.computeCycles(core, tasks.costCyclesOf(task)),
      endCycle: this.simulation.now,
    });
  }
}
