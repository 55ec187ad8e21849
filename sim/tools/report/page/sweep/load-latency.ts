import * as Plot from "@observablehq/plot";
import { bracketOf, bracketText, LOAD_PATHS, SATURATION_RULE } from "../../../../io/text/saturation-text.ts";
import { MESH_LATENCY } from "../../../sweep/results/account.ts";
import type { SweepPoint } from "../../data.ts";
import { lineKey, tickText } from "../chart.ts";
import { Choice, most } from "../dom.ts";
import { INK, seriesStyle } from "../palette.ts";
import type { Axis, Sweep } from "./axes.ts";
import { intervalNote, seriesChart } from "./series.ts";
import { sliceFigure } from "./slice.ts";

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
  const metric = new Choice("Show", latencies, ({ label }) => label);
  const x = (point: SweepPoint): number => numbers[load.placeOf(point)];

  const slicing = { id: "load-latency", title: "Latency against load", sides: { Against: [load], Series: others } };
  return sliceFigure(sweep, { ...slicing, controls: [metric] }, (width, [, by], all) => {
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
      chart: seriesChart(
        { sweep, points, by, x, y, metrics: [y], isJoined: true, width, top },
        {
          x: { domain: [0, most(numbers)], insetRight: 10, ticks: width / 80, tickFormat: tickText, label: load.label },
          y: { nice: false },
          marks: [
            Plot.link(rises, { x1: "x1", y1: "y1", x2: "x2", y2: "y2", stroke: "stroke", strokeDasharray: DASHES }),
          ],
        },
        rises.length > 0 ? [lineKey("on to saturation", INK, { dashes: DASHES })] : [],
      ),
      caption: [
        `Saturation load: ${brackets.join("; ")}.`,
        SATURATION_RULE,
        points.some((point) => y.meanOf(point) > top) && "Some points lie above the chart.",
        intervalNote(sweep, points),
      ],
      rows: () =>
        curves.flatMap(({ points, bracket: { sustainedLoad, saturatedLoad } }) =>
          points.map((point) => ({ ...sweep.rowOf(point, [y]), sustainedLoad, saturatedLoad })),
        ),
    };
  });
}
