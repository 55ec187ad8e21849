import type { Scenario } from "../engine/scenario/scenario.ts";

/** From here on, the faster code repays the third of a second that V8 takes to make it. */
const LEAST_BLOCKS = 2_000_000;

/**
 * Lets V8 inline three times as much code as usual if the run is long. An event's whole path then becomes one
 * function, which takes a third less time. The setting holds for the whole process, so the library leaves it alone.
 */
export function compileForLongRun({ shape }: Scenario): void {
  if (shape?.rows === undefined || shape.frames * shape.rows * shape.cols < LEAST_BLOCKS) return;
  const { setFlagsFromString } = process.getBuiltinModule("node:v8");
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=3000");
}
