import { valueText } from "../plan/labels.ts";
import { nameOf } from "../plan/parts.ts";
import { NoEffectCheck } from "./no-effect.ts";
import { NoiseCheck } from "./noise.ts";
import type { StudyPlan, StudyPoint } from "./points.ts";
import { type NamedGrid, Remarks } from "./remarks.ts";
import { type Saturation, SaturationSearch } from "./saturation.ts";
import { type StudyPart, splitStudy } from "./split.ts";

const MAX_ASSUMPTIONS = 5;

/** All that is to be said of a study besides its figures. It reads the points once, and shows each to `visit`. */
export function reviewStudy(
  plan: StudyPlan,
  points: Iterable<StudyPoint>,
  visit: (part: StudyPart, point: StudyPoint) => void,
) {
  const noise = new NoiseCheck(plan);
  const [notes, warnings, errors] = [new Remarks(), new Remarks(), new Remarks()];
  const [assumptions, deadAxes] = [new Set<string>(), new Set<string>()];
  const [ofParts, loads, saturation]: [string[], string[], Saturation[]] = [[], [], []];
  let failed = 0;
  function* compared(): Generator<StudyPoint> {
    for (const point of points) {
      noise.add(point);
      yield point;
    }
  }
  for (const part of splitStudy(plan, compared())) {
    const noEffect = new NoEffectCheck(part.plan);
    const search = new SaturationSearch(part.plan);
    const grid = gridOf(part);
    for (const point of part.points) {
      const { coordinates, account, runs } = point;
      visit(part, point);
      search.add(point);
      failed += account.failed;
      notes.addNotes(account, grid, coordinates);
      for (const { error } of runs) if (error) errors.add(error, grid, coordinates);
      for (const { code, text, reason = text } of noEffect.add(point)) {
        if (code === "assumption" && assumptions.size < MAX_ASSUMPTIONS) assumptions.add(reason);
        else warnings.add(text, grid, coordinates);
      }
    }
    const named = (text: string): string => (grid.name ? `${grid.name}: ${text}` : text);
    ofParts.push(...noEffect.warnings().map(named));
    loads.push(...search.paragraphs().map(named));
    saturation.push(...search.results());
    for (const path of noEffect.deadAxes) deadAxes.add(path);
  }
  return {
    failed,
    saturation,
    /** Paragraphs on `saturation`, and on the differences that are no lead. */
    loads,
    noise: noise.paragraphs(),
    deadAxes: [...deadAxes],
    assumptions: [...assumptions],
    notes: notes.lines(false),
    warnings: [...ofParts, ...warnings.lines()],
    errors: errors.lines(),
  };
}

function gridOf(part: StudyPart): NamedGrid {
  const axes = part.plan.axes.map(({ variables }) => ({
    label: variables.map(({ path }) => path).join("/"),
    texts: variables[0].cells.map((_, place) => variables.map((variable) => valueText(variable, place)).join("/")),
  }));
  return { name: nameOf(part), axes };
}
