// `sampling: frames`. An excerpt of the frames runs in detail. It runs again with each frame's stalls taken from another,
// which tests the estimate. If that holds, all frames run on such stalls; if not, the excerpt grows.
import { RandomStream } from "../../kernel/random.ts";
import { amended } from "../amended.ts";
import type { ChipDesign } from "../chip.ts";
import { combineSubscribers, type Subscriber } from "../records.ts";
import { type ChipSummary, type MeasuredRun, UNUSED_CHIP } from "../summary.ts";
import { type DrivingWorkload, type Scheduling, streamsOf } from "../workload.ts";
import { Backlog } from "./backlog.ts";
import { errorBoundOf, FrameTimes } from "./bound.ts";
import { Detail, type Sample } from "./detail.ts";
import { type Additions, withStalls } from "./excerpt.ts";
import { type FrameOutline, likenessAmong, SamplingPlan } from "./plan.ts";
import type { FrameStalls } from "./stalls.ts";

/** The largest bound that a run accepts. */
const TOLERANCE = 0.02;
const FIRST_TESTS = 6;
/** An excerpt with more than this share of the frames saves too little for the risk that it fails its test. */
const MOST_DETAIL = 0.4;
/** Of the progress that is left, an excerpt counts as this much. */
const EXCERPT_PROGRESS = 0.6;

interface Options {
  readonly subscribers?: readonly Subscriber[];
  readonly onProgress?: (share: number) => void;
}

type StallsOf = (frame: FrameOutline) => FrameStalls | undefined;

type Simulate = (run: { seed: number; chip: ChipDesign; workload: DrivingWorkload }, options: Options) => MeasuredRun;

/** Subscribers hear only the last run, which has all the frames. */
export function sampledRun(
  { seed, chip }: { readonly seed: number; readonly chip: ChipDesign },
  { workload, framesInFlight, isPlugin, over }: Scheduling,
  { subscribers = [], onProgress }: Options,
  simulate: Simulate,
): MeasuredRun {
  const random = new RandomStream(seed, "sampling");
  const plan = new SamplingPlan(streamsOf(workload, chip.cores), seed, chip.cacheBytes ?? 0, framesInFlight);
  let [progress, events] = [0, 0];
  const run = (chip: ChipDesign, workload: DrivingWorkload, weight: number, subscribers?: readonly Subscriber[]) => {
    const [from, span] = [progress, weight * (1 - progress)];
    const options = { subscribers, onProgress: (share: number) => onProgress?.(from + share * span) };
    const measured = simulate({ seed, chip, workload }, options);
    progress += span;
    events += measured.events;
    return { ...measured, events };
  };
  // A plug-in may go by a frame's number or by all before it, and so cut the excerpt otherwise than the whole run.
  const wholeCuts = new Map<FrameOutline, number>();
  const cutOtherwise = new Set<FrameOutline>();
  const untold = withoutMemory(chip, () => UNUSED_CHIP);
  const noting: Additions = (frame) => ({ hearCut: (digest) => wholeCuts.set(frame, digest) });
  if (isPlugin) run(untold, over(withStalls(workload, plan, noting)), 0.1);
  const runExcerpt = (chip: ChipDesign, times: FrameTimes, stallsOf: StallsOf, weight: number): MeasuredRun => {
    const opened: Additions = (frame) => {
      times.opened(frame);
      const hearCut = (digest: number) => digest === (wholeCuts.get(frame) ?? digest) || cutOtherwise.add(frame);
      return { stalls: stallsOf(frame), hearCut };
    };
    const excerpt = over(withStalls(workload, plan, opened, plan.excerpt));
    const start: DrivingWorkload["start"] = (context) => {
      times.ledger = context.ledger;
      return excerpt.start(context);
    };
    return run(chip, { start }, weight, [times]);
  };

  for (let tests = FIRST_TESTS; plan.drawTests(tests, random) <= MOST_DETAIL * plan.length; ) {
    const detail = new Detail();
    const [detailed, estimated] = [new FrameTimes(plan, detail.ended), new FrameTimes(plan)];
    const { prefetch } = runExcerpt(detail.watching(chip), detailed, detail.opened, EXCERPT_PROGRESS);

    const warm = new Set([...detailed.spans.keys()].filter(({ index }) => plan.isWarm(index)));
    if ([...warm].some((frame) => cutOtherwise.has(frame))) break;
    const likeOf = likenessAmong([...warm], random);
    // The frames that overlap a test are estimated too, unless their own references are missing.
    const ofAnother: StallsOf = (frame) =>
      detail.samples.get((plan.isWarm(frame.index, 1) && likeOf(frame)) || frame)?.stalls;
    runExcerpt(untold, estimated, ofAnother, 0);
    // On a clock, the rate of computing is the same whatever the error, and each frame's own time is what counts.
    const errorBound = errorBoundOf(detailed.ofTests(), estimated.ofTests(workload.pace ? estimated : detailed));

    const samples = new Map<FrameOutline, Sample | undefined>();
    for (const frame of plan.outlines.flat()) {
      const isOwn = warm.has(frame) || (!plan.isUsual(frame.index) && detailed.spans.has(frame));
      samples.set(frame, detail.samples.get(isOwn ? frame : (likeOf(frame) ?? frame)));
    }
    // A live excerpt may have dropped all the frames of a pattern.
    if (errorBound <= TOLERANCE && ![...samples.values()].includes(undefined)) {
      detail.shareWritesAmong([...detailed.spans.keys()].filter(({ index }) => plan.isUsual(index)));
      const replaying = withStalls(workload, plan, (frame) => ({ stalls: detail.use(samples.get(frame) as Sample) }));
      const backlog = new Backlog();
      const measured = run(withoutMemory(chip, detail.finish), over(replaying), 1, [backlog, ...subscribers]);
      const doubts = backlog.warnings(errorBound, measured.live.maxLatencyCycles);
      for (const { text } of doubts) combineSubscribers(subscribers).warning?.(text);
      const sampling = { detailedFrames: detail.samples.size, errorBound };
      return {
        ...measured,
        prefetch: detail.scaled(prefetch, () => "l1.accesses"),
        sampling,
        warnings: [...measured.warnings, ...doubts],
      };
    }
    // The bound shrinks with the root of the number of tests.
    tests = Math.ceil(tests * Math.max(2, (errorBound / TOLERANCE) ** 2 || 0));
  }
  const measured = run(chip, over(workload), 1, subscribers);
  return { ...measured, sampling: { detailedFrames: measured.frames, errorBound: 0 } };
}

function withoutMemory(
  design: ChipDesign,
  finish: (makespanCycles: number, records: Subscriber) => ChipSummary,
): ChipDesign {
  return {
    ...design,
    build: (simulation, records) =>
      amended(design.build(simulation, records), {
        dataPath: undefined,
        finish: (makespanCycles) => finish(makespanCycles, records),
      }),
  };
}
