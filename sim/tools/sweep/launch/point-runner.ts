import { type InputError, isExplained } from "../../../engine/parameters/errors.ts";
import type { InputFile } from "../../../engine/parameters/input-file.ts";
import { settingWarning } from "../../../engine/parameters/warnings.ts";
import type { Catalog } from "../../../engine/runtime/catalog.ts";
import { speedsOf } from "../../../engine/runtime/chip.ts";
import { measure } from "../../../engine/runtime/measure.ts";
import type { Summary } from "../../../engine/runtime/summary.ts";
import { Draft } from "../../../engine/scenario/draft.ts";
import { type Override, valueAt } from "../../../engine/scenario/overrides.ts";
import { runScenario, summarize } from "../../../engine/scenario/run.ts";
import { MESH_MODEL, Scenario } from "../../../engine/scenario/scenario.ts";
import { ScenarioSource, type ScenarioText } from "../../../engine/scenario/source.ts";
import { bytesFile } from "../../../io/input/input-file.ts";
import { NODE_HOST, openScenario } from "../../../io/node-host.ts";
import { loadVariant } from "../../runner/runner.ts";
import { coordinatesOf, countPoints, type Grid, overridesAt } from "../plan/grid.ts";
import { plainText } from "../plan/labels.ts";
import { type Caveat, caveatsOf } from "../results/caveats.ts";
import { numbersOf } from "../results/numbers.ts";
import { type Outcome, outcomeOf } from "../results/outcome.ts";
import { digestOf } from "../store/digest.ts";

/** All that a worker knows of its sweep. */
export interface SweepSetup extends Grid {
  readonly scenario: ScenarioText;
  readonly baseline: boolean;
}

export interface PointCheck {
  /** Bad input, which stops the sweep. */
  mistake?: Pick<InputError, "message" | "code" | "path">;
  /** Why the point cannot run. */
  conflict?: string;
  /** For each overridden path that the point's models do not have, the error that a single run would give. */
  readonly unknown: Map<string, Error>;
  readonly files: Set<string>;
  clockHz?: number;
  /** Equal for points with the same baseline. */
  baselineKey?: string;
  isBaseline?: boolean;
  cores?: number;
  chosen?: Summary["chosen"];
  isTaskGraph?: boolean;
  /** Its tasks reach their data through caches, which takes most of the time of its simulation. */
  hasCaches?: boolean;
  /** It computes for the same cycles in all, whichever cores do it. */
  hasFixedWork?: boolean;
}

export interface RunTask {
  readonly point: number;
  readonly seed: number;
  /** Run the point's serial baseline instead. */
  readonly serial: boolean;
  /** Further changes to the point, and a file that they name and that exists only here. */
  readonly set?: readonly Override[];
  readonly file?: { readonly name: string; readonly text: string };
}

const SMALLEST_SCENARIO = { chip: "ideal", workload: { kind: "video", size: { rows: 1, cols: 1 } }, policy: "serial" };

/** Knows which data files a point opened even if the point then failed to load: they decide its error. */
class WatchedSource extends ScenarioSource {
  opened = new Set<string>();
  supplied: RunTask["file"];

  override open(absolutePath: string, name: string): InputFile {
    if (name === this.supplied?.name) return bytesFile(name, new TextEncoder().encode(this.supplied.text));
    this.opened.add(absolutePath);
    return super.open(absolutePath, name);
  }
}

/** Checks and simulates the points of one sweep, inside a worker. */
export class PointRunner {
  private readonly source: WatchedSource;
  /** By the paths that a point is given. */
  private readonly caveats = new Map<string, readonly Caveat[]>();
  /** The sets of axes that some point had no keys for, the largest first. */
  private readonly ignoredAxes: number[][] = [];
  private readonly checksOfFirsts = new Map<number, PointCheck>();
  private readonly serialValues = new Map<string, Outcome["values"]>();

  constructor(
    private readonly setup: SweepSetup,
    private readonly catalog: Catalog,
  ) {
    this.source = new WatchedSource(setup.scenario, NODE_HOST);
  }

  /** The dotted names of a summary's numbers. Every summary has the same keys, so any run shows them. */
  async metrics(): Promise<string[]> {
    const scenario = await Scenario.load(openScenario(SMALLEST_SCENARIO), [], this.catalog);
    return [...numbersOf(runScenario(scenario, { baseline: false })).keys()];
  }

  /** Points that differ only in keys that their models do not have are loaded once: most of a grid over policies. */
  async check(point: number): Promise<PointCheck> {
    const { axes } = this.setup;
    const ignoredIn = ({ unknown }: PointCheck): number[] =>
      [...axes.keys()].filter((axis) => axes[axis].variables.every(({ path }) => unknown.has(path)));
    const coordinates = coordinatesOf(axes, point);
    for (const ignored of this.ignoredAxes) {
      const first = ignored.reduce((rest, axis) => rest - coordinates[axis] * countPoints(axes.slice(axis + 1)), point);
      const check = this.checksOfFirsts.get(first) ?? (await this.checkAnew(first));
      this.checksOfFirsts.set(first, check);
      if (first === point || (!check.mistake && ignored.every((axis) => ignoredIn(check).includes(axis)))) return check;
    }
    const check = await this.checkAnew(point);
    const ignored = ignoredIn(check);
    if (ignored.length > 0 && !this.ignoredAxes.some((known) => known.join() === ignored.join())) {
      this.ignoredAxes.push(ignored);
      this.ignoredAxes.sort((a, b) => b.length - a.length);
    }
    return check;
  }

  private async checkAnew(point: number): Promise<PointCheck> {
    const check: PointCheck = { unknown: new Map(), files: new Set() };
    try {
      const scenario = await this.load(overridesAt(this.setup, point), check.unknown, check.files);
      check.clockHz = scenario.chip.clockHz;
      const { chip, shape, settings } = scenario;
      check.cores = chip.cores;
      check.chosen = scenario.chosen;
      check.isTaskGraph = shape?.kind === "graph" && shape.frames === 1;
      check.hasCaches = shape && !check.isTaskGraph && valueAt(settings, ["chip", "dataPath"]) === "cache";
      check.hasFixedWork = shape && !scenario.workload.isLive && speedsOf(chip).every((speed) => speed === 1);
      const serial = this.setup.baseline ? scenario.baseline() : undefined;
      check.baselineKey = serial && baselineKeyOf(serial);
      check.isBaseline = serial === scenario;
    } catch (error) {
      const { name, message, code, path } = asError(error) as InputError;
      if (name === "InputError") check.mistake = { message, code, path };
      else if (check.clockHz !== undefined) check.baselineKey = `failing ${point}`;
      else if (name === "ConflictError") check.conflict = message;
    }
    return check;
  }

  async run(task: RunTask): Promise<{ outcome: Outcome; files: Set<string> }> {
    const overrides = this.overridesOf(task);
    const unknown = new Map<string, Error>();
    const files = new Set<string>();
    try {
      const scenario = await this.scenarioOf(task, unknown, files);
      const planned = scenario.fixedModel[MESH_MODEL];
      const measured = measure(scenario);
      const own = scenario.warningsAfter(measured);
      const ignored = [...unknown.keys()].map((path) =>
        settingWarning(path, "is ignored where the chosen model has no such key.", "unknownKey"),
      );
      const paths = overrides.map(({ path }) => path);
      const caveats = this.caveats.get(paths.join()) ?? caveatsOf(this.setup.axes, paths);
      this.caveats.set(paths.join(), caveats);
      const outcome = outcomeOf(summarize(scenario, measured, null, own), [...ignored, ...own], caveats);
      const hasOwnBaseline = this.setup.baseline && outcome.meshModel !== planned;
      return { outcome: hasOwnBaseline ? { ...outcome, serialValues: this.serialValuesOf(scenario) } : outcome, files };
    } catch (thrown) {
      const error = asError(thrown);
      const text = plainText(isExplained(error) ? (error.detail ?? error.message) : String(error));
      const retry = !isExplained(error) || error.code === "pluginThrew" || undefined;
      return { outcome: { error: text || error.name, retry }, files };
    }
  }

  private serialValuesOf(scenario: Scenario): Outcome["values"] {
    const serial = scenario.baseline();
    if (serial === undefined || serial === scenario) return undefined;
    const key = baselineKeyOf(serial);
    if (!this.serialValues.has(key)) this.serialValues.set(key, outcomeOf(runScenario(serial), [], []).values);
    return this.serialValues.get(key);
  }

  /** The scenario with `set` alone. */
  base(): Promise<Scenario> {
    return Scenario.load(this.source, this.setup.set, this.catalog);
  }

  async scenarioOf(task: RunTask, unknown = new Map<string, Error>(), files = new Set<string>()): Promise<Scenario> {
    this.source.supplied = task.file;
    const loaded = await this.load(this.overridesOf(task), unknown, files);
    return (task.serial && loaded.baseline()) || loaded;
  }

  private overridesOf({ point, seed, set = [] }: RunTask): Override[] {
    return [...overridesAt(this.setup, point), ...set, { path: "seed", value: seed, origin: "--seeds" }];
  }

  /** Leaves out, and notes in `unknown`, the overrides that only other points have a key for. Fills `files`. */
  private async load(
    overrides: readonly Override[],
    unknown: Map<string, Error>,
    files: Set<string>,
  ): Promise<Scenario> {
    this.source.opened = files;
    const draft = new Draft(this.source, overrides);
    for (const { path, name } of draft.plugins) files.add(draft.locateFile(path, name));
    return loadVariant((kept) => Scenario.load(this.source, kept, this.catalog), overrides, unknown);
  }
}

const baselineKeyOf = ({ draft, files }: Scenario): string => digestOf([draft.document, [...files]]);

function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}
