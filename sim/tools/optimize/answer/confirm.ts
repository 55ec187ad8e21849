import type { Question } from "../question.ts";
import { covers, rank, Trial } from "../trial.ts";

/** 0 unless a run of the trial was sampled. */
export function errorBoundOfTrial({ runs }: Trial): number {
  return Math.max(0, ...runs.map(({ metrics }) => metrics["sampling.errorBound"] ?? 0));
}

/**
 * The trials, once the best has run in detail. So has each better one that missed a constraint by less than its bound on
 * the error, or whose latencies that does not bound. Either may change which is best.
 */
export async function confirmed(
  sampled: readonly Trial[],
  question: Question,
  inDetail: (trial: Trial) => Promise<Trial["runs"]>,
): Promise<Trial[]> {
  const trials = [...sampled];
  for (;;) {
    const ranked = rank(trials, question);
    const doubtful = ranked.find(({ trial, miss, merits }, place) => {
      const bound = errorBoundOfTrial(trial);
      const isUnbounded = trial.runs.some(({ codedWarnings }) =>
        codedWarnings.some(({ code, paths }) => code === "modelLimit" && paths[0] === "sampling"),
      );
      const mayMeet = miss > 0 && (miss <= bound || isUnbounded);
      return bound > 0 && (place === 0 || (mayMeet && !covers(ranked[0].merits, merits)));
    });
    if (doubtful === undefined) return trials;
    const { trial } = doubtful;
    trials[trials.indexOf(trial)] = new Trial(trial.design, await inDetail(trial));
  }
}
