import { LIMITS } from "../../../sim/engine/parameters/limits.ts";
import type { ChipDesign } from "../../../sim/engine/runtime/chip.ts";
import type { ModelContext } from "../../../sim/engine/runtime/model.ts";
import type { FrameWork } from "../../../sim/engine/runtime/workload.ts";
import { estimatedLossDb } from "../../analytic/quality.ts";
import type { EstimatesLoss } from "../quality-tally.ts";
import type { Seeds } from "./clustered.ts";
import { type CostTrace, doubtAboutOrder, isLowDelay, parseCostTrace } from "./cost-trace.ts";
import { blockCosts } from "./costs.ts";
import { type Clip, ClipFrame, patternOf } from "./frame.ts";
import { FrameMemory, frameBytesOf } from "./frame-memory.ts";
import { overheadsOf } from "./frame-work.ts";
import { gopTypes, referencesOf, type Sequence } from "./gop.ts";
import type { BlockGrid } from "./grid.ts";
import { gridOf } from "./picture.ts";
import type { VideoSettings } from "./settings.ts";
import { BD_RATE, toolPricing } from "./tool-loss.ts";
import type { VideoFrame, VideoShape } from "./types.ts";
import { nameUnusedKeys } from "./unused-keys.ts";

export type VideoContext = ModelContext & { readonly chip: ChipDesign };

/** What a live stream calls a frame, in place of the sequence's own index and references. */
type Label = Pick<VideoFrame, "index" | "references" | "stream" | "arrivalCycle" | "deadlineCycle">;

/** The frames that one set of keys describes. */
export interface Footage extends Required<EstimatesLoss> {
  readonly shape: VideoShape;
  readonly sequence: Sequence;
  readonly clip: Clip;
  readonly trace: CostTrace | undefined;
  /** The expected work of a frame. */
  readonly frameCycles: number;
  open(seeds: Seeds, region?: Clip["region"]): (index: number, label?: Label) => FrameWork<VideoFrame>;
}

function statedSequence({ frames = 1, gop, gopLength }: VideoSettings, { rows, cols }: BlockGrid): Sequence {
  const typeOf = gopTypes(gop, gopLength);
  return { rows, cols, frames, typeOf, referencesOf: (index) => referencesOf(index, typeOf) };
}

function tracedSequence(trace: CostTrace, { frames }: VideoSettings, context: ModelContext): Sequence {
  const { rows, cols } = trace;
  const { length } = trace.frames;
  if (frames !== undefined && frames > length)
    context.warn("frames", `the trace has ${length} frames, which repeat to make ${frames}.`);
  const doubt = doubtAboutOrder(trace);
  if (doubt !== undefined) context.warn("cost.file", doubt);
  if (trace.estimated) {
    context.warn(
      "cost.file",
      "the costs are estimates from macroblock types; on the clips tried, they overstate a wave-front's speed-up limit by 4 to 27%.",
    );
  }
  const typeOf: Sequence["typeOf"] = (index) => trace.frames[index % length].type;
  return {
    rows,
    cols,
    frames: frames ?? length,
    typeOf,
    referencesOf(index) {
      const repeatStart = index - (index % length);
      const traced = trace.frames[index % length].references;
      return traced?.map((reference) => repeatStart + reference) ?? referencesOf(index, typeOf);
    },
  };
}

export function clipOf(settings: VideoSettings, grid: BlockGrid, meanCycles: number): Clip {
  const { searchRangePixels, bitstreamPerBlock, motionShare, finishShare } = settings;
  const bitstreamBytesPerBlock = Math.ceil(bitstreamPerBlock * (grid.blockPixels / 16) ** 2);
  return { grid, searchRangePixels, bitstreamBytesPerBlock, meanCycles, motionShare, finishShare };
}

/** Undefined unless it is given, for codecs that are far from the one that Wang et al. measured. */
export function fullLossOf({ cost, gop, quality }: VideoSettings, { codec }: BlockGrid): number | undefined {
  if (codec !== "h264") return quality.fullLossDb;
  const hasBFrames =
    cost.kind === "trace" ? cost.file.parsed(parseCostTrace).frames.some(({ type }) => type === "B") : gop === "IBBP";
  return quality.fullLossDb ?? (hasBFrames ? 0.5 : 0.37);
}

export function footageOf(settings: VideoSettings, context: VideoContext): Footage {
  const costs = blockCosts(settings.cost, context.chip.clockHz);
  const { trace, meanCycles } = costs;
  const grid = gridOf(settings, trace, context);
  const sequence = trace ? tracedSequence(trace, settings, context) : statedSequence(settings, grid);
  const { rows, cols, frames, typeOf } = sequence;
  if (rows * cols * frames > LIMITS.tasksPerRun) {
    context.refuse(
      "frames",
      `${frames} frames of ${rows * cols} blocks are more than the limit of ${LIMITS.tasksPerRun} tasks a run.`,
    );
  }
  const wholeClip = clipOf(settings, grid, meanCycles);
  const fullLossDb = fullLossOf(settings, grid);
  const overheadsAt = overheadsOf(settings, trace, { frames, isLive: settings.live !== undefined }, context);
  let hasPricedBorders = false;
  context.unused("quality", "the policy made no border blocks", (run) => run.quality.borderBlocks === 0);
  context.unused(
    "quality",
    "it prices only slices and groups, and beyond H.264 only with fullLossDb",
    () => !hasPricedBorders,
  );
  const usedRates = new Set<string>();
  for (const key of Object.keys(BD_RATE.fields))
    context.unused(`bdRate.${key}`, "the policy gave up nothing that it prices", () => !usedRates.has(key));
  const watched = nameUnusedKeys(settings, sequence, context);
  const { codec, blockPixels, widthPixels, heightPixels } = grid;
  const order = { isLowDelay: trace ? isLowDelay(trace) : settings.gop !== "IBBP" };
  return {
    shape: { kind: "video", frames, rows, cols, codec, blockPixels, widthPixels, heightPixels, ...order },
    sequence,
    clip: wholeClip,
    trace,
    frameCycles: (overheadsAt?.(1).cycles ?? []).reduce((sum, cycles) => sum + cycles, rows * cols * meanCycles),
    estimateLossDb: (borderShare) => {
      if (fullLossDb === undefined) return undefined;
      hasPricedBorders ||= borderShare > 0;
      return estimatedLossDb(borderShare, fullLossDb, settings.quality.exponent);
    },
    priceOf: toolPricing(grid, settings.bdRate, (key) => usedRates.add(key)),
    open(seeds, region) {
      const clip = { ...wholeClip, region };
      const fillCosts = costs.open(seeds, cols);
      const costCycles = new Float64Array(rows * cols);
      return (index, label) => {
        const overheads = overheadsAt?.(index);
        const frame = new ClipFrame(clip, index, typeOf(index), sequence.referencesOf(index), overheads?.stages);
        const memory = new FrameMemory(clip, Object.assign(frame, label));
        fillCosts(index, costCycles);
        return {
          frame: watched(frame),
          costCycles,
          overheadCycles: overheads?.cycles,
          pattern: overheads ? undefined : patternOf(frame),
          ownBytes: frameBytesOf(clip),
          footprint: (task, into) => memory.footprint(task, into),
        };
      };
    },
  };
}
