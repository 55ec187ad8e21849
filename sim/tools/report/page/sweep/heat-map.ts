import { formatNumber } from "../../../../io/text/format.ts";
import { rampKey } from "../chart.ts";
import { Choice } from "../dom.ts";
import { BLANK, ramp } from "../palette.ts";
import { type Axis, markOf, type Sweep } from "./axes.ts";
import { cellChart } from "./cells.ts";
import { intervalNote } from "./series.ts";
import { sliceFigure } from "./slice.ts";

/** One figure over two axes. */
export function heatMapFigure(sweep: Sweep): HTMLElement {
  const choice = new Choice("Show", sweep.metrics, ({ label }) => label);
  const sides = { Across: sweep.axes, Down: sweep.axes };
  return sliceFigure(sweep, { id: "heat-map", title: "Heat map", sides, controls: [choice] }, (width, axes, points) => {
    const [across, down] = axes as Axis[];
    const metric = choice.value;
    const means = Float64Array.from(points.filter(metric.has), metric.meanOf).sort();
    const scale = ramp("viridis", means[0] ?? 0, means.at(-1) ?? 0);
    const cells = points.map((point) => ({
      x: across.placeOf(point),
      y: down.placeOf(point),
      fill: metric.has(point) ? scale.colourOf(metric.meanOf(point)) : BLANK,
      text: metric.textOf(point).replace(/( ±|$)/, (sign) => `${markOf(point)}${sign && "\n±"}`),
      shortText: metric.textOf(point).replace(/ ±.*/, "") + markOf(point),
      title: sweep.describe(point, [metric]),
    }));
    return {
      chart: cellChart(cells, across, down, width, [rampKey(metric.label, scale, formatNumber)]),
      caption: [
        sweep.data.seeds > 1 && intervalNote(sweep, points, "the numbers after ±"),
        means.length < points.length && "Grey cells have no such figure.",
      ],
      rows: () => points.map((point) => sweep.rowOf(point, [metric])),
    };
  });
}
