import { resolve } from "node:path";
import { RandomStream } from "../../engine/kernel/random.ts";
import { InputError } from "../../engine/parameters/errors.ts";
import type { Mapping } from "../../engine/parameters/read.ts";
import type { ScenarioSource } from "../../engine/scenario/source.ts";
import { openScenario } from "../../io/node-host.ts";
import { counted } from "../../io/text/format.ts";
import type { SweepOptions } from "../sweep/launch/launcher.ts";
import { keyOf } from "../sweep/plan/axes.ts";
import { countPoints } from "../sweep/plan/grid.ts";
import { refuseInputsAmong, SEARCH_FILES } from "../sweep/store/folder.ts";
import { leaveOtherBuild } from "../sweep/store/other-build.ts";
import { checkCounts, recordOf, requestOf, type StudyOptions, sweepOptionsOf, withStudy } from "../sweep/sweep.ts";
import { conclude, type Searched } from "./answer/conclude.ts";
import type { Optimization } from "./answer/optimization.ts";
import { searchGrid } from "./grid/search.ts";
import { Space } from "./grid/space.ts";
import { FIRST_POLICY, type MappedDesign, replayOf, searchMapping } from "./mapping/search.ts";
import { needsBaseline, type Objective, questionOf } from "./question.ts";
import { Runs } from "./runs.ts";

/** For each seed. */
const DEFAULT_BUDGET = 200;

const SHORTEST: Objective = { key: "makespanCycles", direction: "minimize" };

interface SearchOptions extends Omit<SweepOptions, "baseline" | "shard" | "onPlan" | "onResume"> {
  readonly objectives: readonly Objective[];
  /** Each as in `fps>=30`. */
  readonly constraints?: readonly string[];
  /** The most runs to make; 200 for each seed if left out. */
  readonly budget?: number;
  /** Searches the mapping of a task graph on one chip, instead of a grid. */
  readonly mapping?: boolean;
  /** For the search's own random choices; the scenario's seed if left out. */
  readonly searchSeed?: number;
  /** Hears how many of the search's simulations the folder already had, if any. */
  readonly onReused?: (simulations: number) => void;
}

/** Searches within a budget, and writes the answer into the study's folder. Bad input rejects before anything runs. */
export async function runSearch(source: ScenarioSource, options: SearchOptions): Promise<Optimization> {
  const { out, mapping, jobs, onProgress, onNote = () => {} } = options;
  checkCounts({ jobs, seeds: options.seeds, budget: options.budget });
  const objectives = options.objectives.length === 0 && mapping ? [SHORTEST] : options.objectives;
  if (objectives.length === 0)
    throw new InputError("name an objective, as in --maximize fps or --minimize chip.cores.");
  const request = mapping ? mappingRequestOf(source, options) : requestOf(source, options);
  const { axes, seeds } = request;
  if (!mapping && axes.length === 0)
    throw new InputError("there is nothing to search. Give --vary path=a,b,c, or --mapping for a task graph.");
  const { budget = DEFAULT_BUDGET * seeds.length, searchSeed = seeds[0] } = options;
  const mostThreads = Math.min(budget, mapping ? Infinity : (countPoints(axes) + 1) * seeds.length);
  return withStudy(request, mostThreads, options, async (pool, claim) => {
    const space = new Space(axes);
    const { record, inputs } = await recordOf(request, pool, options, space.add);
    const question = questionOf(objectives, options.constraints ?? [], record);
    const candidates = space.candidates(record.axes);
    if (candidates.length === 0) throw new InputError(`no point can run. The first: ${space.firstConflict}`);
    if (mapping && !candidates[0].isTaskGraph) throw new InputError("--mapping: the workload is not a task graph.");
    const least = seeds.length * (needsBaseline(question) ? 2 : 1);
    if (budget < least)
      throw new InputError(
        `--budget ${budget}: one point takes ${counted(least, "run")}, with its seeds and any baseline.`,
      );

    refuseInputsAmong(out, record, Object.values(SEARCH_FILES));
    if (!options.replace) leaveOtherBuild(out, record, onNote);
    const study = { record, journal: claim(record), inputs, pool };
    const most = Math.min(budget, mapping ? Infinity : candidates.length * least);
    const runs: Runs = new Runs(study, budget, needsBaseline(question), () =>
      onProgress?.("running", runs.charged, most),
    );
    const random = new RandomStream(searchSeed, "optimize");
    let searched: Searched;
    if (mapping) {
      const { trials, names } = await searchMapping(pool, question, runs, random);
      const file = resolve(out, SEARCH_FILES.mapping);
      searched = {
        trials,
        space: null,
        taskOf: ({ design }) => replayOf((design as MappedDesign).mapping, names, file),
      };
    } else {
      const { trials, eligible, ruledOut } = await searchGrid(record.axes, candidates, question, runs, random);
      const excluded = candidates.length - eligible;
      const counts = { points: countPoints(axes), ...space.skipped, excluded, eligible, ruledOut };
      searched = { trials, space: counts, taskOf: ({ design }) => ({ point: design.id }) };
    }
    if (runs.reused > 0) options.onReused?.(runs.reused);
    const asked = { ...question, searchSeed: options.searchSeed };
    return conclude(study, asked, runs, searched, out, onNote);
  });
}

/** One point under the first policy. Like `run`, it ignores the scenario's own axes. */
function mappingRequestOf(source: ScenarioSource, options: SearchOptions): ReturnType<typeof requestOf> {
  const { vary = [], set = [] } = options;
  const clash = vary[0] ?? set.find(({ path }) => keyOf(path).split(".")[0] === "policy");
  if (clash)
    throw new InputError(
      `${clash.origin}: --mapping searches on one chip, from ${FIRST_POLICY}'s mapping. Choose the chip with --set.`,
    );
  const first = { path: "policy", value: FIRST_POLICY, origin: "--mapping" };
  return { ...requestOf(source, options), axes: [], set: [...set, first] };
}

export interface OptimizeOptions
  extends Omit<StudyOptions, "baseline">,
    Pick<SearchOptions, "budget" | "mapping" | "searchSeed"> {
  /** Summary keys or varied paths. Of several objectives, the one written first decides `best`. */
  readonly maximize?: string | readonly string[];
  readonly minimize?: string | readonly string[];
  /** Constraints, each as in `fps>=30`. */
  readonly require?: string | readonly string[];
}

/**
 * `meshwave optimize` for a scenario given as a path, a bundled name or an object. Bad input rejects with an InputError
 * before anything runs. If nothing meets the constraints, `best` is null.
 */
export async function optimizeScenario(
  scenario: string | Readonly<Mapping>,
  options: OptimizeOptions,
): Promise<Optimization> {
  const { budget, mapping, searchSeed } = options;
  const question = { objectives: objectivesIn(options), constraints: [options.require ?? []].flat() };
  return runSearch(openScenario(scenario), { ...sweepOptionsOf(options), budget, mapping, searchSeed, ...question });
}

/** In the order in which `maximize` and `minimize` were written. yargs keeps that order too. */
export function objectivesIn(options: Pick<OptimizeOptions, "maximize" | "minimize">): Objective[] {
  return Object.keys(options)
    .filter((name) => name === "maximize" || name === "minimize")
    .flatMap((direction) => [options[direction] ?? []].flat().map((key) => ({ key: key.trim(), direction })));
}
