import { cutRepeated, definePolicy } from "./define.ts";
import { evenShares } from "./groups.ts";

/**
 * Sun et al.'s macro-block region partition (MBRP). Each core owns a band of columns and runs it row by row; every
 * dependency is kept. Bands differ in width by at most one block, and cores beyond the columns stay idle.
 */
export const columnRegion = definePolicy({
  description: "Each core owns a band of columns and runs it row by row (MBRP)",
  workloads: ["video"],
  create(_settings, { chip: { cores }, workload: { cols } }) {
    const owners = evenShares(cols, Math.min(cores, cols));
    return { cut: (_frame, plan) => plan.blocks({ coreOf: (block) => owners[block % cols] }), cutRepeated };
  },
});
