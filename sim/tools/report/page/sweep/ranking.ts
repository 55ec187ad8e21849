import * as Plot from "@observablehq/plot";
import { groupBy } from "../../../../engine/kernel/group-by.ts";
import { CORE_STATES } from "../../../../engine/runtime/records.ts";
import { formatPercent, listed } from "../../../../io/text/format.ts";
import { compare, raceOf } from "../../../sweep/results/race.ts";
import type { SweepPoint } from "../../data.ts";
import { chart, swatch, textWidth } from "../chart.ts";
import { most } from "../dom.ts";
import { INK, PAPER, STATE_COLOURS } from "../palette.ts";
import { type Axis, markOf, type Sweep } from "./axes.ts";
import type { Metric } from "./metrics.ts";
import { priceNote } from "./series.ts";
import { sliceFigure } from "./slice.ts";

/** More bars than this are a table's job. */
const MOST_BARS = 40;
const ROW_PIXELS = 19;

/** The policies in order of speed at each value of another axis, each with where its cores' time went. */
export function rankingFigure(sweep: Sweep, policy: Axis, time: Metric): HTMLElement | undefined {
  const fitting = sweep.axes.filter((axis) => axis !== policy && axis.texts.length * policy.texts.length <= MOST_BARS);
  if (fitting.length === 0) return undefined;
  // Curves already show the cores, so any other axis comes first.
  const [title, sides] = ["The ranking, and where the time went", { Against: [...fitting.slice(1), fitting[0]] }];
  const states = CORE_STATES.flatMap((state) => {
    const metric = sweep.metric(`breakdown.${state}`);
    return metric ? [{ state, metric }] : [];
  });
  const columns = [time, ...states.map(({ metric }) => metric)];
  const piecesOf = (point: SweepPoint) => {
    const total = states.reduce((sum, { metric }) => sum + metric.meanOf(point), 0);
    return states.map(({ state, metric }) => ({ state, share: metric.meanOf(point) / total }));
  };

  return sliceFigure(sweep, { id: "ranking", title, sides, ranging: policy }, (width, [against], points) => {
    const races = [...groupBy(points, against.textOf)].map(([at, rivals]) => ({ at, rivals, ...raceOf(rivals) }));
    let rows = 0;
    const headings = races.map(({ at, rivals }) => {
      rows += 1 + rivals.length;
      return { row: rows - rivals.length - 1, text: `${against.label} = ${at}` };
    });
    const bars = races.flatMap(({ ranked, rivals }, index) =>
      [...new Set([...ranked, ...rivals])].map((point, place) => {
        const row = headings[index].row + 1 + place;
        const name = `${policy.textOf(point)}${sweep.priceOf(point) ? " *" : ""}${markOf(point)}`;
        if (place >= ranked.length) return { point, row, rank: null, name, slowdown: 0, margin: 0, doubt: "" };
        const doubts = ranked.slice(0, place).map(({ account }) => compare(point.account, account).doubt);
        const [rank, level] = [1 + doubts.filter((doubt) => !doubt).length, doubts.findIndex(Boolean)];
        const doubt = level < 0 ? "" : `${doubts[level]} (${policy.textOf(ranked[level])})`;
        const { difference, ci95, rivalMean } = compare(point.account, ranked[0].account);
        const [slowdown, margin] = [1 + difference / rivalMean, Number(ci95) / rivalMean];
        return { point, row, rank, name: `${rank}. ${name}`, slowdown, margin, doubt };
      }),
    );
    const [timed, untimed] = [true, false].map((has) => bars.filter(({ rank }) => (rank !== null) === has));
    const intervals = timed.filter(({ margin }) => margin > 0);
    const pieces = timed.flatMap(({ point, row, slowdown }) =>
      piecesOf(point).map(({ state, share }) => ({
        row,
        length: share * slowdown,
        colour: STATE_COLOURS[state],
        title: `${sweep.describe(point, [time])}\n${state}: ${formatPercent(share)} of the cores' time`,
      })),
    );
    const namePixels = 10 + most(bars.map(({ name }) => textWidth(name)));
    const wide = Math.max(width, namePixels + 180);
    const atLeft = { y: "row", frameAnchor: "left", textAnchor: "start", dx: -namePixels } as const;
    const byLeaders = groupBy(races, ({ leaders, doubts }) => {
      const names = listed(leaders.map(policy.textOf).sort());
      return leaders.length > 1 ? `${names} are ${doubts.join(" or ")}` : `${names || "none"} wins`;
    });
    const verdict = [...byLeaders].map(([who, own]) => `${who} at ${own.map(({ at }) => at).join(", ")}`);
    const remark = { ...atLeft, dx: 4, lineWidth: (wide - namePixels - 24) / 13, textOverflow: "ellipsis" } as const;
    return {
      chart: chart(
        {
          width: wide,
          height: 52 + ROW_PIXELS * rows,
          marginLeft: namePixels,
          x: { label: "Makespan ÷ the winner's", ticks: 5 },
          y: { type: "band", domain: [...Array(rows).keys()], axis: null },
          marks: [
            Plot.barX(pieces, { y: "row", x: "length", fill: "colour", title: "title" }),
            Plot.ruleY(intervals, {
              y: "row",
              x1: ({ slowdown, margin }) => Math.max(0, slowdown - margin),
              x2: ({ slowdown, margin }) => slowdown + margin,
              marker: "tick",
            }),
            Plot.text(timed, { ...remark, text: "doubt", fill: INK, stroke: PAPER }),
            Plot.text(untimed, { ...remark, text: ({ point }) => `failed: ${point.account.error}` }),
            Plot.text(headings, { ...atLeft, text: "text", fontWeight: "bold" }),
            Plot.text(bars, { ...atLeft, text: "name" }),
          ],
        },
        states.map(({ state }) => swatch(state, STATE_COLOURS[state])),
      ),
      caption: [
        `${against.label}: ${verdict.join("; ")}.`,
        "Each bar is split as its cores' time was. A rank counts only the policies that clearly lead, and a bar names one that does not.",
        intervals.length > 0 && "A line is the 95% interval of the difference from the first, paired by seed.",
        priceNote(sweep, points, "* "),
      ],
      rows: () => bars.map(({ point, rank, doubt }) => ({ ...sweep.rowOf(point, columns), rank, doubt })),
    };
  });
}
