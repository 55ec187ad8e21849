/**
 * Rows and columns of groups for a frame: the most nearly square of the equal splits into `cores` groups; of all
 * splits, if none is equal. If that many groups cannot be had, the next lower count is tried.
 */
export function squarestShape(rows: number, cols: number, cores: number): [groupRows: number, groupCols: number] {
  const shapes: [number, number][] = [];
  for (let groupRows = 1; groupRows <= Math.min(rows, cores); groupRows++) {
    if (cores % groupRows === 0 && cores / groupRows <= cols) shapes.push([groupRows, cores / groupRows]);
  }
  if (shapes.length === 0) return squarestShape(rows, cols, cores - 1);
  const equal = shapes.filter(([groupRows, groupCols]) => rows % groupRows === 0 && cols % groupCols === 0);
  // Groups of one area are the squarer the shorter their outline. A tie goes to fewer vertical cuts, which cost more quality.
  const outline = ([groupRows, groupCols]: [number, number]): number => rows * groupCols + cols * groupRows;
  return (equal.length > 0 ? equal : shapes).reduce((best, shape) => (outline(shape) <= outline(best) ? shape : best));
}
