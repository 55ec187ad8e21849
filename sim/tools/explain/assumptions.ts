import { isExplained } from "../../engine/parameters/errors.ts";
import type { MeasuredRun } from "../../engine/runtime/summary.ts";
import { type MarkedValue, marksOf } from "../../engine/scenario/marks.ts";
import { overridesFrom, valueAt } from "../../engine/scenario/overrides.ts";
import type { Scenario } from "../../engine/scenario/scenario.ts";
import { formatPercent } from "../../io/text/format.ts";
import { DECISIVE_SHARE, scaled } from "./changes.ts";
import type { Outcome } from "./what-if.ts";

/** An assumed value of the chip, with what other values would do to the run. */
export interface Assumption extends Omit<MarkedValue, "mark"> {
  /** The largest of the trials' changes. */
  readonly change: number;
  /** `change` is the share by which the makespan grows, in seconds; in a live run, the largest latency. */
  readonly trials: readonly { readonly value: unknown; readonly makespanCycles: number; readonly change: number }[];
}

/** Keys that choose what is simulated and how exactly, or that act only after the run. */
const NOT_VARIED = /^chip\.(dataPath|mesh\.model|mesh\.finiteBuffers|energy\..*)$/;

/** The assumed values that the run used, each with the other values that the chip accepts. */
export async function assumedIn(
  scenario: Scenario,
  run: MeasuredRun,
): Promise<(MarkedValue & { others: unknown[] })[]> {
  const { catalog, models, draft, values } = scenario;
  const afterRun = scenario.unusedKeys.reasonsAfter(run);
  // What the settings alone say may not hold for another value: a buffer is deep enough only until it is halved.
  const beforeRun = async (key: string, set = {}) =>
    (await scenario.with(overridesFrom({ ...set, ...scenario.fixedModel }))).unusedKeys.reasonsAfter(undefined)(key);
  const assumed = [];
  for (const marked of marksOf(catalog.chips[models.chip])) {
    const { key, mark } = marked;
    if (mark !== "assumed" || NOT_VARIED.test(key) || valueAt(draft.document, key.split(".")) !== undefined) continue;
    if (afterRun(key) !== undefined && afterRun(key) !== (await beforeRun(key))) continue;
    const others = [];
    for (const value of othersOf(scenario, key)) {
      const obstacle = await beforeRun(key, { [key]: value }).catch((error) =>
        isExplained(error) ? error : Promise.reject(error),
      );
      if (obstacle === undefined) others.push(value);
    }
    assumed.push({ ...marked, value: values.get(key)?.written ?? marked.value, others });
  }
  return assumed;
}

/** Half and double, or the other choices. A count or a time of 0 is tried at 1. */
function othersOf(scenario: Scenario, key: string): unknown[] {
  const path = scenario.values.has(key) ? key : `${key}.name`;
  const parameter = scenario.values.get(path)?.parameter;
  const setting = valueAt(scenario.settings, path.split("."));
  if (parameter?.type === "boolean") return [!setting];
  if (parameter?.type === "choice") return parameter.choices.filter((choice) => choice !== setting);
  if (parameter?.type === "custom") {
    const forms = (parameter.schema.anyOf ?? []) as { enum?: unknown[] }[];
    return forms.flatMap((form) => form.enum ?? []).filter((choice) => choice !== setting);
  }
  if (setting === 0) return parameter?.type === "integer" ? [1] : parameter?.type === "duration" ? ["1 cycles"] : [];
  return typeof setting === "number" ? [0.5, 2].map((factor) => scaled(scenario, key, factor)) : [];
}

/** Those that move the makespan by over 2%, most first; in a live run, the largest latency. */
export function decisive(
  scenario: Scenario,
  assumed: Awaited<ReturnType<typeof assumedIn>>,
  baseCycles: number,
  outcomeWith: (set: Record<string, unknown>) => Outcome | undefined,
): Assumption[] {
  const bySize = (a: { change: number }, b: { change: number }): number => Math.abs(b.change) - Math.abs(a.change);
  return assumed
    .map(({ key, value, source, file, others }) => {
      const trials = others.flatMap((other) => {
        const outcome = outcomeWith({ [key]: other, ...scenario.fixedModel });
        if (outcome?.error !== null) return [];
        const { makespanCycles, live } = outcome;
        const cycles = live?.maxLatencyCycles ?? makespanCycles;
        const pace = key === "chip.clock" ? (other === scaled(scenario, key, 2) ? 2 : 0.5) : 1;
        // Another clock changes the seconds of any run. That is worth saying only if it changes the cycles too.
        if (pace !== 1 && Math.abs(cycles / baseCycles - 1) <= DECISIVE_SHARE) return [];
        return [{ value: other, makespanCycles, change: cycles / pace / baseCycles - 1 }];
      });
      return { key, value, source, file, change: trials.toSorted(bySize)[0]?.change ?? 0, trials };
    })
    .filter(({ change }) => Math.abs(change) > DECISIVE_SHARE)
    .sort(bySize);
}

/** A head, and a row for each. */
export function assumptionRows(assumptions: readonly Assumption[]): string[][] {
  const rows = assumptions.map(({ key, value, trials, source }) => [
    key,
    String(value),
    trials.map(({ value, change }) => `${value}: ${change < 0 ? "" : "+"}${formatPercent(change)}`).join(", "),
    source,
  ]);
  return [["key", "assumed", "its time with"], ...rows];
}
