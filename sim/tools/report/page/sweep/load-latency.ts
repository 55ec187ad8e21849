import * as Plot from "@observablehq/plot";
import { bracketOf, bracketText, LOAD_PATHS, SATURATION_RULE } from "../../../../io/text/saturation-text.ts";
import { MESH_LATENCY } from "../../../sweep/results/account.ts";
import type { SweepPoint } from "../../data.ts";
import { chart, lineKey, marginFor, tickText } from "../chart.ts";
import { Choice, most } from "../dom.ts";
import { Figure } from "../figure.ts";
import { INK, seriesStyle } from "../palette.ts";
import { type Axis, Slice, type Sweep } from "./axes.ts";
import { intervalNote, SERIES_SCALES, seriesKeys, seriesMarks } from "./series.ts";

const LATENCIES = [
  "mesh.meanLatencyCycles",
  "mesh.meanNetworkLatencyCycles",
  "mesh.p50LatencyCycles",
  "mesh.p99LatencyCycles",
];
/** Latency has no bound near saturation, so the chart ends at this multiple of the latency at the lowest load. */
const MAX_RISE = 5;
const DASHES = "3 3";

/** Latency against load, with a line for each routing, or for each value of another axis. */
export function loadLatencyFigure(sweep: Sweep) {
  const [{ axes: columns }, { drivesBareMesh }] = [sweep.data, sweep];
  const load = sweep.allAxes.find((_, axis) =>
    columns[axis].variables.every(({ column }) => LOAD_PATHS.includes(column)),
  );
  const latencies = LATENCIES.flatMap((name) => sweep.metric(name) ?? []);
  if (!drivesBareMesh || latencies.length === 0 || !load?.numbers || !sweep.axes.includes(load)) return undefined;
  const { numbers } = load;
  const isRouting = (axis: Axis): number => Number(/routing/i.test(axis.label));
  const others = sweep.axes.filter((axis) => axis !== load).sort((a, b) => isRouting(b) - isRouting(a));
  const slice = new Slice(sweep, { Against: [load], Series: others });
  const metric = new Choice("Show", latencies, ({ label }) => label);
  const x = (point: SweepPoint): number => numbers[load.placeOf(point)];

  return new Figure("load-latency", "Latency against load", [metric.element, ...slice.elements], (width) => {
    const { axes, points: all, note, notes, footnote } = slice.take();
    const [, by] = axes;
    const y = metric.value;
    const curves = (by?.places ?? [0]).map((place) => {
      const points = all.filter((point) => (by?.placeOf(point) ?? 0) === place).sort((a, b) => x(a) - x(b));
      const bracket = bracketOf(
        points
          .filter(({ account }) => account.metric === MESH_LATENCY)
          .map((point) => ({ load: x(point), isSaturated: point.account.saturated > 0 })),
      );
      const stable = points.filter((point) => y.has(point) && x(point) < (bracket.saturatedLoad ?? Infinity));
      return { place, points, stable, bracket };
    });
    const points = curves.flatMap(({ stable }) => stable);
    const lowLoadLatency = most(curves.flatMap(({ stable }) => stable.slice(0, 1).map(y.meanOf)));
    const top = Math.min(1.25 * most(points.map(y.highOf)), MAX_RISE * lowLoadLatency) || 1;
    const rises = curves.flatMap(({ place, stable, bracket: { saturatedLoad } }) => {
      const last = stable.at(-1);
      if (last === undefined || saturatedLoad === null || y.meanOf(last) > top) return [];
      return [{ x1: x(last), y1: y.meanOf(last), x2: saturatedLoad, y2: top, stroke: seriesStyle(place).colour }];
    });
    const brackets = curves.map(({ place, bracket }) => `${by ? `${by.texts[place]} ` : ""}${bracketText(bracket)}`);
    return {
      chart: chart(
        {
          ...SERIES_SCALES,
          width,
          height: Math.min(340, Math.max(260, 0.62 * width)),
          marginLeft: marginFor(top),
          x: { domain: [0, most(numbers)], insetRight: 10, ticks: width / 80, tickFormat: tickText, label: load.label },
          y: { domain: [0, top], ticks: 6, tickFormat: tickText, grid: true, label: y.label },
          marks: [
            Plot.link(rises, { x1: "x1", y1: "y1", x2: "x2", y2: "y2", stroke: "stroke", strokeDasharray: DASHES }),
            seriesMarks({ sweep, points, by, x, y, metrics: [y], isJoined: true }),
          ],
        },
        [...seriesKeys(by), ...(rises.length > 0 ? [lineKey("on to saturation", INK, { dashes: DASHES })] : [])],
      ),
      caption: [
        note,
        `Saturation load: ${brackets.join("; ")}.`,
        SATURATION_RULE,
        points.some((point) => y.meanOf(point) > top) && "Some points lie above the chart.",
        intervalNote(sweep, points),
        notes,
      ],
      footnote,
      rows: () =>
        curves.flatMap(({ points, bracket: { sustainedLoad, saturatedLoad } }) =>
          points.map((point) => ({ ...sweep.rowOf(point, [y]), sustainedLoad, saturatedLoad })),
        ),
    };
  }).element;
}
