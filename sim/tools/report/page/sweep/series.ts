import * as Plot from "@observablehq/plot";
import { Price } from "../../../../io/text/given-up.ts";
import { groupBy } from "../../../group-by.ts";
import { lacksSeeds } from "../../../sweep/results/account.ts";
import type { SweepPoint } from "../../data.ts";
import { type Key, lineKey, textKey } from "../chart.ts";
import { seriesStyle } from "../palette.ts";
import { type Axis, isNoted, NOTE_MARK, type Sweep } from "./axes.ts";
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
}

/** Each series' line, markers and 95% intervals. They need the identity scales for colour and symbol. */
export function seriesMarks({ sweep, points, by, x, y, metrics, isJoined }: Series): Plot.Markish[] {
  const z = (point: SweepPoint): number => by?.placeOf(point) ?? 0;
  const colour = (point: SweepPoint): string => seriesStyle(z(point)).colour;
  // A mean of only some seeds is no part of the trend.
  const onLine = (point: SweepPoint): number => (lacksSeeds(point.account) ? Number.NaN : y.meanOf(point));
  return [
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
    Plot.text(points.filter(isNoted), {
      x,
      y: y.meanOf,
      text: () => NOTE_MARK,
      dx: -8,
      dy: -7,
      ariaDescription: "notes",
    }),
  ];
}

export const SERIES_SCALES = { color: { type: "identity" }, symbol: { type: "identity" } } as const;

export function seriesKeys(by: Axis | undefined): Key[] {
  if (by === undefined) return [];
  const keys = by.places.map((place) => lineKey(by.texts[place], seriesStyle(place).colour, seriesStyle(place)));
  return by.role === "policy" ? keys : [textKey(`${by.label}:`), ...keys];
}

export function intervalNote({ data: { seeds } }: Sweep, points: readonly SweepPoint[], shown = "bars"): string {
  return seeds > 1
    ? `Means of ${seeds} seeds${points.some(({ account }) => lacksSeeds(account)) ? `, or of fewer at ${NOTE_MARK}` : ""}; ${shown} are 95% confidence intervals.`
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
