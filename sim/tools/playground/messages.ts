// What passes between the parts of the playground: the command that writes the page, the page, and its worker.
import type { NumberParameter, QuantityParameter } from "../../engine/parameters/declaration.ts";
import type { Summary } from "../../engine/runtime/summary.ts";
import type { Cause } from "../explain/causes.ts";
import type { RunData, SweepData } from "../report/data.ts";

/** Deflated, in base 64. */
export type PackedFile = string;

/** What the page's file holds, besides the page's own code. */
export interface Bundle {
  readonly version: string;
  readonly worker: PackedFile;
  readonly scenarios: readonly { readonly name: string; readonly text: string }[];
  /** By the path that the scenarios write. Null for a file that the page had no room for. */
  readonly files: Readonly<Record<string, PackedFile | null>>;
  /** Where those files come from. */
  readonly credits: string;
}

export type Bytes = Uint8Array<ArrayBuffer>;

export interface DataFile {
  /** SHA-256, in hexadecimal. */
  readonly digest: string;
  /** Absent if a link named the file, but did not hold it. */
  readonly bytes: Bytes | undefined;
  readonly isOwn: boolean;
}

export type Value = string | number | boolean;

/** The page's whole state: what a link holds, and what Back and undo return to. */
export interface Setup {
  /** The scenario's file is NAME.yaml. */
  readonly name: string;
  readonly text: string;
  /** The second policy; empty for none. */
  readonly rival: string;
  /** The digests of the user's files, by their names, which have no folder. */
  readonly own: Readonly<Record<string, string>>;
}

export interface Job extends Setup {
  readonly version: string;
  /** By the path that the scenario writes. */
  readonly files: ReadonlyMap<string, DataFile>;
  /** Whether the user has asked for this run, however large it is. */
  readonly isConfirmed: boolean;
  /** The bundled scenario from which a command can start, if there is one. */
  readonly bundledText?: string;
  /** In place of the race. A check runs only its first events. */
  readonly task?: "check" | "assumptions" | SweptKey;
}

export type SweptKey = { readonly path: string; readonly values: readonly Value[] };

/** One key of the scenario, as its declaration describes it. */
export interface Control {
  /** Dotted. */
  readonly path: string;
  readonly description: string;
  /** As it is written or defaulted; empty for an optional key that is left out. */
  readonly value: Value;
  readonly isOptional: boolean;
  /** What a model chose in place of a key that is left out. */
  readonly chosen?: string;
  /** For a number or a quantity, by which the page checks what is typed. */
  readonly declaration?: NumberParameter | QuantityParameter;
  /** A list to choose from, a slider over `stops`, or any YAML. */
  readonly input: "list" | "slider" | "text";
  readonly stops: readonly Value[];
  /** The stop that is nearest to the value. */
  readonly at: number;
  /** Set for the few controls that are always in view. */
  readonly label?: string;
  /** Why the key cannot change the result, if it cannot. */
  readonly unused?: string;
}

/** A place in the scenario whose keys depend on one of them, such as `policy` with its `name`. */
export interface Selector {
  readonly key: string;
  /** For each value of `key`, the other keys that may stand beside it. */
  readonly keysOf: Readonly<Record<string, readonly string[]>>;
}

export interface Panel {
  readonly controls: readonly Control[];
  /** By dotted path. */
  readonly selectors: Readonly<Record<string, Selector>>;
  /** The other policies that fit the workload. */
  readonly rivals: readonly string[];
  readonly clockHz: number;
}

/** What follows `meshwave run` or `meshwave sweep`. With a `text`, `start` is a file that must be saved first. */
export interface Offer {
  readonly words: string;
  readonly start: string;
  readonly text?: string;
}

export interface Finished {
  readonly policy: string | undefined;
  readonly error: null;
  readonly run: RunData;
  readonly summary: Summary;
  readonly verdict: readonly string[];
  /** The critical path's cycles by cause. */
  readonly causes: Readonly<Record<Cause, number>>;
  readonly offer: Offer;
}

/** One policy's run. */
export type Lane = Finished | { readonly policy: string; readonly error: string };

/** A job's last reply. */
export type Outcome =
  | { readonly kind: "lanes"; readonly lanes: readonly Lane[]; readonly panel: Panel }
  | { readonly kind: "curve"; readonly data: SweepData; readonly offer: Offer }
  /** For each lane, a table with its head. */
  | { readonly kind: "assumptions"; readonly tables: readonly string[][][] }
  /** The run is long, and starts only with a job that is confirmed. */
  | { readonly kind: "held"; readonly reason: string }
  /** `isSound` if nothing is wrong but that the page lacks a file or the room. */
  | { readonly kind: "error"; readonly message: string; readonly inEditor?: LineError; readonly isSound?: boolean };

/** An error on a line of the scenario's own text. */
export type LineError = { readonly line: number; readonly detail: string };

export type Reply =
  | Outcome
  /** Before the run, and for a faulty scenario too, if its text can be parsed. */
  | { readonly kind: "panel"; readonly panel: Panel }
  | { readonly kind: "progress"; readonly share: number };
