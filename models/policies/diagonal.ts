import { definePolicy } from "../../sim/runtime/policy.ts";

const HALVES = 2;

/**
 * Blocks are dealt to the cores in turn, one anti-diagonal after another, each from its top. A block is two halves on
 * one core, and each half needs the same half of the left and top neighbours. This assumes that half a block's results
 * can be used, which a standard H.264 encoder does not offer.
 */
export const diagonal = definePolicy({
  description: "Blocks start half a block behind their left and top neighbours, along anti-diagonals",
  workloads: ["video"],
  create: (_settings, { chip }) => ({
    cut(frame, plan) {
      const { rows, cols } = frame;
      const firstHalves = new Int32Array(frame.blocks);
      let dealt = 0;
      for (let front = 0; front < rows + cols - 1; front++) {
        for (let row = Math.max(0, front - cols + 1); row <= Math.min(front, rows - 1); row++) {
          const block = row * cols + front - row;
          const core = dealt++ % chip.cores;
          for (let part = 0; part < HALVES; part++) {
            const task = plan.task(block, { core, part, parts: HALVES });
            if (part === 0) firstHalves[block] = task;
            else plan.after(task, task - 1);
            frame.forEachInput(block, (input, bytes) => {
              const isLeftOrTop = input === block - cols || (input === block - 1 && front > row);
              if (isLeftOrTop) plan.after(task, firstHalves[input] + part, bytes / HALVES);
            });
          }
        }
      }
    },
  }),
});
