import { type Int, type Long, max, min, toInt, toLong, toNumber } from "../compiled/numbers.ts";

/** The chroma of a picture with an odd width has fractional addresses. */
class Rectangle {
  address: number = 0;
  pitchBytes: number = 0;
  widthBytes: number = 0;
  rows: Int = 0;
}

/** Goes through the L1 lines of some rectangles of memory, row by row. */
export class Walk {
  /** The rest of the current row. */
  protected line: Long = 0;
  protected endLine: Long = 0;
  /** In the rows that it has entered. */
  protected lines: Long = 0;

  private readonly lineBytes: number;
  private readonly linesPerByte: number;
  /** The first `count` are in use. */
  private readonly rectangles: Rectangle[] = [];
  private count: Int = 0;
  private next: Int = 0;
  private rowAddress: number = 0;
  private pitchBytes: number = 0;
  private widthBytes: number = 0;
  private rowsLeft: Int = 0;

  constructor(lineBytes: number) {
    this.lineBytes = lineBytes;
    this.linesPerByte = 1 / lineBytes;
  }

  add(address: number, pitchBytes: number, widthBytes: number, rows: Int): void {
    if (this.count === this.rectangles.length) this.rectangles.push(new Rectangle());
    const rectangle = this.rectangles[this.count++];
    rectangle.address = address;
    rectangle.pitchBytes = pitchBytes;
    rectangle.widthBytes = widthBytes;
    rectangle.rows = rows;
  }

  /** At the end: goes through the same rectangles again. */
  protected rewind(): void {
    this.next = 0;
  }

  protected clear(): void {
    this.next = 0;
    this.count = 0;
    this.lines = 0;
  }

  /** False after the last. @inline */
  protected nextRow(): boolean {
    if (this.rowsLeft > 0) {
      this.rowsLeft--;
      this.rowAddress += this.pitchBytes;
    } else {
      if (this.next === this.count) return false;
      const rectangle = this.rectangles[this.next++];
      this.rowAddress = rectangle.address;
      this.pitchBytes = rectangle.pitchBytes;
      this.widthBytes = rectangle.widthBytes;
      this.rowsLeft = rectangle.rows - 1;
    }
    const { rowAddress, linesPerByte } = this;
    const line = toLong(Math.floor(rowAddress * linesPerByte));
    const endLine = toLong(Math.ceil((rowAddress + this.widthBytes) * linesPerByte));
    this.line = line;
    this.endLine = endLine;
    this.lines += endLine - line;
    return true;
  }

  /** How much of the current row lies in one of its lines. @inline */
  protected bytesIn(line: Long): Int {
    const { rowAddress, lineBytes } = this;
    const start = toNumber(line) * lineBytes;
    return toInt(Math.ceil(min(rowAddress + this.widthBytes, start + lineBytes) - max(rowAddress, start)));
  }
}
