import { SimulationError } from "../../engine/kernel/errors.ts";
import { groupBy } from "../../engine/kernel/group-by.ts";
import { Simulation } from "../../engine/kernel/simulation.ts";
import type { Mapping } from "../../engine/parameters/read.ts";
import { AreaIndex } from "../../engine/runtime/areas.ts";
import type { CopyRecord, DependencyRecord, FrameRecord, TaskRecord } from "../../engine/runtime/records.ts";
import type { Measurement } from "../../engine/runtime/summary.ts";
import { type ScheduledWorkload, type Stream, streamsOf } from "../../engine/runtime/workload.ts";
import { valueAt } from "../../engine/scenario/overrides.ts";
import type { Scenario } from "../../engine/scenario/scenario.ts";
import { measureKeeping } from "../runner/runner.ts";
import { describeTask, Violations } from "./violations.ts";
import { checkAgainstWorkload } from "./workload-invariants.ts";

/**
 * Runs the scenario and checks its records against the rules that every schedule must obey. Returns the violations, a
 * few of each rule; a run that cannot finish is one. Unlike a plain run, it keeps every task in memory.
 */
export function checkInvariants(scenario: Scenario): string[] {
  try {
    return violationsIn(scenario);
  } catch (error) {
    if (error instanceof SimulationError) return [error.message];
    throw error;
  }
}

function violationsIn(scenario: Scenario): string[] {
  const measured = measureKeeping(scenario, ["task", "dependency", "frame", "copy"]);
  const { task: tasks, dependency: dependencies, frame: cuts, copy: copies } = measured.records;
  const violations = new Violations();
  checkTotals(measured, violations);
  if (scenario.shape === undefined) return violations.list();
  tasks.sort((a, b) => a.task - b.task);
  checkEachRanOnce(tasks, measured, violations);
  checkCores(tasks, measured, violations);
  checkOrder(tasks, dependencies, measured, violations);
  checkCopies(tasks, copies, measured.makespanCycles, violations);
  const workload = workloadOf(scenario);
  const kind = scenario.catalog.kinds[workload.shape.kind];
  const tasksOfFrame = groupBy(tasks, ({ frame }) => frame);
  const cutsOfStream = groupBy(cuts, ({ stream }) => stream ?? 0);
  for (const [index, stream] of streamsOf(workload, measured.cores).entries()) {
    const workOf = stream.workload.open(new Simulation(scenario.seed));
    const own = cutsOfStream.get(index) ?? [];
    checkStream(stream, own, tasksOfFrame, violations);
    checkAgainstWorkload({ kind, speedOf: scenario.chip.speedOf, workOf, tasksOfFrame, cuts: own }, violations);
  }
  return violations.list();
}

/** A second copy of the workload, which tells the true costs and dependencies without going through the runtime. */
function workloadOf({ catalog, models, settings, chip, draft }: Scenario): ScheduledWorkload {
  return catalog.workloads[models.workload].create(settings.workload as Mapping, {
    chip,
    refuse: (key, reason) => draft.fail(["workload", key], reason),
    warn: () => {},
    unused: () => {},
    chose: () => {},
    given: (key) => valueAt(draft.document.workload, key === "" ? [] : key.split(".")) !== undefined,
  }) as ScheduledWorkload;
}

/** Each of a stream's frames is coded or dropped once. It runs on its stream's cores, and not before it has arrived. */
function checkStream(
  { workload, firstCore, cores }: Stream,
  cuts: readonly FrameRecord[],
  tasksOfFrame: ReadonlyMap<number, readonly TaskRecord[]>,
  violations: Violations,
): void {
  const { frames } = workload.shape;
  if (cuts.length !== frames || new Set(cuts.map(({ frame, streamFrame }) => streamFrame ?? frame)).size !== frames)
    violations.add("once", `the ${cuts.length} records of a stream are not one for each of its ${frames} frames`);
  for (const { frame, arrivalCycle } of cuts.filter(({ stream }) => stream !== null)) {
    for (const task of tasksOfFrame.get(frame) ?? []) {
      if (task.startCycle < Number(arrivalCycle)) violations.add("time", `${describeTask(task)} ran before it arrived`);
      if (task.core < firstCore || task.core >= firstCore + cores)
        violations.add("core", `${describeTask(task)} ran on core ${task.core}, outside its partition`);
    }
  }
}

/** Exact up to 2^53; sums beyond that are rounded. */
function differ(a: number, b: number): boolean {
  return b > Number.MAX_SAFE_INTEGER ? !(Math.abs(a - b) <= 1e-12 * b) : a !== b;
}

function checkTotals({ breakdown, cores, makespanCycles, workCycles }: Measurement, violations: Violations): void {
  const total = Object.values(breakdown).reduce((sum, cycles) => sum + cycles, 0);
  if (differ(total, cores * makespanCycles))
    violations.add("breakdown", `it sums to ${total} cycles, not ${cores} cores × ${makespanCycles}`);
  if (makespanCycles < workCycles / cores)
    violations.add("makespan", `${makespanCycles} cycles is less than the work, ${workCycles}, ÷ ${cores} cores`);
}

function checkEachRanOnce(tasks: readonly TaskRecord[], measured: Measurement, violations: Violations): void {
  const runs = new Int32Array(measured.tasks);
  let workCycles = 0;
  for (const { task, computeCycles } of tasks) {
    runs[task]++;
    workCycles += computeCycles;
  }
  runs.forEach((count, task) => {
    if (count !== 1) violations.add("once", `task ${task} ran ${count} times`);
  });
  if (tasks.length !== measured.tasks) violations.add("once", `${tasks.length} tasks ran, not ${measured.tasks}`);
  if (differ(workCycles, measured.workCycles))
    violations.add("work", `the tasks computed for ${workCycles} cycles, but the cores for ${measured.workCycles}`);
}

function checkCores(
  tasks: readonly TaskRecord[],
  { cores, makespanCycles }: Measurement,
  violations: Violations,
): void {
  for (const [core, own] of groupBy(tasks, (task) => task.core)) {
    if (!(core >= 0 && core < cores)) violations.add("core", `${describeTask(own[0])} ran on core ${core} of ${cores}`);
    own.sort((a, b) => a.startCycle - b.startCycle || a.endCycle - b.endCycle);
    own.forEach((task, index) => {
      if (index > 0 && task.startCycle < own[index - 1].endCycle)
        violations.add("core", `core ${core} ran ${describeTask(own[index - 1])} and ${describeTask(task)} at once`);
      const { readyCycle, startCycle, computeStartCycle, computeCycles, endCycle } = task;
      const times = [0, readyCycle, startCycle, computeStartCycle, computeStartCycle + computeCycles, endCycle];
      if (times.some((time, step) => !Number.isInteger(time) || time > (times[step + 1] ?? makespanCycles))) {
        const listed = `${times.slice(1).join(", ")} and ${makespanCycles}`;
        violations.add(
          "time",
          `${describeTask(task)}: ready, start, computing, computed, end and makespan are out of order: ${listed}`,
        );
      }
    });
  }
}

/** Tasks are numbered after all that they wait for, so one pass also finds the longest chain of compute cycles. */
function checkOrder(
  tasks: readonly TaskRecord[],
  dependencies: readonly DependencyRecord[],
  { makespanCycles }: Measurement,
  violations: Violations,
): void {
  const inputs = groupBy(dependencies, ({ task }) => task);
  const done = new Map<number, { task: TaskRecord; chainCycles: number }>();
  let criticalPathCycles = 0;
  for (const frameTasks of groupBy(tasks, ({ frame }) => frame).values()) {
    let last = frameTasks[0];
    let longestCycles = 0;
    let barrier = { index: 0, last: undefined as TaskRecord | undefined, chainCycles: 0 };
    for (const task of frameTasks) {
      if (task.barriersBefore > barrier.index && task !== last)
        barrier = { index: task.barriersBefore, last, chainCycles: longestCycles };
      if (barrier.last && task.startCycle < barrier.last.endCycle)
        violations.add("barrier", `${describeTask(task)} started before ${describeTask(barrier.last)} ended`);
      let chainCycles = barrier.chainCycles;
      for (const { after } of inputs.get(task.task) ?? []) {
        const input = done.get(after);
        if (input === undefined) continue;
        chainCycles = Math.max(chainCycles, input.chainCycles);
        if (task.startCycle < input.task.endCycle)
          violations.add("dependency", `${describeTask(task)} started before ${describeTask(input.task)} ended`);
      }
      chainCycles += task.computeCycles;
      done.set(task.task, { task, chainCycles });
      longestCycles = Math.max(longestCycles, chainCycles);
      if (task.endCycle > last.endCycle) last = task;
    }
    criticalPathCycles = Math.max(criticalPathCycles, longestCycles);
  }
  if (makespanCycles < criticalPathCycles)
    violations.add("makespan", `${makespanCycles} cycles is less than the critical path, ${criticalPathCycles}`);
}

/**
 * Nothing is loaded before it is written: a core asks for a task's data only when the output of each task that comes
 * before it is in main memory. One task comes before another if it ended before that was ready, or ran earlier on its core.
 */
function checkCopies(
  tasks: readonly TaskRecord[],
  copies: readonly CopyRecord[],
  makespanCycles: number,
  violations: Violations,
): void {
  const taskOf = new Map(tasks.map((record) => [record.task, record]));
  const stores = new AreaIndex<{ area: CopyRecord }>();
  for (const area of copies) {
    if (area.direction === "store") stores.add({ area });
    if (area.cycle > makespanCycles) violations.add("load", `a transfer of task ${area.task} outlasted the run`);
  }
  for (const load of copies) {
    const reader = taskOf.get(load.task);
    if (load.direction !== "load" || reader === undefined) continue;
    for (const { area: store } of stores.overlapping(load)) {
      const writer = taskOf.get(store.task);
      if (writer === undefined || writer.task >= reader.task || store.cycle <= load.cycle) continue;
      const followsOnCore = writer.core === load.core && writer.endCycle <= reader.startCycle;
      if (writer.endCycle > reader.readyCycle && !followsOnCore) continue;
      const times = `in cycle ${load.cycle}, but the output of ${describeTask(writer)} arrived only in cycle ${store.cycle}`;
      violations.add("load", `core ${load.core} loaded data of ${describeTask(reader)} ${times}`);
    }
  }
}
