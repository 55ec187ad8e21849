import { CORE_STATES } from "../../../../engine/runtime/records.ts";
import { box, fixed, svg } from "../dom.ts";
import { INK, PAPER, STATE_COLOURS } from "../palette.ts";
import { type CoreSpans, firstAbove, spansWithin, startOf, type Timeline } from "./spans.ts";

/** A range of time and of cores, and the pixels that show it. */
export interface Viewport {
  readonly startCycle: number;
  readonly endCycle: number;
  readonly cores: readonly number[];
  readonly left: number;
  readonly width: number;
  readonly top: number;
  readonly rowPixels: number;
  readonly barPixels: number;
}

const STATES = CORE_STATES.length;
/** A span at least this wide gets a gap before the next one in the same state, so that tasks can be told apart. */
const GAPPED_PIXELS = 5;

const xOf = ({ startCycle, endCycle, left, width }: Viewport, cycle: number): number =>
  left + (width * (cycle - startCycle)) / (endCycle - startCycle);

function statePaths(pieces: readonly string[][], attributes = {}): SVGElement[] {
  return CORE_STATES.flatMap((state, index) =>
    pieces[index].length === 0
      ? []
      : svg("path", { "data-state": state, fill: STATE_COLOURS[state], d: pieces[index].join(""), ...attributes }),
  );
}

/** A rectangle for each span. */
export function exactShapes(cores: readonly CoreSpans[], view: Viewport): SVGElement[] {
  const pieces = CORE_STATES.map((): string[] => []);
  for (const [row, core] of view.cores.entries()) {
    const spans = cores[core];
    const [first, end] = spansWithin(spans, view.startCycle, view.endCycle);
    for (let span = first; span < end; span++) {
      const x = xOf(view, Math.max(view.startCycle, startOf(spans, span)));
      const width = xOf(view, Math.min(view.endCycle, spans.endCycles[span])) - x;
      const gap = width >= GAPPED_PIXELS && spans.states[span + 1] === spans.states[span] ? 0.75 : 0;
      pieces[spans.states[span]].push(box(x, view.top + row * view.rowPixels, width - gap, view.barPixels));
    }
  }
  return statePaths(pieces);
}

/** Cuts each row into columns, and stacks the states in each by their shares of its time. */
export function stackedShapes(cores: readonly CoreSpans[], view: Viewport, columns: number): SVGElement[] {
  const pieces = CORE_STATES.map((): string[] => []);
  const columnCycles = (view.endCycle - view.startCycle) / columns;
  const height = view.barPixels;
  for (const [row, core] of view.cores.entries()) {
    const { states, endCycles } = cores[core];
    const cycles = new Float64Array(columns * STATES);
    let span = firstAbove(endCycles, view.startCycle);
    for (let column = 0, now = view.startCycle; column < columns; column++) {
      const columnEnd = Math.min(view.endCycle, view.startCycle + (column + 1) * columnCycles);
      while (now < columnEnd && span < endCycles.length) {
        const next = Math.min(columnEnd, endCycles[span]);
        cycles[column * STATES + states[span]] += next - now;
        if (next === endCycles[span]) span++;
        now = next;
      }
    }

    // Each state is an area up to the top of its share, and the states below it are painted over that.
    const bottom = view.top + row * view.rowPixels + height;
    const stacked = new Float64Array(columns);
    for (let state = 0; state < STATES; state++) {
      let outline = `M${view.left} ${bottom}`;
      let level = bottom;
      let total = 0;
      for (let column = 0; column < columns; column++) {
        total += cycles[column * STATES + state];
        stacked[column] += cycles[column * STATES + state];
        const y = Math.round(10 * (bottom - (height * stacked[column]) / columnCycles)) / 10;
        if (y !== level) outline += `H${fixed(view.left + (view.width * column) / columns)}V${y}`;
        level = y;
      }
      if (total > 0) pieces[state].push(`${outline}H${view.left + view.width}V${bottom}z`);
    }
  }
  return statePaths(pieces).reverse();
}

/** A line along the rows, broken where it is on a core that is not shown. */
export function pathShapes({ pathCycles, pathCores }: Timeline, view: Viewport): SVGElement[] {
  const first = Math.max(0, firstAbove(pathCycles, view.startCycle - 1) - 1);
  const last = Math.min(pathCycles.length - 1, firstAbove(pathCycles, view.endCycle));
  const yOf = (corner: number): number =>
    view.top + (pathCores[corner] - view.cores[0]) * view.rowPixels + view.barPixels / 2;
  const isShown = (corner: number): boolean => view.cores[pathCores[corner] - view.cores[0]] !== undefined;
  // A segment that crosses an edge of the view is cut there.
  const pointOf = (corner: number, other: number): string => {
    const cycle = Math.min(view.endCycle, Math.max(view.startCycle, pathCycles[corner]));
    const towards = (cycle - pathCycles[corner]) / (pathCycles[other] - pathCycles[corner]) || 0;
    return `${fixed(xOf(view, cycle))} ${fixed(yOf(corner) + towards * (yOf(other) - yOf(corner)))}`;
  };
  let d = "";
  let pen = "";
  for (let corner = first; corner < last; corner++) {
    if (!isShown(corner) || !isShown(corner + 1)) continue;
    const [from, to] = [pointOf(corner, corner + 1), pointOf(corner + 1, corner)];
    d += from === pen ? `L${to}` : `M${from}L${to}`;
    pen = to;
  }
  const width = last - first > view.width / 2 ? 0.8 : 1.6;
  const line = { d, fill: "none", "stroke-linejoin": "round" };
  return [
    svg("path", { ...line, stroke: PAPER, "stroke-opacity": 0.7, "stroke-width": 2 * width }),
    svg("path", { ...line, stroke: INK, "stroke-width": width }),
  ];
}
