import { InputError } from "../../../engine/parameters/errors.ts";
import type { MeasuredRun } from "../../../engine/runtime/summary.ts";
import { summarize } from "../../../engine/scenario/run.ts";
import type { Scenario } from "../../../engine/scenario/scenario.ts";
import { studyData } from "../../report/study-data.ts";
import { countPoints, overridesAt } from "../../sweep/plan/grid.ts";
import { labelAxes } from "../../sweep/plan/labels.ts";
import { caveatsOf } from "../../sweep/results/caveats.ts";
import { numbersOf } from "../../sweep/results/numbers.ts";
import { outcomeOf } from "../../sweep/results/outcome.ts";
import { pointOf, runFrom } from "../../sweep/results/points.ts";
import type { Job, Outcome, SweptKey } from "../messages.ts";
import { type Loaded, offerOf } from "./commands.ts";

/** Runs a point, of which `share` is done before and `step` more after it. */
type RunPoint = (point: Scenario, share: number, step: number) => { measured: MeasuredRun; serialRun?: MeasuredRun };

/** Sweeps one key under the scenario's policy and its rival, and accounts for the points as `meshwave sweep` does. */
export async function curveOf(scenario: Scenario, job: Job, key: SweptKey, runPoint: RunPoint): Promise<Outcome> {
  const policies = job.rival ? [{ path: "policy.name", values: [scenario.models.policy, job.rival] }] : [];
  const axes = [key, ...policies].map((variable) => ({ variables: [{ ...variable, origin: "the sweep" }] }));
  const load = (_: unknown, point: number) =>
    scenario.with(overridesAt({ axes, set: [] }, point)).catch((error) => error);
  const loaded: Loaded[] = await Promise.all(Array.from({ length: countPoints(axes) }, load));
  const plan = { axes: labelAxes(axes, scenario.chip.clockHz), seeds: [scenario.seed], metrics: [] as string[] };
  const results = loaded.map((point, index) => {
    try {
      if (point instanceof Error) throw point;
      const { measured, serialRun } = runPoint(point, index / loaded.length, 1 / loaded.length);
      const summary = summarize(point, measured, null);
      plan.metrics = [...numbersOf(summary).keys()];
      const serial = serialRun && outcomeOf(summarize(point, serialRun, null, []), [], []);
      return { outcome: outcomeOf(summary, point.warningsAfter(measured), caveatsOf(axes)), serial };
    } catch (error) {
      return { outcome: { error: error instanceof InputError ? error.detail : (error as Error).message } };
    }
  });
  if (plan.metrics.length === 0) return { kind: "error", message: String(results[0].outcome.error) };
  const points = results.map(({ outcome, serial }, point) =>
    pointOf(plan, point, [runFrom(plan, scenario.seed, outcome, serial)]),
  );
  const data = studyData(
    { name: scenario.name, description: "", settings: job.text, version: job.version },
    plan,
    points,
  );

  // The command line records a conflict in its row, but refuses a whole sweep for any other fault.
  const pointsAt = (place: number): Loaded[] => loaded.filter((_, point) => points[point].coordinates[0] === place);
  const kept = [...key.values.keys()].filter((place) => {
    const faults = pointsAt(place).filter((point) => point instanceof Error);
    return faults.length < pointsAt(place).length && faults.every(({ name }) => name === "ConflictError");
  });
  const flags = [{ path: key.path, values: kept.map((place) => key.values[place]) }, ...policies];
  return { kind: "curve", data, offer: await offerOf(job, scenario, "--vary", flags, kept.flatMap(pointsAt)) };
}
