import * as Plot from "@observablehq/plot";
import type { Optimization, TriedPoint } from "../../optimize/answer/optimization.ts";
import {
  answerSentences,
  effortSentences,
  figureText,
  nameOf,
  settingText,
  tableOf,
} from "../../optimize/answer/text.ts";
import { keysOf } from "../../optimize/question.ts";
import type { SearchData } from "../data.ts";
import { chart, dotKey, lineKey, marginFor, namingAxis, tickText } from "./chart.ts";
import { Choice, html, most } from "./dom.ts";
import { Figure, type Row, section, tableSection, textTable } from "./figure.ts";
import { pageFooter, pageHeader } from "./layout.ts";
import { CATEGORY_COLOURS } from "./palette.ts";
import { columnLabel } from "./sweep/axes.ts";
import { labelOf } from "./sweep/metrics.ts";
import { sweepPage } from "./sweep/page.ts";

const [BLUE, , , VERMILION] = CATEGORY_COLOURS;
const GREY = "#999999";
const LIMIT = { stroke: GREY, strokeDasharray: "4 3" };

export function searchPage(data: SearchData): HTMLElement[] {
  const { name, description, found, sweep } = data;
  const { objectives, best, nearest, front, runnersUp, noise, warnings } = found;
  const winner = best ?? nearest;
  const measures = measuresOf(found, data.axes);
  const [id, title, points] =
    objectives.length > 1 && best
      ? ["front-table", "The points of the Pareto front", front]
      : ["leaders", best ? "The best and the runners-up" : "The nearest points", winner ? [winner, ...runnersUp] : []];
  const paragraphs = (lines: readonly string[]): HTMLElement[] => lines.map((line) => html("p", {}, line));
  return [
    pageHeader({ name, lines: [description, ...answerSentences(found), ...noise], figures: [], warnings }),
    html("div", { class: "pairs" }, tradeOffFigure(found, measures), courseFigure(found, measures[0])),
    tableSection(id, title, () => rowsOf(found, points), textTable(tableOf(found, points), Infinity)),
    section("limits", `What limits the ${best ? "best" : "nearest"} point`, [], ...paragraphs(winner?.limits ?? [])),
    section("effort", "The search", [], ...paragraphs(effortSentences(found))),
    pageFooter(data),
    ...(sweep ? sweepPage(sweep) : []),
  ];
}

function rowsOf({ front }: Optimization, points: readonly TriedPoint[]): Row[] {
  const paths = [...new Set(points.flatMap(({ settings }) => Object.keys(settings)))];
  return points.map(({ trial, settings, figures, feasible }) => ({
    trial,
    ...Object.fromEntries(paths.map((path) => [path, path in settings ? settingText(settings[path]) : null])),
    ...figures,
    feasible: Number(feasible),
    front: Number(front.some((point) => point.trial === trial)),
  }));
}

function titleOf(point: TriedPoint): string {
  const figures = Object.entries(point.figures).map(([key, figure]) => `${key}: ${figureText(figure)}`);
  return [nameOf(point), ...figures, ...point.givesUp].join("\n");
}

/** What can lie along an axis. */
interface Measure {
  readonly key: string;
  readonly label: string;
  /** From the question's unit to the label's. */
  readonly factor?: number;
  /** If set, `of` gives indices into these. */
  readonly names?: readonly string[];
  of(point: TriedPoint): number | null;
}

/** The question's figures, and the varied keys. */
function measuresOf({ tried }: Optimization, axes: SearchData["axes"]): Measure[] {
  const varied = axes.map(({ path, column, values, cells }): Measure => {
    const names = cells.some((cell) => typeof cell === "string") ? values.map(settingText) : undefined;
    const places = new Map(
      values.map((value, place) => [settingText(value), names ? place : (cells[place] as number | null)]),
    );
    const of = ({ settings }: TriedPoint) =>
      path in settings ? (places.get(settingText(settings[path])) ?? null) : null;
    return { key: path, label: columnLabel(column), names, of };
  });
  const figures = Object.keys(tried[0].figures).map((key): Measure => {
    const [label, factor] = labelOf(key);
    const of = ({ figures }: TriedPoint) => figures[key] && figures[key] * factor;
    return varied.find((own) => own.key === key) ?? { key, label, factor, of };
  });
  return [...new Set([...figures, ...varied])];
}

/** The tried points that have both figures, with the answer on top, over the `line` and the constraints' limits. */
function scatter(found: Optimization, width: number, x: Measure, y: Measure, line: Plot.Markish, caption: string) {
  const { tried, front, nearest, objectives, constraints } = found;
  const points = tried.filter((point) => x.of(point) !== null && y.of(point) !== null);
  const answer = new Set((nearest ? [nearest] : front).map(({ trial }) => trial));
  const kinds = [
    { name: "Not feasible", style: { r: 2.5, stroke: GREY, strokeWidth: 1 } },
    { name: "Feasible", style: { r: 2.5, fill: BLUE } },
    {
      name: nearest ? "Nearest, but not feasible" : objectives.length > 1 ? "Pareto front" : "Best",
      style: { r: 5, symbol: "diamond", [nearest ? "stroke" : "fill"]: VERMILION },
    },
  ].map((kind, at) => ({
    ...kind,
    own: points.filter(({ trial, feasible }) => (answer.has(trial) ? 2 : Number(feasible)) === at),
  }));
  const [xLimits, yLimits] = [x, y].map(({ key, factor = 1 }) =>
    constraints.flatMap((one) => (one.key === key ? one.limit * factor : [])),
  );
  const marginLeft = marginFor(most(points.map((point) => Number(y.of(point)))));
  const names = x.names && namingAxis(x.names, (width - marginLeft - 20) / x.names.length, marginLeft, x.label);
  const keys = kinds.flatMap(({ name, style, own }) => (own.length > 0 ? dotKey(name, style) : [])).reverse();
  const plot = chart(
    {
      width,
      height: Math.min(320, Math.max(220, 0.54 * width)) + (names?.margin ?? 42),
      marginLeft,
      marginBottom: names?.margin ?? 42,
      x: x.names
        ? { domain: [-0.5, x.names.length - 0.5] }
        : { label: x.label, nice: true, inset: 8, ticks: width / 110, tickFormat: tickText },
      y: { label: y.label, nice: true, inset: 8, grid: true, ticks: 6, tickFormat: tickText },
      marks: [
        [names?.mark, Plot.ruleX(xLimits, LIMIT), Plot.ruleY(yLimits, LIMIT), line],
        kinds.map(({ own, style }) => Plot.dot(own, { x: x.of, y: y.of, title: titleOf, ...style })),
      ],
    },
    [
      ...keys,
      ...(xLimits.length + yLimits.length > 0
        ? [lineKey("a constraint's limit", GREY, { dashes: LIMIT.strokeDasharray })]
        : []),
    ],
  );
  const absent = tried.length - points.length;
  return {
    chart: plot,
    rows: () => rowsOf(found, points),
    caption: [caption, absent > 0 && `Points that lack one of the figures are left out: ${absent}.`],
    footnote: answerSentences(found).join(" "),
  };
}

function tradeOffFigure(found: Optimization, measures: readonly Measure[]): HTMLElement {
  const { objectives, front } = found;
  const [first, second] = measures;
  // With one objective and no constraint, a varied key says more than the makespan.
  const other =
    keysOf(found).length > 1 ? undefined : measures.find(({ key }) => key !== first.key && key !== "seconds");
  const across = new Choice("Across", measures, ({ label }) => label, other);
  const up = new Choice(
    "Up",
    measures.filter(({ names }) => !names),
    ({ label }) => label,
    other ? first : second,
  );
  const [title, caption] =
    objectives.length > 1
      ? ["The Pareto front", "No point that ran beats one of the front in one objective without losing in another."]
      : ["The points that ran", "Each mark is one design."];
  return new Figure("front", title, [across.element, up.element], (width) => {
    const [x, y] = [across.value, up.value];
    // Only the plane of both objectives shows the front as a staircase.
    const isPlane = objectives.length === 2 && x !== y && objectives.every(({ key }) => key === x.key || key === y.key);
    const curve = objectives.find(({ key }) => key === x.key)?.direction === "maximize" ? "step-before" : "step-after";
    const stairs = Plot.line(isPlane ? front : [], { x: x.of, y: y.of, sort: x.of, curve, stroke: VERMILION });
    return scatter(found, width, x, y, stairs, caption);
  }).element;
}

function courseFigure(found: Optimization, y: Measure): HTMLElement {
  const pick = found.objectives[0].direction === "maximize" ? Math.max : Math.min;
  let record: number | undefined;
  const records = found.tried.flatMap((point) => {
    if (point.feasible) record = pick(record ?? Number(y.of(point)), Number(y.of(point)));
    return record === undefined ? [] : [[point.trial, record]];
  });
  const x: Measure = { key: "", label: "Trial", of: ({ trial }) => trial };
  const caption = records.length > 0 ? "The line is the best feasible point so far." : "No point was feasible.";
  return new Figure("course", "The course of the search", [], (width) =>
    scatter(found, width, x, y, Plot.line(records, { curve: "step-after", stroke: VERMILION }), caption),
  ).element;
}
