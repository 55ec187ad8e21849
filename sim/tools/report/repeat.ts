import { basename } from "node:path";
import { isMapping, type Mapping } from "../../engine/parameters/read.ts";
import { valueAt } from "../../engine/scenario/overrides.ts";
import { shellWord } from "../../io/text/format.ts";
import type { Optimization } from "../optimize/answer/optimization.ts";
import type { StudyRecord } from "../sweep/store/record.ts";

/** The command that repeats a sweep, or the search that `found` this. `document` is the record's scenario. */
export function commandOf(record: StudyRecord, document: Mapping, found?: Optimization): string {
  const { scenario, set, seeds, workingDirectory } = record;
  const { fileName = "scenario.json", directory } = scenario;
  const isBundled = fileName === basename(fileName) && directory !== workingDirectory;
  const axes = record.axes.flatMap((axis) => axis.parts?.flatMap((part) => part.axes) ?? axis);
  const variables = [...new Map(axes.flatMap((axis) => axis.variables).map((one) => [one.path, one])).values()];
  const groups = new Set(axes.map((axis) => axis.variables.map(({ path }) => path).join()));
  for (const paths of groupsIn(document.sweep)) groups.delete(paths);
  const setSeed = set.findLast(({ path }) => path === "seed")?.value;
  const countsUp = seeds.every((seed, at) => seed === Number(setSeed ?? document.seed ?? 1) + at);
  const namesSeeds = !countsUp || (setSeed === undefined && valueAt(document, ["sweep", "seed"]) !== undefined);
  const unitOf = (key: string): string => variables.find(({ path }) => path === key)?.unit ?? "";
  const words = [
    ["meshwave", found ? "optimize" : "sweep", isBundled ? basename(fileName, ".yaml") : fileName],
    set.flatMap(({ path, value, origin }) => flagOf("set", path, value, origin)),
    variables.flatMap(({ path, values, origin }) => flagOf("vary", path, values, origin)),
    [...groups].flatMap((paths) => (paths.includes(",") ? ["--together", paths] : [])),
    countsUp && record.summarize ? ["--seeds", seeds.length] : namesSeeds && ["--vary", `seed=${seeds}`],
    found?.objectives.flatMap(({ direction, key }) => [`--${direction}`, key]),
    found?.constraints.flatMap(({ key, relation, limit }) => ["--require", key + relation + limit + unitOf(key)]),
    found ? ["--budget", found.budget] : !record.baseline && "--no-baseline",
    found?.space === null && "--mapping",
    found?.searchSeed !== undefined && ["--search-seed", found.searchSeed],
    ["--out", "again"],
  ];
  return words
    .flatMap((word) => word || [])
    .map((word) => shellWord(String(word)))
    .join(" ");
}

/** As it was typed, unless it came through the library. What the scenario's file says needs no flag. */
function flagOf(name: string, path: string, value: unknown, origin: string): string[] {
  if (origin === `${name} ${path}`) return [`--${name}`, `${path}=${JSON.stringify(value)}`];
  return origin.startsWith(`--${name} `) ? [`--${name}`, origin.slice(name.length + 3)] : [];
}

/** The paths that a scenario's own `sweep`, or a part of it, moves in step. */
function groupsIn(sweep: unknown): string[] {
  const { together = [], parts = {} } = isMapping(sweep) ? sweep : {};
  const own = [together].flat().map((group) => Object.keys(group ?? {}).join());
  return [...own, ...Object.values(parts ?? {}).flatMap(groupsIn)];
}
