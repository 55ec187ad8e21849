import { groupBy } from "../../../engine/kernel/group-by.ts";
import type { RandomStream } from "../../../engine/kernel/random.ts";
import type { Axis } from "../../sweep/plan/grid.ts";
import type { LabelledVariable } from "../../sweep/plan/labels.ts";
import type { Question } from "../question.ts";
import { CHEAP_RUNS_PER_RUN, type Runs, roundSize } from "../runs.ts";
import { covers, frontOf, missOf, rank, type Standing, Trial } from "../trial.ts";
import { chooserFor } from "./chooser.ts";
import { Bounds, type Candidate, familyApartFrom } from "./space.ts";

/** Candidates that are drawn at random before any forecast is made. */
const FIRST_DRAWN = 8;
/** Points that are waiting for a thread at any time. */
const MAX_QUEUED = 4096;

interface GridResult {
  /** In the order in which they were chosen. */
  readonly trials: readonly Trial<Candidate>[];
  /** The candidates whose settings meet the constraints. */
  readonly eligible: number;
  /** Of those, how many did not run but cannot be better than the front. */
  readonly ruledOut: number;
}

/** Runs every candidate if the budget allows it, and otherwise those that promise most, a round at a time. */
export async function searchGrid(
  axes: readonly Axis<LabelledVariable>[],
  all: readonly Candidate[],
  question: Question,
  runs: Runs,
  random: RandomStream,
): Promise<GridResult> {
  const candidates = nearestBySettings(all, question);
  const trials: Trial<Candidate>[] = [];
  const run = (chosen: readonly Candidate[]): Promise<Trial<Candidate>[]> =>
    Promise.all(chosen.map(async (candidate) => new Trial(candidate, await runs.ofPoint(candidate.id))));
  if (runs.costOf(candidates.map(({ id }) => id)) <= runs.left) {
    for (let at = 0; at < candidates.length; at += MAX_QUEUED)
      trials.push(...(await run(candidates.slice(at, at + MAX_QUEUED))));
    return { trials, eligible: candidates.length, ruledOut: 0 };
  }

  const bounds = new Bounds(axes);
  const chooser = chooserFor(axes, candidates, question, bounds, random);
  const screen = candidates.every(({ hasCaches }) => hasCaches)
    ? screenFor(axes, candidates, runs, chooser)
    : undefined;
  const untried = new Set(candidates);
  /** Until something is feasible, any candidate may be the nearest. */
  const contenders = (front: readonly Standing[], withTies: boolean): Candidate[] =>
    [...untried].filter((candidate) => {
      if (front.length === 0) return true;
      const best = bounds.bestMerits(candidate, question);
      return best && !front.some(({ merits }) => covers(merits, best) && !(withTies && covers(best, merits)));
    });

  for (;;) {
    const front = frontOf(rank(trials, question));
    let open: readonly Candidate[] = contenders(front, true);
    const size = trials.length === 0 && !screen ? FIRST_DRAWN : roundSize(trials.length);
    if (screen) open = await screen(open, front, size);
    const chosen = chooser.choose(open, front, size);
    while (runs.costOf(chosen.map(({ id }) => id)) > runs.left) chosen.pop();
    if (chosen.length === 0) {
      const hopeful =
        front.length > 0 ? contenders(front, false) : [...untried].filter((one) => bounds.bestMerits(one, question));
      return { trials, eligible: candidates.length, ruledOut: untried.size - hopeful.length };
    }
    for (const trial of await run(chosen)) {
      trials.push(trial);
      untried.delete(trial.design);
      bounds.add(trial);
      chooser.learn("full", trial);
    }
  }
}

/** Those whose settings meet the constraints on settings; if none does, those that come nearest. */
function nearestBySettings(candidates: readonly Candidate[], { constraints }: Question): Candidate[] {
  const misses = candidates.map(({ known }) =>
    constraints.reduce((sum, one) => sum + (Object.hasOwn(known, one.key) ? missOf(known[one.key], one) : 0), 0),
  );
  const least = misses.reduce((a, b) => Math.min(a, b));
  return candidates.filter((_, at) => misses[at] === least);
}

/** The keys that a run without caches does not read. */
const OF_CACHES = /^chip\.(l1|l2|memory)(\.|$)/;
/** Cheap runs for each full one. */
const SCREENED_PER_RUN = 5;

/** Tries candidates without their caches first. What it finds only guides the choice of full runs. */
function screenFor(
  axes: readonly Axis[],
  all: readonly Candidate[],
  runs: Runs,
  chooser: ReturnType<typeof chooserFor>,
) {
  const familyOf = familyApartFrom(axes, OF_CACHES);
  /** The candidates that differ only in their caches, and so share a cheap run; until they have had it. */
  const waiting = groupBy(all, familyOf);
  /** Gives cheap runs to the most promising of `open`, ahead of `fullRuns` full ones. Returns all that have had one. */
  return async (open: readonly Candidate[], front: readonly Standing[], fullRuns: number) => {
    const isWaiting = (candidate: Candidate): boolean => waiting.has(familyOf(candidate));
    // Room is kept for the full runs, and their baselines.
    const spare = runs.left - Math.max(fullRuns * runs.seeds.length, runs.costOf(open.slice(0, 1).map(({ id }) => id)));
    const count = Math.min(SCREENED_PER_RUN * fullRuns, CHEAP_RUNS_PER_RUN * spare);
    const chosen = count > 0 ? chooser.choose(open.filter(isWaiting), front, count) : [];
    const families = [...new Set(chosen.map(familyOf))].map((family) => waiting.get(family) ?? []);
    const cheapRuns = await Promise.all(families.map(([first]) => runs.cheap(first.id)));
    for (const [at, family] of families.entries()) {
      waiting.delete(familyOf(family[0]));
      for (const candidate of family) chooser.learn("cheap", new Trial(candidate, [cheapRuns[at]]));
    }
    const screened = open.filter((candidate) => !isWaiting(candidate));
    return screened.length > 0 ? screened : open;
  };
}
