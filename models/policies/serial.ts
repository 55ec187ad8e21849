import { cutRepeated, definePolicy } from "./define.ts";

export const serial = definePolicy({
  description: "Core 0 runs every block in order: the baseline of each speed-up",
  create: () => ({ cut: (_frame, plan) => plan.blocks({ coreOf: () => 0 }), cutRepeated }),
});
