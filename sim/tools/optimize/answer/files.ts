import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../../engine/parameters/errors.ts";
import { isMapping } from "../../../engine/parameters/read.ts";
import { type Cell, csvCell } from "../../../io/output/csv.ts";
import { writeWhole } from "../../../io/output/folder-access.ts";
import { coordinatesOf } from "../../sweep/plan/grid.ts";
import { cellsAt, columnsOf } from "../../sweep/plan/labels.ts";
import { runCells, runColumns } from "../../sweep/results/results.ts";
import { archive, type Note, SEARCH_FILES, STUDY_FILES } from "../../sweep/store/folder.ts";
import type { StudyRecord } from "../../sweep/store/record.ts";
import type { Trial } from "../trial.ts";
import { OPTIMIZATION_FORMAT_VERSION, type Optimization } from "./optimization.ts";

/** A row for each full run of a trial, with the columns of a sweep's results.csv and three more. */
export function triedCsv(record: StudyRecord, trials: readonly Trial[], { tried, front }: Optimization): string {
  const { axes } = record;
  const paths = axes.flatMap(({ variables }) => variables.map(({ path }) => path));
  const onFront = new Set(front.map(({ trial }) => trial));
  const rows = trials.flatMap(({ design, runs }, at): Cell[][] => {
    const { trial, feasible } = tried[at];
    const cells = cellsAt(axes, coordinatesOf(axes, design.id));
    const settings = cells.map((cell, column) => (Object.hasOwn(design.settings, paths[column]) ? cell : null));
    return runs.map((run) => [trial, ...settings, feasible, onFront.has(trial), ...runCells(record, run)]);
  });
  const head = ["trial", ...columnsOf(axes), "feasible", "front", ...runColumns(record)];
  return [head, ...rows].map((row) => `${row.map(csvCell).join(",")}\n`).join("");
}

/** Writes an answer's files, by name. An earlier answer that differs moves to a subfolder. */
export function writeAnswer(directory: string, texts: Readonly<Record<string, string>>, note: Note): void {
  const names = Object.values(SEARCH_FILES);
  const differs = (name: string): boolean =>
    existsSync(join(directory, name)) && readFileSync(join(directory, name), "utf8") !== texts[name];
  if (names.some(differs)) archive(directory, [STUDY_FILES.report, ...names], note);
  for (const name of names.filter((one) => Object.hasOwn(texts, one)))
    writeWhole(join(directory, name), (scratch) => writeFileSync(scratch, texts[name]));
}

/** The answer that a search left in its folder. */
export function readOptimization(directory: string): Optimization {
  const path = join(directory, SEARCH_FILES.answer);
  let found: unknown;
  try {
    found = JSON.parse(readFileSync(path, "utf8"));
  } catch {
    throw new InputError(`${path}: is missing or damaged. The search's command writes it again.`);
  }
  if (isMapping(found) && found.formatVersion === OPTIMIZATION_FORMAT_VERSION) return found as unknown as Optimization;
  throw new InputError(`${path}: is not the answer of a search, or is in a format that this meshwave cannot read.`);
}
