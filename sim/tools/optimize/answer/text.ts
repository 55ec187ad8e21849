// The words of an answer, for the terminal and the report's page.
import { inline } from "../../../engine/parameters/describe.ts";
import {
  counted,
  formatBound,
  formatCount,
  formatNumber,
  formatPercent,
  formatTable,
  listed,
} from "../../../io/text/format.ts";
import type { Constraint } from "../question.ts";
import type { Optimization, TriedPoint } from "./optimization.ts";

const MAX_FRONT_ROWS = 20;

export function constraintText({ key, relation, limit }: Constraint): string {
  return `${key} ${relation} ${limit}`;
}

export function figureText(figure: number | null): string {
  return figure === null ? "unknown" : formatNumber(figure);
}

export function settingText(value: unknown): string {
  return value === null ? "default" : inline(value);
}

/** "chip.cores=8, policy=mbg". A mapping has no settings, and goes by its number. */
export function nameOf({ settings, trial }: Pick<TriedPoint, "settings" | "trial">): string {
  const parts = Object.entries(settings).map(([path, value]) => `${path}=${settingText(value)}`);
  return parts.join(", ") || `trial ${trial}`;
}

/** The keys whose figures say something that the point's settings do not. */
export function shownKeys({ objectives, constraints, tried }: Optimization): string[] {
  const isVaried = (key: string): boolean => tried.some(({ settings }) => Object.hasOwn(settings, key));
  const keys = [...new Set([...objectives, ...constraints].map(({ key }) => key))].filter((key) => !isVaried(key));
  return keys.length > 0 ? keys : ["seconds"];
}

/** The answer in a sentence, and what it costs in another. */
export function answerSentences(found: Optimization): string[] {
  const { objectives, constraints, best, nearest, front, start, proven } = found;
  const point = (best ?? nearest) as TriedPoint;
  const mapping = start && (point.trial === start.trial ? "heft's own mapping" : "the searched mapping");
  const figuresOf = (keys: readonly string[]): string =>
    listed(keys.map((key) => `${key} ${figureText(point.figures[key])}`));
  const demands = listed(constraints.map(constraintText));
  const price =
    point.givesUp.length > 0
      ? `What it gives up: ${point.givesUp.join(", ")}.`
      : "It gives up no dependency, quality or core.";
  const [{ key, direction }] = objectives;
  const hasEnergy = shownKeys(found).some((one) => one.startsWith("energy."));
  const sentences = [price, ...(hasEnergy ? ["Energy is an estimate from the table in chip.energy."] : [])];
  if (best === null) {
    const lacking = objectives
      .filter((one) => point.figures[one.key] === null)
      .map((one) => `has a figure for ${one.key}`);
    const wanted = listed([...(demands ? [`meets ${demands}`] : []), ...lacking]);
    sentences.unshift(
      `No point${proven ? "" : " that was tried"} ${wanted}. The nearest is ${mapping ?? nameOf(point)}: ${figuresOf(shownKeys(found))}.`,
    );
  } else {
    const { [key]: own, ...settings } = point.settings;
    const value = own === undefined ? figureText(point.figures[key]) : settingText(own);
    const goal = `${direction === "maximize" ? "highest" : "lowest"} ${key}${proven ? "" : " found"} is ${value}`;
    const how = mapping ?? (Object.keys(settings).length > 0 && nameOf({ ...point, settings }));
    const others = figuresOf(shownKeys(found).filter((other) => other !== key));
    sentences.unshift(
      `${demands ? `With ${demands}, the` : "The"} ${goal}${how ? `, with ${how}` : ""}${others && `, which gives ${others}`}.`,
    );
    if (objectives.length > 1)
      sentences.unshift(
        `The Pareto front of ${listed(objectives.map((one) => one.key))} has ${counted(front.length, "point")}.`,
      );
  }
  const [before, after] = [start?.figures[key], point.figures[key]];
  if (before && after !== null && point.trial !== start?.trial) {
    const change =
      after === before
        ? "the same"
        : `${formatPercent(Math.abs(after / before - 1))} ${after < before ? "less" : "more"}`;
    sentences.push(`heft's mapping has ${key} ${figureText(before)}; this one has ${change}.`);
  }
  return sentences;
}

/** How much was searched, and what that shows. */
export function effortSentences(found: Optimization): string[] {
  const { runs, fullRuns, cheapRuns, budget, seeds, exhaustive, proven, space, tried, best } = found;
  const repeats = seeds > 1 ? `, each with ${seeds} seeds` : "";
  const parts =
    cheapRuns > 0
      ? `: ${formatCount(fullRuns)} in full, and ${formatCount(cheapRuns)} without caches at a tenth each`
      : "";
  const spent = `It used ${formatCount(runs)} of its budget of ${counted(budget, "run")}${parts}.`;
  if (space === null)
    return [`The search was not exhaustive: it tried ${counted(tried.length, "mapping")}${repeats}.`, spent];
  const { points, eligible, ruledOut } = space;
  const open = eligible - tried.length - ruledOut;
  const skipped = [
    [space.repeats, "differ from another only in keys that they do not have"],
    [space.conflicts, "cannot run"],
    [space.excluded, "have settings that a constraint excludes"],
  ] as const;
  const reasons = skipped.filter(([count]) => count > 0).map(([count, reason]) => `${formatCount(count)} ${reason}`);
  return [
    exhaustive
      ? `The search was exhaustive: all ${counted(eligible, "point")} ran${repeats}.`
      : `The search was not exhaustive: ${formatCount(tried.length)} of ${counted(eligible, "point")} ran${repeats}.`,
    !exhaustive && proven && `Bounds show that none of the others ${best ? "is better" : "meets the constraints"}.`,
    !proven &&
      `${ruledOut > 0 ? `Bounds rule out ${formatCount(ruledOut)} more. ` : ""}A larger --budget goes on among the other ${formatCount(open)}.`,
    spent,
    !!found.samplingErrorBound &&
      `The answer was confirmed with every frame in detail, outside the budget. The other points' times were sampled, and may be off by ${formatBound(found.samplingErrorBound)}.`,
    reasons.length > 0 && `Of the grid's ${formatCount(points)} combinations, ${listed(reasons)}.`,
  ].filter((sentence) => sentence !== false);
}

/** A head and a row for each point. A setting that its models do not have is a dash. */
export function tableOf(found: Optimization, points: readonly TriedPoint[]): string[][] {
  const paths = [...new Set(points.flatMap(({ settings }) => Object.keys(settings)))];
  const keys = shownKeys(found);
  const rows = points.map(({ trial, settings, figures, givesUp, feasible, error }) => [
    ...(paths.length > 0
      ? paths.map((path) => (Object.hasOwn(settings, path) ? settingText(settings[path]) : "-"))
      : [String(trial)]),
    ...keys.map((key) => (error ? "-" : figureText(figures[key]))),
    error || [...(feasible ? [] : ["not feasible"]), ...givesUp].join(", "),
  ]);
  return [
    [...(paths.length > 0 ? paths : ["trial"]), ...keys, rows.some((row) => row.at(-1)) ? "gives up" : ""],
    ...rows,
  ];
}

export function optimizationText(found: Optimization): string {
  const { name, objectives, best, nearest, front, runnersUp, noise } = found;
  const section = (title: string, lines: readonly string[]): string =>
    lines.length > 0 ? [title, ...lines].join("\n  ") : "";
  const table = (points: readonly TriedPoint[]): string[] =>
    points.length > 0 ? formatTable(tableOf(found, points)).split("\n") : [];
  const among = found.exhaustive ? "" : ", of the points that ran";
  const more = front.length > MAX_FRONT_ROWS ? [`and ${formatCount(front.length - MAX_FRONT_ROWS)} more`] : [];
  return [
    name,
    objectives.length > 1 && best
      ? section(`The Pareto front${among}`, [...table(front.slice(0, MAX_FRONT_ROWS)), ...more])
      : section(`${best ? "Runners-up" : "The next nearest"}${among}`, table(runnersUp)),
    section(`What limits the ${best ? "best" : "nearest"} point`, (best ?? nearest)?.limits ?? []),
    effortSentences(found).join("\n"),
    [...answerSentences(found), ...noise].join("\n"),
  ]
    .filter(Boolean)
    .join("\n\n");
}
