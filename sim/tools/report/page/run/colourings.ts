import { type Key, rampKey, swatch } from "../chart.ts";
import { CATEGORY_COLOURS, ramp } from "../palette.ts";
import type { Block } from "./blocks.ts";
import type { Clock } from "./clock.ts";

interface Colouring {
  readonly keys: Key[];
  readonly note: string;
  colourOf(block: Block): string;
}

/** The ways to colour a frame's blocks. */
export const COLOURINGS = {
  core(blocks: readonly Block[]): Colouring {
    const cores = [...new Set(blocks.map(({ core }) => core))].sort((a, b) => a - b);
    const colourOf = (core: number): string => CATEGORY_COLOURS[core % CATEGORY_COLOURS.length];
    const areDistinct = new Set(cores.map(colourOf)).size === cores.length;
    return {
      keys: areDistinct ? cores.map((core) => swatch(`core ${core}`, colourOf(core))) : [],
      note: areDistinct
        ? ""
        : `Colours repeat every ${CATEGORY_COLOURS.length} cores; thin lines part the blocks of different cores.`,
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
