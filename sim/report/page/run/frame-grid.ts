import { counted, formatCount } from "../../../observe/format.ts";
import type { RunData } from "../../data.ts";
import { chart, type Key, layer, pointerIn, rampKey, swatch, wholeTicks } from "../chart.ts";
import { box, Choice, fixed, groupBy, most, range, svg } from "../dom.ts";
import { type Drawing, Figure } from "../figure.ts";
import { BLANK, CATEGORY_COLOURS, INK, inkOn, ramp } from "../palette.ts";
import { type Block, blocksOf, progressOf } from "./blocks.ts";
import type { Clock } from "./clock.ts";
import { Player } from "./player.ts";
import type { Tasks } from "./tasks.ts";

export const FRAME_TITLE = "The frame";

const MARGIN = { marginTop: 4, marginRight: 12, marginBottom: 42, marginLeft: 56 };
const MAX_HEIGHT_PIXELS = 500;
const LEGEND_PIXELS = 560;
const MAX_CELL_PIXELS = 44;
const NUMBERED_CELL_PIXELS = 22;

interface Colouring {
  readonly keys: Key[];
  readonly note: string;
  colourOf(block: Block): string;
}

const COLOURINGS = {
  core(blocks: readonly Block[]): Colouring {
    const cores = [...new Set(blocks.map(({ core }) => core))].sort((a, b) => a - b);
    const colourOf = (core: number): string => CATEGORY_COLOURS[core % CATEGORY_COLOURS.length];
    const areDistinct = new Set(cores.map(colourOf)).size === cores.length;
    return {
      keys: areDistinct ? cores.map((core) => swatch(`core ${core}`, colourOf(core))) : [],
      note: areDistinct
        ? ""
        : `Colours repeat every ${CATEGORY_COLOURS.length} cores; white lines part the blocks of different cores.`,
      colourOf: ({ core }) => colourOf(core),
    };
  },
  cost(blocks: readonly Block[], clock: Clock): Colouring {
    // A few outliers would leave all other blocks one colour.
    const costs = Float64Array.from(blocks, ({ costCycles }) => costCycles).sort();
    const scale = ramp("viridis", costs[0], costs[Math.ceil(0.99 * costs.length) - 1]);
    const highest = costs[costs.length - 1];
    return {
      keys: [rampKey("cost", scale, clock.format)],
      note:
        highest > scale.high
          ? `The scale ends at the 99th percentile; the highest cost is ${clock.format(highest)}.`
          : "",
      colourOf: ({ costCycles }) => scale.colourOf(costCycles),
    };
  },
  "start time"(blocks: readonly Block[], clock: Clock): Colouring {
    const starts = Float64Array.from(blocks, ({ startCycle }) => startCycle).sort();
    const scale = ramp("viridis", starts[0], starts[starts.length - 1]);
    return {
      keys: [rampKey("start", scale, clock.format)],
      note: "",
      colourOf: ({ startCycle }) => scale.colourOf(startCycle),
    };
  },
};

export function frameFigure(run: RunData, rows: number, cols: number, tasks: Tasks, clock: Clock): HTMLElement {
  const typeOf = (index: number): string | undefined => run.frames?.[index]?.type;
  const indices = range(tasks.frameCount);
  const nameOf = (index: number): string => (typeOf(index) ? `${index} (${typeOf(index)})` : String(index));
  // Most frames are inter frames, and some policies treat only those in their own way.
  const frame = new Choice(
    "Frame",
    indices,
    nameOf,
    indices.find((index) => typeOf(index) !== "I"),
  );
  const colourBy = new Choice("Colour by", Object.keys(COLOURINGS) as (keyof typeof COLOURINGS)[]);
  const player = new Player();
  const allFrames = run.shape?.frames ?? 0;
  let blocks: Block[] = [];
  let loadedFrame = -1;

  const draw = (width: number): Drawing => {
    if (loadedFrame !== frame.value) {
      loadedFrame = frame.value;
      blocks = blocksOf(tasks, loadedFrame, rows, cols);
      const startCycle = blocks.reduce((first, block) => Math.min(first, block.startCycle), Infinity);
      player.setRange(startCycle, most(blocks.map(({ endCycle }) => endCycle)));
    }
    const { cycle } = player;
    const progress = blocks.map((block) => progressOf(block, tasks, cycle));
    const count = (wanted: string): number => progress.filter((state) => state === wanted).length;
    const { colourOf, keys, note } = COLOURINGS[colourBy.value](blocks, clock);
    const room = width - MARGIN.marginLeft - MARGIN.marginRight;
    const cell = Math.min(MAX_CELL_PIXELS, room / cols, MAX_HEIGHT_PIXELS / rows);
    const xOf = (col: number): number => MARGIN.marginLeft + col * cell;
    const yOf = (row: number): number => MARGIN.marginTop + row * cell;
    const outline = (shown: readonly Block[]): string =>
      shown.map(({ row, col }) => box(xOf(col), yOf(row), cell, cell)).join("");
    const inState = (wanted: string): string => outline(blocks.filter((_, index) => progress[index] === wanted));
    const started = blocks.filter((_, index) => progress[index] !== "waiting");

    const fills = (): SVGElement[] =>
      [...groupBy(started, colourOf)].map(([fill, group]) =>
        svg("path", { fill, d: outline(group), "shape-rendering": "crispEdges" }),
      );
    const borders = (): string =>
      started
        .map(({ row, col, core }) => {
          const parts = (other: Block): boolean =>
            cell >= NUMBERED_CELL_PIXELS || (colourBy.value === "core" && other.core !== core);
          const corner = `M${fixed(xOf(col))} ${fixed(yOf(row))}`;
          const left = col > 0 && parts(blocks[row * cols + col - 1]) ? `${corner}v${fixed(cell)}` : "";
          return row > 0 && parts(blocks[(row - 1) * cols + col]) ? `${left}${corner}h${fixed(cell)}` : left;
        })
        .join("");
    const numbers = (): SVGElement[] =>
      started.map((block) =>
        svg(
          "text",
          { x: xOf(block.col + 0.5), y: yOf(block.row + 0.5) + 4, fill: inkOn(colourOf(block)) },
          String(block.core),
        ),
      );

    const chartWidth = Math.min(width, Math.max(LEGEND_PIXELS, xOf(cols) + MARGIN.marginRight));
    const plot = chart(
      {
        ...MARGIN,
        width: chartWidth,
        marginRight: chartWidth - xOf(cols),
        height: yOf(rows) + MARGIN.marginBottom,
        x: {
          domain: [-0.5, cols - 0.5],
          label: "Column (blocks)",
          ticks: wholeTicks(cols - 1, (cols * cell) / 40),
          tickFormat: "d",
        },
        y: {
          domain: [rows - 0.5, -0.5],
          label: "Row (blocks)",
          ticks: wholeTicks(rows - 1, (rows * cell) / 30),
          tickFormat: "d",
        },
        marks: [
          layer("waiting", () => [svg("path", { fill: BLANK, d: box(xOf(0), yOf(0), cols * cell, rows * cell) })]),
          layer("blocks", fills),
          layer("partly done", () => [svg("path", { fill: "white", "fill-opacity": 0.55, d: inState("partly done") })]),
          layer("borders", () => [
            svg("path", { stroke: "white", "stroke-width": Math.min(1, cell / 8), d: borders() }),
          ]),
          cell >= NUMBERED_CELL_PIXELS && colourBy.value === "core" ? layer("cores", numbers) : null,
          layer("running", () => [
            svg("path", { fill: "none", stroke: INK, "stroke-width": Math.min(2, cell / 4), d: inState("running") }),
          ]),
        ],
      },
      [...keys, swatch("running", "none", INK), swatch("not started", BLANK)],
    );
    return {
      chart: plot,
      caption: [
        `At ${clock.format(cycle)} (cycle ${formatCount(cycle)}): ${formatCount(count("done"))} of ${counted(blocks.length, "block")} done, ${count("running")} running.`,
        count("partly done") > 0 && "Pale blocks are between two of their stages.",
        note,
        tasks.frameCount < allFrames &&
          `To keep this file small it holds only the first ${tasks.frameCount} of ${allFrames} frames; tasks.csv has them all.`,
      ]
        .filter(Boolean)
        .join(" "),
      rows: () => blocks.map(({ tasks: _, ...block }) => ({ frame: loadedFrame, ...block })),
      describe(event) {
        const { x, y } = pointerIn(plot, event);
        const col = Math.floor((x - xOf(0)) / cell);
        const block = col >= 0 && col < cols ? blocks[Math.floor((y - yOf(0)) / cell) * cols + col] : undefined;
        if (block === undefined) return "";
        const { row, core, costCycles, startCycle, endCycle } = block;
        return `block (${row}, ${col}) on core ${core} costs ${counted(costCycles, "cycle")}\ncycles ${formatCount(startCycle)} to ${formatCount(endCycle)}`;
      },
    };
  };
  return new Figure("frame", FRAME_TITLE, [frame.element, colourBy.element, ...player.elements], draw).element;
}
