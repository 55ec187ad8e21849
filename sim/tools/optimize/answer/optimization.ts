// What a search found: the content of optimization.json. The report's page shares these types.
import type { Mapping } from "../../../engine/parameters/read.ts";
import type { Summary } from "../../../engine/runtime/summary.ts";
import type { Constraint, Objective } from "../question.ts";

export const OPTIMIZATION_FORMAT_VERSION = 1;

/** A design that was simulated in full. */
export interface TriedPoint {
  /** From 1, in the order in which the search chose them. */
  readonly trial: number;
  /** The varied values as they were written, by dotted path, without those that its models have no key for. */
  readonly settings: Readonly<Mapping>;
  /** Of the question's keys, and `seconds`: means over the seeds. Null where one is not known. */
  readonly figures: Readonly<Record<string, number | null>>;
  /** It meets every constraint, and has a figure for every objective. */
  readonly feasible: boolean;
  /** The dependencies, quality and cores that its policy gives up, as phrases. */
  readonly givesUp: readonly string[];
  /** Of a run that failed; else empty. */
  readonly error: string;
}

export interface FinalPoint extends TriedPoint {
  /** What `meshwave run` gives for `scenarioFile`, which has the first seed. */
  readonly summary: Summary;
  /** The sentences of `explain` on what limits its speed. */
  readonly limits: readonly string[];
  /** In the search's folder. */
  readonly scenarioFile: string;
}

export interface Optimization {
  readonly formatVersion: number;
  readonly name: string;
  readonly objectives: readonly Objective[];
  readonly constraints: readonly Constraint[];
  /** Null if no point that ran is feasible. */
  readonly best: FinalPoint | null;
  /** Null if there is a best. */
  readonly nearest: FinalPoint | null;
  readonly runnersUp: readonly TriedPoint[];
  /** The Pareto front, in the order of the first objective. With one objective it holds the best alone. */
  readonly front: readonly TriedPoint[];
  /** What was charged to the budget: `fullRuns`, and one for every ten `cheapRuns`, rounded up. */
  readonly runs: number;
  readonly fullRuns: number;
  readonly cheapRuns: number;
  readonly budget: number;
  readonly seeds: number;
  /** Absent if it was left out. */
  readonly searchSeed?: number;
  /** The largest of the runs that were sampled; null if none was. The answer itself is always of a run in detail. */
  readonly samplingErrorBound: number | null;
  /** Every eligible point ran in full. */
  readonly exhaustive: boolean;
  /** The search was exhaustive, or bounds show that no other point is better. */
  readonly proven: boolean;
  /** Null for the search of a mapping. The grid's `points` are its repeats, conflicts, excluded and eligible ones. */
  readonly space: {
    readonly points: number;
    readonly repeats: number;
    readonly conflicts: number;
    /** Their settings break a constraint. */
    readonly excluded: number;
    readonly eligible: number;
    /** Eligible and not run, but shown by bounds to be no better. */
    readonly ruledOut: number;
  } | null;
  /** For the search of a mapping: the one that it started from. */
  readonly start: TriedPoint | null;
  /** Whether the seeds leave the answer in doubt; null with one seed. */
  readonly withinNoise: boolean | null;
  readonly noise: readonly string[];
  readonly warnings: readonly string[];
  readonly tried: readonly TriedPoint[];
}
