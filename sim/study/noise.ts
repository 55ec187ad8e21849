import { formatCount, formatNumber } from "../observe/format.ts";
import { keyOf } from "./axes.ts";
import { type Axis, lengthOf } from "./grid.ts";
import type { LabelledVariable } from "./labels.ts";
import type { StudyPoint } from "./points.ts";
import type { StudyRecord } from "./record.ts";
import { createEstimator } from "./statistics.ts";

const MAX_LINES = 10;
/** On a longer axis only neighbours are compared. */
const MAX_FOR_ALL_PAIRS = 12;

/**
 * Finds the differences that the seeds cannot tell from chance, along the axis of policies, or else the last one. Two
 * points are compared seed by seed, because they saw the same random costs: a paired t test at 95%.
 */
export class NoiseCheck {
  private readonly axes: readonly Axis<LabelledVariable>[];
  private readonly axis: number;
  private readonly seeds: number;
  private readonly estimateMean = createEstimator();
  /** The results by seed of the points seen so far, for each setting of the other axes that still has points to come. */
  private readonly open = new Map<string, Map<number, number[]>>();
  private readonly lines: string[] = [];
  private comparisons = 0;
  private unclear = 0;
  private hasSpread = false;
  private hasRepeats = false;
  private measure = "run time";

  constructor({ axes, seeds }: StudyRecord) {
    this.axes = axes;
    this.seeds = seeds.length;
    const choosesPolicy = ({ variables }: Axis): boolean => variables.some(({ path }) => keyOf(path) === "policy");
    const policies = axes.findIndex((axis) => lengthOf(axis) > 1 && choosesPolicy(axis));
    this.axis = policies >= 0 ? policies : axes.findLastIndex((axis) => lengthOf(axis) > 1);
  }

  add({ coordinates, runs }: StudyPoint): void {
    if (this.seeds < 2) return;
    const results = runs.map(({ metrics }) => {
      if (!drivesBareMesh(metrics)) return metrics.seconds ?? Number.NaN;
      this.measure = "latency";
      return metrics["mesh.meanLatencyCycles"] ?? Number.NaN;
    });
    const finished = results.filter(Number.isFinite);
    this.hasRepeats ||= finished.length > 1;
    this.hasSpread ||= finished.some((result) => result !== finished[0]);
    if (this.axis < 0) return;

    const place = coordinates[this.axis];
    const length = lengthOf(this.axes[this.axis]);
    const key = coordinates.with(this.axis, 0).join();
    const earlier = this.open.get(key) ?? new Map<number, number[]>();
    for (const [otherPlace, other] of earlier) this.compare(coordinates, results, otherPlace, other);
    if (length > MAX_FOR_ALL_PAIRS) earlier.clear();
    if (place === length - 1) this.open.delete(key);
    else this.open.set(key, earlier.set(place, results));
  }

  paragraphs(): string[] {
    if (this.hasRepeats && !this.hasSpread) return [`All seeds gave the same ${this.measure}: there is no noise.`];
    if (this.comparisons === 0) return [];
    const along = this.axes[this.axis].variables.map(({ path }) => path).join(", ");
    const test = `${this.measure} along ${along} (paired by seed, 95%)`;
    if (this.unclear === 0) return [`Every difference in ${test} is significant.`];
    const more = this.unclear > MAX_LINES ? [`and ${formatCount(this.unclear - MAX_LINES)} more`] : [];
    const share = `${formatCount(this.unclear)} of ${formatCount(this.comparisons)}`;
    return [[`Differences in ${test} that are within the noise, ${share}:`, ...this.lines, ...more].join("\n  ")];
  }

  private compare(coordinates: readonly number[], results: number[], otherPlace: number, other: number[]): void {
    const paired = [...results.keys()].filter((seed) => Number.isFinite(results[seed] - other[seed]));
    const difference = this.estimateMean(paired.map((seed) => results[seed] - other[seed]));
    if (difference?.ci95 == null) return;
    this.comparisons++;
    if (Math.abs(difference.mean) > difference.ci95 || ++this.unclear > MAX_LINES) return;
    const base = paired.reduce((sum, seed) => sum + other[seed], 0) / paired.length;
    const percent = (value: number): string => `${formatNumber(Number(((100 * value) / base).toPrecision(2)))}%`;
    const size = difference.ci95 === 0 ? "identical" : `${percent(difference.mean)} ± ${percent(difference.ci95)}`;
    const setting = this.axes.flatMap(({ variables }, axis) =>
      axis === this.axis
        ? []
        : variables.map((variable) => `${variable.path} ${valueText(variable, coordinates[axis])}`),
    );
    const [own, rival] = [coordinates[this.axis], otherPlace].map((place) =>
      this.axes[this.axis].variables.map((variable) => valueText(variable, place)).join(", "),
    );
    this.lines.push(`${own} against ${rival}${setting.length > 0 ? ` at ${setting.join(", ")}` : ""}: ${size}`);
  }
}

/** Such a run lasts as long as it was told to, so its latency is the result. */
export function drivesBareMesh(metrics: Readonly<Record<string, number | null>>): boolean {
  return (
    Boolean(metrics["mesh.packets"]) && !metrics.workCycles && !metrics["l1.accesses"] && !metrics["transfer.requests"]
  );
}

function valueText({ cells, unit }: LabelledVariable, place: number): string {
  return cells[place] === null ? "default" : `${cells[place]}${unit ? ` ${unit}` : ""}`;
}
