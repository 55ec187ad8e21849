import { choosesPolicy } from "../plan/axes.ts";
import { type Axis, lengthOf } from "../plan/grid.ts";
import type { Account } from "./account.ts";
import type { StudyPoint } from "./points.ts";
import { type Comparison, compare, hasResult } from "./race.ts";

/** On a longer axis only neighbours are compared. */
const MAX_FOR_ALL_PAIRS = 12;

/** Compares the points that differ only in their place on one axis. */
export class Comparer {
  /** That of the policies, or else the last; -1 if nothing varies. */
  readonly axis: number;
  /** For each setting of the other axes that has points still to come, the accounts of those seen, by place. */
  private readonly open = new Map<string, Map<number, Account>>();

  constructor(private readonly axes: readonly Axis[]) {
    const policies = axes.findIndex((axis) => lengthOf(axis) > 1 && choosesPolicy(axis));
    this.axis = policies >= 0 ? policies : axes.findLastIndex((axis) => lengthOf(axis) > 1);
  }

  /** Takes the points in order, and compares each with its earlier rivals. */
  add({ coordinates, account }: StudyPoint): (Comparison & { readonly rivalPlace: number })[] {
    if (this.axis < 0) return [];
    const place = coordinates[this.axis];
    const length = lengthOf(this.axes[this.axis]);
    const key = coordinates.with(this.axis, 0).join();
    const rivals = this.open.get(key) ?? new Map<number, Account>();
    const comparisons = [...rivals]
      .filter(([, rival]) => rival.metric === account.metric && hasResult(rival) && hasResult(account))
      .map(([rivalPlace, rival]) => ({ rivalPlace, ...compare(account, rival) }));
    if (length > MAX_FOR_ALL_PAIRS) rivals.clear();
    if (place === length - 1) this.open.delete(key);
    else this.open.set(key, rivals.set(place, account));
    return comparisons;
  }
}
