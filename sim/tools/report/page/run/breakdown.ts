import * as Plot from "@observablehq/plot";
import { CORE_STATES, type CoreRecord, type CoreState } from "../../../../engine/runtime/records.ts";
import { counted, formatPercent } from "../../../../io/text/format.ts";
import type { RunData } from "../../data.ts";
import { chart, type Key, swatch, wholeTicks } from "../chart.ts";
import { Figure } from "../figure.ts";
import { inkOn, STATE_COLOURS } from "../palette.ts";

type ByState = Readonly<Record<CoreState, number>>;

export const CORES_TITLE = "Time by core";

const LABEL_PIXELS = 44;

export function stateKeys(breakdown: ByState): Key[] {
  return CORE_STATES.filter((state) => breakdown[state] > 0).map((state) => swatch(state, STATE_COLOURS[state]));
}

/** The pieces of one stacked bar, with their ends in per cent. */
function pieces(bar: string, cycles: ByState) {
  const total = CORE_STATES.reduce((sum, state) => sum + cycles[state], 0);
  let to = 0;
  return CORE_STATES.filter((state) => cycles[state] > 0).map((state) => {
    const share = cycles[state] / total;
    to += 100 * share;
    const title = `${bar}: ${state} ${formatPercent(share)}, ${counted(cycles[state], "cycle")}`;
    return {
      bar,
      state,
      cycles: cycles[state],
      share,
      from: to - 100 * share,
      to,
      title,
      colour: STATE_COLOURS[state],
    };
  });
}

export function breakdownFigure({ summary: { breakdown }, timeline }: RunData): HTMLElement {
  const data = [
    ...pieces("all cores", breakdown),
    ...(timeline?.pathCyclesByState ? pieces("critical path", timeline.pathCyclesByState) : []),
  ];
  const bars = [...new Set(data.map(({ bar }) => bar))];
  const shares = (bar: string): string =>
    data
      .filter((piece) => piece.bar === bar)
      .map(({ state, share }) => `${state} ${share < 0.0005 ? "under 0.1%" : formatPercent(share)}`)
      .join(", ");
  const path = timeline?.pathCyclesByState
    ? `Critical path: ${shares("critical path")}. "meshwave explain" splits the path by cause.`
    : `The critical path needs spans.csv${timeline ? " of all frames" : ""}, which this run did not write.`;
  return new Figure("breakdown", "Where the time went", [], (width) => ({
    chart: chart(
      {
        width,
        height: 52 + 34 * bars.length,
        marginLeft: 80,
        x: { domain: [0, 100], label: "Share of the time (%)" },
        y: { domain: bars, label: null, tickSize: 0 },
        marks: [
          Plot.barX(data, { y: "bar", x1: "from", x2: "to", fill: "colour", title: "title" }),
          Plot.text(
            data.filter(({ share }) => share * (width - 100) >= LABEL_PIXELS),
            {
              y: "bar",
              x: ({ from, to }) => (from + to) / 2,
              text: ({ share }) => formatPercent(share),
              fill: ({ colour }) => inkOn(colour),
            },
          ),
        ],
      },
      stateKeys(breakdown),
    ),
    caption: `All cores: ${shares("all cores")}. ${path}`,
    rows: () => data.map(({ bar, state, cycles, share }) => ({ of: bar, state, cycles, share })),
  })).element;
}

export function coresFigure({ summary }: RunData, cores: readonly CoreRecord[]): HTMLElement {
  const data = cores.flatMap((record) =>
    pieces(`core ${record.core}`, record).map((piece) => ({ ...piece, core: record.core })),
  );
  return new Figure("cores", CORES_TITLE, [], (width) => {
    const plotWidth = Math.min(width, 240 + 48 * cores.length);
    const halfBar = plotWidth / cores.length > 6 ? 0.44 : 0.5;
    return {
      chart: chart(
        {
          width: plotWidth,
          height: 230,
          x: {
            domain: [-0.5, cores.length - 0.5],
            label: "Core",
            ticks: wholeTicks(cores.length - 1, plotWidth / 45),
            tickFormat: "d",
          },
          y: { domain: [0, 100], label: "Share of the time (%)", ticks: 5 },
          marks: [
            Plot.rect(data, {
              x1: ({ core }) => core - halfBar,
              x2: ({ core }) => core + halfBar,
              y1: "from",
              y2: "to",
              fill: "colour",
              title: "title",
            }),
          ],
        },
        stateKeys(summary.breakdown),
      ),
      caption: "Each bar is one core's whole run.",
      rows: () => cores,
    };
  }).element;
}
