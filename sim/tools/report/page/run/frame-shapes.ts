import type * as Plot from "@observablehq/plot";
import { groupBy } from "../../../../engine/kernel/group-by.ts";
import { counted, formatCount } from "../../../../io/text/format.ts";
import { layer } from "../chart.ts";
import { box, fixed, svg } from "../dom.ts";
import { BLANK, INK, inkOn, PAPER } from "../palette.ts";
import type { Block, Progress } from "./blocks.ts";

/** A frame at one moment, and the pixels that show it. */
interface Grid {
  readonly blocks: readonly Block[];
  readonly progress: readonly Progress[];
  readonly cols: number;
  /** A block's side in pixels. */
  readonly cell: number;
  xOf(col: number): number;
  yOf(row: number): number;
}

/** Room for a core's number. */
const NUMBER_PIXELS = { width: 22, height: 14 };

/** The tooltip of the block at a pixel; empty outside the frame. */
export function describeBlockAt({ blocks, cols, cell, xOf, yOf }: Grid, { x, y }: DOMPoint): string {
  const col = Math.floor((x - xOf(0)) / cell);
  const block = col >= 0 && col < cols ? blocks[Math.floor((y - yOf(0)) / cell) * cols + col] : undefined;
  if (block === undefined) return "";
  const { row, core, costCycles, startCycle, endCycle } = block;
  return `block (${row}, ${col}) on core ${core} costs ${counted(costCycles, "cycle")}\ncycles ${formatCount(startCycle)} to ${formatCount(endCycle)}`;
}

export function gridLayers(grid: Grid, colourOf: (block: Block) => string, isByCore: boolean): Plot.RenderFunction[] {
  const { blocks, progress, cols, cell, xOf, yOf } = grid;
  const hasLargeCells = cell >= NUMBER_PIXELS.width;
  const outline = (shown: readonly Block[]): string =>
    shown.map(({ row, col }) => box(xOf(col), yOf(row), cell, cell)).join("");
  const inState = (wanted: Progress): string => outline(blocks.filter((_, index) => progress[index] === wanted));
  const started = blocks.filter((_, index) => progress[index] !== "waiting");
  const path = (name: string, attributes: Record<string, string | number>) =>
    layer(name, () => [svg("path", attributes)]);

  const borders = started.map(({ row, col, core }) => {
    const parts = (other: Block): boolean => hasLargeCells || (isByCore && other.core !== core);
    const line = (direction: string): string => `M${fixed(xOf(col))} ${fixed(yOf(row))}${direction}${fixed(cell)}`;
    const left = col > 0 && parts(blocks[row * cols + col - 1]) ? line("v") : "";
    return row > 0 && parts(blocks[(row - 1) * cols + col]) ? left + line("h") : left;
  });

  /** Blocks are in raster order, so a region that is a rectangle runs from its first to its last. */
  const numberOf = (region: readonly Block[]): SVGElement[] => {
    const [first, last] = [region[0], region[region.length - 1]];
    const [width, height] = [last.col - first.col + 1, last.row - first.row + 1];
    const isRectangle =
      width * height === region.length && region.every(({ col }) => col >= first.col && col <= last.col);
    if (!isRectangle || width * cell < NUMBER_PIXELS.width || height * cell < NUMBER_PIXELS.height) return [];
    const isSolid = region.every(({ row, col }) => ["running", "done"].includes(progress[row * cols + col]));
    const fill = isSolid ? inkOn(colourOf(first)) : INK;
    return [
      svg("text", { x: xOf(first.col + width / 2), y: yOf(first.row + height / 2) + 4, fill }, String(first.core)),
    ];
  };
  const regions = () =>
    hasLargeCells ? started.map((block) => [block]) : [...groupBy(blocks, ({ core }) => String(core)).values()];

  return [
    path("waiting", { fill: BLANK, d: box(xOf(0), yOf(0), cols * cell, (blocks.length / cols) * cell) }),
    layer("blocks", () =>
      [...groupBy(started, colourOf)].map(([fill, group]) =>
        svg("path", { fill, d: outline(group), "shape-rendering": "crispEdges" }),
      ),
    ),
    path("partly done", {
      fill: PAPER,
      "fill-opacity": 0.55,
      d: inState("partly done"),
      "shape-rendering": "crispEdges",
    }),
    path("borders", { stroke: PAPER, "stroke-width": Math.min(1, cell / 8), d: borders.join("") }),
    layer("cores", () => (isByCore ? regions().flatMap(numberOf) : [])),
    path("running", { fill: "none", stroke: INK, "stroke-width": Math.min(2, cell / 4), d: inState("running") }),
  ];
}
