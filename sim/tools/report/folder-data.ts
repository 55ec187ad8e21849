import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { StringDecoder } from "node:string_decoder";
import { deflateSync, gunzipSync } from "node:zlib";
import { quoted } from "../../engine/parameters/errors.ts";
import type { InputFile } from "../../engine/parameters/input-file.ts";
import { isMapping } from "../../engine/parameters/read.ts";
import { RESULT_FORMAT_VERSION, type Summary } from "../../engine/runtime/summary.ts";
import { normalize, splitLines } from "../../io/input/decode.ts";
import { openFile } from "../../io/input/files.ts";
import { failureIn } from "../../io/input/input-file.ts";
import { readRecords } from "../../io/input/records.ts";
import { RUN_FILES } from "../../io/output/run-folder.ts";
import type { RunSetup } from "../../io/output/setup.ts";
import { GZIP_ENDING } from "../../io/output/text-file.ts";
import { CSV_TRACES, LIVE_COLUMNS, traceFileName } from "../../io/output/trace-files.ts";
import type { RunData } from "./data.ts";
import { type Budget, runDataOf } from "./run-data.ts";
import type { RecordOf, Refuse, Trace, Traces } from "./traces.ts";

/** The report's data of a folder that `meshwave run --out` wrote. */
export function runData(directory: string, budget?: Budget): RunData {
  const summary = readJson<Summary>(directory, RUN_FILES.summary, ["cores", "makespanCycles", "breakdown", "warnings"]);
  const setup = readJson<RunSetup>(directory, RUN_FILES.setup, ["name", "models", "values"]);
  const command = `meshwave run ${RUN_FILES.scenario}`;
  return { ...runDataOf(setup, summary, folderTraces(directory), budget), command };
}

function readJson<T>(directory: string, name: string, keys: readonly (keyof T & string)[]): T {
  const file = openFile(join(directory, name));
  const text = file.text();
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    file.fail(`is not JSON: ${(error as Error).message}.`);
  }
  const mapping = isMapping(value) ? value : {};
  if (Number(mapping.formatVersion) > RESULT_FORMAT_VERSION) file.fail("a newer meshwave wrote this file.");
  const missing = ["formatVersion", ...keys].find((key) => mapping[key] === undefined);
  if (missing) file.fail(`has no key ${missing}, so "meshwave run --out" did not write it.`);
  return value as T;
}

const TEXT_COLUMNS = ["state", "stage", "name", "type", "network", "kind", "semaphore"];
const OPTIONAL_COLUMNS = ["task", "causeCore", "causeTask", "causeCycle", "block", "row", "col", "tile", "cameraFrame"];
const LIVE_ONLY = ["tasks.stream", ...LIVE_COLUMNS.map((column) => `frames.${column}`)];
/** Folders of older versions lack these; they read as null. */
const LATER_COLUMNS = [...LIVE_ONLY, "resources.network", "frames.droppedDependencies"];
const PIECE_BYTES = 1 << 16;
const REMEDY = 'The report needs the trace as "meshwave run --out" wrote it.';

/** The traces that `meshwave run --out` wrote. A fault in one is an InputError that names its file and line. */
function folderTraces(directory: string): Traces {
  return { stream: (trace, visit) => streamTrace(directory, trace, visit), pack };
}

function streamTrace<T extends Trace>(
  directory: string,
  trace: T,
  visit: (record: RecordOf<T>, refuse: Refuse) => void,
): Refuse | null {
  const file = openTrace(join(directory, traceFileName(trace)));
  if (file === null) return null;
  let line: number | undefined;
  const refuse: Refuse = (reason) => file.fail(`${reason} ${REMEDY}`, line);
  const columns: readonly string[] = CSV_TRACES[trace].columns;
  const isText = columns.map((column) => TEXT_COLUMNS.includes(column));
  const mayBeEmpty = columns.map(
    (column) => OPTIONAL_COLUMNS.includes(column) || LIVE_ONLY.includes(`${trace}.${column}`),
  );
  const record: Record<string, unknown> = Object.fromEntries(columns.map((column) => [column, null]));
  let header: readonly string[] | undefined;
  let places: number[] = [];

  for (const row of readRecords(file, ",", 0)) {
    const { cells } = row;
    line = row.line;
    if (header === undefined) {
      header = cells;
      places = columns.map((column) => cells.indexOf(column));
      const missing = columns.find(
        (column) => !cells.includes(column) && !LATER_COLUMNS.includes(`${trace}.${column}`),
      );
      if (missing !== undefined) refuse(`the header has no column ${missing}.`);
      continue;
    }
    if (cells.length !== header.length)
      refuse(`the header has ${header.length} cells, but this row has ${cells.length}.`);
    for (let index = 0; index < columns.length; index++) {
      if (places[index] === -1) continue;
      const cell = cells[places[index]];
      const value = isText[index] ? unescapeFormula(cell) : cell === "" ? null : Number(cell);
      const isValid = value === null ? mayBeEmpty[index] : isText[index] || Number.isFinite(value);
      if (!isValid) refuse(`column ${columns[index]}: expected a number, not ${quoted(cell)}.`);
      record[columns[index]] = value;
    }
    visit(record as unknown as RecordOf<T>, refuse);
  }
  line = undefined;
  return header === undefined ? refuse("is empty.") : refuse;
}

/** A compressed trace is unpacked in memory, since Node cannot do that piece by piece without yielding. */
function openTrace(path: string): InputFile | null {
  if (existsSync(path)) return openFile(path);
  if (!existsSync(path + GZIP_ENDING)) return null;
  // The file's own `fail` would say only that it is compressed.
  const file = { ...openFile(path + GZIP_ENDING), fail: failureIn(path + GZIP_ENDING) };
  function* pieces(): Generator<string> {
    let bytes: Buffer;
    try {
      bytes = gunzipSync(readFileSync(path + GZIP_ENDING));
    } catch (error) {
      return file.fail(`cannot be unpacked (${(error as Error).message}). If it is too large, gunzip it first.`);
    }
    const decoder = new StringDecoder();
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) yield decoder.write(bytes.subarray(at, at + PIECE_BYTES));
  }
  return { ...file, lines: () => splitLines(normalize(pieces()), file.fail) };
}

/** Takes off the quote that keeps a spreadsheet from running the text. */
function unescapeFormula(cell: string): string {
  return cell[0] === "'" ? cell.replace(/^'(?=[=+\-@])/, "") : cell;
}

const MAX_BYTES_PER_NUMBER = 8;

/** For safe integers. The first byte holds the sign and six bits, and each further one seven bits. */
export function pack(values: ArrayLike<number>): string {
  const bytes = Buffer.allocUnsafe(MAX_BYTES_PER_NUMBER * values.length);
  let used = 0;
  for (let index = 0; index < values.length; index++) {
    const size = Math.abs(values[index]);
    let byte = 2 * (size % 64) + Number(values[index] < 0);
    for (let rest = Math.floor(size / 64); rest > 0; rest = Math.floor(rest / 128)) {
      bytes[used++] = byte | 128;
      byte = rest % 128;
    }
    bytes[used++] = byte;
  }
  return deflateSync(bytes.subarray(0, used), { level: 4 }).toString("base64");
}
