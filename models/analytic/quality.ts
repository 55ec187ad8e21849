/**
 * The loss of PSNR when a share of a frame's blocks lies on a border between slices or groups. A curve fitted to
 * measurements, not a simulation: an exponent of 0.5 fits Wang et al.'s AVS encoder, and one near 1 fits x264.
 */
export function estimatedLossDb(borderShare: number, fullLossDb: number, exponent = 0.5): number {
  return fullLossDb * borderShare ** exponent;
}

/**
 * A border block lies in the top row of any slice but the first, or beside a vertical cut, where its modes are confined
 * too. Groups differ in width by at most one block.
 */
export function borderCounts(
  rows: number,
  cols: number,
  groupRows: number,
  groupCols: number,
): { borderBlocks: number; confinedBlocks: number } {
  const besideCuts = new Set<number>();
  for (let cut = 1; cut < groupCols; cut++) {
    const firstCol = Math.ceil((cut * cols) / groupCols);
    besideCuts.add(firstCol - 1).add(firstCol);
  }
  const confinedBlocks = besideCuts.size * rows;
  return { borderBlocks: confinedBlocks + (groupRows - 1) * (cols - besideCuts.size), confinedBlocks };
}
