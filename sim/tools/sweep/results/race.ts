// Whether one point leads another. Every view that names a winner asks here.
import type { Account } from "./account.ts";
import { createEstimator } from "./statistics.ts";

/** A smaller lead is no win, whatever the seeds say: no model here is that exact. */
export const LEVEL_SHARE = 0.01;

/** Why a difference is no lead. Each completes "the two are …". */
export type Doubt = "tied" | "short of seeds" | "within the noise" | "within the error of sampling" | "within 1%";

export interface Comparison {
  /** The seeds with which both have a result. The means are over these, unless there are none. */
  readonly seeds: number;
  readonly rivalMean: number;
  /** The mean of the point's result less the rival's, and half the width of its 95% interval. */
  readonly difference: number;
  readonly ci95: number | null;
  readonly doubt: Doubt | null;
}

const estimateMean = createEstimator();
const resultsOf = ({ samples }: Account): number[] => samples.filter((sample) => sample !== null);

export const hasResult = (account: Account): boolean => resultsOf(account).length > 0;

/** A paired t test, because with one seed all points see the same random costs. Both must have a result. */
export function compare(own: Account, rival: Account): Comparison {
  const shared = [...own.samples.keys()].filter((seed) => own.samples[seed] !== null && rival.samples[seed] !== null);
  const [ours, theirs] = [own, rival].map((one) =>
    shared.length > 0 ? shared.map((seed) => Number(one.samples[seed])) : resultsOf(one),
  );
  const [mean, rivalMean] = [ours, theirs].map((results) => results.reduce((a, b) => a + b) / results.length);
  const differences = shared.map((_, at) => ours[at] - theirs[at]);
  const { mean: difference, ci95 } = estimateMean(differences) ?? { mean: mean - rivalMean, ci95: null };
  const [size, noise] = [Math.abs(difference), ci95 ?? 0];
  const doubts: [Doubt, boolean][] = [
    ["short of seeds", shared.length < Math.min(2, own.samples.length)],
    ["tied", size === 0 && noise === 0],
    ["within the noise", size <= noise],
    ["within the error of sampling", size <= noise + own.errorBound * mean + rival.errorBound * rivalMean],
    ["within 1%", size < LEVEL_SHARE * Math.min(mean, rivalMean)],
  ];
  return { seeds: shared.length, rivalMean, difference, ci95, doubt: doubts.find(([, holds]) => holds)?.[0] ?? null };
}

/** It is more than chance or sampling would make, if perhaps too small to matter. */
export const isSignificant = ({ doubt }: Comparison): boolean => doubt === null || doubt === "within 1%";

interface Accounted {
  readonly account: Account;
}

/** How much faster the first is: 0.5 if the second takes 1.5 times as long. */
export function leadOf(first: Accounted, second: Accounted): number {
  const { difference, rivalMean } = compare(second.account, first.account);
  return difference / rivalMean;
}

export interface Race<Point> {
  /** Those with a result, the fastest first. */
  readonly ranked: readonly Point[];
  /** The fastest, and all that it does not lead. */
  readonly leaders: readonly Point[];
  /** Why it does not; none if it leads them all. */
  readonly doubts: readonly Doubt[];
}

export function raceOf<Point extends Accounted>(rivals: readonly Point[]): Race<Point> {
  const ranked = rivals
    .filter(({ account }) => hasResult(account))
    .sort((a, b) => compare(a.account, b.account).difference);
  const doubts = ranked.map(({ account }, place) => place > 0 && compare(account, ranked[0].account).doubt);
  return {
    ranked,
    leaders: ranked.filter((_, place) => doubts[place] !== null),
    doubts: [...new Set(doubts.flatMap((doubt) => doubt || []))],
  };
}
