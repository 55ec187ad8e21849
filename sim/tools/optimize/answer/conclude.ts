import { resolve } from "node:path";
import { SimulationError } from "../../../engine/kernel/errors.ts";
import { counted, formatNumber } from "../../../io/text/format.ts";
import { givenUp } from "../../../io/text/given-up.ts";
import type { OpenStudy } from "../../sweep/launch/launcher.ts";
import type { RunTask } from "../../sweep/launch/point-runner.ts";
import { caveatsOf, isEstimate, textsFor } from "../../sweep/results/caveats.ts";
import { createEstimator } from "../../sweep/results/statistics.ts";
import { changeStudy, type Note, SEARCH_FILES } from "../../sweep/store/folder.ts";
import { type Constraint, keysOf, meets, type Question } from "../question.ts";
import { IN_DETAIL, type Runs } from "../runs.ts";
import { covers, frontOf, rank, type Standing, type Trial } from "../trial.ts";
import { confirmed, errorBoundOfTrial } from "./confirm.ts";
import { triedCsv, writeAnswer } from "./files.ts";
import { OPTIMIZATION_FORMAT_VERSION, type Optimization, type TriedPoint } from "./optimization.ts";
import { constraintText, nameOf } from "./text.ts";

const RUNNERS_UP = 5;

/** What either kind of search hands over. */
export interface Searched {
  readonly trials: readonly Trial[];
  readonly space: Optimization["space"];
  /** What makes the study's scenario this trial's. */
  taskOf(trial: Trial): Omit<RunTask, "seed" | "serial">;
}

/** Ranks the trials, looks closely at the first, and writes the answer into `out`. */
export async function conclude(
  { record, pool, inputs }: OpenStudy,
  question: Question,
  runs: Runs,
  { trials: searched, space, taskOf }: Searched,
  out: string,
  note: Note,
): Promise<Optimization> {
  const bound = searched.reduce((most, trial) => Math.max(most, errorBoundOfTrial(trial)), 0);
  const trials = await confirmed(searched, question, (trial) => runs.inDetail(taskOf(trial)));
  const ranked = rank(trials, question);
  if (ranked.length === 0)
    throw new SimulationError(`every point that was tried failed. The first: ${trials[0].error}`);
  const feasible = new Set(ranked.filter(({ miss }) => miss === 0).map(({ trial }) => trial));
  const keys = [...new Set([...keysOf(question), "seconds"])];
  const tried = trials.map(
    (trial, at): TriedPoint => ({
      trial: at + 1,
      settings: trial.design.settings,
      figures: Object.fromEntries(keys.map((key) => [key, trial.figure(key)])),
      feasible: feasible.has(trial),
      givesUp: givenUp((name) => (record.metrics.includes(name) ? trial.figure(name) : undefined)),
      error: trial.error,
    }),
  );
  const pointOf = ({ trial }: Pick<Standing, "trial">): TriedPoint => tried[trials.indexOf(trial)];

  const isFound = feasible.size > 0;
  const task = {
    ...taskOf(ranked[0].trial),
    seed: record.seeds[0],
    serial: false,
    ...(bound > 0 && { set: [IN_DETAIL] }),
  };
  const { summary, limits, yaml } = await pool.call("inspect", { task, directory: resolve(out) });
  inputs.verify();
  const scenarioFile = isFound ? SEARCH_FILES.best : SEARCH_FILES.nearest;
  const winner = { ...pointOf(ranked[0]), summary, limits, scenarioFile };
  const rivals = ranked.slice(1).filter(({ miss }) => miss === 0 || !isFound);
  // An estimate matters to the answer only if the question names it.
  const inPlay = record.metrics.filter((name) =>
    isEstimate(name) ? keys.includes(name) : trials.some((trial) => trial.figure(name)),
  );
  const found: Optimization = {
    formatVersion: OPTIMIZATION_FORMAT_VERSION,
    name: record.name,
    ...question,
    best: isFound ? winner : null,
    nearest: isFound ? null : winner,
    runnersUp: rivals.slice(0, RUNNERS_UP).map(pointOf),
    front: frontOf(ranked).map(pointOf),
    runs: runs.charged,
    fullRuns: runs.fullRuns,
    cheapRuns: runs.cheapRuns,
    budget: runs.budget,
    seeds: record.seeds.length,
    samplingErrorBound: bound || null,
    exhaustive: trials.length === space?.eligible,
    proven: space !== null && trials.length + space.ruledOut === space.eligible,
    space,
    start: space === null ? tried[0] : null,
    ...noiseOf(ranked, question, (trial) => nameOf(pointOf({ trial }))),
    warnings: [...textsFor(caveatsOf(record.axes), inPlay), ...doubtsAbout(tried, keys), ...summary.warnings],
    tried,
  };
  const texts = {
    [SEARCH_FILES.tried]: triedCsv(record, trials, found),
    [scenarioFile]: yaml,
    ...(task.file && { [SEARCH_FILES.mapping]: task.file.text }),
    [SEARCH_FILES.answer]: `${JSON.stringify(found, null, 2)}\n`,
  };
  changeStudy(out, record, () => writeAnswer(out, texts, note));
  return found;
}

/** The points that could not take part, and why. */
function doubtsAbout(tried: readonly TriedPoint[], keys: readonly string[]): string[] {
  const failed = tried.filter(({ error }) => error);
  const unknown = keys.flatMap((key) => {
    const lacking = tried.filter(({ figures, error }) => !error && figures[key] === null);
    if (lacking.length === 0) return [];
    return `${key} is not known for ${counted(lacking.length, "point")}, such as ${nameOf(lacking[0])}. Such a point cannot win.`;
  });
  const failures = failed
    .slice(0, 1)
    .map((one) => `${counted(failed.length, "point")} failed, such as ${nameOf(one)}: ${one.error}`);
  return [...failures, ...unknown];
}

const MAX_NAMED = 3;

/**
 * Says where other seeds might change the answer, by 95% t intervals: a constraint that the winner only just meets, a
 * better point that only just misses one, and a rival that a test paired by seed cannot tell from the winner.
 */
export function noiseOf(
  ranked: readonly Standing[],
  question: Question,
  nameOf: (trial: Trial) => string,
): { withinNoise: boolean | null; noise: string[] } {
  const [winner, ...others] = ranked;
  const seeds = winner.trial.runs.length;
  if (seeds < 2) return { withinNoise: null, noise: [] };
  const estimateMean = createEstimator();
  const marginOf = (samples: readonly (number | null)[]): number =>
    samples.includes(null) ? 0 : (estimateMean(samples.map(Number))?.ci95 ?? 0);
  const isClose = (trial: Trial, { key, limit }: Constraint): boolean =>
    Math.abs(Number(trial.figure(key)) - limit) < marginOf(trial.samples(key));
  const closeText = (trial: Trial, constraint: Constraint): string =>
    `${constraintText(constraint)} by less than the noise: ${formatNumber(Number(trial.figure(constraint.key)))} ± ${formatNumber(marginOf(trial.samples(constraint.key)))}.`;
  const missed = (trial: Trial): Constraint[] =>
    question.constraints.filter((one) => !meets(trial.figure(one.key), one));

  const own = question.constraints
    .filter((constraint) => isClose(winner.trial, constraint))
    .map((one) => `It ${missed(winner.trial).includes(one) ? "misses" : "meets"} ${closeText(winner.trial, one)}`);
  const nearMisses = others
    .filter(({ miss, merits }) => miss > 0 && !merits.some(Number.isNaN) && !covers(winner.merits, merits))
    .filter(({ trial }) => missed(trial).every((constraint) => isClose(trial, constraint)))
    .map(({ trial }) => `${nameOf(trial)} would be better, and misses ${closeText(trial, missed(trial)[0])}`);
  const [{ key }] = question.objectives;
  const rivals = others.flatMap(({ trial, miss }) => {
    const theirs = trial.samples(key);
    const margin = marginOf(winner.trial.samples(key).map((sample, seed) => Number(sample) - Number(theirs[seed])));
    const lead = Math.abs(Number(winner.trial.figure(key)) - Number(trial.figure(key)));
    const sentence = `Its lead in ${key} over ${nameOf(trial)} is within the noise: ${formatNumber(lead)} ± ${formatNumber(margin)}.`;
    return miss === 0 && lead < margin ? [sentence] : [];
  });

  const some = (sentences: readonly string[]): string[] =>
    sentences.length > MAX_NAMED
      ? [...sentences.slice(0, MAX_NAMED), `The same holds for ${counted(sentences.length - MAX_NAMED, "more point")}.`]
      : [...sentences];
  const doubts = [...own, ...some(nearMisses), ...some(rivals)];
  if (doubts.length > 0) return { withinNoise: true, noise: doubts };
  const hasSpread = ranked.some(({ trial }) => keysOf(question).some((one) => marginOf(trial.samples(one)) > 0));
  const sentence = hasSpread
    ? `Among the points that ran, the answer is clear of the noise of ${seeds} seeds (95% intervals).`
    : "All seeds gave the same figures: there is no noise.";
  return { withinNoise: false, noise: [sentence] };
}
