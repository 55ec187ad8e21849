/** How the diagonal policy splits a block. */
export interface DiagonalOptions {
  /** n, for n × n units in dovetail order. Two halves, if left out. */
  readonly units?: number;
  /** Whether a block also needs its top-right neighbour. */
  readonly topRight?: boolean;
}

/** Piece `piece` of a block needs piece `needed` of a neighbour. Pieces are numbered in the order in which they run. */
export interface PieceLink {
  readonly piece: number;
  readonly needed: number;
}

export interface BlockPieces {
  readonly count: number;
  readonly left: readonly PieceLink[];
  readonly top: readonly PieceLink[];
  readonly topRight: readonly PieceLink[];
  /** In pieces: how far a block must stay behind its left neighbour, and its top one, so as never to stall. */
  readonly colLag: number;
  readonly rowLag: number;
}

/** The units of an n × n block, numbered row by row, in the order of their anti-diagonals, each from its top. */
export function dovetailOrder(n: number): number[] {
  const diagonalOf = (unit: number): number => Math.floor(unit / n) + (unit % n);
  return Array.from({ length: n * n }, (_, unit) => unit).sort((a, b) => diagonalOf(a) - diagonalOf(b) || a - b);
}

export function blockPieces(cols: number, { units, topRight }: DiagonalOptions = {}): BlockPieces {
  const links = units === undefined ? HALVES : unitLinks(units);
  const kept = { ...links, topRight: topRight && cols > 1 ? links.topRight : [] };
  const lag = (list: readonly PieceLink[]): number => Math.max(...list.map(({ piece, needed }) => needed - piece + 1));
  const colLag = lag(kept.left);
  return { ...kept, colLag, rowLag: Math.max(lag(kept.top), colLag + lag(kept.topRight)) };
}

type Links = Omit<BlockPieces, "colLag" | "rowLag">;

const SAME_HALF = [0, 1].map((piece) => ({ piece, needed: piece }));
const HALVES: Links = { count: 2, left: SAME_HALF, top: SAME_HALF, topRight: SAME_HALF };

/** A unit needs the one left of it and the one above it; the top-right unit may also need the one beyond its corner. */
function unitLinks(n: number): Links {
  const order = dovetailOrder(n);
  const at = (row: number, col: number): number => order.indexOf(row * n + col);
  return {
    count: n * n,
    left: Array.from({ length: n }, (_, row) => ({ piece: at(row, 0), needed: at(row, n - 1) })),
    top: Array.from({ length: n }, (_, col) => ({ piece: at(0, col), needed: at(n - 1, col) })),
    topRight: [{ piece: at(0, n - 1), needed: at(n - 1, 0) }],
  };
}
