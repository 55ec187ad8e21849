// The commands that the page offers. Each is loaded as the command line would load it, and compared with what the page ran.
import { stringify } from "yaml";
import { InputError } from "../../../engine/parameters/errors.ts";
import { isMapping, type Mapping } from "../../../engine/parameters/read.ts";
import { Draft } from "../../../engine/scenario/draft.ts";
import { parseOverride, valueAt } from "../../../engine/scenario/overrides.ts";
import { Scenario } from "../../../engine/scenario/scenario.ts";
import { ScenarioSource } from "../../../engine/scenario/source.ts";
import { shellWord } from "../../../io/text/format.ts";
import { keyOf, parseVary, resolveGrid } from "../../sweep/plan/axes.ts";
import { countPoints, overridesAt, type Variable } from "../../sweep/plan/grid.ts";
import { edited } from "../edit.ts";
import type { Job, Offer } from "../messages.ts";

/** A scenario, or why it cannot be loaded. */
export type Loaded = Scenario | Error;

type Flag = Pick<Variable, "path" | "values">;

/** YAML on one line, which may also stand in a list. */
function yamlOf(value: unknown): string {
  const isPlain = typeof value === "string" && /^[\w./ -]+$/.test(value) && stringify(value) === `${value}\n`;
  return isPlain ? value : JSON.stringify(value);
}

const assignment = ({ path, values }: Flag): string => `${path}=${values.map(yamlOf).join(",")}`;

/** The values that turn `from` into `to`. Null removes a key. */
function changes(from: unknown, to: Mapping, prefix = ""): Flag[] {
  return Object.keys({ ...to, ...(isMapping(from) && from) }).flatMap((key) => {
    const [old = null, now = null] = [valueAt(from, [key]), to[key]];
    if (JSON.stringify(old) === JSON.stringify(now) || prefix + key === "description") return [];
    const hasKeys = isMapping(now) && Object.keys(now).length > 0;
    return hasKeys ? changes(old, now, `${prefix}${key}.`) : [{ path: prefix + key, values: [now] }];
  });
}

/** All that decides a point's results. A model may ask whether a key was given. */
function essenceOf(point: Loaded): string {
  if (point instanceof Error) return point instanceof InputError ? point.detail : point.message;
  const isGiven = (path: string) => path === "seed" || valueAt(point.draft.document, path.split(".")) !== undefined;
  const values = [...point.values].filter(([path]) => path !== "description");
  return JSON.stringify(values.map(([path, { written }]) => [path, written, isGiven(path)]));
}

/** The paths that the file's own `sweep` would vary. */
function sweptIn(source: ScenarioSource): string[] {
  const { axes, seeds } = resolveGrid(source, {});
  const paths = axes.flatMap(({ variables, parts }) => variables.slice(parts ? 1 : 0).map(({ path }) => path));
  return seeds.length > 1 ? [...paths, "seed"] : paths;
}

/** Gives `points`, which are `base` with the `own` flags. It starts from the bundled scenario if it can, and so needs no file. */
export async function offerOf(job: Job, base: Scenario, name: "--set" | "--vary", own: Flag[], points: Loaded[]) {
  const { source, document } = base.draft;
  const isSweep = name === "--vary";
  const offer = (start: string, sets: readonly string[], text?: string): Offer => {
    const flags = [...sets.map((set) => ["--set", set]), ...own.map((flag) => [name, assignment(flag)])];
    return { start, text, words: [start, ...flags.flat()].map(shellWord).join(" ") };
  };
  // A rival has no use for the first policy's own keys.
  const keys = points.flatMap((point) => (point instanceof Error ? [] : [...point.values.keys()]));
  const isNeeded = ({ path, values: [value] }: Flag): boolean =>
    !own.some((flag) => keyOf(flag.path) === keyOf(path)) &&
    (value === null || !path.startsWith("policy.") || keys.includes(`policy.${path.split(".")[1]}`));

  /** The `--set` flags with which this text gives the points, if there are any. */
  const setsFor = async (text: string): Promise<string[] | undefined> => {
    const start = new ScenarioSource({ ...source.origin, text }, source.host);
    const pins = (isSweep ? sweptIn(start) : []).map((path) => ({
      path,
      values: [valueAt(document, path.split(".")) ?? null],
    }));
    const sets = [...changes(new Draft(start, []).document, document), ...pins].filter(isNeeded).map(assignment);
    const set = [...sets, ...(isSweep ? [] : own.map(assignment))].map((one) => parseOverride(one));
    const grid = isSweep
      ? resolveGrid(start, { set, vary: own.map(assignment).map(parseVary) })
      : { axes: [], set, seeds: [base.seed] };
    const found: string[] = [];
    for (let point = 0; point < countPoints(grid.axes); point++)
      for (const value of grid.seeds) {
        const overrides = [...overridesAt(grid, point), { path: "seed", value, origin: "--seeds" }];
        found.push(essenceOf(await Scenario.load(start, overrides, base.catalog).catch((error) => error)));
      }
    return found.sort().join() === points.map(essenceOf).sort().join() ? [...new Set(sets)] : undefined;
  };

  const fromBundled = job.bundledText && (await setsFor(job.bundledText).catch(() => undefined));
  if (fromBundled) return offer(job.name, fromBundled);
  const fromFile = isSweep && source.document.sweep ? await setsFor(job.text).catch(() => undefined) : [];
  if (fromFile) return offer(`${job.name}.yaml`, fromFile, job.text);
  const withoutSweep = edited(job.text, (written) => written.delete("sweep"));
  return offer(`${job.name}-sweep.yaml`, [], withoutSweep);
}
