import { quoted } from "../../../sim/engine/parameters/errors.ts";
import { isMapping } from "../../../sim/engine/parameters/read.ts";
import { type Stage, WHOLE_BLOCK } from "../../../sim/engine/runtime/frame.ts";
import type { WorkloadShape } from "../../../sim/engine/runtime/workload.ts";
import type { WorkloadKind } from "../../../sim/engine/runtime/workload-kind.ts";
import { type EstimatesLoss, QualityTally } from "../quality-tally.ts";
import { BLOCK_SIZES, CODEC_NAMES, CODECS } from "./codecs.ts";
import { BlockGrid } from "./grid.ts";
import { blocksOf } from "./size.ts";
import { toolPricing } from "./tool-loss.ts";
import type { VideoFrame, VideoShape } from "./types.ts";

/** The rules of all video, built in or from a plug-in. */
export const VIDEO_KIND: WorkloadKind<VideoFrame> = {
  isGrid: true,
  ownMethods: ["estimateLossDb"],
  checkFrame,
  startTally(workload) {
    const grid = new BlockGrid(workload.shape as VideoShape);
    const tally = new QualityTally(workload as EstimatesLoss, toolPricing(grid));
    return {
      add: (frame, cut) => tally.add(frame, cut),
      finish: () => ({ frames: tally.frames, quality: tally.means() }),
    };
  },
  usesInputs,
  makingStages: ["code", "encode"],
  searchStages: /^([a-z-]+-)?(me|motion|search)$/,
  forEachReferenceBlock: forEachBlockUnderWindow,
};

/** Prediction needs the neighbours' pixels. A search does not, nor does what follows the reconstruction. */
function usesInputs({ stages }: VideoFrame, stage: Stage): boolean {
  if (stage.data !== undefined) return stage.data !== "search" && stage.data !== "entropy";
  // Reading stages.finish counts as a use of finishShare, so it comes last.
  return stage === WHOLE_BLOCK || stage.name === "code" || stage !== stages.finish;
}

/** Limited vectors point no further than the next block. */
function forEachBlockUnderWindow(
  frame: VideoFrame,
  block: number,
  visit: (referenceBlock: number) => void,
  conceded?: ReadonlyMap<string, number>,
): void {
  const { rows, cols } = frame;
  const searched = Math.ceil(frame.searchRangePixels / (frame.blockPixels ?? CODECS.h264.blockPixels));
  const reach = searched > 1 && conceded?.has("limitedVectors") ? 1 : searched;
  const [row, col] = [Math.floor(block / cols), block % cols];
  for (let y = Math.max(0, row - reach); y <= Math.min(rows - 1, row + reach); y++) {
    for (let x = Math.max(0, col - reach); x <= Math.min(cols - 1, col + reach); x++) visit(y * cols + x);
  }
}

/** Video policies rely on the wave-front's pattern of inputs, so any other pattern must be a graph. */
function checkFrame(frame: VideoFrame, shape: WorkloadShape, fail: (what: string) => never): void {
  const { index, type, rows, cols, references, searchRangePixels, stages } = frame;
  if (rows !== shape.rows || cols !== shape.cols || frame.blocks !== rows * cols)
    fail(`gave rows, cols or blocks that differ from its shape's ${shape.rows} × ${shape.cols}`);
  if (!["I", "P", "B"].includes(type)) fail(`gave the type ${quoted(type)}, not I, P or B`);
  if (!Array.isArray(references) || !references.every((earlier) => Number.isInteger(earlier) && earlier < index))
    fail(`gave the references ${quoted(references)}, which are not a list of earlier frames`);
  if (!Number.isSafeInteger(searchRangePixels) || searchRangePixels < 0)
    fail(`gave a searchRangePixels of ${quoted(searchRangePixels)}`);
  for (const stage of ["motion", "code", "encode", "finish", "gather"] as const)
    if (!isMapping(stages?.[stage])) fail(`gave no stages.${stage}`);
  const grid = checkedGrid(shape as VideoShape, fail);
  if ((frame.blockPixels ?? CODECS.h264.blockPixels) !== grid.blockPixels)
    fail(`gave a blockPixels of ${quoted(frame.blockPixels)}, which differs from its shape's ${grid.blockPixels}`);
  const neighbours = grid.rowLag === 2 ? "left, top-left, top and top-right" : "left, top-left and top";
  for (let block = 0; block < frame.blocks; block++) {
    const [expected, inputs]: number[][] = [[], []];
    grid.forEachNeighbour(block, (input) => expected.push(input));
    frame.forEachInput(block, (input) => inputs.push(input));
    if (inputs.length !== expected.length || !expected.every((input) => inputs.includes(input)))
      fail(`gave block ${block} the inputs ${quoted(inputs)}, not its ${neighbours} neighbours`);
  }
}

function checkedGrid(shape: VideoShape, fail: (what: string) => never): BlockGrid {
  if (shape.codec !== undefined && !CODEC_NAMES.includes(shape.codec))
    fail(`gave its shape the codec ${quoted(shape.codec)}, not one of ${CODEC_NAMES.join(", ")}`);
  const grid = new BlockGrid(shape);
  const { blockPixels, widthPixels, heightPixels } = grid;
  if (!BLOCK_SIZES.includes(blockPixels))
    fail(`gave its shape a blockPixels of ${quoted(blockPixels)}, not one of ${BLOCK_SIZES.join(", ")}`);
  const { rows, cols } = blocksOf({ widthPixels, heightPixels }, blockPixels);
  if (rows !== shape.rows || cols !== shape.cols)
    fail(`gave its shape a picture of ${rows} × ${cols} blocks, not ${shape.rows} × ${shape.cols}`);
  return grid;
}
