import * as Plot from "@observablehq/plot";
import { type Chart, chart, type Key, NAME_PIXELS, namingAxis, spaced, textWidth } from "../chart.ts";
import { most } from "../dom.ts";
import { inkOn } from "../palette.ts";
import type { Axis } from "./axes.ts";

export interface Cell {
  /** Places on the two axes. */
  readonly x: number;
  readonly y: number;
  readonly fill: string;
  /** The short one is shown if some cell has no room for the other, and none if that does not fit either. */
  readonly text: string;
  readonly shortText: string;
  readonly title: string;
}

const MAX_HEIGHT_PIXELS = 520;
const MAX_CELL_WIDTH_PIXELS = 140;
const LINE_PIXELS = 13;

/** A grid of coloured cells; one row of them without `down`. */
export function cellChart(
  cells: readonly Cell[],
  across: Axis,
  down: Axis | undefined,
  width: number,
  keys: Key[],
): Chart {
  const rows = down?.places ?? [0];
  const marginLeft = down ? 34 + most(down.texts.map(textWidth)) : 2;
  // Every category needs its name, while numbers can be left out.
  const least = (axis?: Axis): number => (axis?.numbers ? 0.5 : NAME_PIXELS);
  const room = Math.max(width / 2, width - marginLeft - 4);
  const cellWidth = Math.max(least(across), Math.min(MAX_CELL_WIDTH_PIXELS, room / across.texts.length));
  const cellHeight = Math.max(least(down), Math.min(46, MAX_HEIGHT_PIXELS / rows.length));
  const fits = (lines: string[]): boolean =>
    lines.length * LINE_PIXELS <= cellHeight && lines.every((line) => textWidth(line) <= cellWidth - 4);
  const text = (["text", "shortText"] as const).find((key) => cells.every((cell) => fits(cell[key].split("\n"))));
  const ticks = (axis: Axis, pixels: number, sizeOf?: () => number) => {
    const { places, texts } = axis;
    const textOf = (place: number): string => texts[place];
    return { ticks: spaced(places, (_, index) => index * pixels, textOf, sizeOf), tickFormat: textOf };
  };
  const names = across.numbers ? undefined : namingAxis(across.texts, cellWidth, marginLeft, across.label);
  const [marginBottom, right] = [names?.margin ?? 42, marginLeft + cellWidth * across.texts.length];
  const band = { type: "band", padding: 0, tickSize: 0, tickPadding: 6, round: false } as const;
  return chart(
    {
      width: Math.max(width, right),
      height: 4 + rows.length * cellHeight + marginBottom,
      marginTop: 4,
      marginLeft,
      marginBottom,
      marginRight: Math.max(0, width - right),
      x: { ...band, domain: across.places, label: across.label, ...ticks(across, cellWidth) },
      y: down
        ? {
            ...band,
            domain: down.numbers ? rows.toReversed() : rows,
            label: down.label,
            ...ticks(down, cellHeight, () => LINE_PIXELS - 5),
          }
        : { ...band, axis: null },
      marks: [
        names?.mark,
        Plot.cell(cells, {
          x: "x",
          y: "y",
          fill: "fill",
          title: "title",
          inset: Math.min(cellWidth, cellHeight) > 8 ? 0.5 : 0,
        }),
        text
          ? Plot.text(cells, {
              x: "x",
              y: "y",
              text,
              fill: ({ fill }) => inkOn(fill),
              lineHeight: 1.2,
              pointerEvents: "none",
            })
          : null,
      ],
    },
    keys,
  );
}
