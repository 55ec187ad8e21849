import { amended } from "../amended.ts";
import type { BlockFrame } from "../frame.ts";
import { NOT_LIVE } from "../summary.ts";
import type { FrameWork, LiveTally, ScheduledWorkload } from "../workload.ts";
import type { FrameOutline, SamplingPlan } from "./plan.ts";

/** What a run adds to each frame. */
export type Additions = (frame: FrameOutline) => Pick<FrameWork, "stalls" | "hearCut">;

const NO_TALLY: LiveTally = {
  add: () => {},
  finish: (endCycle) => ({ makespanCycles: endCycle, live: NOT_LIVE, streams: [] }),
};

/** The workload with stalls for each frame. With `indices`, each stream has only those frames, one after the other. */
export function withStalls(
  whole: ScheduledWorkload,
  { outlines }: SamplingPlan,
  additionsTo: Additions,
  indices?: readonly number[],
): ScheduledWorkload {
  const ofStream = (workload: ScheduledWorkload, stream: number): ScheduledWorkload =>
    amended(workload, {
      isSampled: true,
      shape: {
        ...workload.shape,
        frames: indices?.filter((index) => index < workload.shape.frames).length ?? workload.shape.frames,
      },
      open(simulation) {
        const workOf = workload.open(simulation);
        const places = new Map<number, number>();
        return (place) => {
          const index = indices?.[place] ?? place;
          const work = workOf(index);
          const frame = indices ? renumbered(work.frame, places) : work.frame;
          return amended(work, { frame, ...additionsTo(outlines[stream][index]) });
        };
      },
    });
  if (whole.live === undefined) return ofStream(whole, 0);
  const streams = whole.live.streams.map((own, stream) => ({ ...own, workload: ofStream(own.workload, stream) }));
  const frames = streams.reduce((sum, { workload }) => sum + workload.shape.frames, 0);
  const startTally = indices ? () => NO_TALLY : whole.live.startTally;
  return amended(whole, { isSampled: true, shape: { ...whole.shape, frames }, live: { streams, startTally } });
}

/** A policy sees frames without gaps. In place of a reference that was left out, it sees the frame that is as far back. */
function renumbered(frame: BlockFrame, places: Map<number, number>): BlockFrame {
  const index = places.size;
  places.set(frame.index, index);
  const references = frame.references?.map((earlier) => places.get(earlier) ?? index - (frame.index - earlier));
  return amended(frame, { index, references });
}
