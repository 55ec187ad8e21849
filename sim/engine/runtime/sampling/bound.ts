import type { CoreLedger } from "../ledger.ts";
import type { FrameRecord, Subscriber } from "../records.ts";
import type { FrameOutline, SamplingPlan } from "./plan.ts";

/** Added to the bound for what the tests cannot see: the caches' state after a short warm-up. Fitted. */
const UNTESTED_ERROR = 0.002;

/** When a frame of an excerpt was open, and how much all cores computed meanwhile. */
interface Span {
  readonly cycles: number;
  readonly workCycles: number;
}

/** Times the frames of one run of an excerpt. */
export class FrameTimes implements Subscriber {
  /** A dropped frame has none. */
  readonly spans = new Map<FrameOutline, Span>();
  private readonly workBefore = new Map<FrameOutline, number>();
  /** By stream. */
  private readonly seen: number[];
  /** The run's, once it has started. */
  ledger: CoreLedger | undefined;

  constructor(
    private readonly plan: SamplingPlan,
    private readonly ended?: (frame: FrameOutline) => void,
  ) {
    this.seen = plan.outlines.map(() => 0);
  }

  opened(frame: FrameOutline): void {
    this.workBefore.set(frame, this.ledger?.workAtSpeedOneCycles ?? 0);
  }

  frame({ stream, tasks, startCycle, endCycle }: FrameRecord): void {
    const outline = this.plan.outlines[stream ?? 0][this.plan.excerpt[this.seen[stream ?? 0]++]];
    if (tasks === 0) return;
    const workCycles = (this.ledger?.workAtSpeedOneCycles ?? 0) - Number(this.workBefore.get(outline));
    this.spans.set(outline, { cycles: endCycle - startCycle, workCycles });
    this.ended?.(outline);
  }

  /**
   * For each test, summed over the streams. With `forWorkOf`, the time for as much computing as that run did: frames
   * that overlap take cores from each other by chance, which moves their ends but not the run's.
   */
  ofTests(forWorkOf: FrameTimes = this): number[] {
    const cyclesOf = (frame: FrameOutline): number => {
      const [own, other] = [this.spans.get(frame), forWorkOf.spans.get(frame)];
      return own ? own.cycles * (Number(other?.workCycles) / own.workCycles || 1) : 0;
    };
    return this.plan.tests.map((index) => sum(this.plan.outlines.map((frames) => cyclesOf(frames[index]))));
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
