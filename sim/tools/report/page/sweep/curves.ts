import * as Plot from "@observablehq/plot";
import { counted } from "../../../../io/text/format.ts";
import { absenceOf } from "../../../sweep/results/account.ts";
import type { SweepPoint } from "../../data.ts";
import { lineKey, marginFor, NAME_PIXELS, namingAxis, spaced } from "../chart.ts";
import { Choice, most, range } from "../dom.ts";
import type { Axis, Sweep } from "./axes.ts";
import type { Metric } from "./metrics.ts";
import { intervalNote, priceNote, seriesChart } from "./series.ts";
import { sliceFigure } from "./slice.ts";

const IDEAL = { stroke: "#777777", strokeDasharray: "5 4" };
/** What perfect scaling gives on so many cores. */
const IDEALS: Readonly<Record<string, (cores: number) => number>> = {
  speedup: (cores) => cores,
  efficiency: () => 100,
};
const MAX_MARKED_VALUES = 16;

/** A chart that opens a page has a line for each policy, no choice of scale, and sentences in place of a caption. */
interface Lead {
  /** The scale reaches at least this far. */
  readonly top: number;
  verdict(points: readonly SweepPoint[]): string[];
}

/** One of `metrics` against one of `across`, with a series for each value of another axis. */
export function curveFigure(
  id: string,
  title: string,
  sweep: Sweep,
  metrics: readonly Metric[],
  across: readonly Axis[],
  lead?: Lead,
) {
  const others = sweep.axes.filter((axis) => across.length > 1 || axis !== across[0]).toReversed();
  const metric = new Choice("Show", metrics, ({ label }) => label);
  const usual = !isGeometric(across[0]) ? "linear" : across[0].role === "cores" && !lead ? "log x and y" : "log x";
  const scale = new Choice("Scale", lead ? [usual] : ["linear", "log x", "log x and y"], String, usual);

  const sides = { Against: across, Series: lead ? others.slice(0, 1) : others };
  return sliceFigure(sweep, { id, title, sides, controls: [metric, scale] }, (width, [along, by], all) => {
    const { numbers } = along;
    const y = metric.value;
    // Categories stand side by side, and their series are set a little apart.
    const offset = (point: SweepPoint): number => (by ? 0.4 * (by.placeOf(point) / (by.texts.length - 1) - 0.5) : 0);
    const x = (point: SweepPoint): number => numbers?.[along.placeOf(point)] ?? along.placeOf(point) + offset(point);
    const points = all.toSorted((a, b) => x(a) - x(b));
    const values = along.places.map((place) => numbers?.[place] ?? place);
    const [first, last] = numbers ? [values[0], values[values.length - 1]] : [-0.5, values.length - 0.5];
    const isLogX = scale.value !== "linear" && first > 0;
    const isLogY = scale.value === "log x and y" && points.some(y.has) && !points.some((point) => y.lowOf(point) <= 0);

    const ideal = along.role === "cores" && numbers ? IDEALS[y.name] : undefined;
    const highest = most(points.filter(y.has).map(y.highOf)) || 1;
    // An ideal line far above the curves leaves the chart rather than flattening them.
    const top = Math.max(highest, lead?.top ?? 0, Math.min(ideal?.(last) ?? 0, 2 * highest));
    const idealCores = range(65).map((step) => first * (last / first) ** (step / 64));
    const marginLeft = marginFor(top);
    const share = (value: number): number =>
      isLogX ? Math.log(value / first) / Math.log(last / first) : (value - first) / (last - first);
    const textOf = (value: number): string => along.texts[(numbers ?? []).indexOf(value)];
    const room = Math.max(width - marginLeft - 20, numbers ? 0 : NAME_PIXELS * values.length);
    const names = numbers ? undefined : namingAxis(along.texts, room / values.length, marginLeft, along.label);
    const missing = points.filter((point) => !y.has(point) && !absenceOf(point.account, y.name)).length;
    // A lead has a table of the prices, and the efficiency stands beside the speed-up.
    const [prices, isNamed] = [priceNote(sweep, points), !lead && id !== "efficiency"];
    const staysLinear = [scale.value !== "linear" && !isLogX && "x", scale.value === "log x and y" && !isLogY && "y"];

    return {
      chart: seriesChart(
        { sweep, points, by, x, y, metrics: [y], isJoined: !names, width: marginLeft + room + 20, top },
        {
          marginBottom: names?.margin ?? 42,
          x: { type: isLogX ? "log" : "linear", domain: [first, last], inset: numbers ? 10 : 0, label: along.label },
          y: isLogY ? { type: "log", domain: undefined, ticks: undefined, tickFormat: undefined } : {},
          marks: [
            names?.mark,
            // As a mark with `text`, since a logarithmic scale would blank some of the labels of `tickFormat`.
            numbers && values.length <= MAX_MARKED_VALUES
              ? Plot.axisX(
                  spaced(values, (value) => share(value) * (width - marginLeft - 40), textOf),
                  { text: textOf, label: along.label, labelAnchor: "center", labelArrow: "none" },
                )
              : null,
            ideal && Plot.line(idealCores, { x: (cores) => cores, y: ideal, ...IDEAL, strokeWidth: 1, clip: true }),
          ],
        },
        ideal ? [lineKey("ideal", IDEAL.stroke, { dashes: IDEAL.strokeDasharray })] : [],
      ),
      verdict: lead?.verdict(points),
      caption: [
        (!lead || sweep.data.seeds > 1) && intervalNote(sweep, points),
        ...staysLinear.map(
          (axis) => axis && `The ${axis} axis stays linear, since not all its values are numbers above 0.`,
        ),
        y.name in IDEALS && "Each point is measured against one core of its own chip.",
        isNamed && prices,
        missing > 0 && `Left out: ${counted(missing, "point")} for which this figure is unknown or does not apply.`,
      ],
      footnote: isNamed ? "" : prices,
      rows: () => points.map((point) => sweep.rowOf(point, [y])),
    };
  });
}

/** Up to 64 cores stay linear, on which the ideal speed-up is straight. */
function isGeometric({ role, numbers }: Axis): boolean {
  if (numbers === null || (role === "cores" && most(numbers) <= 64)) return false;
  const sorted = numbers.toSorted((a, b) => a - b);
  const [least, median, greatest] = [sorted[0], sorted[(sorted.length - 1) >> 1], sorted[sorted.length - 1]];
  return least > 0 && greatest >= 16 * least && median <= greatest / 4;
}
