// Which frames of a run are simulated in detail, and which of those stands for each of the others.
import { groupBy } from "../../kernel/group-by.ts";
import type { RandomStream } from "../../kernel/random.ts";
import { Simulation } from "../../kernel/simulation.ts";
import type { Stream } from "../workload.ts";

/** A frame of one stream, as known without simulating it. */
export interface FrameOutline {
  readonly index: number;
  readonly blocks: number;
  /** Frames of one pattern touch the same memory, but for its place. */
  readonly pattern: string;
  readonly workCycles: number;
  readonly references: readonly number[];
  readonly ownBytes: number;
}

/** Frames with less work crowd the memory more, so those of one pattern get a sample for each such factor in their work. */
const WORK_FACTOR = 1.5;

/** All streams have their frames of the same indices in detail, so that they disturb each other as they do in the run. */
export class SamplingPlan {
  /** By stream. */
  readonly outlines: readonly (readonly FrameOutline[])[];
  /** Frames of the longest stream. */
  readonly length: number;
  /** As many frames as the caches hold. */
  private readonly cachedFrames: number;
  /** Those that stand for the others, and those that test how well they do. */
  private readonly samples: number[];
  readonly tests: number[] = [];
  /** The indices to simulate in detail, in order. */
  excerpt: readonly number[] = [];
  private wanted = new Set<number>();

  constructor(
    streams: readonly Stream[],
    seed: number,
    cacheBytes: number,
    private readonly framesInFlight: number,
  ) {
    this.outlines = streams.map(({ workload }, stream) => {
      const workOf = workload.open(new Simulation(seed));
      return Array.from({ length: workload.shape.frames }, (_, index) => {
        const { frame, costCycles, overheadCycles = [], ownBytes = 0 } = workOf(index);
        const { type, references = [], overheads = [] } = frame;
        let workCycles = overheadCycles.reduce((sum, cycles) => sum + cycles, 0);
        for (let block = 0; block < costCycles.length; block++) workCycles += costCycles[block];
        const pattern = [stream, type, references.length, ...overheads.map(({ name }) => name)].join();
        return { index, blocks: frame.blocks, pattern, workCycles, references, ownBytes };
      });
    });
    this.length = Math.max(...this.outlines.map(({ length }) => length));
    const bytesPerIndex = this.outlines.reduce((sum, [first]) => sum + first.ownBytes, 0);
    this.cachedFrames = cacheBytes / bytesPerIndex;
    const usual = this.outlines.flat().filter(({ index }) => this.isUsual(index));
    this.samples = [...byPatternAndWork(usual).values()].flatMap((frames) =>
      middlesOf(frames).map(({ index }) => index),
    );
  }

  /**
   * False for the first frames: write-backs reach their lasting rate only once the caches have been filled twice. False
   * too for the last ones of overlapping frames, which have more of the chip.
   */
  isUsual(index: number): boolean {
    return index >= Math.max(this.framesInFlight, 2 * this.cachedFrames) && index <= this.length - this.framesInFlight;
  }

  /** Adds random frames, one from each stretch of the run, until there are `count` tests. Returns the excerpt's length. */
  drawTests(count: number, random: RandomStream): number {
    const taken = new Set([...this.samples, ...this.tests]);
    const free = this.indices((index) => this.isUsual(index) && !taken.has(index));
    const stretches = Math.min(count - this.tests.length, free.length);
    const startOf = (stretch: number): number => Math.floor((stretch * free.length) / stretches);
    for (let stretch = 0; stretch < stretches; stretch++)
      this.tests.push(free[startOf(stretch) + random.integer(startOf(stretch + 1) - startOf(stretch))]);
    const company = [...this.samples, ...this.tests].flatMap((index) => this.companyOf(index, this.framesInFlight));
    this.wanted = new Set([...company, ...this.indices((index) => !this.isUsual(index))]);
    this.excerpt = this.indices((index) => this.wanted.has(index));
    return this.excerpt.length;
  }

  /** Whether the excerpt runs that frame as the whole run would. */
  isWarm(index: number, framesInFlight = this.framesInFlight): boolean {
    return this.isUsual(index) && this.companyOf(index, framesInFlight).every((other) => this.wanted.has(other));
  }

  /** The frames that must run before one, for the caches to hold what they do in the whole run, and those beside it. */
  private companyOf(index: number, framesInFlight: number): number[] {
    const references = this.outlines.flatMap((frames) => frames[index]?.references ?? []).filter((at) => at >= 0);
    const before = Math.max(
      framesInFlight,
      Math.min(Math.ceil(this.cachedFrames), index - Math.min(index, ...references)),
    );
    return [...references, ...Array.from({ length: before + framesInFlight }, (_, at) => index - before + at)];
  }

  private indices(keeps: (index: number) => boolean): number[] {
    return Array.from({ length: this.length }, (_, index) => index).filter(keeps);
  }
}

function byPatternAndWork(frames: readonly FrameOutline[]): Map<string, FrameOutline[]> {
  const byWork = frames.toSorted((a, b) => a.workCycles - b.workCycles);
  return groupBy(byWork, ({ pattern }) => pattern);
}

/** Of frames in order of their work: the middle one of each run that spans at most WORK_FACTOR. */
function middlesOf(frames: readonly FrameOutline[]): FrameOutline[] {
  const middles: FrameOutline[] = [];
  for (let first = 0, end = 0; first < frames.length; first = end) {
    while (end < frames.length && frames[end].workCycles <= WORK_FACTOR * frames[first].workCycles) end++;
    middles.push(frames[(first + end) >> 1]);
  }
  return middles;
}

/**
 * Returns a function that finds a frame another one like it among `samples`, if there is any: of its pattern, and with
 * the next less or the next more work. The nearer is the likelier, so on average the two are interpolated. Taking their
 * mean instead would smooth the stalls, and shorten each wait for the slowest core.
 */
export function likenessAmong(
  samples: readonly FrameOutline[],
  random: RandomStream,
): (frame: FrameOutline) => FrameOutline | undefined {
  const groups = byPatternAndWork(samples);
  return (frame) => {
    const others = groups.get(frame.pattern)?.filter((other) => other !== frame) ?? [];
    const works = others.map(({ workCycles }) => workCycles);
    const less = works.filter((work) => work <= frame.workCycles).at(-1) ?? works[0];
    const more = works.find((work) => work >= frame.workCycles) ?? less;
    const chosen = less + random.uniform() * (more - less) < frame.workCycles ? more : less;
    const equals = others.filter(({ workCycles }) => workCycles === chosen);
    return equals[random.integer(equals.length)];
  };
}
