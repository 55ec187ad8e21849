import type { Fields, NumberParameter, Parameter, QuantityParameter } from "../../../engine/parameters/declaration.ts";
import { inline } from "../../../engine/parameters/describe.ts";
import { isMapping, type Mapping, type Reader, readParameter } from "../../../engine/parameters/read.ts";
import { isDimension } from "../../../engine/parameters/units.ts";
import type { Catalog } from "../../../engine/runtime/catalog.ts";
import { scenarioFields } from "../../../engine/scenario/fields.ts";
import { valueAt } from "../../../engine/scenario/overrides.ts";
import type { Scenario } from "../../../engine/scenario/scenario.ts";
import { asQuantity, tidy } from "../../sweep/plan/quantities.ts";
import type { Control, Panel, Selector, Value } from "../messages.ts";

/** The controls that are always in view. Each entry shows one of its keys that can change the result. The last is only for a live run. */
const FEATURED: readonly Readonly<Record<string, string>>[] = [
  { "chip.preset": "Chip" },
  { "policy.name": "Policy" },
  { "policy.prefetch": "Load ahead" },
  { "chip.cores": "Cores" },
  { "chip.memory.bandwidth": "Memory bandwidth", "chip.transfer.bandwidth": "Transfer bandwidth" },
  { "chip.transfer.setup": "Transfer set-up time", "chip.mesh.messageSetup": "Message set-up time" },
  { "chip.l2.size": "L2 cache size" },
  { "workload.live.rate": "Live frame rate" },
  { "workload.live.streams": "Live streams" },
];

/** These say what the scenario is, and are changed in its text. */
const WITHOUT_CONTROL = ["version", "name", "description", "workload.kind"];

/** What the declarations are read with while the chip's own clock is not known. */
const SOME_CLOCK_HZ = 1e9;

export function policiesFor({ policies }: Catalog, kind: unknown): string[] {
  return Object.keys(policies).filter((name) => policies[name].workloads?.includes(String(kind)) ?? true);
}

/**
 * A control for each key of the models that `document` names, even if it is faulty and so gave no `scenario`.
 * Which of them have no effect is known only later.
 */
export async function panelOf(document: Mapping, catalog: Catalog, scenario?: Scenario) {
  const { clockHz = SOME_CLOCK_HZ } = scenario?.chip ?? {};
  const hasPolicy = scenario ? scenario.shape !== undefined : document.policy !== undefined;
  const policies = policiesFor(catalog, scenario?.shape?.kind ?? valueAt(document, ["workload", "kind"]));
  const controls: Control[] = [];
  const selectors: Record<string, Selector> = {};

  const visit = (fields: Fields, given: unknown, prefix: string): void => {
    for (const [key, parameter] of Object.entries(fields)) {
      const path = prefix + key;
      const written = scenario?.values.get(path)?.written ?? valueAt(given, [key]) ?? parameter.default;
      if (path === "policy" && !hasPolicy) continue;
      if (parameter.type === "group") visit(parameter.fields, written, `${path}.`);
      else if (parameter.type === "variant") {
        const variants = Object.entries(parameter.variants);
        const keysOf = Object.fromEntries(
          variants.map(([name, { parameters = {} }]) => [name, Object.keys(parameters)]),
        );
        selectors[path] = { key: parameter.key, keysOf };
        const nameIn = (value: unknown) => (isMapping(value) ? value[parameter.key] : value);
        const checked = scenario?.values.get(`${path}.${parameter.key}`)?.written;
        const name = String(checked ?? nameIn(written) ?? nameIn(parameter.default));
        const chosen =
          variants.find(([known]) => known === name)?.[1] ?? (path === "chip" ? catalog.bareChip : undefined);
        const choices = path === "policy" ? policies : Object.keys(keysOf);
        const { description } = chosen ?? parameter;
        const keys = { ...(isMapping(written) && written), [parameter.key]: name };
        visit({ [parameter.key]: { type: "choice", choices, description }, ...chosen?.parameters }, keys, `${path}.`);
      } else if (!WITHOUT_CONTROL.includes(path)) {
        const value = typeof written === "object" ? inline(written) : ((written ?? "") as Value);
        const { description, optional: isOptional = false } = parameter;
        controls.push({ path, description, value, isOptional, ...inputFor(parameter, value, clockHz) });
      }
    }
  };
  const { policy, workload, chip, ...general } = scenarioFields(catalog);
  visit({ ...general, policy, workload, chip }, document, "");

  const cores = controls.findIndex(({ path }) => path === "chip.cores");
  if (scenario && cores >= 0) controls[cores] = await withinChip(controls[cores], scenario);

  const valueOfKey = (key: string) => controls.find(({ path }) => path === key)?.value;
  const rivals = policies.filter((name) => name !== valueOfKey("policy.name"));
  const hasDma = valueOfKey("chip.dataPath") === "dma";
  const isLikely = (path: string): boolean => path.startsWith("chip.transfer.") === hasDma;
  return (whyUnused?: (path: string) => string | undefined): Panel => {
    const all = controls.map((control) => {
      const chosen = scenario?.chosen[control.path];
      return { ...control, unused: whyUnused?.(control.path), chosen: chosen === undefined ? chosen : inline(chosen) };
    });
    const featured = FEATURED.slice(0, valueOfKey("workload.live.rate") ? undefined : -1).flatMap((labels) => {
      const found = all.filter(({ path }) => path in labels).sort((a, b) => +isLikely(b.path) - +isLikely(a.path));
      const shown = found.find(({ unused }) => unused === undefined) ?? found[0];
      return shown ? { ...shown, label: labels[shown.path] } : [];
    });
    const others = all.filter(({ path }) => !featured.some((control) => control.path === path));
    return { controls: [...featured, ...others], selectors, rivals, clockHz };
  };
}

/** Without the counts at the slider's end for which this chip has no room. Its declaration does not know of those. */
async function withinChip(control: Control, scenario: Scenario): Promise<Control> {
  const { path, stops, at } = control;
  const fits = (value: Value): Promise<boolean> =>
    scenario.with([{ path, value, origin: path }]).then(Boolean, () => false);
  let count = stops.length;
  while (count > at + 1 && !(await fits(stops[count - 1]))) count--;
  return { ...control, stops: stops.slice(0, count) };
}

function inputFor(parameter: Parameter, value: Value, clockHz: number) {
  const { type } = parameter;
  if (type === "choice" || type === "boolean") {
    const choices = parameter.type === "choice" ? parameter.choices : [false, true];
    const at = choices.findIndex((choice) => String(choice).toLowerCase() === String(value).trim().toLowerCase());
    return { input: "list", stops: choices, at } as const;
  }
  const isNumeric = type === "integer" || type === "number" || isDimension(type);
  const declaration = isNumeric ? (parameter as Numeric) : undefined;
  const scale = declaration ?? (typeof value === "number" ? countIn(parameter) : undefined);
  const slider = scale && value !== "" ? stopsOf(scale, value, clockHz) : { stops: [], at: -1 };
  return { input: slider.stops.length > 1 ? "slider" : "text", ...slider, declaration } as const;
}

/** The count that a key with its own syntax may be, such as that of live streams. */
function countIn(parameter: Parameter): Numeric | undefined {
  const forms = (parameter.type === "custom" && parameter.schema.anyOf) || [];
  const count = (forms as { type?: string; minimum?: number; maximum?: number }[]).find(
    ({ type }) => type === "integer",
  );
  return count && { type: "integer", min: count.minimum, max: count.maximum, description: "" };
}

type Numeric = NumberParameter | QuantityParameter;

/** An integer with no more values than this gets a stop for each. */
const MAX_DENSE = 16;

/** Units of one family, with their sizes in the first. */
const FAMILIES: readonly Readonly<Record<string, number>>[] = [
  { B: 1, KiB: 2 ** 10, MiB: 2 ** 20, GiB: 2 ** 30 },
  { "KB/s": 1, "MB/s": 1e3, "GB/s": 1e6 },
  { ns: 1, us: 1e3, ms: 1e6, s: 1e9 },
  { Hz: 1, kHz: 1e3, MHz: 1e6, GHz: 1e9 },
];

/** A slider's stops: round values about the default, or else about the present value, which the declaration allows. */
function stopsOf(parameter: Numeric, value: Value, clockHz: number): { stops: Value[]; at: number } {
  const sizeOf = (written: Value): number => received(parameter, written, clockHz);
  const anchor = (parameter.default as Value | undefined) ?? value;
  const bySize = new Map([...candidates(parameter, anchor), anchor].map((stop) => [sizeOf(stop), stop]));
  const sizes = [...bySize.keys()].filter(Number.isFinite).sort((a, b) => a - b);
  const present = sizeOf(value);
  const distances = sizes.map((size) => Math.abs(size - present));
  return { stops: sizes.map((size) => bySize.get(size) as Value), at: distances.indexOf(Math.min(...distances)) };
}

function candidates(parameter: Numeric, anchor: Value): Value[] {
  const { type, min = 0, max = Infinity } = parameter;
  if (type === "integer") {
    if (max - min <= MAX_DENSE) return Array.from({ length: max - min + 1 }, (_, step) => min + step);
    const size = Number(anchor);
    return [0, ...series([1, 1.5], 2, size / 64, Math.max(MAX_DENSE, 4 * size))];
  }
  if (type === "number") {
    if (max <= 1) return Array.from({ length: 21 }, (_, step) => step / 20);
    return [0, ...decades(Number(anchor) || 1, 10, 10)];
  }
  const quantity = asQuantity(anchor, fail);
  if (quantity === undefined) return [];
  const { amount, unit } = quantity;
  const family = FAMILIES.find((units) => unit in units) ?? { [unit]: 1 };
  const size = amount * family[unit];
  const amounts =
    type === "size"
      ? series([1], 2, size / 32, 16 * size)
      : type === "bandwidth"
        ? decades(size, 500, 10)
        : [0, ...decades(size || 100, size ? 10 : 100, 100)];
  return amounts.map((inFirstUnit) => {
    const [name, factor] = Object.entries(family).findLast(([, each]) => each <= inFirstUnit) ?? [unit, family[unit]];
    return `${tidy(inFirstUnit / factor)} ${name}`;
  });
}

/** 1, 2, 5, 10 and so on. */
const decades = (middle: number, below: number, above: number): number[] =>
  series([1, 2, 5], 10, middle / below, middle * above);

/** The `steps` times each power of `base`, from `low` to `high`. */
function series(steps: readonly number[], base: number, low: number, high: number): number[] {
  const first = Math.floor(Math.log(low || 1) / Math.log(base)) - 1;
  return Array.from({ length: 16 }, (_, power) => steps.map((step) => tidy(step * base ** (first + power))))
    .flat()
    .filter((value) => value >= low && value <= high);
}

/** Made once, since hundreds of candidates are refused and each new error would record its stack. */
const REFUSAL = new RangeError("The declaration refuses this value.");

function fail(): never {
  throw REFUSAL;
}

/** As the model would receive it; NaN if the declaration refuses it. */
function received(parameter: Numeric, written: Value, clockHz: number): number {
  const reader: Reader = { clockHz, fail, open: fail, isOverridden: () => false, record() {} };
  try {
    return Number(readParameter(parameter, written, [], reader));
  } catch {
    return Number.NaN;
  }
}
