import type { Plan } from "../../sim/engine/runtime/policy.ts";
import type { VideoFrame } from "../workloads/video/types.ts";
import { cutRepeated, definePolicy } from "./define.ts";

export function cutWavefront({ cols }: VideoFrame, plan: Plan, cores: number): void {
  plan.blocks({ coreOf: (block) => Math.floor(block / cols) % cores });
}

export const wavefront = definePolicy({
  description: "Row r runs on core r mod P, left to right, two blocks behind the row above (one in VVC)",
  workloads: ["video"],
  create: (_settings, { chip }) => ({ cut: (frame, plan) => cutWavefront(frame, plan, chip.cores), cutRepeated }),
});
