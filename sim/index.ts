import { CATALOG } from "../models/index.ts";
import { overridesFrom } from "./scenario/overrides.ts";
import { Scenario } from "./scenario/scenario.ts";
import { ScenarioSource } from "./scenario/source.ts";

export { Phase, Simulation } from "./kernel/simulation.ts";
export { checkInvariants } from "./observe/invariants.ts";
export { runToFolder } from "./observe/run-folder.ts";
export { runScenario } from "./scenario/run.ts";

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
