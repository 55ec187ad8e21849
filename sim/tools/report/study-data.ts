import { counted, formatCount } from "../../io/text/format.ts";
import { keyOf } from "../sweep/plan/axes.ts";
import { countPoints, lengthOf } from "../sweep/plan/grid.ts";
import { shownCell } from "../sweep/plan/labels.ts";
import type { StudyPlan, StudyPoint } from "../sweep/results/points.ts";
import { reviewStudy } from "../sweep/results/review.ts";
import type { StudyPart } from "../sweep/results/split.ts";
import type { Heading, SweepAxis, SweepData, SweepPoint } from "./data.ts";

/** About 10 MB at most. */
const MAX_NUMBERS = 500_000;

/** What a page shows of a study's points. A browser can run this too. */
export function studyData(
  heading: Heading,
  plan: StudyPlan,
  points: Iterable<StudyPoint>,
  maxNumbers = MAX_NUMBERS,
): SweepData {
  const [seeds, partCount] = [plan.seeds.length, plan.axes[0]?.parts?.length];
  const metrics = plan.metrics.filter((metric) => metric !== "formatVersion");
  const maxPoints = maxNumbers / (partCount ?? 1) / (seeds > 1 ? 2 * metrics.length + seeds : metrics.length);
  const kept = new Map<StudyPart, { strides: number[]; points: SweepPoint[] }>();
  const review = reviewStudy(plan, points, (part, { coordinates, account, estimate }) => {
    const own = kept.get(part) ?? { strides: stridesFor(part.plan, maxPoints), points: [] };
    kept.set(part, own);
    if (coordinates.some((place, axis) => place % own.strides[axis] !== 0)) return;
    const estimates = metrics.map(estimate);
    own.points.push({
      at: coordinates.map((place, axis) => place / own.strides[axis]),
      means: estimates.map((one) => one?.mean ?? null),
      margins: seeds > 1 ? estimates.map((one) => one?.ci95 ?? null) : [],
      account,
    });
  });

  const [count, total] = [[...kept.values()].flatMap((own) => own.points).length, countPoints(plan.axes)];
  const remarks = [
    count < total &&
      `To keep this file small it holds ${formatCount(count)} of ${formatCount(total)} points, evenly spaced on the longest axes; results.csv has them all.`,
    review.failed > 0 && [`${counted(review.failed, "run")} failed.`, ...review.errors].join("\n"),
    !metrics.includes("quality.droppedDependencies") &&
      plan.axes.some(({ variables }) => variables.some(({ path }) => keyOf(path) === "policy")) &&
      "This study is from before dropped dependencies and used cores were counted, so a loss of 0 may be an unknown one.",
    ...review.warnings,
  ];
  const { notes, noise, assumptions } = review;
  const warnings = remarks.filter((remark) => remark !== false);
  const shared = { kind: "sweep", ...heading, seeds, metrics, notes, noise, assumptions, warnings } as const;
  const parts = [...kept].map(([{ names, plan }, { strides, points }]) => ({
    names,
    axes: axesOf(plan, strides),
    points,
  }));
  return partCount ? { ...shared, axes: [], points: [], parts } : { ...shared, ...parts[0] };
}

function axesOf({ axes }: StudyPlan, strides: readonly number[]): SweepAxis[] {
  return axes.map(({ variables }, axis) => ({
    role: roleOf(variables.map(({ path }) => keyOf(path))),
    variables: variables
      .map((variable) => ({
        column: variable.column,
        cells: variable.cells
          .map((_, place) => shownCell(variable, place))
          .filter((_, place) => place % strides[axis] === 0),
      }))
      .sort((a, b) => Number(b.column === "chip.cores") - Number(a.column === "chip.cores")),
  }));
}

function roleOf(keys: readonly string[]): SweepAxis["role"] {
  return keys.includes("policy") ? "policy" : keys.includes("chip.cores") ? "cores" : null;
}

/** For each axis: every how many-th value is kept. */
function stridesFor({ axes }: StudyPlan, maxPoints: number): number[] {
  const strides = axes.map(() => 1);
  for (;;) {
    const lengths = axes.map((axis, index) => Math.ceil(lengthOf(axis) / strides[index]));
    if (lengths.reduce((product, length) => product * length, 1) <= Math.max(1, maxPoints)) return strides;
    strides[lengths.indexOf(Math.max(...lengths))]++;
  }
}
