import { coordinatesOf, countPoints, variablesOf } from "../plan/grid.ts";
import { cellsAt } from "../plan/labels.ts";
import type { StudyPlan, StudyPoint } from "./points.ts";

/** A part as a study of its own, with an axis of one value for each path that only other parts vary. */
export interface StudyPart {
  /** Empty for a study without parts, which is its own only part. */
  readonly names: readonly string[];
  readonly plan: StudyPlan;
  readonly points: Iterable<StudyPoint>;
}

/** Reads `points` once, so all of a part's points must be taken before the next part is. */
export function* splitStudy(plan: StudyPlan, points: Iterable<StudyPoint>): Generator<StudyPart> {
  const [first, ...shared] = plan.axes;
  if (!first?.parts) return yield { names: [], plan, points };
  const source = points[Symbol.iterator]();
  let start = 0;
  for (const { names, axes: own } of first.parts) {
    const held = first.variables
      .slice(1)
      .filter(({ path, cells }) => cells[start] !== null && !variablesOf(own).some((other) => other.path === path))
      .map((one) => ({ variables: [{ ...one, values: [one.values[start]], cells: [one.cells[start]] }] }));
    const axes = [...own, ...held, ...shared];
    function* pointsOfPart(): Generator<StudyPoint> {
      for (let point = 0; point < countPoints(axes); point++) {
        const coordinates = coordinatesOf(axes, point);
        yield { ...source.next().value, coordinates, cells: cellsAt(axes, coordinates) };
      }
    }
    yield { names, plan: { ...plan, axes }, points: pointsOfPart() };
    start += countPoints(own);
  }
}
