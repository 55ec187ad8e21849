import type { Records, Subscriber } from "../../engine/runtime/records.ts";
import { CSV_TRACES } from "../../io/output/trace-files.ts";
import type { Packed } from "./data.ts";

export type Trace = keyof typeof CSV_TRACES;
export type RecordOf<T extends Trace> = Records[(typeof CSV_TRACES)[T]["kind"]];

/** Throws an error that says where the faulty record is. */
export type Refuse = (reason: string) => never;

/** A run's records, from its folder (folder-data.ts) or from memory. */
export interface Traces {
  /** Visits the records of one trace, and returns null if the run did not keep it. The record may be reused. */
  stream<T extends Trace>(trace: T, visit: (record: RecordOf<T>, refuse: Refuse) => void): Refuse | null;
  /** Whole numbers in the form in which they travel to the page. */
  pack(values: ArrayLike<number>): Packed;
}

/** For a short trace. */
export function readTrace<T extends Trace>(traces: Traces, trace: T): RecordOf<T>[] | null {
  const records: RecordOf<T>[] = [];
  return traces.stream(trace, (record) => records.push({ ...record })) && records;
}

/** What a value adds to the report's file. Numbers that stay in memory add nothing. */
export function embeddedBytes(value: unknown): number {
  const json = JSON.stringify(value, (_, inner) => (inner instanceof Float64Array ? undefined : inner));
  return new TextEncoder().encode(json).length;
}

/** The long traces that no view reads. */
const UNREAD: readonly Trace[] = ["dependencies", "packets"];

/** About 100 MB. A longer trace counts as not kept. */
const MAX_RECORDS = 1_000_000;

const refuse: Refuse = (reason) => {
  throw new Error(`A run's records do not fit together: ${reason}`);
};

/** Keeps the records of one run, for a report that needs no files. */
export class MemoryTraces implements Traces {
  readonly subscriber: Subscriber;
  private readonly kept = new Map<Trace, unknown[]>();

  constructor(maxRecords = MAX_RECORDS) {
    const traces = (Object.keys(CSV_TRACES) as Trace[]).filter((trace) => !UNREAD.includes(trace));
    const listeners = traces.map((trace) => {
      this.kept.set(trace, []);
      const keep = (record: unknown): void => {
        if ((this.kept.get(trace)?.push(record) ?? 0) > maxRecords) this.kept.delete(trace);
      };
      return [CSV_TRACES[trace].kind, keep];
    });
    this.subscriber = Object.fromEntries(listeners);
  }

  stream<T extends Trace>(trace: T, visit: (record: RecordOf<T>, refuse: Refuse) => void): Refuse | null {
    const records = this.kept.get(trace);
    for (const record of records ?? []) visit(record as RecordOf<T>, refuse);
    return records ? refuse : null;
  }

  pack(values: ArrayLike<number>): Packed {
    return Float64Array.from(values);
  }
}
