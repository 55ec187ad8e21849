export type DecimalMark = "." | ",";

const SYNTAX = {
  ".": /^[-+]?(?:(?:\d+|[1-9]\d{0,2}([,'’\s])\d{3}(?:\1\d{3})*)(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i,
  ",": /^[-+]?(?:(?:\d+|[1-9]\d{0,2}([.'’\s])\d{3}(?:\1\d{3})*)(?:,\d+)?|,\d+)(?:e[-+]?\d+)?$/i,
} as const;

const ZERO_CODE = 48;

/** The value of a cell of 1 to 15 digits and nothing else, as most are; otherwise -1. */
export function readDigits(cell: string): number {
  if (cell.length === 0 || cell.length > 15) return -1;
  let value = 0;
  for (let at = 0; at < cell.length; at++) {
    const digit = cell.charCodeAt(at) - ZERO_CODE;
    if (digit < 0 || digit > 9) return -1;
    value = 10 * value + digit;
  }
  return value;
}

/** The value of a cell if `mark` is its decimal mark, with or without separated thousands. NaN if it has none. */
export function readNumber(cell: string, mark: DecimalMark): number {
  const text = cell.replace("\u2212", "-");
  if (!SYNTAX[mark].test(text)) return Number.NaN;
  return Number(mark === "." ? text.replace(/[,'’\s]/g, "") : text.replace(/[.'’\s]/g, "").replace(",", "."));
}

/** The decimal mark that a cell proves, as "0,5" and "1,234,567" do and "1,234" does not. */
export function provenMark(cell: string): DecimalMark | undefined {
  const fitsPoint = !Number.isNaN(readNumber(cell, "."));
  const fitsComma = !Number.isNaN(readNumber(cell, ","));
  return fitsPoint === fitsComma ? undefined : fitsPoint ? "." : ",";
}
