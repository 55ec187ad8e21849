import { existsSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../engine/parameters/errors.ts";
import { stampOf, withFolderLock, writeWhole, writingFile } from "../../io/output/folder-access.ts";
import { RUN_FILES } from "../../io/output/run-folder.ts";
import { packagePath } from "../../io/package.ts";
import { assumptionRows } from "../explain/assumptions.ts";
import type { Explanation } from "../explain/explanation.ts";
import { SEARCH_FILES, STUDY_FILES } from "../sweep/store/folder.ts";
import type { ReportData } from "./data.ts";
import { runData } from "./folder-data.ts";
import { searchData, sweepData } from "./sweep-data.ts";

/**
 * Writes report.html into the folder of a run, a sweep or a search, and returns its path. With the `explanation` of a
 * run's scenario, it also lists the assumed values that matter.
 */
export function writeReport(directory: string, { explanation }: { explanation?: Explanation<unknown> } = {}): string {
  const marks = [...Object.values(RUN_FILES), STUDY_FILES.record, SEARCH_FILES.answer].map((file) =>
    join(directory, file),
  );
  const stamp = (): string => marks.filter(existsSync).map(stampOf).join();
  const before = stamp();
  const data = readFolder(directory);
  if (explanation && (data.kind !== "run" || data.summary.makespanCycles !== explanation.makespanCycles))
    throw new InputError(
      `${directory}: its scenario now gives another result, so its assumptions cannot be tried. Run it again.`,
    );
  const assumptions = explanation && assumptionRows(explanation.assumptions);
  const html = reportHtml(data.kind === "run" ? { ...data, assumptions } : data);
  const path = join(directory, STUDY_FILES.report);
  const place = (scratch: string): void =>
    withFolderLock(directory, () => {
      if (stamp() !== before) throw new InputError(`${directory}: another command changed it meanwhile. Try again.`);
      renameSync(scratch, path);
    });
  writingFile(path, () => writeWhole(path, (scratch) => writeFileSync(scratch, html), place));
  return path;
}

function readFolder(directory: string): ReportData {
  const expected = 'Give the folder that "meshwave run --out" or "meshwave sweep --out" wrote.';
  if (!existsSync(directory)) throw new InputError(`${directory}: there is no such folder. ${expected}`);
  if (!statSync(directory).isDirectory()) throw new InputError(`${directory}: is a file. ${expected}`);
  const [isRun, isSweep] = [RUN_FILES.summary, STUDY_FILES.record].map((file) => existsSync(join(directory, file)));
  if (isSweep && !isRun && existsSync(join(directory, SEARCH_FILES.answer))) return searchData(directory);
  if (isRun !== isSweep) return isRun ? runData(directory) : sweepData(directory);
  throw new InputError(
    isRun
      ? `${directory}: holds both a run (${RUN_FILES.summary}) and a sweep (${STUDY_FILES.record}). Give each its own folder.`
      : `${directory}: holds neither a run (${RUN_FILES.summary}) nor a sweep (${STUDY_FILES.record}). ${expected}`,
  );
}

/** Users' text enters the markup only as the title and as JSON, and in both a < is escaped. */
function reportHtml(data: ReportData): string {
  const bundled = (file: string): string => readFileSync(packagePath("dist", "report", file), "utf8");
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${data.name.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`)} · meshwave</title>
<style>${bundled("style.css")}</style>
</head>
<body>
<main aria-busy="true"><noscript>This report draws its charts with JavaScript.</noscript></main>
<script id="data" type="application/json">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>
<script>${bundled("page.js")}</script>
</body>
</html>
`;
}
