import { ConflictError, type ErrorCode, InputError } from "../parameters/errors.ts";
import { LIMITS } from "../parameters/limits.ts";
import { isMapping, type Mapping, type Path } from "../parameters/read.ts";
import { settingWarning, type Warning } from "../parameters/warnings.ts";
import { type Override, pathOf, startsWith, valueAt, withValue } from "./overrides.ts";
import type { ScenarioSource } from "./source.ts";

/** The key that a bare name stands for: `policy: mbg` is `policy: { name: mbg }`. */
export const SELECTORS = { chip: "preset", workload: "kind", policy: "name" } as const;

export const PRESET: Path = ["chip", SELECTORS.chip];

/** A preset that is a chip file has a folder or an ending. */
export const CHIP_PATH = /[\\/]|\.([yY][aA]?[mM][lL]|json|JSON)$/;

/** A plug-in that a scenario names. */
export interface PluginUse {
  /** The key that it supplies: `policy`, `workload` or a key of the chip, such as `chip.l1.replacement`. */
  readonly key: Path;
  /** Where a draft's document holds its name. */
  readonly path: Path;
  /** Its file, as the scenario wrote it. */
  readonly name: string;
}

/** A scenario with its overrides applied, which still knows where each value was written. */
export class Draft {
  /** Without `sweep`, with bare names spelled out, and with a plug-in's path as its name. */
  readonly document: Mapping;
  /** The same, before the overrides. */
  private readonly original: Mapping;
  /** By absolute path: the chip file that it names, the one that this starts from, and so on. */
  readonly chipFiles = new Map<string, Draft>();
  /** By text, because a model may be created many times. */
  readonly warnings = new Map<string, Warning>();
  private readonly paths: readonly Path[];

  constructor(
    readonly source: ScenarioSource,
    readonly overrides: readonly Override[],
  ) {
    this.paths = [];
    const { sweep: _sweep, $schema: _schema, ...written } = source.document;
    const paths = overrides.map((override) => renameModuleKey(pathOf(override)));
    this.original = this.spellOut(written, paths);
    this.paths = paths;
    this.document = overrides.reduce((document, { value }, index) => {
      const changed = this.spellOut(withValue(document, paths[index], value), paths.slice(index + 1));
      return paths[index].join() === "policy" ? withPrefetchOf(document, changed) : changed;
    }, this.original);
    if (!source.isChipFile) this.addChipFileOf(this);
  }

  /** Its own, and those of its chip files that nothing replaces. */
  get plugins(): PluginUse[] {
    return [this, ...this.chipFiles.values()].flatMap((draft) =>
      pluginsIn(draft.document).filter(({ path }) => this.ownerOf(path) === draft),
    );
  }

  /** The chip file that has the value at `path`, or else itself. */
  ownerOf(path: Path): Draft {
    const gives = ({ document }: Draft): boolean =>
      path.some((_, index) => {
        const value = valueAt(document, path.slice(0, index + 1));
        // A bare name or a list stands for what lies below it.
        return index === path.length - 1 ? value !== undefined : !isMapping(value ?? {});
      });
    return [this, ...this.chipFiles.values()].find(gives) ?? this;
  }

  isOverridden(path: Path): boolean {
    return this.paths.some((overridden) => startsWith(path, overridden));
  }

  /** Whether the file named a plug-in at this selector's path, and an override has put something else there. */
  replacesPlugin(path: Path): boolean {
    const name = valueAt(this.original, path);
    const module = valueAt(this.source.document, [...path.slice(0, -1), "module"]);
    return (isModulePath(name) || module !== undefined) && name !== valueAt(this.document, path);
  }

  /** "file.yaml:12", or the override that wrote the key. */
  private placeOf(path: Path): string {
    if (this.ownerOf(path) !== this) return this.ownerOf(path).placeOf(path);
    const inFile = valueAt(this.source.document, path) !== undefined;
    const index = this.paths.findLastIndex(
      (overridden) => startsWith(path, overridden) || (!inFile && startsWith(overridden, path)),
    );
    return index < 0 ? this.source.placeOf(path) : this.overrides[index].origin;
  }

  /** Throws "file.yaml:12: chip.cores: reason". */
  fail(path: Path, reason: string, code: ErrorCode = "badValue"): never {
    const options = { code, path: path.join(".") || undefined, place: this.placeOf(path) };
    const detail = options.path ? `${options.path}: ${reason}` : reason;
    throw code === "conflict" ? new ConflictError(detail, options) : new InputError(detail, options);
  }

  warn(warning: Warning): void {
    this.warnings.set(warning.text, warning);
  }

  /** Paths start from the folder of the file that has them. One from the command line may also start from the working folder. */
  locateFile(path: Path, fileName: string): string {
    if (this.ownerOf(path) !== this) return this.ownerOf(path).locateFile(path, fileName);
    const { source } = this;
    const besideScenario = source.host.resolve(fileName, source.origin.directory);
    const here = source.host.resolve(fileName);
    if (!this.isOverridden(path) || here === besideScenario || !source.exists(here)) return besideScenario;
    if (!source.exists(besideScenario)) return here;
    const reason = `${fileName} is both here and beside the scenario; using ${besideScenario}.`;
    const warning = settingWarning(path.join("."), reason, "ambiguousFile");
    this.warn({ ...warning, text: `${this.placeOf(path)}: ${warning.text}` });
    return besideScenario;
  }

  private addChipFileOf(user: Draft): void {
    const name = valueAt(user.document, PRESET);
    if (typeof name !== "string" || !CHIP_PATH.test(name)) return;
    const path = user.locateFile(PRESET, name);
    if (this.chipFiles.has(path)) user.fail(PRESET, `${name} would start from itself. Name another preset.`);
    if (!this.source.exists(path)) user.fail(PRESET, `the chip file ${name} is missing (looked for ${path}).`);
    const file = new Draft(this.source.chipAt(path, name), []);
    this.chipFiles.set(path, file);
    this.addChipFileOf(file);
  }

  /** What an override at one of the `later` paths will replace need not be right. */
  private spellOut(document: Mapping, later: readonly Path[]): Mapping {
    const result = { ...document };
    for (const [part, selector] of Object.entries(SELECTORS)) {
      if (typeof result[part] === "string") result[part] = { [selector]: result[part] };
      if (isMapping(result[part])) result[part] = this.withModulesAsNames(result[part], [part], later);
    }
    return result;
  }

  private withModulesAsNames(written: unknown, key: Path, later: readonly Path[]): unknown {
    const selector = selectorOf(key);
    if (selector !== undefined && isModulePath(written)) return { [selector]: written };
    // A key that is set below a bare name, as in `dram: ddr4-2666`, leaves the name.
    const addsKey = (path: Path): boolean => startsWith(path, key) && (path[key.length] ?? "module") !== "module";
    if (typeof written === "string" && key[0] === "chip" && later.some(addsKey)) return { name: written };
    if (!isMapping(written) || key.length > LIMITS.nestingDepth) return written;
    if (selector !== undefined && written.module !== undefined) {
      const { module, ...rest } = written;
      if (later.some((path) => startsWith([...key, selector], path))) return { ...rest, [selector]: module };
      if (rest[selector] !== undefined) this.fail([...key, "module"], `give either ${selector} or module, not both.`);
      if (!isModulePath(module))
        this.fail(
          [...key, "module"],
          "expected the path of a file that ends in .mjs, .cjs or .js, or in .ts, .mts or .cts.",
        );
      return { [selector]: module, ...rest };
    }
    if (key[0] !== "chip" || (selector !== undefined && selector in written)) return written;
    const entries = Object.entries(written);
    return Object.fromEntries(
      entries.map(([name, inner]) => [name, this.withModulesAsNames(inner, [...key, name], later)]),
    );
  }
}

/** Every policy has the key `prefetch`, so one that replaces another keeps it. Policies are then compared on equal terms. */
function withPrefetchOf(before: Mapping, after: Mapping): Mapping {
  const prefetch = valueAt(before, ["policy", "prefetch"]);
  return typeof prefetch === "boolean" && isMapping(after.policy)
    ? { ...after, policy: { ...after.policy, prefetch: after.policy.prefetch ?? prefetch } }
    : after;
}

export function isModulePath(name: unknown): name is string {
  return typeof name === "string" && /\.[cm]?[jt]s$/.test(name);
}

/** The key below `key` that would hold a plug-in's name; undefined where none can stand. */
export function selectorOf(key: Path): string | undefined {
  const [part] = key;
  if (part === "chip") return key.length > 1 && key[1] !== SELECTORS.chip ? "name" : undefined;
  return key.length === 1 && (part === "workload" || part === "policy") ? SELECTORS[part] : undefined;
}

/** The plug-ins that a draft's document names. */
function pluginsIn(document: unknown, key: Path = []): PluginUse[] {
  if (!isMapping(document) || key.length > LIMITS.nestingDepth) return [];
  const selector = selectorOf(key);
  const name = selector && document[selector];
  if (selector && isModulePath(name)) return [{ key, path: [...key, selector], name }];
  const inner = key.length === 0 ? ["workload", "policy", "chip"] : key[0] === "chip" ? Object.keys(document) : [];
  return inner.flatMap((field) => pluginsIn(document[field], [...key, field]));
}

function renameModuleKey(path: Path): Path {
  const key = path.slice(0, -1);
  const selector = path.at(-1) === "module" ? selectorOf(key) : undefined;
  return selector === undefined ? path : [...key, selector];
}
