import type { CoreState, LinkRecord } from "../../engine/runtime/records.ts";
import type { ResourceUse } from "../../engine/runtime/resources.ts";
import type { LiveSummary, SamplingSummary } from "../../engine/runtime/summary.ts";
import type { Assumption } from "./assumptions.ts";
import type { Cause } from "./causes.ts";
import type { Stretch } from "./critical-path.ts";
import type { PartEvidence } from "./evidence.ts";
import type { WhatIf } from "./what-if.ts";
import type { WorstFrame } from "./worst-frame.ts";

interface CriticalPath {
  /** Cycles by cause, the largest first. They sum to the makespan. */
  readonly breakdown: Readonly<Record<Cause, number>>;
  /** Cycles by the state of the core that the path is on. They sum to the makespan too. */
  readonly states: Readonly<Record<CoreState, number>>;
  /** Summed over the stretches. */
  readonly tasks: number;
  readonly stretchCount: number;
  /** In the order of time; of more than 1,000, the longest. */
  readonly stretches: readonly Stretch[];
}

/** A time that no run of the same tasks and traffic can beat. */
export interface LowerBound {
  readonly name: string;
  readonly cycles: number;
  /** The makespan ÷ `cycles`. */
  readonly ratio: number;
}

/** Why a run took as long as it did: the output of `explain --json`, in which a warning `W` is a text. */
export interface Explanation<W = string> {
  readonly formatVersion: number;
  readonly version: string;
  readonly seed: number;
  readonly cores: number;
  readonly makespanCycles: number;
  readonly seconds: number;
  readonly estimatedLossDb: number | null;
  /** The dependencies, quality and cores that the policy gives up, as phrases. */
  readonly givesUp: readonly string[];
  /** The largest cause; null for a run that takes no time. */
  readonly bottleneck: Cause | null;
  readonly sampling: SamplingSummary;
  /** In a live run the clock sets the makespan, so these two say more than the critical path and the bounds. */
  readonly live: LiveSummary;
  readonly worstFrame: WorstFrame | null;
  readonly criticalPath: CriticalPath;
  /** Null for a kind of part that the run did not use. */
  readonly busiest: { readonly link: LinkRecord | null } & Readonly<Record<ResourceUse["kind"], ResourceUse | null>>;
  /** The highest first. */
  readonly lowerBounds: readonly LowerBound[];
  /** The fastest first. */
  readonly whatIfs: readonly WhatIf<W>[];
  /** The assumed values that move the makespan by over 2%, most first. */
  readonly assumptions: readonly Assumption[];
  /** For each part of the chip on the critical path. */
  readonly evidence: readonly PartEvidence[];
  /** Plain sentences. */
  readonly verdict: readonly string[];
  readonly warnings: readonly W[];
}
