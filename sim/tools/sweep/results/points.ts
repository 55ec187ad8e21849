import { textsOf, type Warning } from "../../../engine/parameters/warnings.ts";
import { superlinearWarning } from "../../../engine/scenario/superlinear.ts";
import type { FigureOf } from "../../../io/text/given-up.ts";
import { isLoss } from "../../../io/text/given-up.ts";
import { coordinatesOf } from "../plan/grid.ts";
import { type AxisCell, cellsAt } from "../plan/labels.ts";
import type { Journal } from "../store/journal.ts";
import type { StudyRecord } from "../store/record.ts";
import { type Account, type AccountedRun, accountOf } from "./account.ts";
import type { Outcome } from "./outcome.ts";
import { createEstimator, type Estimate } from "./statistics.ts";

/** What reading a study's points takes. The playground has that much without a folder. */
export type StudyPlan = Pick<StudyRecord, "axes" | "seeds" | "metrics">;

/** One row of results.csv, without its point's settings. */
export interface StudyRun extends AccountedRun {
  readonly seed: number;
  /** Empty if there is none. */
  readonly warnings: string;
}

export interface StudyPoint {
  /** Its place on each axis. */
  readonly coordinates: readonly number[];
  /** Its value of each variable, in the order of the axes. */
  readonly cells: readonly AxisCell[];
  /** In the order of the seeds. */
  readonly runs: readonly StudyRun[];
  readonly account: Account;
  /** Over the runs that have the figure; but a loss that one seed does not know has no mean. */
  estimate(metric: string): Estimate | null;
}

const estimateMean = createEstimator();

/** The points in order, one at a time, with those of their runs that the journal has. */
export function* pointsOf(record: StudyRecord, journal: Journal): Generator<StudyPoint> {
  for (let point = 0; point < journal.jobs.points; point++) {
    const runs = record.seeds.flatMap((_, seedIndex) => runOf(record, journal, point, seedIndex) ?? []);
    yield pointOf(record, point, runs);
  }
}

export function pointOf({ axes }: StudyPlan, point: number, runs: readonly StudyRun[]): StudyPoint {
  const coordinates = coordinatesOf(axes, point);
  return {
    coordinates,
    cells: cellsAt(axes, coordinates),
    runs,
    account: accountOf(runs),
    estimate(metric) {
      const isUnknown = isLoss(metric) && runs.some(({ metrics }) => metrics.cores && metrics[metric] === null);
      return isUnknown ? null : estimateMean(runs.flatMap(({ metrics }) => metrics[metric] ?? []));
    },
  };
}

function runOf(record: StudyRecord, journal: Journal, point: number, seedIndex: number): StudyRun | undefined {
  const [outcome, serial] = [journal.jobs.jobOf(point, seedIndex), journal.jobs.baselineJobOf(point, seedIndex)].map(
    (job) => (job !== undefined && journal.has(job) ? journal.read(job) : undefined),
  );
  return outcome && runFrom(record, record.seeds[seedIndex], outcome, serial);
}

/** With its speed-up, if the outcome of its `serial` baseline is given. */
export function runFrom(record: StudyPlan, seed: number, outcome: Outcome, serial?: Outcome): StudyRun {
  const { values, warnings = [], error = "", meshModel = "" } = outcome;
  const metrics = Object.fromEntries(record.metrics.map((name, index) => [name, values?.[index] ?? null]));
  const run = { seed, metrics, error, meshModel, ...withTexts(warnings) };
  if (!values || serial === undefined) return run;
  const serialValues = outcome.serialValues ?? serial.values;
  if (!serialValues) return { ...run, error: `no speed-up: ${serial.error}` };
  const { makespanCycles, cores } = metrics;
  metrics.baselineCycles = serialValues[record.metrics.indexOf("makespanCycles")];
  if (makespanCycles && cores && metrics.baselineCycles !== null) {
    metrics.speedup = metrics.baselineCycles / makespanCycles;
    metrics.efficiency = metrics.speedup / (metrics.equivalentCores ?? cores);
  }
  const superlinear = superlinearWarning(
    (name) => metrics[name] ?? 0,
    (name) => serialValues[record.metrics.indexOf(name)] ?? 0,
  );
  return superlinear ? { ...run, ...withTexts([...warnings, superlinear]) } : run;
}

function withTexts(codedWarnings: readonly Warning[]): Pick<StudyRun, "warnings" | "codedWarnings"> {
  return { warnings: textsOf(codedWarnings).join(" | "), codedWarnings };
}

/** Its means over the seeds. */
export function figuresAt({ runs, estimate }: StudyPoint): FigureOf {
  return (name) => (runs.some(({ metrics }) => name in metrics) ? (estimate(name)?.mean ?? null) : undefined);
}
