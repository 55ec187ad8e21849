import * as Plot from "@observablehq/plot";
import { formatCount } from "../../../../io/text/format.ts";
import { liveRows, streamRows } from "../../../../io/text/live-text.ts";
import type { LatencyData, RunData } from "../../data.ts";
import { chart, lineKey, swatch } from "../chart.ts";
import { Figure, tableSection, textTable } from "../figure.ts";
import { CATEGORY_COLOURS, INK } from "../palette.ts";
import type { Clock } from "./clock.ts";

export const LATENCY_TITLE = "Latency over time";

const [ON_TIME, DROPPED, , LATE] = CATEGORY_COLOURS;
const DASHES = "5 4";
const MAX_ROWS = 64;

export function latencyFigures({ summary }: RunData, data: LatencyData, clock: Clock): HTMLElement[] {
  const { live, streams, clockHz, makespanCycles } = summary;
  const { frames, windows, counts, binCycles } = data;
  const inMs = (cycles: number | null): number => (1e3 * Number(cycles)) / clockHz;
  const deadlines = [...new Set(streams.map(({ deadlineCycles }) => inMs(deadlineCycles)))];
  const axis = { domain: [0, 1.05 * Math.max(inMs(live.maxLatencyCycles), ...deadlines)], label: "Latency (ms)" };
  const [missed, latency] = liveRows(summary).map(([, text]) => text);
  const deadlineKey = () => lineKey("deadline", INK, { dashes: DASHES });
  type Point = LatencyData["frames"][number];
  const at = {
    x: ({ arrivalCycle }: Point) => clock.convert(Number(arrivalCycle)),
    title: ({ stream, streamFrame, type }: Point) => `stream ${stream}, ${type} frame ${streamFrame}`,
  };
  const colourOf = ({ stream, latencyCycles }: Point): string =>
    Number(latencyCycles) > streams[Number(stream)]?.deadlineCycles ? LATE : ON_TIME;
  const [coded, dropped] = [false, true].map((is) => frames.filter((one) => (one.latencyCycles === null) === is));

  const overTime = new Figure("latency", LATENCY_TITLE, [], (width) => ({
    chart: chart(
      {
        width,
        height: 260,
        x: { ...clock.axis(0, makespanCycles, width), label: clock.label("Arrival") },
        y: { ...axis, grid: true },
        marks: [
          Plot.dot(coded, { ...at, y: ({ latencyCycles }: Point) => inMs(latencyCycles), fill: colourOf, r: 2 }),
          Plot.dot(dropped, { ...at, frameAnchor: "top", symbol: "times", stroke: DROPPED, r: 3 }),
          Plot.ruleY(deadlines, { strokeDasharray: DASHES }),
        ],
      },
      [swatch("on time", ON_TIME), swatch("late", LATE), swatch("dropped (at the top)", DROPPED), deadlineKey()],
    ),
    caption: `${missed}.${windows ? ` Each dot is the latest frame of one of ${formatCount(windows)} windows; frames.csv has all.` : ""}`,
    rows: () => frames,
  }));
  const bins = counts.map((count, bin) => ({
    fromMs: inMs(bin * binCycles),
    toMs: inMs((bin + 1) * binCycles),
    count,
  }));
  const distribution = new Figure("latencies", "The distribution of latency", [], (width) => ({
    chart: chart(
      {
        width,
        height: 220,
        x: axis,
        y: { label: "Coded frames", grid: true },
        marks: [
          Plot.rectY(bins, { x1: "fromMs", x2: "toMs", y: "count", fill: ON_TIME }),
          Plot.ruleX(deadlines, { strokeDasharray: DASHES }),
        ],
      },
      [deadlineKey()],
    ),
    caption: `Of all streams: ${latency}.`,
    rows: () => bins,
  }));
  const all = () => streams.map((own) => ({ ...own, overloaded: Number(own.overloaded) }));
  const cut = streams.length > MAX_ROWS ? `The latest ${MAX_ROWS}; the CSV has all.` : "";
  const table = tableSection("streams", "Streams", all, textTable(streamRows(summary, MAX_ROWS), 1), cut);
  return [overTime.element, distribution.element, ...(streams.length > 1 ? [table] : [])];
}
