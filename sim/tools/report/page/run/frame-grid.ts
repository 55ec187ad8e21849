import { counted, formatCount } from "../../../../io/text/format.ts";
import type { RunData } from "../../data.ts";
import { chart, gridAxes, pointerIn, swatch } from "../chart.ts";
import { Choice, most, range } from "../dom.ts";
import { type Drawing, Figure } from "../figure.ts";
import { BLANK, INK } from "../palette.ts";
import { type Block, blocksOf, progressOf } from "./blocks.ts";
import type { Clock } from "./clock.ts";
import { COLOURINGS } from "./colourings.ts";
import { describeBlockAt, gridLayers } from "./frame-shapes.ts";
import { Player } from "./player.ts";
import type { Tasks } from "./tasks.ts";

export const FRAME_TITLE = "The frame";

const MARGIN = { marginTop: 4, marginRight: 12, marginBottom: 42, marginLeft: 56 };
const MAX_HEIGHT_PIXELS = 500;
const LEGEND_PIXELS = 560;
const MAX_CELL_PIXELS = 44;

export function frameFigure(
  run: RunData,
  shape: { rows: number; cols: number },
  tasks: Tasks,
  clock: Clock,
): HTMLElement {
  const typeOf = (index: number): string | undefined => run.frames?.[index]?.type;
  const indices = range(tasks.frameCount)
    .map((index) => index + (run.part?.firstFrame ?? 0))
    .filter((index) => run.frames?.[index]?.tasks !== 0);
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
  const allFrames = run.part ? run.part.lastFrame + 1 - run.part.firstFrame : (run.shape?.frames ?? 0);
  let blocks: Block[] = [];
  let loadedFrame = -1;

  const draw = (width: number): Drawing => {
    const { rows, cols } = run.summary.streams?.[run.frames?.[frame.value]?.stream ?? -1] ?? shape;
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
    const grid = { blocks, progress, cols, cell, xOf, yOf };
    const chartWidth = Math.min(width, Math.max(LEGEND_PIXELS, xOf(cols) + MARGIN.marginRight));
    const plot = chart(
      {
        ...MARGIN,
        width: chartWidth,
        marginRight: chartWidth - xOf(cols),
        height: yOf(rows) + MARGIN.marginBottom,
        ...gridAxes(rows, cols, cell, "blocks"),
        marks: gridLayers(grid, colourOf, colourBy.value === "core"),
      },
      [...keys, swatch("running", "none", INK), swatch("not started", BLANK)],
    );
    return {
      chart: plot,
      caption: [
        `Frame ${nameOf(frame.value)} at ${clock.format(cycle)} (cycle ${formatCount(cycle)}): ${formatCount(count("done"))} of ${counted(blocks.length, "block")} done, ${count("running")} running.`,
        count("partly done") > 0 && "Pale blocks are between two of their stages.",
        note,
        tasks.frameCount < allFrames &&
          `To keep this file small it holds only the first ${tasks.frameCount} of ${allFrames} frames; tasks.csv has them all.`,
      ],
      rows: () => blocks.map(({ tasks: _, ...block }) => ({ frame: loadedFrame, ...block })),
      describe: (event) => describeBlockAt(grid, pointerIn(plot, event)),
    };
  };
  return new Figure("frame", FRAME_TITLE, [frame.element, colourBy.element, ...player.elements], draw).element;
}
