import type { InputFile } from "./input-file.ts";
import type { Dimension } from "./units.ts";

interface Common {
  readonly description: string;
  /** As it would be written in a scenario. Without one, a parameter is required unless it is `optional`. */
  readonly default?: unknown;
  readonly optional?: boolean;
}

/** Inclusive, except `above`. For quantities, in the unit that the model receives. */
export interface Range {
  readonly min?: number;
  readonly above?: number;
  readonly max?: number;
}

export interface NumberParameter extends Common, Range {
  readonly type: "integer" | "number";
}

/**
 * Written with a unit and never negative. The model receives a duration in cycles, a size in bytes, a bandwidth in
 * bytes per cycle and a frequency in hertz. Durations and sizes are whole unless `fractional`.
 */
export interface QuantityParameter extends Common, Range {
  readonly type: Dimension;
  readonly fractional?: boolean;
}

export interface PlainParameter extends Common {
  readonly type: "boolean" | "text" | "file";
}

export interface ChoiceParameter extends Common {
  readonly type: "choice";
  readonly choices: readonly string[];
}

export interface ListParameter extends Common {
  readonly type: "list";
  readonly item: Parameter;
}

/** Nested keys. A group that is left out is read as empty, unless it is `optional`. */
export interface GroupParameter extends Common {
  readonly type: "group";
  readonly fields: Fields;
  /** @internal An optional group that has only these values counts as left out. */
  readonly addsNothing?: Readonly<Record<string, unknown>>;
}

export interface Variant {
  readonly description: string;
  readonly parameters?: Fields;
  /** Other names for a variant of a pluggable key. */
  readonly aliases?: readonly string[];
}

/** Nested keys that depend on the value of `key`. A bare name stands for `{ [key]: name }`. */
export interface VariantParameter extends Common {
  readonly type: "variant";
  readonly key: string;
  readonly variants: Readonly<Record<string, Variant>>;
}

/** The methods of what a plug-in's `create` returns. `check` says what is wrong with a call's result, if anything. */
export type PluginContract<Context, Product> = {
  readonly [Name in keyof Product]?: {
    readonly optional?: boolean;
    check?(result: unknown, context: Context, ...input: unknown[]): string | undefined;
  };
};

/** A variant that a user's module can supply. `pluggable` in the runtime declares one. */
export interface PluggableParameter<Context = unknown, Product = unknown> extends VariantParameter {
  readonly variants: Readonly<Record<string, Variant & { create(settings: never, context: never): Product }>>;
  readonly methods: PluginContract<Context, Product>;
}

export function isPluggable(parameter: Parameter): parameter is PluggableParameter {
  return "methods" in parameter;
}

/** What a model receives for a pluggable key. */
export interface Chosen<Context, Product> {
  /** A built-in's name or a plug-in's path. */
  readonly name: string;
  /** Products with different `instance` names, such as those of two tiles, get different random streams. */
  create(context: Context, instance?: string): Product;
}

export type JsonSchema = Readonly<Record<string, unknown>>;

/** A value with a syntax of its own. */
export interface CustomParameter extends Common {
  readonly type: "custom";
  /** What may be written, for the reference. */
  readonly expects: string;
  readonly schema: JsonSchema;
  /** `readAs` reads the same value by another declaration. */
  read(written: unknown, fail: (reason: string) => never, readAs: (parameter: Parameter) => unknown): unknown;
}

/** The one declaration of a scenario key: checks, `list`, the JSON Schema, the reference and sweep axes come from it. */
export type Parameter =
  | NumberParameter
  | QuantityParameter
  | PlainParameter
  | ChoiceParameter
  | ListParameter
  | GroupParameter
  | VariantParameter
  | CustomParameter;

export type Fields = Readonly<Record<string, Parameter>>;

type VariantValue<Key extends string, Variants> = {
  [Name in keyof Variants]: { readonly [K in Key]: Name } & (Variants[Name] extends { parameters: infer F }
    ? Settings<F>
    : unknown);
}[keyof Variants];

type Value<P> = P extends { type: "integer" | "number" | Dimension }
  ? number
  : P extends { type: "boolean" }
    ? boolean
    : P extends { type: "text" }
      ? string
      : P extends { type: "file" }
        ? InputFile
        : P extends { choices: readonly (infer Choice)[] }
          ? Choice
          : P extends { item: infer Item }
            ? readonly Value<Item>[]
            : P extends { fields: infer F }
              ? Settings<F>
              : P extends PluggableParameter<infer Context, infer Product>
                ? Chosen<Context, Product>
                : P extends { key: infer Key extends string; variants: infer Variants }
                  ? VariantValue<Key, Variants>
                  : P extends { read(...input: never[]): infer Read }
                    ? Read
                    : never;

/** The checked and converted value of a parameter that is declared `as const`. */
export type Setting<P> = P extends { optional: true } ? Value<P> | undefined : Value<P>;

export type Settings<F> = string extends keyof F
  ? Readonly<Record<string, unknown>>
  : { readonly [Key in keyof F]: Setting<F[Key]> };

type Undescribed<P> = P extends unknown
  ? Omit<P, "description" | "item" | "fields"> & {
      readonly description?: string;
      readonly item?: PluginParameter;
      readonly fields?: PluginFields;
    }
  : never;

/** As a built-in model's parameter, but the description may be left out. */
type PluginParameter = Undescribed<Parameter>;

export interface PluginFields {
  readonly [key: string]: PluginParameter;
}
