// The one account of a point. The terminal, the CSV files, the report and the playground all read it.
import type { Warning, WarningCode } from "../../../engine/parameters/warnings.ts";
import { drivesBareMesh } from "./numbers.ts";

export interface AccountedRun {
  /** By dotted name; null where a figure does not apply, or the run failed. */
  readonly metrics: Readonly<Record<string, number | null>>;
  /** Empty if there is none, as is `meshModel`. */
  readonly error: string;
  /** The one that `chip.mesh.model: auto` took. */
  readonly meshModel: string;
  /** @internal What the texts of its warnings are made of. */
  readonly codedWarnings: readonly Warning[];
}

/** What a reader must know to trust a point's figures. It is plain data. */
export interface Account {
  /** The figure by which points are compared. Not the speed-up, whose baseline may differ between them. */
  readonly metric: string;
  /** That figure for each seed; null where the run has none. */
  readonly samples: readonly (number | null)[];
  /** How many of its runs failed, saturated the mesh, and ended with a live latency that was still growing. */
  readonly failed: number;
  readonly saturated: number;
  readonly growing: number;
  /** The largest error of a sampled run, as a share of its makespan. It is 0 if every frame ran in detail. */
  readonly errorBound: number;
  /** Those that `auto` took; empty without it. */
  readonly meshModel: string;
  /** The distinct ones that cast doubt on its results. */
  readonly warnings: readonly string[];
  /** The first; empty if no run failed. */
  readonly error: string;
}

export const MESH_LATENCY = "mesh.meanLatencyCycles";

/** These are about how the study was set up, and say nothing against one point. */
const OF_THE_STUDY: readonly WarningCode[] = ["unused", "unknownKey", "assumption", "caveat"];

export function accountOf(runs: readonly AccountedRun[]): Account {
  const count = (name: string): number => runs.filter(({ metrics }) => metrics[name]).length;
  const isBareMesh = runs.some(({ metrics }) => drivesBareMesh(metrics));
  const metric = count("live.arrivedFrames") ? "live.p99LatencySeconds" : isBareMesh ? MESH_LATENCY : "seconds";
  const errors = runs.flatMap(({ error }) => error || []);
  const warnings = runs
    .flatMap(({ codedWarnings }) => codedWarnings)
    .filter(({ code }) => !OF_THE_STUDY.includes(code));
  return {
    metric,
    samples: runs.map(({ metrics }) => metrics[metric] ?? null),
    failed: errors.length,
    saturated: count("mesh.saturated"),
    growing: count("live.overloaded"),
    errorBound: runs.reduce((most, { metrics }) => Math.max(most, metrics["sampling.errorBound"] ?? 0), 0),
    meshModel: [...new Set(runs.flatMap(({ meshModel }) => meshModel || []))].sort().join(" and "),
    warnings: [...new Set(warnings.map(({ text }) => text))],
    error: errors[0] ?? "",
  };
}

/** Some seeds have a result and others none, so its means are of the lucky ones. */
export function lacksSeeds({ samples }: Account): boolean {
  return samples.includes(null) && samples.some((sample) => sample !== null);
}

/** Phrases to stand beside its figures, such as "3 of 4 seeds saturated". None for a plain result. */
export function notesOf(account: Account): string[] {
  const { samples, failed, saturated, growing, errorBound } = account;
  const unexplained = lacksSeeds(account) ? samples.filter((sample) => sample === null).length - failed - saturated : 0;
  const counts = { failed, saturated, growing, "without a result": unexplained };
  const notes = Object.entries(counts).flatMap(([what, count]) =>
    count <= 0 ? [] : count === samples.length ? what : `${count} of ${samples.length} seeds ${what}`,
  );
  const what = account.metric === "seconds" ? "" : "frame times ";
  return errorBound === 0 ? notes : [...notes, `sampled, ${what}within ${Math.ceil(100 * errorBound)}%`];
}

/** What stands in place of a figure that the point lacks; empty if the figure just does not apply. */
export function absenceOf({ error, saturated }: Account, metric: string): string {
  return error ? "failed" : saturated > 0 && metric.includes("Latency") ? "saturated" : "";
}

/** The columns that every CSV file of points ends with. */
export function accountCells(account: Account) {
  const { meshModel, warnings, error } = account;
  return { meshModel, notes: notesOf(account).join("; "), warnings: warnings.join(" | "), error };
}
