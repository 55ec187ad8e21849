import { availableParallelism } from "node:os";
import { InputError } from "../../engine/parameters/errors.ts";
import type { Mapping } from "../../engine/parameters/read.ts";
import { Draft } from "../../engine/scenario/draft.ts";
import { overridesFrom } from "../../engine/scenario/overrides.ts";
import type { ScenarioSource } from "../../engine/scenario/source.ts";
import { openScenario } from "../../io/node-host.ts";
import { VERSION } from "../../io/package.ts";
import { WorkerPool } from "../runner/pool.ts";
import { checkGrid } from "./launch/check.ts";
import { execute, type Launcher, type SweepOptions } from "./launch/launcher.ts";
import type { PointCheck, SweepSetup } from "./launch/point-runner.ts";
import { keyOf, resolveGrid } from "./plan/axes.ts";
import { countPoints, variablesOf } from "./plan/grid.ts";
import { labelAxes } from "./plan/labels.ts";
import { type StudyStatus, writeResults } from "./results/results.ts";
import { changeStudy, claimFolder, copyInputs, studyError } from "./store/folder.ts";
import { digestOfCode, Inputs } from "./store/inputs.ts";
import { Journal, withJournal } from "./store/journal.ts";
import { settleOtherBuild } from "./store/other-build.ts";
import { readStudy, type Study } from "./store/read.ts";
import { differenceBetween, STUDY_FORMAT_VERSION, type StudyRecord } from "./store/record.ts";

interface SweepResult extends StudyStatus {
  /** Simulations that this call did, baselines included. */
  readonly simulated: number;
}

type Request = SweepSetup & Pick<StudyRecord, "name" | "seeds" | "summarize">;

/**
 * Checks the grid, runs what the folder lacks, and writes the results once none is missing. `source` is a scenario, or
 * the record of a study to repeat or resume. Bad input rejects with an InputError before anything runs.
 */
export async function runSweep(
  source: ScenarioSource | StudyRecord,
  options: SweepOptions,
  launch: Launcher = execute,
): Promise<SweepResult> {
  const { out, onNote = () => {} } = options;
  checkCounts({ jobs: options.jobs, seeds: options.seeds });
  const request = "studyFormatVersion" in source ? source : requestOf(source, options);
  // Even a single point may have a baseline to run beside it.
  return withStudy(request, (countPoints(request.axes) + 1) * request.seeds.length, options, async (pool, claim) => {
    const { record, inputs } = await recordOf(request, pool, options);
    const finished = options.replace ? undefined : settleOtherBuild(out, record, options.shard !== undefined, onNote);
    if (finished)
      return { ...withJournal(out, finished, (old) => writeResults(out, finished, old, onNote)), simulated: 0 };
    const journal = claim(record);
    options.onPlan?.(journal.jobs);
    const simulated = await launch({ record, journal, inputs, pool }, options);
    changeStudy(out, record, () => {});
    // On a network file system, others see our lines once we close the file. If two last tasks both looked first, neither
    // would find the study complete.
    journal.close();
    journal.refresh();
    await pool.close();
    return { ...writeResults(out, record, journal, onNote), simulated };
  });
}

/** Gives `work` threads, and a way to claim the folder and open its journal. Both are closed when it ends. */
export async function withStudy<T>(
  { scenario, axes, set, baseline }: SweepSetup,
  mostThreads: number,
  { out, jobs = availableParallelism(), replace = false, signal, onNote = () => {} }: SweepOptions,
  work: (pool: WorkerPool, claim: (record: StudyRecord) => Journal) => Promise<T>,
): Promise<T> {
  const pool = new WorkerPool({ scenario, axes, set, baseline }, Math.min(jobs, mostThreads), signal);
  let journal: Journal | undefined;
  let claimed: StudyRecord | undefined;
  try {
    return await work(pool, (record) => {
      claimFolder(out, record, replace, onNote);
      claimed = record;
      copyInputs(out, record);
      journal = new Journal(out, record);
      return journal;
    });
  } catch (error) {
    signal?.throwIfAborted();
    throw studyError(out, error, claimed);
  } finally {
    await pool.close();
    journal?.close();
  }
}

export function checkCounts(counts: Readonly<Record<string, number | undefined>>): void {
  for (const [name, count = 1] of Object.entries(counts))
    if (!Number.isSafeInteger(count) || count < 1) throw new InputError(`${name}: expected a whole number from 1.`);
}

export function requestOf(source: ScenarioSource, options: SweepOptions): Request {
  const grid = resolveGrid(source, options);
  // Read now, the chip files are stored with the scenario's text, and all runs see the same.
  const chips = variablesOf(grid.axes).filter(({ path }) => keyOf(path) === "chip");
  const choices = chips.flatMap(({ values, ...variable }) => values.map((value) => [{ ...variable, value }]));
  for (const choice of [[], ...choices]) {
    try {
      new Draft(source, [...grid.set, ...choice]);
    } catch {
      // The check of the points reports it, if any point has it.
    }
  }
  const name = grid.set.findLast(({ path }) => path === "name")?.value ?? source.document.name ?? source.defaultName;
  return {
    name: String(name),
    scenario: source.origin,
    ...grid,
    summarize: options.seeds !== undefined || grid.seeds.length > 1,
    baseline: options.baseline ?? true,
  };
}

/** Checks every point, and tells `onChecked` of each. */
export async function recordOf(
  request: Request | StudyRecord,
  pool: WorkerPool,
  { shard, onProgress, onNote }: SweepOptions,
  onChecked?: (point: number, check: PointCheck) => void,
): Promise<{ record: StudyRecord; inputs: Inputs }> {
  const codeSha256 = digestOfCode();
  const earlier = "studyFormatVersion" in request ? request : undefined;
  // A thousand array tasks need not each check the grid again.
  if (earlier && shard && earlier.version === VERSION && earlier.codeSha256 === codeSha256) {
    const inputs = new Inputs(earlier.files);
    inputs.verify();
    return { record: earlier, inputs };
  }
  const { name, scenario, set, axes, seeds, summarize, baseline } = request;
  const metrics = await pool.call("metrics", undefined);
  const { inputs, baselineOf, clockHz } = await checkGrid(request, pool, (point, check) => {
    onChecked?.(point, check);
    onProgress?.("checking", point + 1, countPoints(axes));
  });
  const record: StudyRecord = {
    studyFormatVersion: STUDY_FORMAT_VERSION,
    name,
    version: VERSION,
    codeSha256,
    nodeVersion: process.version,
    workingDirectory: process.cwd(),
    scenario,
    set,
    axes: labelAxes(axes, clockHz),
    seeds,
    summarize,
    hasAccounts: true,
    baseline,
    files: inputs.digests,
    metrics,
    baselineSlots: baselineOf.join(" "),
  };
  const difference = earlier && differenceBetween(earlier, record);
  if (difference) onNote?.(`warning: this differs from the recorded study in ${difference}.`);
  return { record, inputs };
}

export interface StudyOptions
  extends Pick<SweepOptions, "out" | "together" | "seeds" | "jobs" | "baseline" | "replace" | "signal" | "onProgress"> {
  /** Axes by dotted path, each a list or a range: `{ "chip.cores": [4, 8] }`. */
  readonly vary?: Readonly<Mapping>;
  /** Values that replace the scenario's, by dotted path. */
  readonly set?: Readonly<Mapping>;
}

/**
 * `meshwave sweep` for a scenario given as a path, a bundled name or an object. Bad input rejects with an InputError
 * before anything runs; a run that fails has its `error`.
 */
export async function sweepScenario(scenario: string | Readonly<Mapping>, options: StudyOptions): Promise<Study> {
  await runSweep(openScenario(scenario), sweepOptionsOf(options));
  return readStudy(options.out);
}

export function sweepOptionsOf({ vary = {}, set = {}, ...options }: StudyOptions): SweepOptions {
  return {
    ...options,
    vary: Object.entries(vary).map(([path, value]) => ({ path, value, origin: `vary ${path}` })),
    set: overridesFrom(set),
    onNote: (text) => process.emitWarning(text),
  };
}
