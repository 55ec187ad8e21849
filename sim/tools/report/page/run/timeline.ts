import { CORE_STATES } from "../../../../engine/runtime/records.ts";
import { counted, formatCount } from "../../../../io/text/format.ts";
import type { RunData } from "../../data.ts";
import { chart, layer, lineKey, pointerIn, wholeTicks } from "../chart.ts";
import { Choice, html, range } from "../dom.ts";
import { type Drawing, Figure, type Row } from "../figure.ts";
import { INK, STATE_COLOURS } from "../palette.ts";
import { stateKeys } from "./breakdown.ts";
import type { Clock } from "./clock.ts";
import { type CoreSpans, firstAbove, spansWithin, startOf, type Timeline } from "./spans.ts";
import { type Tasks, taskAt } from "./tasks.ts";
import { exactShapes, pathShapes, stackedShapes, type Viewport } from "./timeline-shapes.ts";
import { Zoom } from "./zoom.ts";

export const TIMELINE_TITLE = "Timeline";

const CORES_PER_PAGE = 128;
const MAX_EXACT_SPANS = 20_000;
/** A critical path with more would hide the spans, so it starts switched off. */
const MAX_LEGIBLE_CORNERS = 5000;
const COLUMN_PIXELS = 3;
const MARGIN = { marginTop: 4, marginRight: 40, marginBottom: 42, marginLeft: 56 };

/** A later `lastCycle` gives the timelines of several runs one axis. */
export function timelineFigure(
  run: RunData,
  timeline: Timeline,
  tasks: Tasks | null,
  clock: Clock,
  lastCycle = run.part?.endCycle ?? run.summary.makespanCycles,
): HTMLElement {
  const { cores, makespanCycles, breakdown, prefetch, transfer } = run.summary;
  const pages = range(Math.ceil(cores / CORES_PER_PAGE)).map((page) =>
    range(cores).slice(page * CORES_PER_PAGE, (page + 1) * CORES_PER_PAGE),
  );
  const page = new Choice("Cores", pages, (shown) => `${shown[0]} to ${shown.at(-1)}`);
  const showPath = html("input", { type: "checkbox", checked: "" });
  showPath.checked = !run.part && timeline.pathCycles.length <= MAX_LEGIBLE_CORNERS;
  const zoom = new Zoom(run.part?.startCycle ?? 0, lastCycle, () => figure.redraw());
  let cycleAt = (_event: MouseEvent): number => 0;

  const draw = (width: number): Drawing => {
    const shown = page.value;
    const { startCycle, endCycle } = zoom;
    const { transfers } = timeline;
    const rowPixels = Math.max(transfers ? 10 : 6, Math.min(transfers ? 36 : 28, Math.round(480 / shown.length)));
    const gap = rowPixels > 12 ? 2 : 1;
    const lanePixels = transfers ? Math.round(rowPixels / 4) + gap : 0;
    const view: Viewport = {
      startCycle,
      endCycle,
      cores: shown,
      left: MARGIN.marginLeft,
      width: width - MARGIN.marginLeft - MARGIN.marginRight,
      top: MARGIN.marginTop,
      rowPixels,
      barPixels: rowPixels - gap - lanePixels,
    };
    const lane = { ...view, top: view.top + view.barPixels + 1, barPixels: lanePixels - gap };
    const spanCount = shown
      .map((core) => spansWithin(timeline.cores[core], startCycle, endCycle))
      .reduce((sum, [first, end]) => sum + end - first, 0);
    const columns = spanCount > MAX_EXACT_SPANS ? Math.round(view.width / COLUMN_PIXELS) : null;
    const shapes = (spans: readonly CoreSpans[], at: Viewport) =>
      columns ? stackedShapes(spans, at, columns) : exactShapes(spans, at);
    const plot = chart(
      {
        ...MARGIN,
        width,
        height: MARGIN.marginTop + shown.length * view.rowPixels + MARGIN.marginBottom,
        x: clock.axis(startCycle, endCycle, width),
        y: {
          label: "Core",
          domain: [shown[0] + shown.length - 0.5, shown[0] - 0.5],
          ticks: wholeTicks(shown.length - 1, 16).map((row) => shown[row]),
          tickFormat: "d",
        },
        marks: [
          layer("spans", () => shapes(timeline.cores, view)),
          transfers &&
            layer("transfers", () => shapes(transfers, lane).filter(({ dataset }) => dataset.state !== "idle")),
          showPath.checked ? layer("critical path", () => pathShapes(timeline, view)) : null,
        ],
      },
      [
        ...stateKeys(breakdown),
        ...(transfers ? [lineKey("transfer under way", STATE_COLOURS.transfer, { pixels: 5 })] : []),
        ...(showPath.checked ? [lineKey("critical path", INK)] : []),
      ],
    );
    cycleAt = (event) => startCycle + ((endCycle - startCycle) * (pointerIn(plot, event).x - view.left)) / view.width;
    return {
      chart: plot,
      caption: [
        ...captionOf(timeline, view, spanCount, columns, clock),
        transfers &&
          "The thin bar below a core's shows when a transfer of it is queued or under way: below computing, it costs no time.",
        !transfers &&
          prefetch?.bytes > 0 &&
          `Loading ahead is not drawn: ${transfer.requests > 0 ? "that needs transfers.csv" : "caches make no transfers"}.`,
      ],
      hint: "Drag over a range, or hold Ctrl and scroll, to zoom.",
      rows: () => [
        ...rowsOf(timeline.cores, view),
        ...(transfers ? rowsOf(transfers, view) : []).flatMap((row) =>
          row.state === "idle" ? [] : { ...row, state: "under way" },
        ),
      ],
      describe(event) {
        const core = shown[Math.floor((pointerIn(plot, event).y - view.top) / view.rowPixels)];
        const cycle = cycleAt(event);
        if (core === undefined || cycle < startCycle || cycle >= Math.min(endCycle, makespanCycles)) return "";
        return [describeSpan(timeline, core, cycle), describeTask(run, tasks, core, cycle)].join("\n").trim();
      },
    };
  };

  const pathControl = run.part ? [] : [html("label", {}, showPath, "Critical path")];
  const controls = [zoom.buttons(), page.element, ...pathControl, clock.choice.element];
  const figure = new Figure("timeline", TIMELINE_TITLE, controls, draw);
  zoom.listen(figure.canvas, (event) => cycleAt(event));
  return figure.element;
}

function captionOf({ data }: Timeline, view: Viewport, spans: number, columns: number | null, clock: Clock) {
  const { startCycle, endCycle } = view;
  const { windowCycles, pathGrainCycles } = data;
  return [
    `Cycles ${formatCount(startCycle)} to ${formatCount(endCycle)}: ${counted(spans, "span")}.`,
    columns &&
      `Aggregated: each column covers ${clock.format((endCycle - startCycle) / columns)} and stacks a core's states by their shares of it; zoom in for single spans.`,
    windowCycles &&
      `Aggregated to keep this file small: within each ${clock.format(windowCycles)} a core's spans are joined by state, so their totals are exact but their order is lost; spans.csv has them all.`,
    pathGrainCycles && `The critical path is simplified below ${clock.format(pathGrainCycles)}.`,
    data.transfers?.windowCycles && `Transfers are joined within each ${clock.format(data.transfers.windowCycles)}.`,
  ];
}

function rowsOf(all: readonly CoreSpans[], { cores, startCycle, endCycle }: Viewport): Row[] {
  return cores.flatMap((core) => {
    const spans = all[core];
    const [first, end] = spansWithin(spans, startCycle, endCycle);
    return range(end - first).map((offset) => ({
      core,
      state: CORE_STATES[spans.states[first + offset]],
      startCycle: startOf(spans, first + offset),
      endCycle: spans.endCycles[first + offset],
    }));
  });
}

function describeSpan({ cores, data }: Timeline, core: number, cycle: number): string {
  const spans = cores[core];
  const span = firstAbove(spans.endCycles, cycle);
  const start = startOf(spans, span);
  const when = data.windowCycles === null ? `from cycle ${formatCount(start)}` : "in this window";
  return `core ${core}: ${CORE_STATES[spans.states[span]]} for ${counted(spans.endCycles[span] - start, "cycle")} ${when}`;
}

function describeTask({ shape }: RunData, tasks: Tasks | null, core: number, cycle: number): string {
  const task = tasks === null ? undefined : taskAt(tasks, core, cycle);
  if (tasks === null || task === undefined) return "";
  if (shape?.cols === undefined) return tasks.labelOf(task);
  const block = tasks.blocks[task];
  const place = block < 0 ? "" : ` (${Math.floor(block / shape.cols)}, ${block % shape.cols})`;
  return `frame ${tasks.frames[task]} ${tasks.labelOf(task)}${place}`;
}
