import { counted } from "../../../io/text/format.ts";
import { countPoints } from "../plan/grid.ts";
import type { StudyRecord } from "../store/record.ts";
import type { StudyPoint } from "./points.ts";
import { reviewStudy } from "./review.ts";
import { StudyTable } from "./study-table.ts";

/** The terminal's view of a finished study, and its review. */
export function studyText(record: StudyRecord, points: Iterable<StudyPoint>) {
  const { name, axes, seeds } = record;
  const table = new StudyTable(record);
  const review = reviewStudy(record, points, (part, point) => table.add(part, point));
  const count = countPoints(axes);
  const repeats = seeds.length > 1 ? ` × ${counted(seeds.length, "seed")}; means ± their 95% intervals` : "";
  const below = [table.paragraphs().join("\n\n"), ...review.assumptions].join("\n  ");
  const paragraphs = [`${name}: ${counted(count, "point")}${repeats}\n${below}`, review.notes.join("\n")];
  return {
    ...review,
    text: [...paragraphs, ...review.loads, ...review.noise].filter(Boolean).join("\n\n"),
    points: count,
  };
}
