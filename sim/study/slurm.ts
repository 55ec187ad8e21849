import { execFile } from "node:child_process";
import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { counted, formatCount } from "../observe/format.ts";
import { packagePath } from "../package.ts";
import { InputError } from "../parameters/errors.ts";
import { STUDY_FILES, writeWhole } from "./folder.ts";
import { shardOf } from "./jobs.ts";
import type { Journal } from "./journal.ts";
import type { Launcher, SweepOptions } from "./sweep.ts";

export interface SlurmOptions {
  /** The most tasks in the array. */
  readonly tasks?: number;
  /** Passed to sbatch as they are. */
  readonly sbatchArguments: readonly string[];
  /** Return once the array is submitted. */
  readonly detach?: boolean;
}

const DEFAULT_TASKS = 100;
const USUAL_MAX_ARRAY_SIZE = 1001;
const FIRST_POLL_MS = 500;
const SLOWEST_POLL_MS = 30_000;
const MAX_FAILED_POLLS = 10;

/** The same for every study: all that comes from a user reaches it as an argument, and so is never read as code. */
const BATCH_SCRIPT = `#!/bin/sh
# One task of a meshwave sweep. Arguments: node, meshwave, the study's folder, the number of shards.
exec "$1" "$2" sweep "$3/${STUDY_FILES.record}" --out "$3" \\
  --shard "$((SLURM_ARRAY_TASK_ID + 1))/$4" --jobs "\${SLURM_CPUS_PER_TASK:-1}"
`;

/** Options of sbatch that would take the array or its id out of our hands. */
const RESERVED = /^(-a|--array\b|--wrap\b|-W$|--wait$|-M|--clusters?(=|$)|--test-only$|-Q$|--quiet$)/;

/** Submits the shards that lack a run as one job array, unless an earlier array of the study is still in the queue. */
export function onSlurm({ tasks, sbatchArguments, detach }: SlurmOptions): Launcher {
  const reserved = sbatchArguments.find((argument) => RESERVED.test(argument));
  if (reserved) throw new InputError(`${reserved} cannot be passed to sbatch: meshwave submits and follows the array.`);

  return async ({ journal, pool }, options) => {
    await pool.close();
    const { out, onNote } = options;
    const folder = resolve(out, STUDY_FILES.journal, "slurm");
    const lastJob = join(folder, "jobs.txt");
    if (dueShards(journal, 1).length === 0) return 0;
    let jobId = existsSync(lastJob) ? readFileSync(lastJob, "utf8").trim().split("\n").at(-1) : undefined;
    if (jobId && (await isQueued(jobId))) {
      onNote?.(`Job ${jobId} of this study is still in the queue, so nothing is submitted.`);
    } else {
      journal.refresh();
      if (dueShards(journal, 1).length === 0) return 0;
      const limit = await arrayLimit();
      if (tasks !== undefined && tasks > limit)
        onNote?.(`This cluster's arrays hold ${counted(limit, "task")}, so each takes more runs.`);
      const shards = Math.min(tasks ?? DEFAULT_TASKS, limit, journal.jobs.count);
      const due = dueShards(journal, shards);
      mkdirSync(folder, { recursive: true });
      jobId = await submit(folder, due, shards, sbatchArguments, options);
      appendFileSync(lastJob, `${jobId}\n`);
      onNote?.(`Submitted job ${jobId} with ${counted(due.length, "task")}. Its logs go to ${folder}`);
    }
    if (detach) return 0;
    await waitFor(jobId, journal, options);
    if (journal.missing > 0)
      onNote?.(`Job ${jobId} has ended without ${formatCount(journal.missing)} of its simulations; see ${folder}`);
    return 0;
  };
}

/** Counted from 0, as array indices are: the highest that Slurm takes is one below MaxArraySize. */
function dueShards(journal: Journal, shards: number): number[] {
  const due = new Set<number>();
  for (let job = 0; job < journal.jobs.count; job++) if (journal.needsRun(job)) due.add(shardOf(job, shards) - 1);
  return [...due].sort((a, b) => a - b);
}

/** "0-3,7" */
function arrayExpression(indices: readonly number[]): string {
  const ranges: [number, number][] = [];
  for (const index of indices) {
    const last = ranges.at(-1);
    if (last?.[1] === index - 1) last[1] = index;
    else ranges.push([index, index]);
  }
  return ranges.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join();
}

async function submit(
  folder: string,
  due: readonly number[],
  shards: number,
  sbatchArguments: readonly string[],
  { out, jobs }: SweepOptions,
): Promise<string> {
  const script = join(folder, "task.sh");
  writeWhole(script, (scratch) => writeFileSync(scratch, BATCH_SCRIPT));
  const { bin } = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));
  // Slurm expands % in a log's path, and drops backslashes from it; such a folder cannot be named.
  const logs = folder.includes("\\") ? "/dev/null" : join(folder.replaceAll("%", "%%"), "%A_%a.log");
  const answer = await slurm("sbatch", [
    "--job-name=meshwave",
    `--output=${logs}`,
    ...(jobs === undefined ? [] : [`--cpus-per-task=${jobs}`]),
    ...sbatchArguments,
    "--parsable",
    `--array=${arrayExpression(due)}`,
    script,
    ...[process.execPath, packagePath(bin.meshwave), resolve(out), String(shards)],
  ]);
  const jobId = /^(?:Submitted batch job )?(\d+)(?:;.*)?$/m.exec(answer)?.[1];
  if (jobId === undefined) throw new InputError(`sbatch named no job. It said: ${answer.trim()}`);
  return jobId;
}

async function arrayLimit(): Promise<number> {
  const settings = await slurm("scontrol", ["show", "config"]).catch(() => "");
  const limits = [...settings.matchAll(/(?:^MaxArraySize\s*=\s*|\bmax_array_tasks=)(\d+)/gm)].map(([, n]) => Number(n));
  if (limits.includes(0))
    throw new InputError("this cluster has job arrays turned off. Use --shard in jobs of your own.");
  return limits.length > 0 ? Math.min(...limits) : USUAL_MAX_ARRAY_SIZE;
}

async function isQueued(jobId: string): Promise<boolean> {
  try {
    return (await slurm("squeue", ["--noheader", "--format=%i", `--jobs=${jobId}`])).trim() !== "";
  } catch (error) {
    // Slurm forgets a job some minutes after its end.
    if (/Invalid job id/i.test(String(error))) return false;
    throw error;
  }
}

/** Asks ever more rarely, to spare the controller, and outlasts its short absences. */
async function waitFor(jobId: string, journal: Journal, { signal, onProgress }: SweepOptions): Promise<void> {
  const startMs = Date.now();
  for (let failures = 0, queued = true; queued; ) {
    onProgress?.("running", journal.jobs.count - journal.missing, journal.jobs.count);
    await sleep(Math.min(SLOWEST_POLL_MS, FIRST_POLL_MS + (Date.now() - startMs) / 10), undefined, { signal });
    try {
      queued = await isQueued(jobId);
      failures = 0;
    } catch (error) {
      if (++failures === MAX_FAILED_POLLS) throw error;
    }
    journal.refresh();
  }
}

/** Runs a Slurm command, without a shell. */
async function slurm(command: string, args: readonly string[]): Promise<string> {
  // A user's defaults for squeue would hide jobs from us.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("SQUEUE_")));
  try {
    return (await promisify(execFile)(command, args, { env, maxBuffer: 2 ** 26 })).stdout;
  } catch (error) {
    const { code, stderr, message } = error as NodeJS.ErrnoException & { stderr?: string };
    if (code === "ENOENT") throw new InputError(`--slurm needs Slurm's ${command}, which is not on the PATH.`);
    throw new InputError(`${command} failed: ${stderr?.trim() || message}`);
  }
}
