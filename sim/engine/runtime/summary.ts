import type { Warning } from "../parameters/warnings.ts";
import type { CoreState } from "./records.ts";

/** The version of summary.json and the CSV files. */
export const RESULT_FORMAT_VERSION = 1;

// Every summary has every key, so that a sweep's columns are fixed. A figure that does not apply is null.

/** Over all physical meshes. */
export interface MeshSummary {
  readonly packets: number;
  readonly flitHops: number;
  /** From a packet's creation to the arrival of its tail. */
  readonly meanLatencyCycles: number | null;
  /** From its head leaving the source to the arrival of its tail. */
  readonly meanNetworkLatencyCycles: number | null;
  /** Percentiles of the time from creation to the tail's arrival. */
  readonly p50LatencyCycles: number | null;
  readonly p99LatencyCycles: number | null;
  readonly meanHops: number | null;
  /** Flits delivered per node and cycle. */
  readonly acceptedRate: number;
  readonly saturated: boolean;
}

/** One row of the workload `flows`, in its measuring window. A multicast has a latency for each destination. */
export interface FlowSummary extends Omit<MeshSummary, "flitHops"> {
  /** Its place in the table, from 0. */
  readonly flow: number;
  readonly name: string;
  readonly src: number;
  /** A node, a list or a rectangle, as a file writes it. */
  readonly dst: string;
  readonly flits: number;
  /** Flits per cycle in the `packets` that it drew. */
  readonly offeredRate: number;
  /** Flits per cycle that arrived, as a mean over its destinations. */
  readonly acceptedRate: number;
}

export interface TransferSummary {
  readonly requests: number;
  readonly bytes: number;
  readonly utilization: number;
  /** Queue and service. */
  readonly meanDelayCycles: number | null;
}

export interface PrefetchSummary {
  /** Asked for before their task had started. */
  readonly bytes: number;
  /** Those of them that were for a task which their core then did not get. */
  readonly wastedBytes: number;
}

export const NO_PREFETCH: PrefetchSummary = { bytes: 0, wastedBytes: 0 };

export interface CacheSummary {
  readonly accesses: number;
  readonly misses: number;
}

export interface MemorySummary {
  readonly reads: number;
  readonly writes: number;
  /** What those reads and writes moved. */
  readonly bytes: number;
  readonly remoteAccesses: number;
  readonly invalidations: number;
}

/** Null unless DRAM with banks was used. */
export interface DramSummary {
  /** Bursts that found their row open, and those that had to open it. */
  readonly rowHits: number | null;
  readonly rowMisses: number | null;
  /** Summed over the reads: the wait for a row to open, for refresh, for writes to end and for a bank group. */
  readonly bankCycles: number | null;
}

/** What the policy gives up in a frame, on average. The workload's kind works it out. */
export interface QualitySummary {
  readonly borderBlocks: number;
  readonly confinedBlocks: number;
  /** Dependencies of the workload that the policy does not honour. */
  readonly droppedDependencies: number;
  /** Null if the policy gives up something whose cost is not known. */
  readonly estimatedLossDb: number | null;
  /** The further bits that the same quality would take. Null likewise, and where only the loss in dB is known. */
  readonly estimatedBdRatePercent: number | null;
}

export const NO_LOSS: QualitySummary = {
  borderBlocks: 0,
  confinedBlocks: 0,
  droppedDependencies: 0,
  estimatedLossDb: 0,
  estimatedBdRatePercent: 0,
};

/** Of a run with a camera. A frame's latency runs from the start of its capture until its set of frames is coded. */
export interface PipelineSummary {
  /** Captured frames that found the transit buffer full. */
  readonly skippedFrames: number | null;
  readonly meanLatencyCycles: number | null;
  readonly maxLatencyCycles: number | null;
}

export const NO_CAMERA: PipelineSummary = { skippedFrames: null, meanLatencyCycles: null, maxLatencyCycles: null };

/** Of frames that arrive on a clock. Latency runs from a frame's arrival to its end, so a dropped frame has none. */
export interface LiveSummary {
  readonly arrivedFrames: number | null;
  /** Those that ended after their deadline, and those that were dropped. */
  readonly missedFrames: number | null;
  readonly droppedFrames: number | null;
  readonly p50LatencyCycles: number | null;
  readonly p99LatencyCycles: number | null;
  readonly maxLatencyCycles: number | null;
  /** The last two again, for comparing chips whose clocks differ. */
  readonly p99LatencySeconds: number | null;
  readonly maxLatencySeconds: number | null;
  /** Whether latency was still growing when the run ended. */
  readonly overloaded: boolean | null;
}

export const NOT_LIVE: LiveSummary = {
  arrivedFrames: null,
  missedFrames: null,
  droppedFrames: null,
  p50LatencyCycles: null,
  p99LatencyCycles: null,
  maxLatencyCycles: null,
  p99LatencySeconds: null,
  maxLatencySeconds: null,
  overloaded: null,
};

export interface StreamSummary extends LiveSummary {
  readonly stream: number;
  /** Such as "1280x720 at 30 fps". */
  readonly label: string;
  /** Its frames' size in blocks. */
  readonly rows: number;
  readonly cols: number;
  readonly firstCore: number;
  readonly cores: number;
  /** The longest latency that is on time. */
  readonly deadlineCycles: number;
}

/** An estimate from the chip's table of energies; all null on a chip without one. `byPart` sums to `joules`. */
export interface EnergySummary {
  readonly joules: number | null;
  readonly watts: number | null;
  readonly joulesPerFrame: number | null;
  readonly byPart: Readonly<Record<"cores" | "caches" | "network" | "memory" | "static", number | null>>;
}

export const NO_ENERGY: EnergySummary = {
  joules: null,
  watts: null,
  joulesPerFrame: null,
  byPart: { cores: null, caches: null, network: null, memory: null, static: null },
};

/** Null without `sampling: frames`. If the bound is above 0, the chip's counts and energy are scaled from those frames. */
export interface SamplingSummary {
  /** Those whose memory was simulated, with the ones that warmed the caches. */
  readonly detailedFrames: number | null;
  /** A share of the makespan, with 95% confidence. It is 0 if every frame was simulated in detail. */
  readonly errorBound: number | null;
}

export const NOT_SAMPLED: SamplingSummary = { detailedFrames: null, errorBound: null };

export interface ChipSummary {
  readonly mesh: MeshSummary;
  readonly transfer: TransferSummary;
  readonly l1: CacheSummary;
  readonly l2: CacheSummary;
  readonly memory: MemorySummary;
  readonly dram: DramSummary;
}

/** The figures of a chip whose parts did nothing. */
export const UNUSED_CHIP: ChipSummary = {
  mesh: {
    packets: 0,
    flitHops: 0,
    meanLatencyCycles: null,
    meanNetworkLatencyCycles: null,
    p50LatencyCycles: null,
    p99LatencyCycles: null,
    meanHops: null,
    acceptedRate: 0,
    saturated: false,
  },
  transfer: { requests: 0, bytes: 0, utilization: 0, meanDelayCycles: null },
  l1: { accesses: 0, misses: 0 },
  l2: { accesses: 0, misses: 0 },
  memory: { reads: 0, writes: 0, bytes: 0, remoteAccesses: 0, invalidations: 0 },
  dram: { rowHits: null, rowMisses: null, bankCycles: null },
};

/** What one simulation measures. */
export interface Measurement extends ChipSummary {
  readonly cores: number;
  /** How many cores like the fastest would compute as much: `cores`, unless their speeds differ. */
  readonly equivalentCores: number;
  readonly clockHz: number;
  readonly makespanCycles: number;
  readonly seconds: number;
  readonly frames: number | null;
  readonly fps: number | null;
  readonly workCycles: number;
  readonly tasks: number;
  /** Cores that ran at least one task. */
  readonly coresUsed: number;
  readonly peakActiveCores: number;
  readonly averageActiveCores: number;
  readonly breakdown: Readonly<Record<CoreState, number>>;
  /** What transfers and the caches' misses move to and from main memory, for each block. Null without blocks. */
  readonly bytesPerBlock: number | null;
  readonly prefetch: PrefetchSummary;
  readonly quality: QualitySummary;
  readonly pipeline: PipelineSummary;
  readonly live: LiveSummary;
  readonly streams: readonly StreamSummary[];
  readonly flows: readonly FlowSummary[];
  readonly energy: EnergySummary;
  readonly sampling: SamplingSummary;
  /** Events that the kernel executed: the simulator's effort, not the chip's. */
  readonly events: number;
}

export interface MeasuredRun extends Measurement {
  readonly warnings: readonly Warning[];
}

export interface Summary extends Measurement {
  readonly formatVersion: number;
  /** Of meshwave. */
  readonly version: string;
  readonly seed: number;
  /** For a recorded trace: how long the real chip took. */
  readonly measuredCycles: number | null;
  /** makespanCycles ÷ measuredCycles − 1. */
  readonly predictionError: number | null;
  /** Makespan of the policy `serial` on the fastest core of the same chip. */
  readonly baselineCycles: number | null;
  readonly speedup: number | null;
  /** The speed-up ÷ `equivalentCores`. */
  readonly efficiency: number | null;
  /** Values that the models worked out for themselves, by dotted name. */
  readonly chosen: Readonly<Record<string, number | string | boolean>>;
  readonly warnings: readonly string[];
}
