import type { Warning } from "../../parameters/warnings.ts";
import type { FrameRecord, Subscriber } from "../records.ts";

/** The error in the largest latency of which a sampled run must warn. */
const MAX_ERROR = 0.05;

/** While a live stream's frames wait for each other, the errors in their times add up in the latency. */
export class Backlog implements Subscriber {
  /** By stream: when a frame last started without waiting. */
  private readonly caughtUpCycles: number[] = [];
  private longestCycles = 0;

  frame({ stream, releaseCycle, startCycle, endCycle }: FrameRecord): void {
    if (stream === null) return;
    if (startCycle === releaseCycle) this.caughtUpCycles[stream] = startCycle;
    this.longestCycles = Math.max(this.longestCycles, endCycle - (this.caughtUpCycles[stream] ?? 0));
  }

  warnings(errorBound: number, maxLatencyCycles: number | null): Warning[] {
    const error = (errorBound * this.longestCycles) / Number(maxLatencyCycles);
    if (!(error > MAX_ERROR)) return [];
    const text =
      `sampling: frames waited for each other for so long that the largest latencies may be ${Math.ceil(100 * error)}% off, ` +
      "and the missed frames with them. Check with --set sampling=none.";
    return [{ code: "modelLimit", paths: ["sampling"], text }];
  }
}
