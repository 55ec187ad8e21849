// What a report embeds. The code that writes it and the page that draws it share only these types.
import type { MeshLayout } from "../../engine/runtime/chip.ts";
import type { CoreRecord, CoreState, FrameRecord, LinkRecord, ResourceRecord } from "../../engine/runtime/records.ts";
import type { Summary } from "../../engine/runtime/summary.ts";
import type { WorkloadShape } from "../../engine/runtime/workload.ts";
import type { TracedPart } from "../../io/output/traced-part.ts";
import type { Optimization } from "../optimize/answer/optimization.ts";
import type { LabelledVariable } from "../sweep/plan/labels.ts";
import type { Account } from "../sweep/results/account.ts";

/** Whole numbers. In a file they have varying lengths, and are deflated and written in base 64. */
export type Packed = string | Float64Array;

export interface Heading {
  readonly name: string;
  readonly description: string;
  /** As YAML. */
  readonly settings: string;
  readonly version: string;
  /** It repeats the result. A page without a folder has none. */
  readonly command?: string;
}

/** Spans, core after core. */
export interface SpanData {
  readonly spansOfCore: readonly number[];
  /** Indices into CORE_STATES. */
  readonly states: Packed;
  readonly lengths: Packed;
  /** If not null, the spans within each window of this length are joined by state: totals are exact, order is lost. */
  readonly windowCycles: number | null;
}

/** The cores' spans, and the critical path. */
export interface TimelineData extends SpanData {
  /** When each core has a transfer under way, as the states `transfer` and `idle`. Null unless it loads ahead. */
  readonly transfers: SpanData | null;
  /** The path's corners, in the order of time: the cycles since the one before, and the core. */
  readonly pathSteps: Packed;
  readonly pathCores: Packed;
  /** If not null, corners closer than this are left out. */
  readonly pathGrainCycles: number | null;
  /** Null if only a part of the run was traced. */
  readonly pathCyclesByState: Readonly<Record<CoreState, number>> | null;
}

/** The tasks of the first `frames` traced frames, by core and then by time. Each `…Steps` holds the change from the task before. */
export interface TaskData {
  readonly frames: number;
  readonly labels: readonly string[];
  readonly labelIndices: Packed;
  readonly coreSteps: Packed;
  readonly frameSteps: Packed;
  /** Block -1 is no block. */
  readonly blockSteps: Packed;
  /** From the end of the task before. */
  readonly gapCycles: Packed;
  readonly computeCycles: Packed;
  readonly otherCycles: Packed;
}

/** From each cycle until the next, so many cores compute. */
export interface ActivityData {
  readonly isAggregated: boolean;
  readonly steps: readonly { cycle: number; mean: number; least: number; most: number }[];
}

/** All waits of one program for one semaphore that another program's signal ended. */
export type SignalWaits = Record<"program" | "waitsFor" | "semaphore", string> & Record<"waits" | "cycles", number>;

export interface LatencyData {
  /** In a long run, only the latest and one dropped frame of each of so many equal windows. A dropped one has no latency. */
  readonly frames: readonly Pick<FrameRecord, "stream" | "streamFrame" | "type" | "arrivalCycle" | "latencyCycles">[];
  readonly windows: number | null;
  /** Of all coded frames, in bins of this width from 0. */
  readonly counts: readonly number[];
  readonly binCycles: number;
}

/** A trace that the run did not write is null. */
export interface RunData extends Heading {
  readonly kind: "run";
  readonly models: { readonly chip: string; readonly workload: string; readonly policy?: string };
  readonly shape: WorkloadShape | null;
  readonly mesh: MeshLayout | null;
  readonly summary: Summary;
  /** Those of `explain`, as a head and rows, if they were asked for. */
  readonly assumptions?: readonly string[][];
  /** Set if the timeline, the tasks and the activity cover only some frames. */
  readonly part?: TracedPart;
  readonly timeline: TimelineData | null;
  readonly tasks: TaskData | null;
  readonly signalWaits: readonly SignalWaits[];
  readonly activity: ActivityData | null;
  readonly frames:
    | readonly Pick<FrameRecord, "frame" | "type" | "startCycle" | "endCycle" | "stream" | "tasks">[]
    | null;
  /** Null also unless the run is live. */
  readonly latency: LatencyData | null;
  readonly cores: readonly CoreRecord[] | null;
  readonly links: readonly LinkRecord[] | null;
  readonly resources: readonly ResourceRecord[] | null;
}

/** One variable, or several that move together. */
export interface SweepAxis {
  readonly role: "cores" | "policy" | null;
  /** With their headers and cells as in results.csv. A null cell is a default. */
  readonly variables: readonly { readonly column: string; readonly cells: readonly (number | string | null)[] }[];
}

/** One combination of the axes' values. Its figures follow `SweepData.metrics`, and are means if there are seeds. */
export interface SweepPoint {
  /** For each axis, an index into its values. */
  readonly at: readonly number[];
  readonly means: readonly (number | null)[];
  /** Half-widths of the 95% confidence intervals; empty with one seed. */
  readonly margins: readonly (number | null)[];
  readonly account: Account;
}

export interface SweepGrid {
  /** Of a part. */
  readonly names?: readonly string[];
  readonly axes: readonly SweepAxis[];
  readonly points: readonly SweepPoint[];
}

export interface SweepData extends Heading, SweepGrid {
  readonly kind: "sweep";
  readonly seeds: number;
  readonly metrics: readonly string[];
  /** In the terminal's words: the points' notes, the differences that are no lead, and what the policies assume. */
  readonly notes: readonly string[];
  readonly noise: readonly string[];
  readonly assumptions: readonly string[];
  /** Failures too. */
  readonly warnings: readonly string[];
  /** A study of parts has its axes and points only in these. */
  readonly parts?: readonly SweepGrid[];
}

export interface SearchData extends Heading {
  readonly kind: "search";
  readonly found: Optimization;
  readonly axes: readonly LabelledVariable[];
  /** If the same folder also holds the whole sweep. */
  readonly sweep: SweepData | null;
}

export type ReportData = RunData | SweepData | SearchData;
