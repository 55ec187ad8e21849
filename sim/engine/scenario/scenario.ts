import { RandomStream } from "../kernel/random.ts";
import type { Parameter } from "../parameters/declaration.ts";
import { InputError } from "../parameters/errors.ts";
import type { InputFile } from "../parameters/input-file.ts";
import {
  chooseVariant,
  isMapping,
  type Mapping,
  type Path,
  type Reader,
  readFields,
  readParameter,
} from "../parameters/read.ts";
import { settingWarning, textsOf, type Warning } from "../parameters/warnings.ts";
import type { Catalog } from "../runtime/catalog.ts";
import { type ChipDesign, speedsOf, viewOf } from "../runtime/chip.ts";
import { type MeasureOptions, measure, underPolicy } from "../runtime/measure.ts";
import type { ChosenValue, ModelContext } from "../runtime/model.ts";
import type { PolicyContext } from "../runtime/policy.ts";
import type { MeasuredRun } from "../runtime/summary.ts";
import type { DrivingWorkload, ScheduledWorkload, Scheduling, WorkloadShape } from "../runtime/workload.ts";
import { Draft, isModulePath } from "./draft.ts";
import { BASELINE_POLICY, SCENARIO_VERSION, scenarioFields } from "./fields.ts";
import { HeldRecords } from "./held-records.ts";
import { type Override, overridesFrom, valueAt } from "./overrides.ts";
import { withPlugins } from "./plugins.ts";
import type { ScenarioSource } from "./source.ts";
import { streamPolicies } from "./stream-policies.ts";
import { UnusedKeys } from "./unused-keys.ts";

/** One value of a scenario, as it was written or defaulted. */
export interface ScenarioValue {
  readonly parameter: Parameter;
  readonly written: unknown;
}

/** Its value `auto` stands for `packet` or `flit`, and the chip says for which. */
export const MESH_MODEL = "chip.mesh.model";

/** A checked scenario, ready to run any number of times. Its internal members are left out of the published types. */
export class Scenario {
  readonly name: string;
  readonly seed: number;
  /** @internal */
  readonly chip: ChipDesign;
  /** @internal */
  readonly workload: DrivingWorkload;
  /** @internal Absent unless its frames are sampled. */
  readonly sampled: Scheduling | undefined;
  /** @internal Absent for a workload that needs no policy. */
  readonly shape: WorkloadShape | undefined;
  /** The names of its three models. */
  readonly models: { readonly chip: string; readonly workload: string; readonly policy: string | undefined };
  /** @internal Every value in effect, by dotted path. */
  readonly values = new Map<string, ScenarioValue>();
  /** @internal The absolute paths of its data files and plug-ins, by the dotted path of the key that names each. */
  readonly files = new Map<string, string>();
  /** Its data files, by the same paths. */
  private readonly opened = new Map<string, InputFile>();
  /** @internal The checked values as the models receive them: in cycles and bytes. */
  readonly settings: Readonly<Mapping>;
  /** @internal */
  readonly draft: Draft;
  /** @internal With its plug-ins. */
  readonly catalog: Catalog;
  /** @internal What its models worked out for themselves, by dotted name. A run may add to it. */
  readonly chosen: Record<string, ChosenValue> = {};
  /** @internal Why, where a model says so. */
  readonly reasons: Record<string, string | undefined> = {};
  /** @internal */
  readonly unusedKeys = new UnusedKeys();
  private readonly settingWarnings: Draft["warnings"];

  /** @internal */
  static async load(source: ScenarioSource, overrides: readonly Override[], catalog: Catalog): Promise<Scenario> {
    const draft = new Draft(source, overrides);
    return new Scenario(draft, await withPlugins(catalog, draft));
  }

  private constructor(draft: Draft, catalog: Catalog) {
    this.draft = draft;
    this.settingWarnings = draft.warnings;
    this.catalog = catalog;
    this.settings = this.read();
    const { name, seed, sampling, chip, workload, policy } = this.settings as {
      name?: string;
      seed: number;
      sampling: string;
      chip: Mapping & { preset: string };
      workload: Mapping & { kind: string };
      policy?: Mapping & { name: string };
    };
    this.name = name ?? draft.source.defaultName;
    this.seed = seed;
    this.chip = catalog.chips[chip.preset].create(chip, this.contextOf("chip"));
    const cores = this.values.get("chip.cores");
    // A given mesh may hold fewer than the default.
    if (cores) this.values.set("chip.cores", { ...cores, written: this.chip.cores });
    const work = catalog.workloads[workload.kind].create(workload, { ...this.contextOf("workload"), chip: this.chip });
    this.shape = "shape" in work ? work.shape : undefined;
    const scheduling = "shape" in work ? this.schedule(work, policy) : undefined;
    this.workload = scheduling?.over(scheduling.workload) ?? (work as DrivingWorkload);
    const canSample = scheduling?.workload.canBeSampled && this.chip.cacheBytes !== undefined;
    this.sampled = canSample && sampling === "frames" ? scheduling : undefined;
    const notSampled = "only video through caches is sampled, so all of this run was simulated in detail";
    this.contextOf("sampling").unused("", notSampled, !canSample && sampling === "frames");
    const { mesh } = this.chip;
    if (!("shape" in work) && work.usesWholeMesh && mesh && this.chip.cores !== mesh.cols * mesh.rows) {
      const { given, unused, warn } = this.contextOf("chip");
      const reason = `this workload uses all ${mesh.cols * mesh.rows} nodes. Set chip.mesh.cols and rows`;
      const sides = ["mesh.cols", "mesh.rows"].filter((key) => given(key)).length;
      if (sides === 2 || (sides === 0 && this.chip.cores <= Number(cores?.parameter.default))) unused("cores", reason);
      else if (given("cores")) warn("cores", `has no effect but on the mesh's size: ${reason}.`);
    }
    this.contextOf("policy").unused("", `the workload ${workload.kind} needs no policy`, !this.shape);
    this.models = { chip: chip.preset, workload: workload.kind, policy: this.shape && policy?.name };
    if (this.chosen[MESH_MODEL]) this.takeChosenModel();
  }

  /** @internal Under `auto`, the value that fixes the mesh's model. It is `packet` until a run has chosen otherwise. */
  get fixedModel(): Mapping {
    return this.values.get(MESH_MODEL)?.written === "auto" ? { [MESH_MODEL]: this.chosen[MESH_MODEL] ?? "packet" } : {};
  }

  /** @internal Under `auto`, the first run is a trial with `packet`. Returns it if it counts and the subscribers have heard it. */
  runTrial({ subscribers = [], onProgress }: MeasureOptions): MeasuredRun | undefined {
    if (this.fixedModel[MESH_MODEL] === this.chosen[MESH_MODEL]) return undefined;
    const records = new HeldRecords(subscribers);
    try {
      const trial = measure({ ...this, runTrial: undefined }, { subscribers: [records.subscriber], onProgress });
      if (this.chosen[MESH_MODEL] === "packet" && records.release()) return trial;
    } catch (error) {
      delete this.chosen[MESH_MODEL];
      throw error;
    }
    this.takeChosenModel();
    return undefined;
  }

  /** Takes fresh models, which remember nothing of a trial, from the scenario that names the chosen one. */
  private takeChosenModel(): void {
    const { draft, values, reasons, fixedModel } = this;
    const overrides = [...draft.overrides, ...overridesFrom(fixedModel)];
    const named = new Scenario(new Draft(draft.source, overrides), this.catalog);
    Object.assign(named.chosen, fixedModel);
    Object.assign(this, named, { draft, values, reasons });
  }

  get warnings(): string[] {
    return textsOf(this.warningsAfter(undefined));
  }

  /** @internal With the given keys that could not have changed `run`, and the run's own. */
  warningsAfter(run: MeasuredRun | undefined): Warning[] {
    const { document } = this.draft;
    // Any key of the mesh may be why `auto` took flit.
    const choosing = { packet: MESH_MODEL, flit: "chip.mesh." }[String(this.fixedModel[MESH_MODEL])];
    const given = [...this.values.keys()].flatMap((dotted) => {
      const path = dotted.split(".");
      // A bare name, as in `replacement: fifo`, is given by the key above it. A list counts as one key.
      const end = path.findIndex((_, index) => !isMapping(valueAt(document, path.slice(0, index + 1))));
      const written = path.slice(0, end + 1);
      return valueAt(document, written) === undefined || (choosing && dotted.startsWith(choosing))
        ? []
        : [written.join(".")];
    });
    const ofFiles = [...this.opened].flatMap(([key, file]) =>
      (file.warnings?.() ?? []).map((text) => settingWarning(key, text)),
    );
    const unused = this.unusedKeys.warnings([...new Set(given)], run);
    return [...this.settingWarnings.values(), ...ofFiles, ...unused, ...(run?.warnings ?? [])];
  }

  /** @internal The same scenario with further overrides. */
  with(overrides: readonly Override[]): Promise<Scenario> {
    return Scenario.load(this.draft.source, [...this.draft.overrides, ...overrides], this.catalog);
  }

  /** @internal The serial run on its fastest core, which its speed-up is measured against; itself, if it is that run. */
  baseline(): Scenario | undefined {
    if (!this.workload.hasBaseline) return undefined;
    if (this.chip.cores === 1 && (this.models.policy ?? BASELINE_POLICY) === BASELINE_POLICY) return this;
    const origin = "the serial baseline";
    const { mesh } = this.chip;
    const serial = [
      // A mesh that grew for the cores keeps its size.
      ...(mesh
        ? (["cols", "rows"] as const).map((side) => ({ path: `chip.mesh.${side}`, value: mesh[side], origin }))
        : []),
      { path: "chip.cores", value: 1, origin },
      ...overridesFrom(this.fixedModel),
      ...(this.values.has("chip.coreSpeeds")
        ? [{ path: "chip.coreSpeeds", value: [Math.max(...speedsOf(this.chip))], origin }]
        : []),
      { path: "policy", value: this.shape ? BASELINE_POLICY : null, origin },
      ...(this.shape ? [{ path: "policy.prefetch", value: this.workload.prefetches || null, origin }] : []),
    ];
    return new Scenario(new Draft(this.draft.source, [...this.draft.overrides, ...serial]), this.catalog);
  }

  private read(): Mapping {
    const { draft, catalog } = this;
    const { document } = draft;
    if (Number(document.version) > SCENARIO_VERSION) {
      draft.fail(
        ["version"],
        `this meshwave reads scenarios up to version ${SCENARIO_VERSION}; a newer one wrote this file.`,
      );
    }
    for (const { path, name } of draft.plugins) this.files.set(path.join("."), draft.locateFile(path, name));
    const fields = scenarioFields(catalog);
    const reader = this.readerAt(Number.NaN);
    // Listed so that a misspelt "sweep" is recognised; the draft has set it aside.
    const known = { ...fields, sweep: { type: "text", optional: true, description: "" } } as const;
    const isChipKey = (key: string): boolean =>
      key === "preset" || Object.hasOwn(catalog.bareChip.parameters ?? {}, key);
    if (!document.chip && !document.workload && Object.keys(document).some(isChipKey))
      draft.fail([], "looks like a chip file. Name it in a scenario's chip.preset, or with --set chip.preset=FILE.");
    if (Object.keys(document).some((key) => !Object.hasOwn(fields, key)) || !document.chip)
      readFields(known, document, [], reader);

    // Durations and bandwidths are converted with the clock, so it is read first.
    const [preset, chip] = chooseVariant(fields.chip, document.chip, ["chip"], reader);
    const clock = catalog.chips[preset].parameters?.clock as Parameter;
    const clockHz = readParameter(clock, chip.clock, ["chip", "clock"], reader) as number;
    this.values.clear();
    return readFields(fields, document, [], this.readerAt(clockHz));
  }

  private readerAt(clockHz: number): Reader {
    const { draft } = this;
    return {
      clockHz,
      fail: (path, reason, code) => draft.fail(path, reason, code),
      isOverridden: (path) => draft.isOverridden(path),
      replacesPlugin: (path) => draft.replacesPlugin(path),
      record: (path, parameter, written) => this.values.set(path.join("."), { parameter, written }),
      addsGroup: (path) => this.unusedKeys.addedGroups.add(path.join(".")),
      contextAt: (path, instance) => ({
        ...this.contextOf(...path),
        random: (name = "") => new RandomStream(this.seed, [path.join("."), instance, name].join("/")),
      }),
      open: (path, fileName) => {
        const absolutePath = draft.locateFile(path, fileName);
        this.files.set(path.join("."), absolutePath);
        try {
          const file = draft.source.open(absolutePath, fileName);
          this.opened.set(path.join("."), file);
          return file;
        } catch (error) {
          if (error instanceof InputError) draft.fail(path, `${error.message} (looked for ${absolutePath})`, "badFile");
          throw error;
        }
      },
    };
  }

  private contextOf(...part: Path): ModelContext {
    const { draft } = this;
    const pathTo = (key: string): Path => (key === "" ? part : [...part, ...key.split(".")]);
    return {
      refuse: (key, reason) => draft.fail(pathTo(key), reason, "conflict"),
      // No line number: a warning is part of the result, which must not depend on how the file is laid out.
      warn: (key, reason, code) => draft.warn(settingWarning(pathTo(key).join("."), reason, code)),
      given: (key) => valueAt(draft.document, pathTo(key)) !== undefined,
      unused: this.unusedKeys.listenTo(part.join(".")),
      chose: (name, value, reason) => {
        this.chosen[pathTo(name).join(".")] = value;
        this.reasons[pathTo(name).join(".")] = reason;
      },
    };
  }

  private schedule(workload: ScheduledWorkload, settings: (Mapping & { name: string }) | undefined): Scheduling {
    const { policies } = this.catalog;
    const { kind } = workload.shape;
    const fitting = Object.keys(policies).filter((name) => policies[name].workloads?.includes(kind) ?? true);
    const choices = `Choices: ${fitting.join(", ")}.`;
    if (settings === undefined)
      return this.draft.fail(["policy"], `is missing; a ${kind} workload needs one. ${choices}`, "missingKey");
    const { name } = settings;
    const { cores, canPrefetch } = this.chip;
    const context = {
      ...this.contextOf("policy"),
      chip: viewOf(this.chip),
      workload: workload.shape,
      random: (stream = "") => new RandomStream(this.seed, `policy/${stream}`),
    };
    if (!fitting.includes(name)) {
      context.refuse(
        "name",
        `${name} schedules only ${policies[name].workloads?.join(" and ")}, not a ${kind} workload. ${choices}`,
      );
    }
    const create = (own: PolicyContext) => policies[name].create(settings, own);
    const { live } = workload;
    const createPolicy = live ? streamPolicies(live.streams, context, this.seed, create) : () => create(context);
    const policy = createPolicy(0);
    if (typeof policy?.cut !== "function")
      this.draft.fail(["policy"], `the create method of ${name} must return an object with a cut method.`);
    const prefetches = policy.prefetch === true && canPrefetch;
    return {
      workload,
      framesInFlight: policy.framesInFlight ?? 1,
      isPlugin: isModulePath(name),
      over: (frames) => ({ ...underPolicy(frames, this.catalog.kinds[kind], cores, name, createPolicy), prefetches }),
    };
  }
}
