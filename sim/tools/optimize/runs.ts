import type { OpenStudy } from "../sweep/launch/launcher.ts";
import { runTask } from "../sweep/launch/launcher.ts";
import type { RunTask } from "../sweep/launch/point-runner.ts";
import { NO_BASELINE } from "../sweep/plan/jobs.ts";
import type { Outcome } from "../sweep/results/outcome.ts";
import { runFrom, type StudyRun } from "../sweep/results/points.ts";
import { digestOf } from "../sweep/store/digest.ts";

/** So many runs without caches are charged as one run. */
export const CHEAP_RUNS_PER_RUN = 10;

const WITHOUT_CACHES = [{ path: "chip.dataPath", value: "none", origin: "a cheap run" }];
export const IN_DETAIL = { path: "sampling", value: null, origin: "the confirmation" };

/**
 * The simulations of one search, and its budget. A run that the folder already has is charged like any other, and the
 * search sees no run that it did not ask for. So its course depends on neither the folder nor the threads.
 */
export class Runs {
  /** One for each design and seed, and each serial baseline that the question needs. */
  fullRuns = 0;
  cheapRuns = 0;
  /** The runs of either kind that were read from the folder. */
  reused = 0;
  readonly seeds: readonly number[];
  private readonly asked = new Map<number, Promise<void>>();
  private readonly outcomes = new Map<number, Outcome>();

  constructor(
    private readonly study: OpenStudy,
    readonly budget: number,
    private readonly withBaselines: boolean,
    private readonly onRun: () => void = () => {},
  ) {
    this.seeds = study.record.seeds;
  }

  get charged(): number {
    return this.fullRuns + Math.ceil(this.cheapRuns / CHEAP_RUNS_PER_RUN);
  }

  get left(): number {
    return this.budget - this.charged;
  }

  /** What it would cost to run these points. */
  costOf(points: readonly number[]): number {
    return new Set(points.flatMap((point) => this.jobsOf(point)).filter((job) => !this.asked.has(job))).size;
  }

  /** The runs of a point of the grid: those that a sweep would make. */
  async ofPoint(point: number): Promise<StudyRun[]> {
    const { record, journal } = this.study;
    await Promise.all(
      this.jobsOf(point).map((job) => this.asked.get(job) ?? this.asked.set(job, this.runJob(job)).get(job)),
    );
    return this.seeds.map((seed, seedIndex) => {
      const outcome = this.outcomes.get(journal.jobs.jobOf(point, seedIndex)) as Outcome;
      return runFrom(record, seed, outcome, this.outcomes.get(this.baselineJobOf(point, seedIndex)));
    });
  }

  /** With the first seed, and with data that costs nothing to reach. */
  async cheap(point: number): Promise<StudyRun> {
    const run = await this.runOffGrid({ point, seed: this.seeds[0], serial: false, set: WITHOUT_CACHES });
    this.cheapRuns++;
    this.onRun();
    return run;
  }

  /** The runs of a point with further changes. The point itself must have run. */
  ofVariant(variant: Omit<RunTask, "seed" | "serial">): Promise<StudyRun[]> {
    return Promise.all(
      this.seeds.map(async (seed, seedIndex) => {
        const serial = this.outcomes.get(this.baselineJobOf(variant.point, seedIndex));
        const run = await this.runOffGrid({ ...variant, seed, serial: false }, serial);
        this.fullRuns++;
        this.onRun();
        return run;
      }),
    );
  }

  /** The runs of a design and its baseline without sampling, which the budget does not count. */
  inDetail({ point, set = [] }: Omit<RunTask, "seed" | "serial">): Promise<StudyRun[]> {
    return Promise.all(
      this.seeds.map(async (seed) => {
        const task = { point, seed, serial: false, set: [...set, IN_DETAIL] };
        return this.runOffGrid(task, this.withBaselines ? await this.offGrid({ ...task, serial: true }) : undefined);
      }),
    );
  }

  private jobsOf(point: number): number[] {
    const { jobs } = this.study.journal;
    return this.seeds
      .flatMap((_, seedIndex) => [jobs.jobOf(point, seedIndex), this.baselineJobOf(point, seedIndex)])
      .filter((job) => job !== NO_BASELINE);
  }

  private baselineJobOf(point: number, seedIndex: number): number {
    return (this.withBaselines ? this.study.journal.jobs.baselineJobOf(point, seedIndex) : undefined) ?? NO_BASELINE;
  }

  private async runJob(job: number): Promise<void> {
    const { journal } = this.study;
    const isKept = !journal.needsRun(job);
    const outcome = isKept ? journal.read(job) : await runTask(this.study, journal.jobs.taskOf(job));
    if (isKept) this.reused++;
    else journal.append(job, outcome);
    this.outcomes.set(job, outcome);
    this.fullRuns++;
    this.onRun();
  }

  private async runOffGrid(task: RunTask, serial?: Outcome): Promise<StudyRun> {
    return runFrom(this.study.record, task.seed, await this.offGrid(task), serial);
  }

  private async offGrid(task: RunTask): Promise<Outcome> {
    const { journal } = this.study;
    const key = digestOf(task);
    const kept = journal.readOffGrid(key);
    const outcome = kept ?? (await runTask(this.study, task));
    if (kept) this.reused++;
    else if (!outcome.retry) journal.appendOffGrid(key, outcome);
    return outcome;
  }
}

/** How many designs to run side by side once `tried` have run. It must not depend on the number of threads. */
export function roundSize(tried: number): number {
  return Math.max(4, Math.floor(tried / 12));
}
