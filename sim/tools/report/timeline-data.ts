import { State } from "../../engine/runtime/ledger.ts";
import { CORE_STATES, type CoreState } from "../../engine/runtime/records.ts";
import type { Summary } from "../../engine/runtime/summary.ts";
import type { TracedPart } from "../../io/output/traced-part.ts";
import { walkCriticalPath } from "../explain/critical-path.ts";
import { Column, type CoreSpans, NONE, SpanLog } from "../explain/run-log.ts";
import type { TimelineData } from "./data.ts";
import { embeddedBytes, type Traces } from "./traces.ts";

/** More would make the page slow. */
const MAX_SPANS = 2_000_000;
const MAX_PATH_CORNERS = 100_000;

/** A part of a run gets no critical path, since that is found from the run's end. */
export function timelineData(
  traces: Traces,
  summary: Summary,
  maxBytes: number,
  part?: TracedPart,
): TimelineData | null {
  const { startCycle = 0, endCycle = summary.makespanCycles } = part ?? {};
  const { pack } = traces;
  const noPath = { pathSteps: pack([]), pathCores: pack([]), pathGrainCycles: null, pathCyclesByState: null };
  const log = readSpans(traces, summary, part);
  // Unless a core loads ahead, its transfers are under way just when it waits for them.
  const transfers = log && summary.prefetch?.bytes ? readTransfers(traces, summary.cores, startCycle, endCycle) : null;
  return (
    log && {
      ...fittedSpans(log, startCycle, endCycle - startCycle, maxBytes, pack),
      transfers: transfers && fittedSpans(transfers, startCycle, endCycle - startCycle, maxBytes / 8, pack),
      ...(part ? noPath : pathOf(log, endCycle, pack)),
    }
  );
}

/** The spans of a part are cut at its ends, and their cycles count from its start. */
function readSpans(traces: Traces, { cores, tasks, makespanCycles }: Summary, part?: TracedPart): SpanLog | null {
  const { startCycle: fromCycle = 0, endCycle: toCycle = makespanCycles } = part ?? {};
  const within = (cycle: number): number => (part ? Math.min(Math.max(cycle, fromCycle), toCycle) - fromCycle : cycle);
  const log = new SpanLog(cores);
  const endOf = (spans: CoreSpans): number => spans.startCycleOf(spans.endCycles.length);
  const refuse = traces.stream("spans", (span, refuseRow) => {
    const { core, state, startCycle, endCycle, causeCore, causeCycle } = span;
    if (!log.cores[core] || !log.cores[causeCore ?? core]) refuseRow(`the run has only cores 0 to ${cores - 1}.`);
    if (!CORE_STATES.includes(state)) refuseRow(`the state is none of ${CORE_STATES.join(", ")}.`);
    if (within(startCycle) !== endOf(log.cores[core]) || endCycle <= startCycle || (causeCycle ?? 0) > endCycle)
      refuseRow(`this span does not follow the one before it on core ${core}.`);
    log.add(part ? { ...span, endCycle: within(endCycle) } : span);
  });
  if (refuse === null) return null;
  traces.stream("program-spans", (span, refuseRow) => {
    const { task, core, state, startCycle, endCycle, causeTask, causeCycle } = span;
    const isKnown = [task, causeTask ?? 0].every((one) => Number.isInteger(one) && one >= 0 && one < tasks);
    const follows = startCycle === (log.programs[task] ? endOf(log.programs[task]) : 0) && endCycle > startCycle;
    if (!isKnown || !log.cores[core] || !CORE_STATES.includes(state) || !follows || (causeCycle ?? 0) > endCycle)
      refuseRow("this span does not follow the one before it in a program of this run.");
    log.addOfProgram(span);
  });
  const short = log.cores.findIndex((spans) => endOf(spans) !== toCycle - fromCycle);
  const end = part ? "the last traced frame's end" : "the makespan";
  return short < 0 ? log : refuse(`the spans of core ${short} do not end at ${end}, cycle ${toCycle}.`);
}

/** Each core's time from a request until no transfer of it is left. Null if there is none, as with caches. */
function readTransfers(traces: Traces, cores: number, fromCycle: number, toCycle: number): SpanLog | null {
  // The starts and ends, in turn. Records come in the order of their ends, so a new one can only swallow the last.
  const edges = Array.from({ length: cores }, (): number[] => []);
  traces.stream("transfers", ({ core, requestCycle, endCycle }) => {
    const own = edges[core] ?? [];
    let [start, end] = [requestCycle, endCycle].map((cycle) => Math.min(cycle, toCycle) - fromCycle);
    while (start <= Number(own.at(-1)))
      [end, start] = [Math.max(end, Number(own.pop())), Math.min(start, Number(own.pop()))];
    own.push(start, end);
  });
  const log = new SpanLog(cores);
  for (const [core, own] of edges.entries()) {
    for (const [at, endCycle] of [...own, toCycle - fromCycle].entries()) {
      const span = { core, startCycle: own[at - 1] ?? 0, endCycle, task: null, causeCore: null, causeCycle: null };
      if (endCycle > span.startCycle) log.add({ ...span, state: at % 2 ? "transfer" : "idle" });
    }
  }
  return edges.some((own) => own.length > 0) ? log : null;
}

/** Every span if there is room; otherwise the finest windows for which there is. An idle span fills the time before `startCycle`. */
function fittedSpans(log: SpanLog, startCycle: number, cycles: number, maxBytes: number, pack: Traces["pack"]) {
  const spans = log.cores.reduce((sum, { states }) => sum + states.length, 0);
  const finestCycles = Math.ceil(cycles / Math.min(spans, MAX_SPANS)) * log.cores.length;
  for (
    let windowCycles: number | null = null;
    ;
    windowCycles = windowCycles === null ? finestCycles : 2 * windowCycles
  ) {
    const states = new Column(Uint8Array);
    const lengths = new Column(Float64Array);
    const add = (state: number, length: number): void => {
      states.push(state);
      lengths.push(length);
    };
    const spansOfCore = log.cores.map((own) => {
      const before = states.length;
      if (startCycle > 0) add(State.idle, startCycle);
      forEachSpan(own, windowCycles, add);
      return states.length - before;
    });
    if (states.length > MAX_SPANS) continue;
    const packed = { spansOfCore, states: pack(states.view()), lengths: pack(lengths.view()), windowCycles };
    if (embeddedBytes(packed) <= maxBytes || (windowCycles ?? 0) >= cycles) return packed;
  }
}

function forEachSpan(
  spans: CoreSpans,
  windowCycles: number | null,
  visit: (state: number, length: number) => void,
): void {
  const totals = new Float64Array(CORE_STATES.length);
  const flush = (): void => {
    for (let state = 0; state < totals.length; state++) if (totals[state] > 0) visit(state, totals[state]);
    totals.fill(0);
  };
  for (let span = 0, cycle = 0; span < spans.states.length; span++) {
    const state = spans.states.get(span);
    const endCycle = spans.endCycles.get(span);
    if (windowCycles === null) visit(state, endCycle - spans.startCycleOf(span));
    while (windowCycles !== null && cycle < endCycle) {
      const next = Math.min(endCycle, cycle - (cycle % windowCycles) + windowCycles);
      totals[state] += next - cycle;
      cycle = next;
      if (cycle % windowCycles === 0) flush();
    }
  }
  flush();
}

function pathOf(log: SpanLog, makespanCycles: number, pack: Traces["pack"]) {
  const pathCyclesByState = Object.fromEntries(CORE_STATES.map((state) => [state, 0])) as Record<CoreState, number>;
  const cycles = new Column(Float64Array);
  const cores = new Column(Int32Array);
  const addCorner = (cycle: number, core: number): void => {
    cycles.push(cycle);
    cores.push(core);
  };
  walkCriticalPath(log, makespanCycles, ({ core, state, startCycle, endCycle, fromCore }) => {
    pathCyclesByState[CORE_STATES[state]] += endCycle - startCycle;
    const leaves = fromCore !== NONE && fromCore !== core;
    if (leaves || cycles.length === 0) addCorner(endCycle, core);
    if (leaves || startCycle === 0) addCorner(startCycle, leaves ? fromCore : core);
  });

  const pathGrainCycles = cycles.length > MAX_PATH_CORNERS ? Math.ceil(makespanCycles / MAX_PATH_CORNERS) : null;
  const keptSteps: number[] = [];
  const keptCores: number[] = [];
  for (let corner = cycles.length - 1, lastCycle = 0; corner >= 0; corner--) {
    const step = cycles.get(corner) - lastCycle;
    if (step < (pathGrainCycles ?? 0) && corner > 0 && keptSteps.length > 0) continue;
    keptSteps.push(step);
    keptCores.push(cores.get(corner));
    lastCycle += step;
  }
  return { pathSteps: pack(keptSteps), pathCores: pack(keptCores), pathGrainCycles, pathCyclesByState };
}
