import * as Plot from "@observablehq/plot";
import { groupBy } from "../../../../engine/kernel/group-by.ts";
import { Price } from "../../../../io/text/given-up.ts";
import { lacksSeeds } from "../../../sweep/results/account.ts";
import type { SweepPoint } from "../../data.ts";
import { type Chart, chart, type Key, lineKey, marginFor, textKey, tickText } from "../chart.ts";
import { seriesStyle } from "../palette.ts";
import { type Axis, markOf, type Sweep } from "./axes.ts";
import type { Metric } from "./metrics.ts";

interface Series {
  readonly sweep: Sweep;
  /** In the order in which lines join them. */
  readonly points: readonly SweepPoint[];
  /** One series for each of its values. */
  readonly by: Axis | undefined;
  readonly x: (point: SweepPoint) => number;
  readonly y: Metric;
  /** For the tooltip. */
  readonly metrics: readonly Metric[];
  readonly isJoined: boolean;
  readonly width: number;
  /** The y axis reaches this far. */
  readonly top: number;
}

export const heightFor = (width: number): number => Math.min(300, Math.max(210, 0.54 * width));

/** Each series' line, markers and 95% intervals, over the marks of `options`. */
export function seriesChart(series: Series, options: Plot.PlotOptions, moreKeys: readonly Key[] = []): Chart {
  const { sweep, points, by, x, y, metrics, isJoined, width, top } = series;
  const z = (point: SweepPoint): number => by?.placeOf(point) ?? 0;
  const colour = (point: SweepPoint): string => seriesStyle(z(point)).colour;
  // A mean of only some seeds is no part of the trend.
  const onLine = (point: SweepPoint): number => (lacksSeeds(point.account) ? Number.NaN : y.meanOf(point));
  const marks = [
    options.marks,
    isJoined ? Plot.line(points, { x, y: onLine, z, stroke: colour, strokeWidth: 1.5, clip: true }) : null,
    Plot.ruleX(points.filter(y.marginOf), { x, y1: y.lowOf, y2: y.highOf, stroke: colour, marker: "tick", clip: true }),
    Plot.dot(points, {
      x,
      y: y.meanOf,
      // See-through, so that a series that lies under another still shows.
      fill: colour,
      fillOpacity: 0.2,
      stroke: colour,
      strokeWidth: 1.3,
      symbol: (point: SweepPoint) => seriesStyle(z(point)).symbol,
      r: points.length > 200 ? 1.5 : 4,
      title: (point) => sweep.describe(point, metrics),
    }),
    Plot.text(
      points.filter((point) => markOf(point)),
      { x, y: y.meanOf, text: () => "†", dx: -8, dy: -7, ariaDescription: "notes" },
    ),
  ];
  const keys = (by?.places ?? []).map((at) => lineKey(by?.texts[at] ?? "", seriesStyle(at).colour, seriesStyle(at)));
  const height = heightFor(width) + (options.marginBottom ?? 42);
  const yAxis = {
    domain: [0, top],
    nice: true,
    grid: true,
    label: y.label,
    ticks: 6,
    tickFormat: tickText,
    ...options.y,
  };
  const title = by && by.role !== "policy" ? [textKey(`${by.label}:`)] : [];
  return chart({ width, height, marginLeft: marginFor(top), ...options, y: yAxis, marks }, [
    ...title,
    ...keys,
    ...moreKeys,
  ]);
}

export function intervalNote({ data: { seeds } }: Sweep, points: readonly SweepPoint[], shown = "bars"): string {
  const fewer = points.some(({ account }) => lacksSeeds(account)) ? ", or of fewer at †" : "";
  return seeds > 1
    ? `Means of ${seeds} seeds${fewer}; ${shown} are 95% confidence intervals.`
    : "One seed, so no intervals.";
}

/** A sentence for each policy among `points` that gives something up. */
export function priceNote(sweep: Sweep, points: readonly SweepPoint[], mark = ""): string {
  const sentences = [...groupBy(points, (point) => sweep.policy?.textOf(point) ?? "The policy")].flatMap(
    ([name, own]) => {
      const { text } = new Price(own.map(sweep.figuresOf));
      return text ? `${mark}${name}: ${text}.` : [];
    },
  );
  return sentences.length === 0 ? "" : `What is given up: ${sentences.join(" ")}`;
}
