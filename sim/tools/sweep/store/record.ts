import { readFileSync } from "node:fs";
import { InputError } from "../../../engine/parameters/errors.ts";
import { isMapping } from "../../../engine/parameters/read.ts";
import { ScenarioSource } from "../../../engine/scenario/source.ts";
import { parseYaml } from "../../../engine/scenario/yaml.ts";
import { NODE_HOST } from "../../../io/node-host.ts";
import type { SweepSetup } from "../launch/point-runner.ts";
import type { Axis } from "../plan/grid.ts";
import type { LabelledVariable } from "../plan/labels.ts";
import { digestOf } from "./digest.ts";
import type { InputDigest } from "./inputs.ts";

/** In version 1, the journal has only the texts of warnings. */
export const STUDY_FORMAT_VERSION = 2;

/** The content of study.json: what was asked for, and of which inputs. */
export interface StudyRecord extends SweepSetup {
  readonly studyFormatVersion: number;
  readonly name: string;
  /** Of meshwave. */
  readonly version: string;
  readonly codeSha256: string;
  readonly nodeVersion: string;
  /** A path in `set` or `axes` may start from here. */
  readonly workingDirectory: string;
  readonly axes: readonly Axis<LabelledVariable>[];
  readonly seeds: readonly number[];
  /** Whether seeds were asked for, so that summary.csv is written. */
  readonly summarize: boolean;
  /** Whether the CSV files have the columns that came after 0.2.0, such as `notes`. */
  readonly hasAccounts?: boolean;
  readonly files: readonly InputDigest[];
  /** The dotted names of each run's numbers. */
  readonly metrics: readonly string[];
  /** See `JobList`. */
  readonly baselineSlots: string;
}

/** All that decides a row, apart from the seeds, by the words that name it in a message. No place or layout counts. */
function identityOf(record: StudyRecord): Record<string, unknown> {
  const { sweep: _sweep, $schema: _schema, ...document } = new ScenarioSource(record.scenario, NODE_HOST).document;
  const chips = Object.values(record.scenario.chipFiles ?? {}).map((text) => parseYaml(text, String).value);
  return {
    "the version of meshwave": [record.version, record.codeSha256],
    "the scenario": document,
    ...(chips.length > 0 && { "a chip file": chips }),
    "--set": record.set.map(({ path, value }) => [path, value]),
    "the axes": record.axes.map(({ variables }) => variables.map(({ path, values }) => [path, values])),
    "the baselines": [record.baseline, record.baselineSlots],
    "the data files or plug-ins": record.files.map(({ sha256 }) => sha256),
    "the first seed": record.seeds[0],
  };
}

/** Equal for studies whose runs may be mixed. */
export function idOf(record: StudyRecord): string {
  return digestOf(identityOf(record));
}

/** What keeps `next` from taking over the runs of `old`, or undefined. It may have more seeds. */
export function differenceBetween(old: StudyRecord, next: StudyRecord): string | undefined {
  const [before, after] = [old, next].map(identityOf);
  let parts = Object.keys(before).filter((part) => digestOf(before[part]) !== digestOf(after[part] ?? null));
  // The baselines follow from the rest.
  if (parts.length > 1) parts = parts.filter((part) => part !== "the baselines");
  if (parts.length === 0 && old.seeds.some((seed, index) => next.seeds[index] !== seed)) parts = ["the seeds"];
  const changed = next.files.filter(({ sha256 }, index) => old.files[index]?.sha256 !== sha256);
  const details: Record<string, string> = {
    "the version of meshwave": old.version === next.version ? "another build" : `${old.version}, now ${next.version}`,
    "the data files or plug-ins": changed[0]?.path,
  };
  return parts.map((part) => (details[part] ? `${part} (${details[part]})` : part)).join(" and ") || undefined;
}

/** Undefined if the text is not meant to be a record at all. */
export function parseRecord(text: string, path: string): StudyRecord | undefined {
  let record: unknown;
  try {
    record = JSON.parse(text);
  } catch {
    return undefined;
  }
  if (!isMapping(record) || record.studyFormatVersion === undefined) return undefined;
  if (record.studyFormatVersion !== 1 && record.studyFormatVersion !== STUDY_FORMAT_VERSION)
    throw new InputError(`${path}: meshwave ${record.version} wrote this study in a format that this one cannot read.`);
  const { sha256, ...content } = record;
  if (sha256 !== digestOf(content)) throw new InputError(`${path}: has been edited or damaged since it was written.`);
  return content as unknown as StudyRecord;
}

export function readRecord(path: string): StudyRecord {
  const record = parseRecord(readFileSync(path, "utf8"), path);
  if (!record) throw new InputError(`${path}: is damaged, or is not the record of a study.`);
  return record;
}

export function formatRecord(record: StudyRecord): string {
  return `${JSON.stringify({ ...record, sha256: digestOf(record) }, null, 2)}\n`;
}
