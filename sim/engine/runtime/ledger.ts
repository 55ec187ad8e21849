import type { Simulation } from "../kernel/simulation.ts";
import { CORE_STATES, type CoreState, type Subscriber } from "./records.ts";

/** The states as indices into CORE_STATES. */
export const State = {
  compute: 0,
  memory: 1,
  transfer: 2,
  message: 3,
  dependency: 4,
  barrier: 5,
  dispatch: 6,
  idle: 7,
} as const;
export type State = (typeof State)[CoreState];

const NONE = -1;

/** Accounts for every cycle of every core. Cores start idle. */
export class CoreLedger {
  private readonly speeds: Float64Array;
  private readonly states: Uint8Array;
  private readonly sinceCycle: Float64Array;
  private readonly tasks: Int32Array;
  private readonly causeCores: Int32Array;
  private readonly causeCycles: Float64Array;
  private readonly cyclesInState: Float64Array;
  private readonly hasWorked: Uint8Array;

  private activeCores = 0;
  private activeSinceCycle = 0;
  private reportedActiveCores = NONE;
  peakActiveCores = 0;

  /** `speeds` has one entry for each core. */
  constructor(
    private readonly simulation: Simulation,
    speeds: readonly number[],
    private readonly records: Subscriber,
  ) {
    const cores = speeds.length;
    this.speeds = Float64Array.from(speeds);
    this.states = new Uint8Array(cores).fill(State.idle);
    this.sinceCycle = new Float64Array(cores);
    this.tasks = new Int32Array(cores).fill(NONE);
    this.causeCores = new Int32Array(cores).fill(NONE);
    this.causeCycles = new Float64Array(cores);
    this.hasWorked = new Uint8Array(cores);
    this.cyclesInState = new Float64Array(cores * CORE_STATES.length);
  }

  /** The whole cycles that the core takes for work that costs `costCycles` at speed 1. */
  computeCycles(core: number, costCycles: number): number {
    const speed = this.speeds[core];
    return speed === 1 ? costCycles : Math.round(costCycles / speed);
  }

  /** The computing so far, in the cycles that it would have taken at speed 1. */
  get workAtSpeedOneCycles(): number {
    return this.speeds.reduce((sum, speed, core) => {
      const openCycles =
        this.states[core] === State.compute ? Math.max(0, this.simulation.now - this.sinceCycle[core]) : 0;
      return sum + speed * (this.cyclesInState[core * CORE_STATES.length + State.compute] + openCycles);
    }, 0);
  }

  /** Cores that have computed, or moved data for a task. */
  get coresUsed(): number {
    return this.hasWorked.reduce((sum, hasWorked) => sum + hasWorked, 0);
  }

  /** From now on `core` is in `state`, on behalf of `task`. */
  enter(core: number, state: State, task = NONE): void {
    const { now } = this.simulation;
    const before = this.states[core];
    if (before === state && this.tasks[core] === task && this.causeCores[core] === NONE) return;
    this.endSpan(core, now);
    this.states[core] = state;
    this.tasks[core] = task;
    if (state <= State.transfer && task !== NONE) this.hasWorked[core] = 1;
    if ((before === State.compute) === (state === State.compute)) return;
    this.settleActivity(now);
    this.activeCores += state === State.compute ? 1 : -1;
  }

  /** Says what ends the core's current wait: something that `causeCore` did at `causeCycle`. Call it before `enter`. */
  blame(core: number, causeCore: number, causeCycle: number): void {
    this.causeCores[core] = causeCore;
    this.causeCycles[core] = causeCycle;
  }

  /** As `blame`, for a wait that a message ends: from `sentCycle` on, the wait counts as the message's. */
  blameMessage(core: number, fromCore: number, sentCycle: number): void {
    this.blame(core, fromCore, sentCycle);
    this.endSpan(core, sentCycle);
    this.states[core] = State.message;
    this.blame(core, fromCore, sentCycle);
  }

  /** Ends all spans at the makespan, which no `enter` may have passed, and returns the cycles by state. */
  close(makespanCycles: number, tileOfCore?: readonly number[]): Record<CoreState, number> {
    const totals = new Float64Array(CORE_STATES.length);
    for (let core = 0; core < this.states.length; core++) {
      this.endSpan(core, makespanCycles);
      const own = this.cyclesInState.subarray(core * totals.length, (core + 1) * totals.length);
      for (let state = 0; state < totals.length; state++) totals[state] += own[state];
      this.records.core?.({ core, tile: tileOfCore?.[core] ?? null, ...byState(own) });
    }
    this.settleActivity(makespanCycles);
    if (this.reportedActiveCores !== 0) this.records.activity?.({ cycle: makespanCycles, activeCores: 0 });
    return byState(totals);
  }

  private endSpan(core: number, endCycle: number): void {
    const startCycle = this.sinceCycle[core];
    if (endCycle > startCycle) {
      this.cyclesInState[core * CORE_STATES.length + this.states[core]] += endCycle - startCycle;
      this.sinceCycle[core] = endCycle;
      if (this.records.span !== undefined) this.emitSpan(core, startCycle, endCycle);
    }
    this.causeCores[core] = NONE;
  }

  private emitSpan(core: number, startCycle: number, endCycle: number): void {
    const caused = this.causeCores[core] !== NONE;
    this.records.span?.({
      core,
      state: CORE_STATES[this.states[core]],
      startCycle,
      endCycle,
      task: this.tasks[core] === NONE ? null : this.tasks[core],
      causeCore: caused ? this.causeCores[core] : null,
      causeCycle: caused ? this.causeCycles[core] : null,
    });
  }

  /** A count becomes real only once time has moved on: within a cycle, tasks end and start in any order. */
  private settleActivity(now: number): void {
    if (now === this.activeSinceCycle) return;
    const { activeCores } = this;
    if (activeCores > this.peakActiveCores) this.peakActiveCores = activeCores;
    if (activeCores !== this.reportedActiveCores)
      this.records.activity?.({ cycle: this.activeSinceCycle, activeCores });
    this.reportedActiveCores = activeCores;
    this.activeSinceCycle = now;
  }
}

function byState(cycles: Float64Array): Record<CoreState, number> {
  return Object.fromEntries(CORE_STATES.map((state, index) => [state, cycles[index]])) as Record<CoreState, number>;
}
