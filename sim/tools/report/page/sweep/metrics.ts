import { formatNumber } from "../../../../io/text/format.ts";
import { BD_RATE, isLoss, LOSS_DB } from "../../../../io/text/given-up.ts";
import { absenceOf, MESH_LATENCY } from "../../../sweep/results/account.ts";
import type { SweepData, SweepPoint } from "../../data.ts";
import { most } from "../dom.ts";
import type { Row } from "../figure.ts";

/** Labels with their units, and the factor from the number in results.csv. Other figures go by their names. */
const KNOWN: Readonly<Record<string, readonly [label: string, factor?: number]>> = {
  "live.p99LatencySeconds": ["99th percentile of frame latency (ms)", 1e3],
  "live.maxLatencySeconds": ["Largest frame latency (ms)", 1e3],
  "live.missedFrames": ["Missed frames"],
  "live.droppedFrames": ["Dropped frames"],
  fps: ["Frame rate (fps)"],
  seconds: ["Makespan (s)"],
  speedup: ["Speed-up (× one core)"],
  efficiency: ["Efficiency (%)", 100],
  bytesPerBlock: ["Bytes moved for a block"],
  coresUsed: ["Cores used"],
  "quality.droppedDependencies": ["Dropped dependencies a frame"],
  "quality.borderBlocks": ["Border blocks a frame"],
  [LOSS_DB]: ["Estimated quality loss (dB)"],
  [BD_RATE]: ["Estimated BD-rate (%)"],
  makespanCycles: ["Makespan (cycles)"],
  "energy.joulesPerFrame": ["Estimated energy a frame (mJ)", 1e3],
  "energy.watts": ["Estimated power (W)"],
  "energy.joules": ["Estimated energy (mJ)", 1e3],
  averageActiveCores: ["Mean active cores"],
  "transfer.utilization": ["Transfer controller busy (%)", 100],
  "transfer.meanDelayCycles": ["Mean transfer delay (cycles)"],
  "mesh.meanLatencyCycles": ["Mean packet latency (cycles)"],
  "mesh.meanNetworkLatencyCycles": ["Mean latency in the network (cycles)"],
  "mesh.p50LatencyCycles": ["Median packet latency (cycles)"],
  "mesh.p99LatencyCycles": ["99th percentile of latency (cycles)"],
  "mesh.acceptedRate": ["Accepted (flits per node and cycle)"],
};

/** With the factor from the number in results.csv. */
export function labelOf(name: string): [label: string, factor: number] {
  const unit = name.startsWith("breakdown.") ? " (core cycles)" : name.startsWith("energy.") ? " (estimated J)" : "";
  const [label, factor = 1] = KNOWN[name] ?? [name + unit];
  return [label, factor];
}

/** One column of figures, in the unit of its label. */
export class Metric {
  readonly label: string;
  private readonly index: number;
  private readonly factor: number;

  constructor(
    { metrics, points }: SweepData,
    readonly name: string,
  ) {
    this.index = metrics.indexOf(name);
    [this.label, this.factor] = labelOf(name);
    if (name !== "seconds") return;
    const longest = most(points.map(({ means }) => means[this.index] ?? 0));
    if (longest < 1) [this.label, this.factor] = longest < 1e-3 ? ["Makespan (µs)", 1e6] : ["Makespan (ms)", 1e3];
  }

  /** NaN where the point has no such figure, which a plot leaves out. */
  readonly meanOf = ({ means }: SweepPoint): number => (means[this.index] ?? Number.NaN) * this.factor;

  /** Half the width of the 95% interval; 0 without one. */
  readonly marginOf = ({ margins }: SweepPoint): number => (margins[this.index] ?? 0) * this.factor;

  readonly lowOf = (point: SweepPoint): number => this.meanOf(point) - this.marginOf(point);

  readonly highOf = (point: SweepPoint): number => this.meanOf(point) + this.marginOf(point);

  readonly has = (point: SweepPoint): boolean => !Number.isNaN(this.meanOf(point));

  readonly textOf = (point: SweepPoint): string => {
    if (!this.has(point)) return absenceOf(point.account, this.name) || (isLoss(this.name) ? "unknown" : "–");
    const margin = Number(this.marginOf(point).toPrecision(2));
    return `${formatNumber(this.meanOf(point))}${margin > 0 ? ` ± ${formatNumber(margin)}` : ""}`;
  };

  /** Named and scaled as in results.csv, or with seeds as in summary.csv. */
  cellsOf({ means, margins }: SweepPoint): Row {
    const { name, index } = this;
    return margins.length === 0
      ? { [name]: means[index] }
      : { [`${name}.mean`]: means[index], [`${name}.ci95`]: margins[index] };
  }
}

/** The figures that are not zero or missing everywhere: the labelled ones first, and the most telling of them at the front. */
export function metricsOf(sweep: SweepData, drivesBareMesh: boolean): Metric[] {
  const leading = drivesBareMesh ? [MESH_LATENCY, "mesh.acceptedRate"] : [];
  const isUnknownLoss = (metric: Metric, point: SweepPoint): boolean =>
    metric.name === LOSS_DB && !metric.has(point) && !point.account.error;
  // In a live run these only reflect the clock, so no policy may be ranked by them.
  const ofClock = sweep.points.some(new Metric(sweep, "live.arrivedFrames").has) ? ["fps", "seconds"] : [];
  return [...new Set([...leading, ...Object.keys(KNOWN), ...sweep.metrics])]
    .filter((name) => !ofClock.includes(name))
    .map((name) => new Metric(sweep, name))
    .filter((metric) => sweep.points.some((point) => metric.meanOf(point) || isUnknownLoss(metric, point)));
}

export const isLabelled = (name: string): boolean => name in KNOWN;
