import { formatCount, formatNumber } from "../../../io/text/format.ts";
import { choosesPolicy } from "../plan/axes.ts";
import { settingsText, valueText } from "../plan/labels.ts";
import { Comparer } from "./comparisons.ts";
import type { StudyPlan, StudyPoint } from "./points.ts";
import type { Comparison, Doubt } from "./race.ts";

const MAX_LINES = 5;

/** Says in words which differences are no lead. Takes the points in order. */
export class NoiseCheck {
  private readonly comparer: Comparer;
  private readonly doubts = new Map<Doubt, { count: number; lines: string[] }>();
  private comparisons = 0;
  private hasSpread = false;
  private hasRepeats = false;
  private measure = "run time";

  constructor(private readonly plan: StudyPlan) {
    this.comparer = new Comparer(plan.axes);
  }

  add(point: StudyPoint): void {
    const { metric } = point.account;
    if (metric !== "seconds") this.measure = "latency";
    const ci95 = point.estimate(metric)?.ci95 ?? null;
    this.hasRepeats ||= ci95 !== null;
    this.hasSpread ||= Boolean(ci95);
    for (const { doubt, rivalPlace, ...comparison } of this.comparer.add(point)) {
      this.comparisons++;
      // Only policies are ranked, so only there is a plain tie worth a word.
      const isRanked = choosesPolicy(this.plan.axes[this.comparer.axis]);
      if (doubt === null || (!isRanked && (doubt === "within 1%" || (doubt === "tied" && !ci95)))) continue;
      const kind = this.doubts.get(doubt) ?? { count: 0, lines: [] };
      if (++kind.count <= MAX_LINES) kind.lines.push(this.describe(point, rivalPlace, comparison));
      this.doubts.set(doubt, kind);
    }
  }

  paragraphs(): string[] {
    const { plan, comparer, comparisons, hasSpread } = this;
    const along = plan.axes[comparer.axis]?.variables.map(({ path }) => path).join(", ");
    const test = `${this.measure} along ${along}${hasSpread ? " (paired by seed, 95%)" : ""}`;
    const paragraphs = [...this.doubts].map(([doubt, { count, lines }]) => {
      const share = `${formatCount(count)} of ${formatCount(comparisons)}`;
      if (plan.seeds.length === 1 && count > MAX_LINES) return `Comparisons of ${test} that are ${doubt}: ${share}.`;
      const more = count > MAX_LINES ? [`and ${formatCount(count - MAX_LINES)} more in comparisons.csv`] : [];
      return [`Comparisons of ${test} that are ${doubt}, ${share}:`, ...lines, ...more].join("\n  ");
    });
    if (this.hasRepeats && !hasSpread)
      return [`All seeds gave the same ${this.measure}: there is no noise.`, ...paragraphs];
    const isClear = hasSpread && comparisons > 0 && paragraphs.length === 0;
    return isClear ? [`Every difference in ${test} is significant.`] : paragraphs;
  }

  private describe({ coordinates }: StudyPoint, rivalPlace: number, comparison: Omit<Comparison, "doubt">): string {
    const [{ axes }, compared, { rivalMean, difference, ci95 }] = [this.plan, this.comparer.axis, comparison];
    const percent = (value: number): string => `${formatNumber(Number(((100 * value) / rivalMean).toPrecision(2)))}%`;
    const size = difference || ci95 ? `: ${percent(difference)}${ci95 ? ` ± ${percent(ci95)}` : ""}` : "";
    const setting = axes.flatMap((axis, at) => (at === compared ? [] : settingsText(axis, coordinates[at])));
    const [own, rival] = [coordinates[compared], rivalPlace].map((place) =>
      axes[compared].variables.map((variable) => valueText(variable, place)).join(", "),
    );
    return `${own} against ${rival}${setting.length > 0 ? ` at ${setting.join(", ")}` : ""}${size}`;
  }
}
