import { Access, Footprint, type Plane } from "../../../sim/engine/runtime/footprint.ts";
import type { Stage } from "../../../sim/engine/runtime/frame.ts";
import type { Piece, TaskWork } from "../../../sim/engine/runtime/workload.ts";
import type { Clip } from "./frame.ts";
import type { BlockGrid } from "./grid.ts";
import type { StageData, VideoFrame } from "./types.ts";

/** A block's residual or coefficients, 1.5 samples of 16 bits a pixel, lie in one run of addresses, taken as rows. */
const RESIDUAL_ROW_BYTES = 64;
const residualRows = (pixels: number): number => Math.ceil((3 * pixels) / RESIDUAL_ROW_BYTES);
const ALIGNMENT_BYTES = 4096;
const ADDRESS_SPACE_BYTES = 2 ** 31;

/** 8-bit 4:2:0, planar and unpadded. */
interface Picture {
  readonly luma: Plane;
  readonly chroma: readonly Plane[];
}

interface Buffers {
  readonly source: Picture;
  readonly reconstruction: Picture;
  readonly bitstream: Plane;
}

const WHOLE_SPACE = { baseAddress: 0, bytes: ADDRESS_SPACE_BYTES };
const aligned = (bytes: number): number => Math.ceil(bytes / ALIGNMENT_BYTES) * ALIGNMENT_BYTES;
const residualBytesOf = ({ rows, cols, blockPixels }: BlockGrid): number =>
  rows * cols * residualRows(blockPixels ** 2) * RESIDUAL_ROW_BYTES;

/** One buffer at the top of the clip's region, which all its frames share. */
function residualsOf({ grid, region = WHOLE_SPACE }: Clip): Plane {
  return { baseAddress: region.baseAddress + region.bytes - residualBytesOf(grid), pitchBytes: RESIDUAL_ROW_BYTES };
}

export function frameBytesOf({ grid, bitstreamBytesPerBlock }: Clip): number {
  const pixels = grid.widthPixels * grid.heightPixels;
  return 2 * (aligned(pixels) + 2 * aligned(pixels / 4)) + aligned(grid.cols * bitstreamBytesPerBlock * grid.rows);
}

/** Divides the address space so that each clip has room for the same number of frames, which may be none. */
export function regionsFor(clips: readonly Clip[]): { frames: number; regions: Clip["region"][] } {
  const sum = (bytesOf: (clip: Clip) => number): number => clips.reduce((bytes, clip) => bytes + bytesOf(clip), 0);
  const sharedBytesOf = ({ grid }: Clip): number => aligned(residualBytesOf(grid));
  const frames = Math.max(0, Math.floor((ADDRESS_SPACE_BYTES - sum(sharedBytesOf)) / sum(frameBytesOf)));
  let endAddress = 0;
  const regions = clips.map((clip) => {
    const bytes = frames * frameBytesOf(clip) + sharedBytesOf(clip);
    endAddress += bytes;
    return frames === 0 ? undefined : { baseAddress: endAddress - bytes, bytes };
  });
  return { frames, regions };
}

/** Each frame has addresses of its own until the region wraps, so a source frame arrives in no cache, as from a camera. */
function buffersOf(clip: Clip, index: number): Buffers {
  const { rows, cols, widthPixels, heightPixels } = clip.grid;
  const bitstreamPitchBytes = cols * clip.bitstreamBytesPerBlock;
  const frameBytes = frameBytesOf(clip);
  const { baseAddress } = clip.region ?? WHOLE_SPACE;
  const slots = Math.floor((residualsOf(clip).baseAddress - baseAddress) / frameBytes);
  let nextAddress = baseAddress + (((index % slots) + slots) % slots) * frameBytes;
  const plane = (pitchBytes: number, height: number): Plane => {
    const baseAddress = nextAddress;
    nextAddress += aligned(pitchBytes * height);
    return { baseAddress, pitchBytes };
  };
  const chroma = (): Plane => plane(widthPixels / 2, heightPixels / 2);
  const picture = (): Picture => ({ luma: plane(widthPixels, heightPixels), chroma: [chroma(), chroma()] });
  return { source: picture(), reconstruction: picture(), bitstream: plane(bitstreamPitchBytes, rows) };
}

/** A whole stage of a block that waits for no neighbour, and for which none waits. */
export function taskAlone(block: number, stage: Stage): TaskWork {
  const never = (): boolean => false;
  return {
    block,
    stage,
    part: 0,
    parts: 1,
    continuesBlock: false,
    needs: never,
    isNeededBy: never,
    awaitedPieceOf: () => undefined,
  };
}

/**
 * The memory that each stage of a block touches, every byte once. The whole search window is read, whatever the
 * search would visit. Left out: instructions, tables, stack, vectors, and interpolated planes.
 */
export class FrameMemory {
  private readonly buffers: Buffers;
  private readonly references: readonly Picture[];
  private readonly residuals: Plane;
  /** Of the stage or the block that a piece belongs to. */
  private readonly whole = new Footprint();
  private row = 0;
  private col = 0;
  /** The block's pixels. */
  private x = 0;
  private y = 0;
  private width = 0;
  private height = 0;

  constructor(
    private readonly clip: Clip,
    private readonly frame: VideoFrame,
  ) {
    this.buffers = buffersOf(clip, frame.index);
    this.residuals = residualsOf(clip);
    this.references = frame.references.map((index) => buffersOf(clip, index).reconstruction);
  }

  /** A piece touches its own share of the rows of each buffer. A policy's own stage counts as a piece of the block. */
  footprint(task: TaskWork, into: Footprint): void {
    const { stages, rows, cols } = this.frame;
    const { bitstream } = this.buffers;
    const { stage, block } = task;
    if (stage === stages.gather) into.add(Access.read, bitstream, 0, 0, bitstream.pitchBytes, rows);
    if (block < 0) return;
    this.row = Math.floor(block / cols);
    this.col = block - this.row * cols;
    const { grid } = this.clip;
    this.x = this.col * grid.blockPixels;
    this.y = this.row * grid.blockPixels;
    this.width = grid.widthOf(this.col);
    this.height = grid.heightOf(this.row);
    const from = this.shareAt(task, task.part);
    const to = this.shareAt(task, task.part + 1);
    if (from === 0 && to === 1) {
      this.addStage(stage, into);
    } else {
      this.whole.clear();
      this.addStage(stage, this.whole);
      into.addShareOf(this.whole, from, to);
    }
    if (stage.data !== undefined || stage === stages.finish) return;
    this.addEdges(task, into);
    if (to < 1) this.addEarlyEdge(task, to, into);
  }

  /** How much of its buffers a stage has touched after so many of its pieces. */
  private shareAt({ stage, parts }: Piece, pieces: number): number {
    const { code, encode, finish } = this.frame.stages;
    const hasOwnBuffers = stage.data !== undefined || stage === code || stage === encode || stage === finish;
    if (hasOwnBuffers) return pieces / parts;
    return pieces === parts ? stage.to : stage.from + ((stage.to - stage.from) * pieces) / parts;
  }

  private addStage(stage: Stage, into: Footprint): void {
    const { stages } = this.frame;
    const { source, reconstruction } = this.buffers;
    if (stage.data !== undefined) {
      this.addStepInput(stage.data as StageData, into);
      this.addStepOutput(stage.data as StageData, into);
    } else if (stage === stages.code) {
      this.addBlock(Access.read, source, into);
      this.addPredictions(into);
      this.addBlock(Access.write, reconstruction, into);
    } else if (stage === stages.encode) {
      this.addInput(into);
      this.addBlock(Access.write, reconstruction, into);
      this.addResidual(Access.write, into);
    } else if (stage === stages.finish) {
      this.addDeblockingInput(into);
      this.addResidual(Access.read, into);
      this.addOutput(into);
    } else {
      this.addInput(into);
      this.addOutput(into);
    }
  }

  private addStepInput(data: StageData, into: Footprint): void {
    const { source } = this.buffers;
    const isIntra = this.references.length === 0;
    if (data === "none" || (data === "search" && isIntra)) return;
    if (data === "search") {
      this.addLuma(Access.read, source, into);
      for (const reference of this.references) this.addWindow(reference, into);
      return;
    }
    // Without a prediction, the source block is the residual.
    const readsSource = data === "predict" || (isIntra && (data === "inspect" || data === "transform"));
    if (readsSource) this.addBlock(Access.read, source, into);
    else this.addResidual(Access.read, into);
    if (data === "predict" || data === "reconstruct") this.addPredictions(into);
  }

  private addStepOutput(data: StageData, into: Footprint): void {
    if (data === "predict" || data === "transform") this.addResidual(Access.write, into);
    if (data === "entropy") this.addBitstream(into);
    if (data === "reconstruct") this.addBlock(Access.write, this.buffers.reconstruction, into);
  }

  private addResidual(access: Access, into: Footprint): void {
    const { cols, blockPixels } = this.clip.grid;
    const firstRow = (this.row * cols + this.col) * residualRows(blockPixels ** 2);
    into.add(access, this.residuals, 0, firstRow, RESIDUAL_ROW_BYTES, residualRows(this.width * this.height));
  }

  private addPredictions(into: Footprint): void {
    for (const reference of this.references) this.addBlock(Access.read, reference, into);
  }

  private addInput(into: Footprint): void {
    this.addBlock(Access.read, this.buffers.source, into);
    for (const reference of this.references) {
      this.addWindow(reference, into);
      this.addChroma(Access.read, reference, into);
    }
  }

  private addOutput(into: Footprint): void {
    this.addBlock(Access.write, this.buffers.reconstruction, into);
    this.addBitstream(into);
  }

  private addBitstream(into: Footprint): void {
    const bytes = this.clip.bitstreamBytesPerBlock;
    const share = (this.width * this.height) / this.clip.grid.blockPixels ** 2;
    into.add(Access.write, this.buffers.bitstream, this.col * bytes, this.row, Math.ceil(bytes * share), 1);
  }

  /** The block, and the four pixels beyond its left and top edges that the filter reads. */
  private addDeblockingInput(into: Footprint): void {
    const { reconstruction } = this.buffers;
    const left = this.col > 0 ? 4 : 0;
    const above = this.row > 0 ? 4 : 0;
    into.add(Access.read, reconstruction.luma, this.x - left, this.y - above, this.width + left, this.height + above);
    this.addChroma(Access.read, reconstruction, into);
  }

  private addWindow({ luma }: Picture, into: Footprint): void {
    const { searchRangePixels: range, grid } = this.clip;
    const x = Math.max(0, this.x - range);
    const y = Math.max(0, this.y - range);
    const right = Math.min(grid.widthPixels, this.x + this.width + range);
    const bottom = Math.min(grid.heightPixels, this.y + this.height + range);
    into.add(Access.read, luma, x, y, right - x, bottom - y);
  }

  /** The pixels of those neighbours that the task waits for, as far as the awaited pieces have made them. */
  private addEdges(task: TaskWork, into: Footprint): void {
    const { x, y, width, col } = this;
    const { grid } = this.clip;
    const { luma } = this.buffers.reconstruction;
    const madeOf = (input: number, edgePixels: number): number => {
      const piece = task.awaitedPieceOf(input);
      return piece === undefined ? 0 : Math.floor(edgePixels * this.shareAt(piece, piece.part + 1));
    };
    if (col > 0) into.add(Access.edge, luma, x - 1, y, 1, madeOf(task.block - 1, this.height));
    if (this.row === 0) return;
    const top = task.block - grid.cols;
    const before = col > 0 ? madeOf(top - 1, grid.edgeBytes.topLeft) : 0;
    const above = madeOf(top, width);
    const wanted = grid.topRightBytes(col);
    const beyond = wanted > 0 ? Math.min(wanted, madeOf(top + 1, grid.widthOf(col + 1))) : 0;
    const joined = above === width ? beyond : 0;
    into.add(Access.edge, luma, x - before, y - 1, before + above + joined, 1);
    into.add(Access.edge, luma, x + width, y - 1, beyond - joined, 1);
  }

  /** A piece's rows hold its share of the right edge. Its share of the bottom edge is written too if a block below waits. */
  private addEarlyEdge(task: TaskWork, share: number, into: Footprint): void {
    const below = task.block + this.clip.grid.cols;
    if (!task.isNeededBy(below) && !(this.col > 0 && task.isNeededBy(below - 1))) return;
    const { luma } = this.buffers.reconstruction;
    into.add(Access.earlyEdge, luma, this.x, this.y + this.height - 1, Math.floor(this.width * share), 1);
  }

  private addBlock(access: Access, picture: Picture, into: Footprint): void {
    this.addLuma(access, picture, into);
    this.addChroma(access, picture, into);
  }

  private addLuma(access: Access, { luma }: Picture, into: Footprint): void {
    into.add(access, luma, this.x, this.y, this.width, this.height);
  }

  private addChroma(access: Access, { chroma }: Picture, into: Footprint): void {
    for (const plane of chroma) into.add(access, plane, this.x / 2, this.y / 2, this.width / 2, this.height / 2);
  }
}
