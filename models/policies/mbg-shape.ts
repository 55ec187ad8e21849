import { borderCounts } from "../analytic/quality.ts";

type Shape = [groupRows: number, groupCols: number];

/** Rows and columns of groups. With only one of the two given, the other fills the cores. */
export function groupShape(
  rows: number,
  cols: number,
  cores: number,
  given: { readonly rows?: number; readonly cols?: number },
): Shape {
  const fill = (most: number, other: number): number => Math.max(1, Math.min(most, Math.floor(cores / other)));
  if (given.rows) return [given.rows, given.cols ?? fill(cols, given.rows)];
  return given.cols ? [fill(rows, given.cols), given.cols] : squarestShape(rows, cols, cores);
}

/**
 * The most nearly square of the equal splits into `cores` groups; of all splits, if none is equal. Strips with no fewer
 * border blocks than slices would defeat the purpose, and do not count as equal. If that many groups cannot be had, the
 * next lower count is tried.
 */
function squarestShape(rows: number, cols: number, cores: number): Shape {
  const shapes: Shape[] = [];
  for (let groupRows = 1; groupRows <= Math.min(rows, cores); groupRows++) {
    if (cores % groupRows === 0 && cores / groupRows <= cols) shapes.push([groupRows, cores / groupRows]);
  }
  if (shapes.length === 0) return squarestShape(rows, cols, cores - 1);
  const equal = shapes.filter(
    (shape) => rows % shape[0] === 0 && cols % shape[1] === 0 && beatsSlices(rows, cols, shape),
  );
  // Groups of one area are the squarer the shorter their outline. A tie goes to fewer vertical cuts, which cost more quality.
  const outline = ([groupRows, groupCols]: Shape): number => rows * groupCols + cols * groupRows;
  return (equal.length > 0 ? equal : shapes).reduce((best, shape) => (outline(shape) <= outline(best) ? shape : best));
}

/** Whether the groups have fewer border blocks than as many slices would. */
export function beatsSlices(rows: number, cols: number, [groupRows, groupCols]: Shape): boolean {
  const slices = Math.min(groupRows * groupCols, rows);
  return borderCounts(rows, cols, groupRows, groupCols).borderBlocks < borderCounts(rows, cols, slices, 1).borderBlocks;
}
