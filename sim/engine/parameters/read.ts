import {
  type Chosen,
  type Fields,
  isPluggable,
  type Parameter,
  type PluggableParameter,
  type QuantityParameter,
  type Range,
  type VariantParameter,
} from "./declaration.ts";
import { type ErrorCode, quoted, suggestion } from "./errors.ts";
import type { InputFile } from "./input-file.ts";
import { EXAMPLES, isDimension, parseDecimal, parseQuantity, toEngineUnit } from "./units.ts";

export type Path = readonly string[];
export type Mapping = Record<string, unknown>;

/** What reading needs from the scenario around a value. */
export interface Reader {
  readonly clockHz: number;
  fail(path: Path, reason: string, code?: ErrorCode): never;
  open(path: Path, fileName: string): InputFile;
  /** Whether the value at `path` came from the command line or a sweep rather than from the file. */
  isOverridden(path: Path): boolean;
  /** Whether the name at `path` took the place of a plug-in, which is not loaded, so that any key may be its own. */
  replacesPlugin?(path: Path): boolean;
  /** Hears of each single value as it was written or defaulted. */
  record(path: Path, parameter: Parameter, written: unknown): void;
  /** Hears of each optional group that was written. */
  addsGroup?(path: Path): void;
  /** What the variant of the pluggable key at `path` is told of the scenario. */
  contextAt?(path: Path, instance: string): object;
}

export function isMapping(value: unknown): value is Mapping {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Checks what was written against its declaration, and converts it to what the model receives. */
export function readParameter(parameter: Parameter, given: unknown, path: Path, reader: Reader): unknown {
  const fail = (reason: string): never => reader.fail(path, reason);
  if (given === null && parameter.type !== "group") fail(`has no value. ${parameter.description}.`);
  const written = given ?? parameter.default;
  if (written === undefined && parameter.optional) return undefined;
  if (parameter.type === "group" && parameter.optional) {
    if (JSON.stringify(written) === JSON.stringify(parameter.addsNothing)) return undefined;
    reader.addsGroup?.(path);
  }
  if (parameter.type === "group") return readFields(parameter.fields, written ?? {}, path, reader);
  if (written === undefined) {
    const choices = parameter.type === "variant" ? ` Choices: ${Object.keys(parameter.variants).join(", ")}.` : "";
    const example = isDimension(parameter.type)
      ? ` It is a ${parameter.type} such as "${EXAMPLES[parameter.type]}".`
      : "";
    reader.fail(path, `is missing. ${parameter.description}.${choices}${example}`, "missingKey");
  }
  if (isPluggable(parameter)) return readPluggable(parameter, written, path, reader);
  if (parameter.type === "variant") return readVariant(parameter, written, path, reader);
  reader.record(path, parameter, written);
  const recordInner: Reader["record"] = (at, ...value) => void (at !== path && reader.record(at, ...value));

  switch (parameter.type) {
    case "integer":
    case "number": {
      const value = typeof written === "string" ? parseDecimal(written.trim(), fail) : written;
      const whole = parameter.type === "integer";
      if (typeof value !== "number" || !(whole ? Number.isSafeInteger(value) : Number.isFinite(value))) {
        return fail(`expected a ${whole ? "whole " : ""}number without a unit, not ${quoted(written)}.`);
      }
      return inRange(value, parameter, "", written, fail);
    }
    case "boolean":
      return typeof written === "boolean" ? written : fail(`expected true or false, not ${quoted(written)}.`);
    case "text":
    case "file":
      if (typeof written === "object") fail(`expected text, not ${quoted(written)}.`);
      return parameter.type === "text" ? String(written) : reader.open(path, String(written));
    case "choice":
      return readChoice(written, parameter.choices, "value", fail);
    case "list":
      if (!Array.isArray(written)) return fail(`expected a list such as [a, b], not ${quoted(written)}.`);
      return written.map((item, index) => readParameter(parameter.item, item, [...path, String(index)], reader));
    case "custom":
      return parameter.read(written, fail, (other) =>
        readParameter(other, written, path, { ...reader, record: recordInner }),
      );
    default:
      return readQuantity(parameter, written, reader.clockHz, fail);
  }
}

export function readFields(fields: Fields, written: unknown, path: Path, reader: Reader): Mapping {
  checkKeys(fields, written, path, reader.fail);
  return Object.fromEntries(
    Object.keys(fields).map((key) => [key, readParameter(fields[key], written[key], [...path, key], reader)]),
  );
}

export function checkKeys(
  fields: Fields,
  written: unknown,
  path: Path,
  fail: Reader["fail"],
): asserts written is Mapping {
  const keys = Object.keys(fields);
  if (!isMapping(written)) fail(path, `expected keys (${keys.join(", ")}), not ${quoted(written)}.`);
  for (const key of Object.keys(written)) {
    if (!Object.hasOwn(fields, key))
      fail([...path, key], `unknown key. ${hintForKey(key, fields, path)}${suggestion(key, keys)}`, "unknownKey");
  }
}

function hintForKey(key: string, fields: Fields, path: Path): string {
  if (/^\d/.test(key)) return "Between { and } a comma ends a value: write a decimal point. ";
  const holds = (field: Parameter): boolean => {
    if (field.type === "group") return Object.hasOwn(field.fields, key);
    return (
      field.type === "variant" &&
      Object.values(field.variants).some(({ parameters = {} }) => Object.hasOwn(parameters, key))
    );
  };
  const places = Object.keys(fields).filter((name) => holds(fields[name]));
  return places.length === 0 ? "" : `There is ${places.map((name) => [...path, name, key].join(".")).join(" and ")}. `;
}

/** The name of the chosen variant, and the keys that were written with it. */
export function chooseVariant(
  parameter: VariantParameter,
  written: unknown,
  path: Path,
  reader: Pick<Reader, "fail">,
): [string, Mapping] {
  const { key, variants } = parameter;
  const names = Object.keys(variants);
  const mapping = isMapping(written) ? written : { [key]: written };
  const fallback = isMapping(parameter.default) ? parameter.default : { [key]: parameter.default };
  const fail = (reason: string): never => reader.fail([...path, key], reason);
  if (mapping[key] === undefined && fallback[key] === undefined)
    reader.fail([...path, key], `is missing. Choices: ${names.join(", ")}.`, "missingKey");
  if (mapping[key] === null) fail(`has no value. Choices: ${names.join(", ")}.`);
  if (!isMapping(written) && /^\d/.test(String(written)) && Object.hasOwn(variants, "constant")) {
    reader.fail(path, `needs a ${key}, as in { ${key}: constant, value: ${written} }. Choices: ${names.join(", ")}.`);
  }
  const noun = key === "name" ? (path.at(-1) ?? key) : key;
  const word = mapping[key] === undefined ? fallback[key] : mapping[key];
  const orFile = (reason: string): never => fail(key === "preset" ? `${reason} A chip file is ./file.yaml.` : reason);
  if (!isPluggable(parameter)) return [readChoice(word, names, noun, orFile), mapping];
  const orPlugin = (reason: string): never => fail(`${reason} Your own is { module: ./file.mjs }.`);
  return [nameSpelt(word, parameter) ?? readChoice(word, names, noun, orPlugin), mapping];
}

/** The variant that has this name or alias, apart from letter case and what stands between the words. */
export function nameSpelt(word: unknown, { variants }: VariantParameter): string | undefined {
  if (typeof word !== "string") return undefined;
  if (Object.hasOwn(variants, word)) return word;
  const folded = (name: string): string => name.toLowerCase().replace(/[\s,_-]/g, "");
  return Object.keys(variants).find((name) =>
    [name, ...(variants[name].aliases ?? [])].map(folded).includes(folded(word)),
  );
}

function readPluggable(
  parameter: PluggableParameter,
  written: unknown,
  path: Path,
  reader: Reader,
): Chosen<object, unknown> {
  const settings = readVariant(parameter, written, path, reader);
  const name = String(settings[parameter.key]);
  const create = (context: object, instance = ""): unknown =>
    parameter.variants[name].create(settings as never, { ...reader.contextAt?.(path, instance), ...context } as never);
  return { name, create };
}

function readVariant(parameter: VariantParameter, written: unknown, path: Path, reader: Reader): Mapping {
  const { key, variants, description } = parameter;
  const [name, mapping] = chooseVariant(parameter, written, path, reader);
  const fields = variants[name].parameters ?? {};
  // Switching the variant from outside the file sets aside the keys that the file wrote for its own variant.
  const isLeftOver = (field: string): boolean =>
    !Object.hasOwn(fields, field) &&
    reader.isOverridden([...path, key]) &&
    !reader.isOverridden([...path, field]) &&
    (reader.replacesPlugin?.([...path, key]) ||
      Object.values(variants).some((variant) => Object.hasOwn(variant.parameters ?? {}, field)));
  const kept = Object.fromEntries(Object.entries(mapping).filter(([field]) => !isLeftOver(field)));
  const selector: Parameter = { type: "choice", choices: Object.keys(variants), description };
  return readFields({ [key]: selector, ...fields }, { ...kept, [key]: name }, path, reader);
}

function readChoice(
  written: unknown,
  choices: readonly string[],
  noun: string,
  fail: (reason: string) => never,
): string {
  const word = typeof written === "object" ? "" : String(written).trim();
  const choice = choices.find((candidate) => candidate.toLowerCase() === word.toLowerCase());
  return choice ?? fail(`unknown ${noun} ${quoted(written)}. ${suggestion(word, choices)}`);
}

/** The unit in which a model receives a quantity and its range is declared. */
export const ENGINE_UNITS = {
  duration: " cycles",
  size: " B",
  bandwidth: " B/cycle",
  frequency: " Hz",
  energy: " J",
  power: " W",
} as const;

function readQuantity(
  parameter: QuantityParameter,
  written: unknown,
  clockHz: number,
  fail: (reason: string) => never,
): number {
  const { type } = parameter;
  const exact = toEngineUnit(parseQuantity(written, type, fail), type, clockHz);
  if (!(Math.abs(exact) <= Number.MAX_SAFE_INTEGER))
    fail(`${quoted(written)} is not a ${type} that can be counted exactly.`);
  if (exact < 0) fail(`cannot be negative, as ${quoted(written)} is.`);
  const whole = (type === "duration" || type === "size") && !parameter.fractional;
  if (whole && type === "size" && !Number.isInteger(exact)) fail(`${quoted(written)} is not a whole number of bytes.`);
  if (whole && exact > 0 && exact < 0.5 && written !== parameter.default)
    fail(`${quoted(written)} is less than half a cycle of this chip's clock, and would count as 0.`);
  const rate = type === "bandwidth" || type === "frequency";
  return inRange(
    whole ? Math.round(exact) : exact,
    rate ? { above: 0, ...parameter } : parameter,
    ENGINE_UNITS[type],
    written,
    fail,
  );
}

/** "from 1 to 1024", "above 0 cycles"; empty for no bounds. */
export function describeRange({ min, above, max }: Range, unit: string): string {
  if (min !== undefined && max !== undefined) return `from ${min} to ${max}${unit}`;
  const lower = min !== undefined ? `at least ${min}` : above !== undefined ? `above ${above}` : "";
  const bounds = [lower, max === undefined ? "" : `at most ${max}`].filter(Boolean).join(" and ");
  return bounds && bounds + unit;
}

function inRange(value: number, range: Range, unit: string, written: unknown, fail: (reason: string) => never): number {
  const { min = -Infinity, above = -Infinity, max = Infinity } = range;
  return value >= min && value > above && value <= max
    ? value
    : fail(`must be ${describeRange(range, unit)}, not ${quoted(written)}.`);
}
