import { defineWorkload, type ScheduledWorkload } from "../../../sim/engine/runtime/workload.ts";
import type { EstimatesLoss } from "../quality-tally.ts";
import { footageOf } from "./footage.ts";
import { liveVideo } from "./live/streams.ts";
import { FramePipeline } from "./pipeline.ts";
import { PARAMETERS } from "./settings.ts";

/** An encoder's timing, not its pixels. Left out: rate control, look-ahead, and any effect of the cut on a block's cost. */
export const video = defineWorkload({
  description: "Frames of square blocks, each of which needs its neighbours to the left and above",
  parameters: PARAMETERS,
  create(settings, context): ScheduledWorkload & EstimatesLoss {
    const { live, pipeline } = settings;
    if (live && pipeline) context.refuse("live", "cannot stand beside workload.pipeline, another camera. Keep one.");
    if (live) return { ...liveVideo(settings, live, context), canBeSampled: true };
    const { clockHz } = context.chip;
    const { shape, sequence, estimateLossDb, priceOf, open } = footageOf(settings, context);
    if ((pipeline?.captureRate ?? 0) > clockHz)
      context.refuse(
        "pipeline.captureRate",
        "is above the chip's clock, so frames would come less than a cycle apart.",
      );
    const pace: ScheduledWorkload["pace"] =
      pipeline && ((_simulation, warn) => new FramePipeline(pipeline, sequence, clockHz, warn));
    return { shape, estimateLossDb, priceOf, pace, open, canBeSampled: true };
  },
});
