import type { RandomStream } from "../kernel/random.ts";
import type { Fields, Settings } from "../parameters/declaration.ts";
import type { WarningCode } from "../parameters/warnings.ts";
import type { Measurement, Summary } from "./summary.ts";

/** A function is asked after the run. */
export type UnusedWhen = boolean | ((run: Measurement & Pick<Summary, "warnings">) => boolean);

export type ChosenValue = number | string | boolean;

/** How a model answers to its settings. Keys are dotted and relative to the model's part of the scenario. */
export interface ModelContext {
  /** Refuses settings that cannot run together. The message gains the file and line of `key`; "" means the model. */
  refuse(key: string, reason: string): never;
  warn(key: string, reason: string, code?: WarningCode): void;
  /** Whether the user wrote this key, or one below it, rather than taking the default. */
  given(key: string): boolean;
  /**
   * Says that these keys, and all below them, cannot change the run `when` that holds (default: always). The run names
   * those that the user gave, with the reason, which is a clause such as "there is one frame".
   */
  unused(keys: string | readonly string[], reason: string, when?: UnusedWhen): void;
  /** Reports a value that the model worked out for itself. It is printed, and kept in the summary and setup.json. */
  chose(name: string, value: ChosenValue, reason?: string): void;
}

export interface Seeded {
  /** A stream from its start, which depends on the scenario's seed and the name alone. */
  random(name?: string): RandomStream;
}

/** An entry of the catalog, or the default export of a plug-in. */
export interface Model<F extends Fields, Context, Product> {
  readonly description: string;
  readonly parameters?: F;
  create(settings: Settings<F>, context: ModelContext & Context): Product;
}
