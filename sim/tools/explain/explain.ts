import { statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { isDeepStrictEqual } from "node:util";
import { InputError, quoted } from "../../engine/parameters/errors.ts";
import { textsOf, type Warning } from "../../engine/parameters/warnings.ts";
import { measure } from "../../engine/runtime/measure.ts";
import type { Scenario } from "../../engine/scenario/scenario.ts";
import { WorkerPool } from "../runner/pool.ts";
import { RunAnalysis } from "./analysis.ts";
import { assumedIn, decisive } from "./assumptions.ts";
import { type Change, changesFor } from "./changes.ts";
import { evidenceFor } from "./evidence.ts";
import type { Explanation } from "./explanation.ts";
import { verdictOf } from "./verdict.ts";
import { againstModelOf, liveOf, tryChange, type WhatIf } from "./what-if.ts";

export interface ExplainOptions {
  /** False skips the what-ifs and the assumptions, for which the scenario is simulated again and again. */
  readonly whatIfs?: boolean;
  /** Threads for the what-ifs. If left out: the machine's cores, or one for a short run. */
  readonly jobs?: number;
  /** Called now and then with the share of a stage that is done, from 0 to 1. */
  readonly onProgress?: (share: number, stage: "run" | "whatIfs") => void;
}

/** Below this, a run takes less time than a thread takes to start. */
const EVENTS_WORTH_THREADS = 500_000;

/** Simulates a scenario and says what limits it. */
export async function explainScenario(scenario: Scenario, options: ExplainOptions = {}): Promise<Explanation> {
  return withTexts(await explain(scenario, options));
}

export function withTexts(explanation: Explanation<Warning>): Explanation {
  const whatIfs = explanation.whatIfs.map((one) =>
    one.error === null ? { ...one, warnings: textsOf(one.warnings) } : one,
  );
  return { ...explanation, whatIfs, warnings: textsOf(explanation.warnings) };
}

export async function explain(scenario: Scenario, options: ExplainOptions): Promise<Explanation<Warning>> {
  const { whatIfs: withWhatIfs = true, jobs, onProgress } = options;
  if (jobs !== undefined && !(Number.isInteger(jobs) && jobs >= 1))
    throw new InputError(`jobs: expected a whole number of at least 1, not ${quoted(jobs)}.`);
  const { measured, hasUnevenCosts, ...analysis } = analyseRun(scenario, (share) => onProgress?.(share, "run"));
  const { makespanCycles, events } = measured;
  const changes =
    withWhatIfs && makespanCycles > 0 ? changesFor(scenario, measured, hasUnevenCosts, analysis.busiest) : [];
  const threads = jobs ?? (events < EVENTS_WORTH_THREADS ? 1 : availableParallelism());
  const assumed = withWhatIfs && makespanCycles > 0 ? await assumedIn(scenario, measured) : [];
  // What a what-if tries already, such as another arbiter, is not simulated again.
  const sets = assumed.flatMap(({ key, others }) => others.map((value) => ({ [key]: value, ...scenario.fixedModel })));
  const isNew = (set: object): boolean => !changes.some((change) => isDeepStrictEqual(change.set, set));
  const all = [...changes, ...sets.filter(isNew).map((set) => ({ name: "", set }))];
  const baseCycles = measured.live.maxLatencyCycles ?? makespanCycles;
  const tried = await rankWhatIfs(scenario, baseCycles, all, threads, (done) =>
    onProgress?.(done / all.length, "whatIfs"),
  );
  const outcomeWith = (set: object) => tried.find((one) => isDeepStrictEqual(one.set, set));
  const findings = {
    ...analysis,
    whatIfs: tried.filter(({ name }) => name !== ""),
    assumptions: decisive(scenario, assumed, baseCycles, outcomeWith),
    evidence: evidenceFor(scenario, analysis.criticalPath.breakdown),
  };
  return {
    ...findings,
    verdict: verdictOf(findings, measured.mesh.saturated, scenario.catalog.policies),
    warnings: scenario.warningsAfter(measured),
  };
}

/** Tries each change, on up to `jobs` threads, and ranks them: the fastest first, and last those that cannot run. */
async function rankWhatIfs(
  scenario: Scenario,
  baseCycles: number,
  changes: readonly Change[],
  jobs: number,
  onProgress: (runsDone: number) => void,
): Promise<WhatIf[]> {
  if (changes.length === 0) return [];
  // A thread reads the scenario's files again, which a pipe does not allow.
  const areFiles = [...scenario.files.values()].every((file) => statSync(file).isFile());
  const threads = areFiles ? Math.min(jobs, changes.length) : 1;
  const pool = threads > 1 ? WorkerPool.of(scenario, threads) : undefined;
  const whatIfs: WhatIf[] = [];
  const queue = changes.entries();
  let done = 0;
  const work = async (): Promise<void> => {
    for (const [index, change] of queue) {
      const outcome = await (pool?.call("whatIf", change) ??
        tryChange(scenario, change, (share) => onProgress(done + share)));
      const cycles = liveOf(outcome)?.maxLatencyCycles ?? outcome.makespanCycles;
      const speedup = cycles ? baseCycles / cycles : null;
      whatIfs[index] = { name: change.name, set: change.set, speedup, ...againstModelOf(scenario, outcome) };
      onProgress(++done);
    }
  };
  onProgress(0);
  await Promise.all(Array.from({ length: threads }, work)).finally(pool?.close);
  const rank = ({ makespanCycles }: WhatIf): number => makespanCycles ?? Number.MAX_VALUE;
  const byLive = (a: WhatIf, b: WhatIf, key: "missedFrames" | "maxLatencyCycles"): number =>
    (liveOf(a)?.[key] ?? Number.MAX_VALUE) - (liveOf(b)?.[key] ?? Number.MAX_VALUE);
  return whatIfs.sort((a, b) => byLive(a, b, "missedFrames") || byLive(a, b, "maxLatencyCycles") || rank(a) - rank(b));
}

/** The records are dropped when it returns. */
function analyseRun(scenario: Scenario, onProgress: (share: number) => void) {
  const analysis = new RunAnalysis(scenario);
  const measured = measure(scenario, { onProgress, subscribers: [analysis.subscriber] });
  return { measured, hasUnevenCosts: analysis.tasks.hasUnevenCosts, ...analysis.findings(measured) };
}
