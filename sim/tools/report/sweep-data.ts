import { existsSync } from "node:fs";
import { join } from "node:path";
import { ScenarioSource } from "../../engine/scenario/source.ts";
import { NODE_HOST } from "../../io/node-host.ts";
import { readOptimization } from "../optimize/answer/files.ts";
import type { Optimization } from "../optimize/answer/optimization.ts";
import { recordIn, STUDY_FILES } from "../sweep/store/folder.ts";
import { scanStudy } from "../sweep/store/read.ts";
import type { StudyRecord } from "../sweep/store/record.ts";
import type { Heading, SearchData, SweepData } from "./data.ts";
import { commandOf } from "./repeat.ts";
import { studyData } from "./study-data.ts";

export function sweepData(directory: string, maxNumbers?: number): SweepData {
  return scanStudy(directory, (record, points) => studyData(headingOf(record), record, points, maxNumbers));
}

function headingOf(record: StudyRecord, found?: Optimization): Heading {
  const { name, scenario, version } = record;
  const { document } = new ScenarioSource(scenario, NODE_HOST);
  const [description, command] = [String(document.description ?? ""), commandOf(record, document, found)];
  return { name, description, settings: scenario.text.trimEnd(), version, command };
}

export function searchData(directory: string): SearchData {
  const sweep = existsSync(join(directory, STUDY_FILES.results)) ? sweepData(directory) : null;
  const [record, found] = [recordIn(directory), readOptimization(directory)];
  const axes = record.axes.flatMap(({ variables }) => variables);
  return { kind: "search", ...headingOf(record, found), found, axes, sweep };
}
