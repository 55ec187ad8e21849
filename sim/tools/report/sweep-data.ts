import { existsSync } from "node:fs";
import { join } from "node:path";
import { ScenarioSource } from "../../engine/scenario/source.ts";
import { NODE_HOST } from "../../io/node-host.ts";
import { readOptimization } from "../optimize/answer/files.ts";
import { recordIn, STUDY_FILES } from "../sweep/store/folder.ts";
import { scanStudy } from "../sweep/store/read.ts";
import type { StudyRecord } from "../sweep/store/record.ts";
import type { Heading, SearchData, SweepData } from "./data.ts";
import { studyData } from "./study-data.ts";

export function sweepData(directory: string, maxNumbers?: number): SweepData {
  return scanStudy(directory, (record, points) => studyData(headingOf(record), record, points, maxNumbers));
}

function headingOf({ name, scenario, set, version }: StudyRecord): Heading {
  const overrides = set.map(({ path, value }) => `# --set ${path}=${JSON.stringify(value)}`);
  const description = String(new ScenarioSource(scenario, NODE_HOST).document.description ?? "");
  return { name, description, settings: [scenario.text.trimEnd(), ...overrides].join("\n"), version };
}

export function searchData(directory: string): SearchData {
  const sweep = existsSync(join(directory, STUDY_FILES.results)) ? sweepData(directory) : null;
  return { kind: "search", ...headingOf(recordIn(directory)), found: readOptimization(directory), sweep };
}
