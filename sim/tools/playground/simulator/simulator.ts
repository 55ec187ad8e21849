import { InputError, isExplained } from "../../../engine/parameters/errors.ts";
import type { InputFile } from "../../../engine/parameters/input-file.ts";
import { LIMITS } from "../../../engine/parameters/limits.ts";
import type { Catalog } from "../../../engine/runtime/catalog.ts";
import { measure } from "../../../engine/runtime/measure.ts";
import type { Subscriber } from "../../../engine/runtime/records.ts";
import type { MeasuredRun } from "../../../engine/runtime/summary.ts";
import { Draft } from "../../../engine/scenario/draft.ts";
import type { Host } from "../../../engine/scenario/host.ts";
import { withPlugins } from "../../../engine/scenario/plugins.ts";
import { summarize, summarizeAgainst } from "../../../engine/scenario/run.ts";
import { Scenario } from "../../../engine/scenario/scenario.ts";
import { ScenarioSource } from "../../../engine/scenario/source.ts";
import { bytesFile } from "../../../io/input/input-file.ts";
import { setupOf } from "../../../io/output/setup.ts";
import { RunAnalysis } from "../../explain/analysis.ts";
import { assumedIn, assumptionRows, decisive } from "../../explain/assumptions.ts";
import { verdictOf } from "../../explain/verdict.ts";
import { type Outcome as Tried, tryChange } from "../../explain/what-if.ts";
import { runDataOf } from "../../report/run-data.ts";
import { MemoryTraces } from "../../report/traces.ts";
import type { Job, Lane, Outcome, Reply, SweptKey } from "../messages.ts";
import { type Loaded, offerOf } from "./commands.ts";
import { curveOf } from "./curve.ts";
import { panelOf, policiesFor } from "./panel.ts";
import { checkSize, Held, lengthLimit, recordLimit, TooLarge } from "./size.ts";

type Progress = (share: number) => void;

const MAX_KEPT_BASELINES = 100;

/** Does the page's jobs. Between them it keeps parsed files and serial runs, which most changes leave as they are. */
export class Simulator {
  private files = new Map<string, InputFile>();
  private fileKey = "";
  /** The present job has asked for a file that the page does not have. */
  private lacksFile = false;
  private readonly baselines = new Map<string, MeasuredRun>();

  constructor(private readonly catalog: Catalog) {}

  async do(job: Job, send: (reply: Reply) => void): Promise<Outcome> {
    const checkLength = job.isConfirmed ? undefined : lengthLimit(job.task === "check" ? 0 : undefined);
    const onProgress: Progress = (share) => {
      checkLength?.(share);
      send({ kind: "progress", share });
    };
    try {
      const scenario = await this.load(job, send);
      const rival = await rivalOf(scenario, job);
      if (typeof job.task === "object") return await this.sweep(scenario, rival, job, job.task, onProgress);
      if (job.task === "assumptions") return await assumptionsOf([scenario, rival], onProgress);
      const panelWith = await panelOf(scenario.draft.document, scenario.catalog, scenario);
      send({ kind: "panel", panel: panelWith(scenario.unusedKeys.reasonsAfter(undefined)) });
      const { lanes, whyUnused } = await this.race(scenario, rival, job, onProgress);
      return { kind: "lanes", lanes, panel: panelWith(whyUnused) };
    } catch (error) {
      if (error instanceof Held) return { kind: "held", reason: error.message };
      const { place = "", detail = "" } = error instanceof InputError ? error : {};
      const line = place.startsWith(`${job.name}.yaml:`) && Number(place.split(":").at(-1));
      const isSound = this.lacksFile || error instanceof TooLarge;
      return { kind: "error", message: textOf(error), inEditor: line ? { line, detail } : undefined, isSound };
    }
  }

  private async load({ name, text, files, version }: Job, send: (reply: Reply) => void): Promise<Scenario> {
    this.lacksFile = false;
    const fileName = `${name}.yaml`;
    if (text.length > LIMITS.scenarioBytes)
      throw new InputError(`${fileName}: is larger than the limit of ${LIMITS.scenarioBytes / 1e6} MB for a scenario.`);
    const fileKey = JSON.stringify([...files].map(([path, { digest, bytes }]) => [path, bytes && digest]));
    if (fileKey !== this.fileKey) {
      this.files = new Map([...files].flatMap(([path, { bytes }]) => (bytes ? [[path, bytesFile(path, bytes)]] : [])));
      this.fileKey = fileKey;
      this.baselines.clear();
    }
    const host = pageHost(version, (path) => {
      this.lacksFile ||= !this.files.has(path);
      return this.files.get(path);
    });
    const source = new ScenarioSource({ text, fileName, directory: "" }, host);
    return Scenario.load(source, [], this.catalog).catch(async (error) => {
      const withChipFiles = async () => withPlugins(this.catalog, new Draft(source, []));
      const panelWith = await panelOf(source.document, await withChipFiles().catch(() => this.catalog));
      send({ kind: "panel", panel: panelWith() });
      throw error;
    });
  }

  private async race(scenario: Scenario, rival: Loaded | undefined, job: Job, onProgress: Progress) {
    checkSize(scenario, job.isConfirmed);
    const count = rival ? 2 : 1;
    const unusedInRuns: ((path: string) => string | undefined)[] = [];
    const laneOf = async (own: Scenario): Promise<Lane> => {
      const [traces, analysis] = [new MemoryTraces(), new RunAnalysis(own)];
      const subscribers = [recordLimit(), traces.subscriber, analysis.subscriber];
      const { measured, summary } = this.run(
        own,
        (share) => onProgress((unusedInRuns.length + share) / count),
        subscribers,
      );
      unusedInRuns.push(own.unusedKeys.reasonsAfter(measured));
      const findings = analysis.findings(measured);
      const verdict = verdictOf({ ...findings, whatIfs: [] }, measured.mesh.saturated, {});
      const run = runDataOf(setupOf(own, summary), summary, traces);
      const flags = own === scenario ? [] : [{ path: "policy.name", values: [job.rival] }];
      const offer = await offerOf(job, scenario, "--set", flags, [own]);
      const causes = findings.criticalPath.breakdown;
      return { policy: own.models.policy, error: null, run, summary, verdict, causes, offer };
    };

    const lanes = [await laneOf(scenario)];
    try {
      if (rival instanceof Error) throw rival;
      if (rival) lanes.push(await laneOf(rival));
    } catch (error) {
      if (error instanceof Held) throw error;
      lanes.push({ policy: job.rival, error: textOf(error) });
    }
    const whyUnused = (path: string): string | undefined => {
      const reasons = unusedInRuns.map((reasonOf) => reasonOf(path));
      return reasons.every(Boolean) ? reasons[0] : undefined;
    };
    return { lanes, whyUnused };
  }

  private sweep(scenario: Scenario, rival: Loaded | undefined, job: Job, key: SweptKey, onProgress: Progress) {
    const hasKey = rival instanceof Scenario && key.path !== "policy.name" && rival.values.has(key.path);
    return curveOf(scenario, hasKey ? job : { ...job, rival: "" }, key, (point, before, step) => {
      onProgress(before);
      checkSize(point, true);
      return this.run(point, (share) => onProgress(before + share * step));
    });
  }

  /** As `runScenario`, but the serial run is done once for all that share it. */
  private run(scenario: Scenario, onProgress: Progress, subscribers: Subscriber[] = []) {
    const baselineNow = () => {
      const serial = scenario.baseline();
      const key = JSON.stringify(serial?.draft.document ?? null);
      return { serial, key, isDue: serial !== undefined && serial !== scenario && !this.baselines.has(key) };
    };
    const part = baselineNow().isDue ? 0.5 : 1;
    const measured = measure(scenario, { subscribers, onProgress: (share) => onProgress(part * share) });
    // Under `auto`, the run decides its baseline's model.
    const { serial, key, isDue } = baselineNow();
    if (serial && isDue) {
      if (this.baselines.size >= MAX_KEPT_BASELINES) this.baselines.clear();
      this.baselines.set(key, measure(serial, { onProgress: (share) => onProgress((1 + share) / 2) }));
    }
    const serialRun = serial === scenario ? measured : this.baselines.get(key);
    const summary = serialRun ? summarizeAgainst(scenario, measured, serialRun) : summarize(scenario, measured, null);
    return { measured, serialRun, summary };
  }
}

/** None for a policy that is the scenario's own, or that schedules only other workloads. */
async function rivalOf(scenario: Scenario, { rival }: Job): Promise<Loaded | undefined> {
  const { shape, catalog, models } = scenario;
  if (!shape || rival === "" || rival === models.policy) return undefined;
  if (Object.hasOwn(catalog.policies, rival) && !policiesFor(catalog, shape.kind).includes(rival)) return undefined;
  return scenario.with([{ path: "policy.name", value: rival, origin: "Against" }]).catch((error) => error);
}

/** As `explain` finds them: each lane runs again with other values for all that its chip only assumes. */
async function assumptionsOf(lanes: readonly (Loaded | undefined)[], onProgress: Progress): Promise<Outcome> {
  const tables = [];
  for (const scenario of lanes.filter((lane) => lane instanceof Scenario)) {
    const measured = measure(scenario);
    const assumed = await assumedIn(scenario, measured);
    const sets = assumed.flatMap(({ key, others }) => others.map((value) => ({ [key]: value })));
    const tried = new Map<string, Tried>();
    for (const set of sets) {
      onProgress((tables.length + tried.size / sets.length) / (lanes[1] ? 2 : 1));
      tried.set(JSON.stringify(set), await tryChange(scenario, { name: "", set }));
    }
    const baseCycles = measured.live.maxLatencyCycles ?? measured.makespanCycles;
    tables.push(assumptionRows(decisive(scenario, assumed, baseCycles, (set) => tried.get(JSON.stringify(set)))));
  }
  return { kind: "assumptions", tables };
}

function textOf(error: unknown): string {
  return isExplained(error) ? error.message : `The simulation failed: ${error}`;
}

/** Has the files that the page handed over, under the paths that the scenario writes. It loads no plug-in. */
function pageHost(version: string, fileAt: (path: string) => InputFile | undefined): Host {
  return {
    version,
    resolve: (fileName) => fileName,
    relative: (path) => path,
    stem: (fileName) => fileName.replace(/\.[^.]*$/, ""),
    exists: (path) => fileAt(path) !== undefined,
    open(path, name) {
      const file = fileAt(path);
      if (file === undefined) throw new InputError(`${name}: the page does not have this file. Drop it on the page.`);
      return file;
    },
  };
}
