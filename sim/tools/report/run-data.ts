import { stringify } from "yaml";
import type { Summary } from "../../engine/runtime/summary.ts";
import type { RunSetup } from "../../io/output/setup.ts";
import type { TracedPart } from "../../io/output/traced-part.ts";
import { Column, NONE } from "../explain/run-log.ts";
import type { ActivityData, RunData, SignalWaits, TaskData } from "./data.ts";
import { latencyData } from "./latency-data.ts";
import { timelineData } from "./timeline-data.ts";
import { embeddedBytes, readTrace, type Traces } from "./traces.ts";

/** With the path, the mesh and the page's code, these keep a run's report under 15 MB. */
const BUDGET = { spanBytes: 6_500_000, taskBytes: 5_000_000, frames: 2000 };
export type Budget = typeof BUDGET;

/** All that the page shows of one run. It uses no Node API, since the playground calls it too. */
export function runDataOf(setup: RunSetup, summary: Summary, traces: Traces, budget = BUDGET): RunData {
  const { name, models, shape, mesh, values, tracedPart: part } = setup;
  const { firstFrame = 0, lastFrame = (shape?.frames ?? 0) - 1, tasks = summary.tasks } = part ?? {};
  const frames: NonNullable<RunData["frames"]>[number][] = [];
  const hasFrames = traces.stream("frames", ({ frame, type, startCycle, endCycle, stream, tasks }) => {
    if (frame < budget.frames) frames.push({ frame, type, startCycle, endCycle, stream, tasks });
  });
  return {
    kind: "run",
    name,
    models,
    shape,
    mesh,
    description: String(values.description ?? ""),
    settings: stringify(values),
    version: summary.version,
    summary,
    part,
    timeline: timelineData(traces, summary, budget.spanBytes, part),
    tasks:
      shape &&
      taskData(traces, tasks, Math.min(lastFrame + 1 - firstFrame, budget.frames), budget.taskBytes, firstFrame),
    signalWaits: waitData(traces),
    activity: activityData(traces, summary.makespanCycles, part),
    frames: hasFrames && frames,
    latency: latencyData(traces, summary),
    cores: readTrace(traces, "cores"),
    links: readTrace(traces, "links"),
    resources: readTrace(traces, "resources"),
  };
}

/** Sums the waits for signals by who waited, for which semaphore, and for whom. The longest come first. */
function waitData(traces: Traces): SignalWaits[] {
  const sums = new Map<string, { task: number; causeTask: number; semaphore: string; waits: number; cycles: number }>();
  traces.stream("program-spans", ({ task, causeTask, semaphore, startCycle, endCycle }) => {
    if (causeTask === null) return;
    const key = `${task} ${causeTask} ${semaphore}`;
    const { waits = 0, cycles = 0 } = sums.get(key) ?? {};
    sums.set(key, { task, causeTask, semaphore, waits: waits + 1, cycles: cycles + endCycle - startCycle });
  });
  const names = new Map<number, string>();
  if (sums.size > 0) traces.stream("tasks", ({ task, name, core }) => names.set(task, `${name}, core ${core}`));
  const nameOf = (task: number): string => names.get(task) ?? `program ${task}`;
  return [...sums.values()]
    .map(({ task, causeTask, ...rest }) => ({ program: nameOf(task), waitsFor: nameOf(causeTask), ...rest }))
    .sort((a, b) => b.cycles - a.cycles);
}

const MAX_EXACT_STEPS = 2000;
const WINDOWS = 800;

/** Every change of a short trace; of a long one, the mean and the range in equal windows. */
function activityData(traces: Traces, makespanCycles: number, part?: TracedPart): ActivityData | null {
  const { startCycle = 0, endCycle = makespanCycles } = part ?? {};
  const windowCycles = Math.max(1, Math.ceil((endCycle - startCycle) / WINDOWS));
  const windows = Array.from({ length: Math.ceil((endCycle - startCycle) / windowCycles) }, (_, index) => ({
    cycle: startCycle + index * windowCycles,
    mean: 0,
    least: Infinity,
    most: 0,
  }));
  const exact: typeof windows = [];
  let now = startCycle;
  let active = 0;
  const advanceTo = (cycle: number): void => {
    while (now < cycle) {
      const window = windows[Math.floor((now - startCycle) / windowCycles)];
      const windowEnd = Math.min(endCycle, window.cycle + windowCycles);
      const next = Math.min(cycle, windowEnd);
      window.mean += (active * (next - now)) / (windowEnd - window.cycle);
      window.least = Math.min(window.least, active);
      window.most = Math.max(window.most, active);
      now = next;
    }
  };
  const found = traces.stream("activity", ({ cycle: written, activeCores }, refuse) => {
    const cycle = part ? Math.max(written, startCycle) : written;
    if (cycle < now || cycle > endCycle)
      refuse(`expected a cycle from ${now} to ${part ? "the last traced frame's end" : "the makespan"}, ${endCycle}.`);
    advanceTo(cycle);
    active = activeCores;
    if (exact.length <= MAX_EXACT_STEPS) exact.push({ cycle, mean: active, least: active, most: active });
  });
  if (found === null) return null;
  if (active !== 0 && !part) found("it ends while cores are active.");
  advanceTo(endCycle);
  const isAggregated = exact.length > MAX_EXACT_STEPS;
  return { isAggregated, steps: isAggregated ? windows : exact };
}

/** More would make the page slow. */
const MAX_TASKS = 600_000;

/** The tasks of as many frames from `firstFrame` on as there is room for, which may be none. */
function taskData(
  traces: Traces,
  taskCount: number,
  frameCount: number,
  maxBytes: number,
  firstFrame = 0,
): TaskData | null {
  const [cores, frames, blocks, labels] = Array.from({ length: 4 }, () => new Column(Int32Array));
  const [starts, ends, computes] = Array.from({ length: 3 }, () => new Column(Float64Array));
  const indexOfLabel = new Map<string, number>();
  let frameLimit = frameCount;
  let rowCount = 0;
  const refuse = traces.stream("tasks", (task) => {
    rowCount++;
    if (cores.length >= MAX_TASKS) frameLimit = Math.min(frameLimit, task.frame - firstFrame);
    if (task.frame - firstFrame >= frameLimit) return;
    const label = task.name || task.stage;
    if (!indexOfLabel.has(label)) indexOfLabel.set(label, indexOfLabel.size);
    labels.push(indexOfLabel.get(label) ?? 0);
    cores.push(task.core);
    frames.push(task.frame);
    blocks.push(task.block ?? NONE);
    starts.push(task.startCycle);
    ends.push(task.endCycle);
    computes.push(task.computeCycles);
  });
  if (refuse === null) return null;
  if (rowCount !== taskCount) refuse(`it has ${rowCount} tasks, but the run had ${taskCount}.`);

  const sorted = Int32Array.from({ length: cores.length }, (_, row) => row).sort(
    (a, b) => cores.get(a) - cores.get(b) || starts.get(a) - starts.get(b) || ends.get(a) - ends.get(b),
  );
  for (;;) {
    const rows = sorted.filter((row) => frames.get(row) - firstFrame < frameLimit);
    const column = (cellOf: (row: number, rowBefore: number) => number) =>
      traces.pack(Float64Array.from(rows, (row, index) => cellOf(row, rows[index - 1] ?? NONE)));
    const steps = (values: Column) => column((row, before) => values.get(row) - values.get(before));
    const data = {
      frames: frameLimit,
      labels: frameLimit === 0 ? [] : [...indexOfLabel.keys()],
      labelIndices: column((row) => labels.get(row)),
      coreSteps: steps(cores),
      frameSteps: steps(frames),
      blockSteps: steps(blocks),
      gapCycles: column((row, before) => starts.get(row) - ends.get(before)),
      computeCycles: column((row) => computes.get(row)),
      otherCycles: column((row) => ends.get(row) - starts.get(row) - computes.get(row)),
    };
    const bytes = embeddedBytes(data);
    if (bytes <= maxBytes || frameLimit === 0) return data;
    frameLimit = Math.floor((frameLimit * maxBytes) / bytes);
  }
}
