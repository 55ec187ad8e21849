// What `sweep` and `optimize` share on the command line.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { LIMITS } from "../engine/parameters/limits.ts";
import { isDiskFull } from "../io/output/text-file.ts";
import { counted, formatCount } from "../io/text/format.ts";
import type { SweepOptions, SweepProgress } from "../tools/sweep/launch/launcher.ts";
import type { JobList } from "../tools/sweep/plan/jobs.ts";
import type { StudyStatus } from "../tools/sweep/results/results.ts";
import { note, parseOverrides, print, printJson, warn } from "./command.ts";
import { JSON_FLAG, listFlag, parseCount, requiredFlag, switchFlag, textFlag } from "./flags.ts";
import { Progress } from "./progress.ts";

const MAX_JOBS = 1024;
const EXIT_BY_SIGNAL = { SIGINT: 130, SIGTERM: 143 } as const;

export const STUDY_FLAGS = {
  vary: listFlag("An axis: path=a,b,c, or a range such as 4..64:4 or 4..64:x2"),
  together: listFlag("Varied paths that move in step: path,path"),
  seeds: textFlag("Run each point with this many seeds, for means and intervals"),
  jobs: textFlag("Worker threads; one for each processor if left out"),
  out: requiredFlag("The study's folder"),
  json: JSON_FLAG,
  replace: switchFlag("If the folder holds a different study, move that to a subfolder"),
} as const;

type StudyArguments = { out: string; replace?: boolean } & Partial<
  Record<"vary" | "together" | "set", string[]> & Record<"seeds" | "jobs", string>
>;

export async function studyOptionsOf(args: StudyArguments): Promise<SweepOptions> {
  const { parseVary } = await import("../tools/sweep/plan/axes.ts");
  return {
    out: args.out,
    vary: args.vary?.map(parseVary),
    together: args.together?.map((paths) => paths.split(",").map((path) => path.trim())),
    set: parseOverrides(args.set),
    seeds: parseCount("seeds", args.seeds, LIMITS.sweepPoints),
    jobs: parseCount("jobs", args.jobs, MAX_JOBS),
    replace: args.replace,
  };
}

/** Shows progress, and says how to go on after Ctrl-C or a full disk; then the result is undefined. */
export async function interruptible<T>(
  out: string,
  isOnSlurm: boolean | undefined,
  work: (hooks: Partial<SweepOptions>) => Promise<T>,
): Promise<T | undefined> {
  const interruption = new AbortController();
  const interrupt = (signal: keyof typeof EXIT_BY_SIGNAL): void => {
    process.exitCode = EXIT_BY_SIGNAL[signal];
    interruption.abort();
  };
  for (const signal of Object.keys(EXIT_BY_SIGNAL)) process.once(signal, interrupt);
  const progress = new Progress();
  let plan: string | undefined;
  const onProgress: SweepProgress = (stage, done, total) => {
    const [label, noun] = stage === "checking" ? ["Checking", "point"] : ["Simulating", "simulation"];
    progress.stage(label, done / total, plan).update(done / total, `${formatCount(done)} of ${counted(total, noun)}`);
  };
  const onPlan = ({ points, slots, count }: JobList): void => {
    const baselines = slots > points ? ` and ${counted(slots - points, "serial baseline")}` : "";
    const seeds = count > slots ? `, each with ${counted(count / slots, "seed")}` : "";
    plan = `The study has ${counted(count, "simulation")}: ${counted(points, "point")}${baselines}${seeds}.`;
  };
  const onNote = (text: string): void => {
    progress.clear();
    note(text);
  };
  const onResume = (done: number, total: number): void =>
    onNote(`Resuming: ${formatCount(done)} of ${counted(total, "simulation")} already done.`);
  try {
    return await work({ signal: interruption.signal, onPlan, onProgress, onResume, onNote }).finally(progress.clear);
  } catch (error) {
    if (!interruption.signal.aborted) reportFullDisk(error, out);
    else if (isOnSlurm) note("Stopped waiting. A submitted job goes on, and the same command waits for it again.");
    else note(`Interrupted. Finished runs are kept in ${out}, and the same command resumes.`);
    return undefined;
  } finally {
    for (const signal of Object.keys(EXIT_BY_SIGNAL)) process.off(signal, interrupt);
  }
}

/** Prints a finished study and where its files are. A failed row makes the exit status 1. */
export async function showStudy(out: string, { runs, failed }: StudyStatus, json = false): Promise<void> {
  const { STUDY_FILES } = await import("../tools/sweep/store/folder.ts");
  const { scanStudy } = await import("../tools/sweep/store/read.ts");
  const { studyText } = await import("../tools/sweep/results/study-text.ts");
  const { text, loads: _, ...review } = scanStudy(out, studyText);
  warn(review.warnings);
  const files = [STUDY_FILES.results, STUDY_FILES.summary, STUDY_FILES.comparisons]
    .map((file) => join(out, file))
    .filter(existsSync);
  if (json) printJson({ runs, ...review, files });
  else print(`${text}\n\nResults are in ${files.join(", ")}`);
  if (failed === 0) return;
  note([`meshwave: ${formatCount(failed)} of ${counted(runs, "run")} failed.`, ...review.errors].join("\n  "));
  process.exitCode = 1;
}

/** Throws any other error on. */
export function reportFullDisk(error: unknown, out: string): void {
  if (!isDiskFull(error)) throw error;
  const { message } = error;
  note(`meshwave: ${out} has no room (${message}). Finished runs are kept: make room, and the same command resumes.`);
  process.exitCode = 1;
}
