// The public API. Every export here must keep working in later versions; docs/library.md describes them.
import { CATALOG } from "../models/index.ts";
import { overridesFrom } from "./scenario/overrides.ts";
import { Scenario } from "./scenario/scenario.ts";
import { ScenarioSource } from "./scenario/source.ts";
import type { Fit } from "./study/fit/fit.ts";
import type { FitOptions } from "./study/fit/problem.ts";

export * as closedForms from "../models/analytic/index.ts";
export { type ExplainOptions, explainScenario } from "./explain/explain.ts";
export type { Explanation } from "./explain/explanation.ts";
export { SimulationError } from "./kernel/errors.ts";
export { type Handler, Phase, Simulation } from "./kernel/simulation.ts";
export { checkInvariants } from "./observe/invariants.ts";
export { type RunFolderOptions, runToFolder } from "./observe/run-folder.ts";
export { InputError } from "./parameters/errors.ts";
export { writeReport } from "./report/report.ts";
export type { Frame, GraphFrame, VideoFrame } from "./runtime/frame.ts";
export type { Dispatch, Plan, Policy } from "./runtime/policy.ts";
export type { Records, Subscriber } from "./runtime/records.ts";
export type { Summary } from "./runtime/summary.ts";
export { type PolicyPlugin, policyPlugin, type WorkloadPlugin, workloadPlugin } from "./scenario/plugin/define.ts";
export { type RunOptions, runScenario } from "./scenario/run.ts";
export { type StudyOptions, sweepScenario } from "./study/library.ts";
export { readStudy, type Study } from "./study/read.ts";
export type { Fit, FitOptions, Scenario };

export interface LoadOptions {
  /** Values that replace the scenario's, by dotted path: `{ "chip.cores": 16 }`. */
  readonly set?: Readonly<Record<string, unknown>>;
}

/** Checks a scenario given as a path, a bundled name or an object. Bad input rejects with an InputError. */
export async function loadScenario(
  scenario: string | Readonly<Record<string, unknown>>,
  { set = {} }: LoadOptions = {},
): Promise<Scenario> {
  return Scenario.load(ScenarioSource.from(scenario), overridesFrom(set), CATALOG);
}

/** Finds the values of the free parameters that bring the simulated results closest to the measured ones. */
export async function fitScenario(scenario: Scenario, options: FitOptions): Promise<Fit> {
  // Its matrix libraries are slow to load.
  return (await import("./study/fit/fit.ts")).fitScenario(scenario, options);
}
