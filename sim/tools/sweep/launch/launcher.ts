import type { WorkerPool } from "../../runner/pool.ts";
import type { AxisRequest } from "../plan/axes.ts";
import { type JobList, type Shard, shardOf } from "../plan/jobs.ts";
import { plainText } from "../plan/labels.ts";
import type { Outcome } from "../results/outcome.ts";
import type { Note } from "../store/folder.ts";
import type { Inputs } from "../store/inputs.ts";
import type { Journal } from "../store/journal.ts";
import type { StudyRecord } from "../store/record.ts";
import type { RunTask } from "./point-runner.ts";

export type SweepProgress = (stage: "checking" | "running", done: number, total: number) => void;

export interface SweepOptions extends AxisRequest {
  /** The study's folder. Runs of the same study that it already has are kept. */
  readonly out: string;
  /** False skips the serial runs, and so the speed-ups. */
  readonly baseline?: boolean;
  /** Worker threads; one for each processor if left out. */
  readonly jobs?: number;
  readonly shard?: Shard;
  /** Moves the results of a different study to a subfolder, instead of refusing the folder. */
  readonly replace?: boolean;
  readonly signal?: AbortSignal;
  /** Hears what the whole study consists of, before anything runs. */
  readonly onPlan?: (jobs: JobList) => void;
  readonly onProgress?: SweepProgress;
  /** Hears how many of its simulations the folder already has, if any. */
  readonly onResume?: (done: number, total: number) => void;
  readonly onNote?: Note;
}

/** A checked study with its folder ready. */
export interface OpenStudy {
  readonly record: StudyRecord;
  readonly journal: Journal;
  readonly inputs: Inputs;
  readonly pool: WorkerPool;
}

/** Does the missing simulations, here or elsewhere, and returns how many it did itself. */
export type Launcher = (study: OpenStudy, options: SweepOptions) => Promise<number>;

const TICK_MS = 500;

/** One simulation in a worker, whose death is an outcome too. Throws if an input has changed. */
export async function runTask({ pool, inputs }: Pick<OpenStudy, "pool" | "inputs">, task: RunTask): Promise<Outcome> {
  const { outcome, files } = await pool.call("run", task).catch((error: unknown) => {
    if (pool.isClosed) throw error;
    return { outcome: { error: plainText(`the worker died: ${error}`), retry: true }, files: [] };
  });
  inputs.verify(files);
  return outcome;
}

/** Runs the missing jobs on this machine, and writes each to the journal as it ends. */
export const execute: Launcher = async ({ journal, inputs, pool }, { shard, onProgress, onResume }) => {
  const { jobs } = journal;
  const own = Uint32Array.from({ length: jobs.count }, (_, job) => job).filter(
    (job) => !shard || shardOf(job, shard.count) === shard.index,
  );
  const due = own.filter((job) => journal.needsRun(job));
  let done = own.length - due.length;
  if (done > 0) onResume?.(done, own.length);

  const report = (): void => onProgress?.("running", done, own.length);
  const queue = due.values();
  const work = async (): Promise<void> => {
    for (const job of queue) {
      journal.append(job, await runTask({ pool, inputs }, jobs.taskOf(job)));
      done++;
      report();
    }
  };
  report();
  const ticker = setInterval(report, TICK_MS);
  // Two for each thread, so that its next job is already waiting.
  const lanes = Array.from({ length: 2 * pool.size }, work);
  try {
    await Promise.all(lanes);
  } finally {
    clearInterval(ticker);
    await pool.close();
    await Promise.allSettled(lanes);
  }
  return due.length;
};
