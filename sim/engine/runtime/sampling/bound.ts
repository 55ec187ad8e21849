import type { FrameRecord, Subscriber } from "../records.ts";
import type { FrameOutline, SamplingPlan } from "./plan.ts";

/** Added to the bound for what the tests cannot see: the caches' state after a short warm-up. Fitted. */
const UNTESTED_ERROR = 0.002;

/** How long each frame of an excerpt took. A dropped one has no time. */
export class FrameTimes implements Subscriber {
  readonly cycles = new Map<FrameOutline, number>();
  /** By stream. */
  private readonly seen: number[];

  constructor(
    private readonly plan: SamplingPlan,
    private readonly ended?: (frame: FrameOutline) => void,
  ) {
    this.seen = plan.outlines.map(() => 0);
  }

  frame({ stream, tasks, startCycle, endCycle }: FrameRecord): void {
    const outline = this.plan.outlines[stream ?? 0][this.plan.excerpt[this.seen[stream ?? 0]++]];
    if (tasks === 0) return;
    this.cycles.set(outline, endCycle - startCycle);
    this.ended?.(outline);
  }

  /** For each test, summed over the streams. */
  ofTests(): number[] {
    const { tests, outlines } = this.plan;
    return tests.map((index) => sum(outlines.map((frames) => this.cycles.get(frames[index]) ?? 0)));
  }
}

const sum = (terms: readonly number[]): number => terms.reduce((total, term) => total + term, 0);

/** The far end of the 95% interval of the estimates' error, as a share of the true times. */
export function errorBoundOf(trueCycles: readonly number[], estimatedCycles: readonly number[]): number {
  const ratio = sum(estimatedCycles) / sum(trueCycles);
  const freedom = trueCycles.length - 1;
  const variance = sum(trueCycles.map((cycles, test) => (estimatedCycles[test] - ratio * cycles) ** 2)) / freedom;
  // Student's t at 97.5%, by its series in 1 ÷ the degrees of freedom.
  const quantile = 1.96 + 2.372 / freedom + 2.823 / freedom ** 2 + 2.556 / freedom ** 3;
  const halfWidth = (quantile * Math.sqrt(trueCycles.length * variance)) / sum(trueCycles);
  return Math.abs(ratio - 1) + halfWidth + UNTESTED_ERROR;
}
