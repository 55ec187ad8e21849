import * as Plot from "@observablehq/plot";
import { formatNumber } from "../../../../io/text/format.ts";
import type { ActivityData, RunData } from "../../data.ts";
import { chart, lineKey, swatch, wholeTicks } from "../chart.ts";
import { Figure, type Row } from "../figure.ts";
import { CATEGORY_COLOURS, INK } from "../palette.ts";
import type { Clock } from "./clock.ts";

export const ACTIVITY_TITLE = "Active cores";

const [LINE, , , , , AREA] = CATEGORY_COLOURS;

export function activityFigure(
  { summary, part }: RunData,
  { steps, isAggregated }: ActivityData,
  clock: Clock,
): HTMLElement {
  const { cores, makespanCycles, averageActiveCores, peakActiveCores } = summary;
  const { startCycle = 0, endCycle = makespanCycles } = part ?? {};
  const top = 2 * peakActiveCores < cores ? peakActiveCores + 1 : cores;
  // The last level lasts until the end.
  const drawn = [...steps, ...steps.slice(-1).map((step) => ({ ...step, cycle: endCycle }))];
  const stepped = { x: ({ cycle }: { cycle: number }) => clock.convert(cycle), curve: "step-after" } as const;
  return new Figure("activity", ACTIVITY_TITLE, [], (width) => ({
    chart: chart(
      {
        width,
        height: 230,
        marginRight: 40,
        x: clock.axis(startCycle, endCycle, width),
        y: { domain: [0, top], label: "Cores computing", ticks: wholeTicks(top, 6), tickFormat: "d", grid: true },
        marks: [
          Plot.areaY(drawn, { ...stepped, y1: isAggregated ? "least" : 0, y2: "most", fill: AREA, fillOpacity: 0.5 }),
          Plot.lineY(drawn, { ...stepped, y: "mean", stroke: LINE, strokeWidth: steps.length > width / 4 ? 1 : 1.5 }),
          Plot.ruleY([averageActiveCores], { strokeDasharray: "5 4" }),
        ],
      },
      [
        ...(isAggregated
          ? [lineKey("mean in a window", LINE), swatch("least to most", AREA)]
          : [lineKey("cores computing", LINE)]),
        lineKey("mean of the run", INK, { dashes: "5 4" }),
      ],
    ),
    caption:
      `${formatNumber(averageActiveCores)} of ${cores} on average, and ${peakActiveCores} at most${part ? ", over the whole run" : ""}.` +
      (isAggregated
        ? ` Aggregated into windows of ${clock.format(steps[1].cycle - startCycle)}; activity.csv has every change.`
        : ""),
    rows: () =>
      steps.map(
        ({ cycle, mean, least, most }): Row =>
          isAggregated
            ? { cycle, meanActiveCores: mean, leastActiveCores: least, mostActiveCores: most }
            : { cycle, activeCores: mean },
      ),
  })).element;
}
