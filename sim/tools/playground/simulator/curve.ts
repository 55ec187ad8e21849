import type { Summary } from "../../../engine/runtime/summary.ts";
import { type Override, valueAt } from "../../../engine/scenario/overrides.ts";
import type { Scenario } from "../../../engine/scenario/scenario.ts";
import { studyData } from "../../report/study-data.ts";
import { keyOf, resolveGrid } from "../../sweep/plan/axes.ts";
import { labelAxes } from "../../sweep/plan/labels.ts";
import { caveatsOf } from "../../sweep/results/caveats.ts";
import { numbersOf } from "../../sweep/results/numbers.ts";
import { outcomeOf } from "../../sweep/results/outcome.ts";
import { pointOf, runFrom } from "../../sweep/results/points.ts";
import type { Job, Outcome, SweepFlags } from "../messages.ts";

/** Runs a point, of which `share` is done before and `step` more after it. A string says why it cannot run. */
type RunPoint = (overrides: readonly Override[], share: number, step: number) => Promise<Summary | string>;

/** Sweeps one key under the scenario's policy and its rival, for the report's curves. */
export async function curveOf(scenario: Scenario, job: Job, runPoint: RunPoint): Promise<Outcome> {
  const { path, values } = job.sweep as NonNullable<Job["sweep"]>;
  const { policy } = scenario.models;
  const hasRival = policy && job.rival && job.rival !== policy && keyOf(path.split(".")[0]) !== "policy";
  const varied = [{ path, values }, ...(hasRival ? [{ path: "policy.name", values: [policy, job.rival] }] : [])];
  const places = values.flatMap((_, place) => (hasRival ? [0, 1].map((lane) => [place, lane]) : [[place]]));
  const results: (Summary | string)[] = [];
  for (const at of places) {
    const overrides = varied.map(({ path, values }, axis) => {
      const value = values[at[axis]];
      return { path, value, origin: `--set ${path}=${value}` };
    });
    results.push(await runPoint(overrides, results.length / places.length, 1 / places.length));
  }

  const first = results.find((result) => typeof result !== "string");
  if (!first) return { kind: "error", message: String(results[0]) };
  const axes = varied.map((variable) => ({ variables: [{ ...variable, origin: "the sweep" }] }));
  const plan = {
    axes: labelAxes(axes, scenario.chip.clockHz),
    seeds: [first.seed],
    metrics: [...numbersOf(first).keys()],
  };
  const points = results.map((result, point) => {
    const warnings =
      typeof result === "string" ? [] : result.warnings.map((text) => ({ code: "run", paths: [], text }) as const);
    const outcome = typeof result === "string" ? { error: result } : outcomeOf(result, warnings, caveatsOf(axes));
    return pointOf(plan, point, [runFrom(plan, first.seed, outcome)]);
  });
  const data = studyData(
    { name: scenario.name, description: "", settings: job.text, version: job.version },
    plan,
    points,
  );
  const flags = varied.map(({ path, values }) => ["--vary", path, values] as const);
  return { kind: "curve", data, flags: [...flags, ...pinned(scenario, flags)] };
}

/** The command line would also vary what the scenario's own `sweep` names, unless each such key is set. */
function pinned({ draft }: Scenario, varied: SweepFlags): SweepFlags {
  try {
    const { axes, seeds } = resolveGrid(draft.source, {});
    return [
      ...axes.flatMap(({ variables, parts }) => variables.slice(parts ? 1 : 0).map(({ path }) => path)),
      ...(seeds.length > 1 ? ["seed"] : []),
    ]
      .filter((path) => !varied.some(([, other]) => keyOf(other) === keyOf(path)))
      .map((path) => ["--set", path, [valueAt(draft.document, path.split(".")) ?? null]]);
  } catch {
    // The command will say what is wrong with that block.
    return [];
  }
}
