import { grown } from "../../../../sim/engine/kernel/arrays.ts";
import type { MeshSummary } from "../../../../sim/engine/runtime/summary.ts";

const EXACT_BELOW_CYCLES = 2048;
const BINS_PER_DOUBLING = 256;

export type LatencySummary = Pick<
  MeshSummary,
  "meanLatencyCycles" | "meanNetworkLatencyCycles" | "p50LatencyCycles" | "p99LatencyCycles"
>;

export const NO_LATENCIES: LatencySummary = {
  meanLatencyCycles: null,
  meanNetworkLatencyCycles: null,
  p50LatencyCycles: null,
  p99LatencyCycles: null,
};

/** The latencies of any number of packets, in a histogram. Percentiles are exact below 2,048 cycles, else within 0.2%. */
export class Latencies {
  private packets = 0;
  private latencyCycles = 0;
  private injectionWaitCycles = 0;
  /** It grows with the longest latency, since a table of flows has one histogram for each. */
  private counts = new Float64Array(8);

  add(createdCycle: number, injectedCycle: number, arrivalCycle: number, times = 1): void {
    this.addLatency(arrivalCycle - createdCycle, times);
    this.addInjectionWait(times * (injectedCycle - createdCycle));
  }

  /** The part of the latencies that packets spent at their sources. */
  addInjectionWait(cycles: number): void {
    this.injectionWaitCycles += cycles;
  }

  addLatency(cycles: number, times: number): void {
    this.packets += times;
    this.latencyCycles += times * cycles;
    const bin = cycles < EXACT_BELOW_CYCLES ? cycles | 0 : longBinOf(cycles);
    if (bin >= this.counts.length) this.counts = grown(this.counts, 2 * bin);
    this.counts[bin] += times;
  }

  summary(): LatencySummary {
    if (this.packets === 0) return NO_LATENCIES;
    return {
      meanLatencyCycles: this.latencyCycles / this.packets,
      meanNetworkLatencyCycles: (this.latencyCycles - this.injectionWaitCycles) / this.packets,
      p50LatencyCycles: this.percentile(50),
      p99LatencyCycles: this.percentile(99),
    };
  }

  /** The least latency that `percent` of the packets do not exceed. */
  private percentile(percent: number): number {
    let bin = 0;
    for (let packets = this.counts[0]; 100 * packets < percent * this.packets; ) packets += this.counts[++bin];
    if (bin < EXACT_BELOW_CYCLES) return bin;
    return Math.round(EXACT_BELOW_CYCLES * 2 ** ((bin - EXACT_BELOW_CYCLES + 0.5) / BINS_PER_DOUBLING));
  }
}

function longBinOf(cycles: number): number {
  return EXACT_BELOW_CYCLES + Math.floor(BINS_PER_DOUBLING * Math.log2(cycles / EXACT_BELOW_CYCLES));
}
