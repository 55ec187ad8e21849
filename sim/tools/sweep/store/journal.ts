import { createHash, randomBytes } from "node:crypto";
import { appendFileSync, closeSync, existsSync, fdatasyncSync, openSync, readdirSync, readSync } from "node:fs";
import { join } from "node:path";
import { JobList } from "../plan/jobs.ts";
import type { Outcome } from "../results/outcome.ts";
import { STUDY_FILES } from "./folder.ts";
import { migrateWarnings } from "./migrate-warnings.ts";
import { idOf, type StudyRecord } from "./record.ts";

const ENDING = ".jsonl";
const NEWLINE = 10;
const CHECK_DIGITS = 12;
const SYNC_INTERVAL_MS = 1000;
const MAX_OPEN_FILES = 128;
const [MISSING, TO_RETRY, DONE] = [0, 1, 2];

/** A job of the study, or a run off its grid, which a search made and names by a `key`. */
type Entry = Outcome & ({ readonly job: number; readonly seed: number } | { readonly key: string });

/**
 * The finished runs of a study, one JSON line each. Every process appends to a new file of its own, so there is no
 * lock to go stale, even on a network file system. A line starts with a checksum that also covers the study's id: one
 * that is torn, damaged or foreign counts as not run. Only the lines' places are held in memory.
 */
export class Journal {
  readonly jobs: JobList;
  private readonly folder: string;
  private readonly id: string;
  private readonly states: Uint8Array;
  /** File, offset and length of each job's line. */
  private readonly places: Float64Array;
  private readonly placesOffGrid = new Map<string, readonly number[]>();
  private readonly files: { name: string; scannedBytes: number }[] = [];
  private readonly readers = new Map<number, number>();
  private buffer = Buffer.allocUnsafe(1 << 16);
  private writer: number | undefined;
  private syncedMs = Date.now();

  constructor(directory: string, record: StudyRecord) {
    this.jobs = new JobList(record);
    this.folder = join(directory, STUDY_FILES.journal);
    this.id = idOf(record);
    this.states = new Uint8Array(this.jobs.count);
    this.places = new Float64Array(3 * this.jobs.count);
    this.refresh();
  }

  /** Has an outcome, if only a crash. */
  has(job: number): boolean {
    return this.states[job] !== MISSING;
  }

  needsRun(job: number): boolean {
    return this.states[job] !== DONE;
  }

  get hasWork(): boolean {
    return this.states.some((state) => state !== DONE);
  }

  get missing(): number {
    return this.states.reduce((count, state) => count + Number(state === MISSING), 0);
  }

  /** Takes in what any process, this one included, has appended since the last look. */
  refresh(): void {
    const known = new Set(this.files.map(({ name }) => name));
    for (const name of existsSync(this.folder) ? readdirSync(this.folder).sort() : [])
      if (name.endsWith(ENDING) && !known.has(name)) this.files.push({ name, scannedBytes: 0 });
    for (const file of this.files.keys()) this.scan(file);
    // A network file system shows new lines only to a file that is opened anew.
    this.closeReaders();
  }

  read(job: number): Outcome {
    return this.readAt(this.places.subarray(3 * job, 3 * job + 3));
  }

  readOffGrid(key: string): Outcome | undefined {
    const place = this.placesOffGrid.get(key);
    return place && this.readAt(place);
  }

  /** The line survives the death of the process once this returns. */
  append(job: number, { values, warnings, meshModel, serialValues, error, retry }: Outcome): void {
    this.write({ job, seed: this.jobs.taskOf(job).seed, values, warnings, meshModel, serialValues, error, retry });
  }

  appendOffGrid(key: string, { values, warnings, meshModel, serialValues, error }: Outcome): void {
    this.write({ key, values, warnings, meshModel, serialValues, error });
  }

  close(): void {
    this.closeReaders();
    if (this.writer !== undefined) closeSync(this.writer);
    this.writer = undefined;
  }

  private readAt([file, offset, length]: Iterable<number>): Outcome {
    readSync(this.readerOf(file), this.buffer, 0, length, offset);
    const outcome = JSON.parse(this.buffer.toString("utf8", 0, length));
    return typeof outcome.warnings === "string" ? { ...outcome, warnings: migrateWarnings(outcome.warnings) } : outcome;
  }

  private write(entry: Entry): void {
    this.writer ??= openSync(join(this.folder, randomBytes(8).toString("hex") + ENDING), "ax");
    appendFileSync(this.writer, `${this.sealed(JSON.stringify(entry).slice(1))}\n`);
    if (Date.now() - this.syncedMs < SYNC_INTERVAL_MS) return;
    fdatasyncSync(this.writer);
    this.syncedMs = Date.now();
  }

  /** `rest` is a JSON object without its opening brace. */
  private sealed(rest: string): string {
    const check = createHash("sha256").update(this.id).update(rest).digest("hex").slice(0, CHECK_DIGITS);
    return `{"check":"${check}",${rest}`;
  }

  private scan(file: number): void {
    const state = this.files[file];
    for (;;) {
      const length = readSync(this.readerOf(file), this.buffer, 0, this.buffer.length, state.scannedBytes);
      const chunk = this.buffer.subarray(0, length);
      let start = 0;
      for (let end = chunk.indexOf(NEWLINE); end >= 0; start = end + 1, end = chunk.indexOf(NEWLINE, start))
        this.take(chunk.toString("utf8", start, end).trimEnd(), [file, state.scannedBytes + start, end - start]);
      state.scannedBytes += start;
      if (length < this.buffer.length) return;
      if (start === 0) this.buffer = Buffer.allocUnsafe(2 * length);
    }
  }

  private take(line: string, place: readonly number[]): void {
    if (line !== this.sealed(line.slice(line.indexOf(",") + 1))) return;
    const entry: Entry = JSON.parse(line);
    if ("key" in entry) {
      this.placesOffGrid.set(entry.key, place);
      return;
    }
    const { job, seed, retry } = entry;
    const state = retry ? TO_RETRY : DONE;
    if (job >= this.jobs.count || seed !== this.jobs.taskOf(job).seed || state <= this.states[job]) return;
    this.states[job] = state;
    this.places.set(place, 3 * job);
  }

  private readerOf(file: number): number {
    if (!this.readers.has(file) && this.readers.size === MAX_OPEN_FILES) this.closeReaders();
    const descriptor = this.readers.get(file) ?? openSync(join(this.folder, this.files[file].name), "r");
    this.readers.set(file, descriptor);
    return descriptor;
  }

  private closeReaders(): void {
    for (const descriptor of this.readers.values()) closeSync(descriptor);
    this.readers.clear();
  }
}

export function withJournal<T>(directory: string, record: StudyRecord, use: (journal: Journal) => T): T {
  const journal = new Journal(directory, record);
  try {
    return use(journal);
  } finally {
    journal.close();
  }
}

/** The paths of a study's journal files. */
export function journalFiles(directory: string): string[] {
  const folder = join(directory, STUDY_FILES.journal);
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names.filter((name) => name.endsWith(ENDING)).map((name) => join(folder, name));
}
