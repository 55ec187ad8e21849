// Settings of V8's optimising compiler, which change no result. They hold for a whole process, so the library has none.
import type { Scenario } from "../engine/scenario/scenario.ts";

/** From here on, the faster code repays the third of a second that V8 takes to make it. */
const LONG_RUN_BLOCKS = 2_000_000;

function setFlag(flag: string): void {
  // V8 would refuse a code cache (launcher.ts) that was written under other flags than it starts with.
  if (process.env.MESHWAVE_WRITE_CODE_CACHE) return;
  process.getBuiltinModule("node:v8").setFlagsFromString(flag);
}

/** A function must run four times as long as usual before it is compiled. That saves up to a tenth of a short run. */
export function compileLater(): void {
  // Later versions of Node do not know the flag, and would print a complaint.
  if (process.versions.node.startsWith("20.")) setFlag("--interrupt-budget=250000");
}

/** Inlines three times as much as usual. An event's whole path becomes one function, and takes a third less time. */
export function inlineMoreIfLong({ shape }: Scenario): void {
  if (shape?.rows !== undefined && shape.frames * shape.rows * shape.cols >= LONG_RUN_BLOCKS)
    setFlag("--max-inlined-bytecode-size-cumulative=3000");
}
