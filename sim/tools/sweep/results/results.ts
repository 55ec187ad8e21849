import { existsSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { type Cell, CsvWriter } from "../../../io/output/csv.ts";
import { writeWhole } from "../../../io/output/folder-access.ts";
import { columnsOf } from "../plan/labels.ts";
import { digestOfFile } from "../store/digest.ts";
import { archive, changeStudy, FINAL_FILES, type Note, STUDY_FILES } from "../store/folder.ts";
import type { Journal } from "../store/journal.ts";
import type { StudyRecord } from "../store/record.ts";
import { accountCells, accountOf } from "./account.ts";
import { Comparer } from "./comparisons.ts";
import { pointsOf, type StudyRun } from "./points.ts";
import { isSignificant } from "./race.ts";

/** How a study stands. */
export interface StudyStatus {
  /** The rows of results.csv: points × seeds. */
  readonly runs: number;
  /** Simulations still to do, baselines included. results.csv is written when there are none. */
  readonly missing: number;
  /** Rows with an error, among those written. */
  readonly failed: number;
}

/** Those of results.csv that follow the settings. */
export function runColumns({ metrics, hasAccounts }: StudyRecord): string[] {
  return ["seed", ...metrics, ...(hasAccounts ? ["meshModel", "notes"] : []), "warnings", "error"];
}

export function runCells({ metrics, hasAccounts }: StudyRecord, run: StudyRun): Cell[] {
  const account = hasAccounts ? [run.meshModel, accountCells(accountOf([run])).notes] : [];
  return [run.seed, ...metrics.map((name) => run.metrics[name]), ...account, run.warnings, run.error];
}

/** Writes the CSV files of a complete study; with `partial`, also the rows of an incomplete one. */
export function writeResults(
  directory: string,
  record: StudyRecord,
  journal: Journal,
  note: Note,
  partial = false,
): StudyStatus {
  const { missing } = journal;
  const status = { runs: journal.jobs.points * record.seeds.length, missing, failed: 0 };
  if (missing > 0 && !partial) return status;
  const settings = columnsOf(record.axes);

  const writeTable = (name: string, columns: readonly string[], rows: Iterable<Cell[]>): void => {
    const write = (scratch: string): void => {
      const csv = new CsvWriter(scratch, [...settings, ...columns]);
      try {
        for (const row of rows) csv.row(row);
      } finally {
        csv.close();
      }
    };
    writeWhole(join(directory, name), write, (scratch, path) => {
      const differs = existsSync(path) && digestOfFile(path) !== digestOfFile(scratch);
      changeStudy(directory, record, () => {
        if (differs && name !== STUDY_FILES.partial)
          archive(directory, FINAL_FILES.slice(FINAL_FILES.indexOf(name)), note);
        renameSync(scratch, path);
      });
    });
  };
  // A study of an earlier release keeps its columns, so that reading it again changes no file.
  const later = <T>(...cells: T[]): T[] => (record.hasAccounts ? cells : []);
  function* resultRows(): Generator<Cell[]> {
    for (const { cells, runs } of pointsOf(record, journal)) {
      for (const run of runs) {
        if (run.error) status.failed++;
        yield [...cells, ...runCells(record, run)];
      }
    }
  }
  const averaged = record.metrics.filter((name) => name !== "formatVersion");
  function* summaryRows(): Generator<Cell[]> {
    for (const { cells, runs, account, estimate } of pointsOf(record, journal)) {
      const [{ failed }, { meshModel, notes, warnings, error }] = [account, accountCells(account)];
      const figures = averaged.map(estimate).flatMap((figure) => [figure?.mean, figure?.ci95]);
      yield [...cells, runs.length - failed, failed, ...figures, ...later(meshModel, notes, warnings), error];
    }
  }
  const comparer = new Comparer(record.axes);
  const compared = record.axes[comparer.axis]?.variables ?? [];
  function* comparisonRows(): Generator<Cell[]> {
    for (const point of pointsOf(record, journal)) {
      for (const comparison of comparer.add(point)) {
        const { rivalPlace, seeds, rivalMean, difference, ci95, doubt } = comparison;
        const rival = compared.map(({ cells }) => cells[rivalPlace]);
        const figures = [point.account.metric, seeds, rivalMean, difference, ci95, isSignificant(comparison)];
        if (ci95 !== null || record.hasAccounts) yield [...point.cells, ...rival, ...figures, ...later(doubt)];
      }
    }
  }

  writeTable(missing > 0 ? STUDY_FILES.partial : STUDY_FILES.results, runColumns(record), resultRows());
  if (missing > 0) return status;
  if (record.summarize) {
    const figures = averaged.flatMap((name) => [`${name}.mean`, `${name}.ci95`]);
    const account = [...later("meshModel", "notes", "warnings"), "error"];
    writeTable(STUDY_FILES.summary, ["seeds", "failed", ...figures, ...account], summaryRows());
  }
  if (record.seeds.length > 1 && compared.length > 0) {
    const rival = compared.map(({ column }) => `against.${column}`);
    const figures = ["metric", "seeds", "against.mean", "difference.mean", "difference.ci95", "significant"];
    writeTable(STUDY_FILES.comparisons, [...rival, ...figures, ...later("doubt")], comparisonRows());
  }
  rmSync(join(directory, STUDY_FILES.partial), { force: true });
  return status;
}
