/** With thousands separators. Intl would do it too, but takes longer to load than a small run takes. */
export function formatCount(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** Four significant digits, or the whole number if it has more. */
export function formatNumber(value: number): string {
  return Math.abs(value) >= 1000 ? formatCount(value) : String(Number(value.toPrecision(4)));
}

/** A bound on an error, which must not be rounded down. */
export function formatBound(share: number): string {
  return formatPercent(Math.ceil(1000 * share) / 1000);
}

export function formatPercent(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}

/** "71.9 ms", "3 pJ": with the largest prefix, of none down to `smallest`, that leaves a number of at least 1. */
export function formatWithPrefix(value: number, unit: string, smallest: "n" | "p" = "p"): string {
  const prefixes = ["", "m", "µ", "n", "p"];
  let step = 0;
  while (prefixes[step] !== smallest && value < Number(`1e-${3 * step}`)) step++;
  return `${formatNumber(value * 1000 ** step)} ${prefixes[step]}${unit}`;
}

export function formatSeconds(seconds: number): string {
  return formatWithPrefix(seconds, "s", "n");
}

/** "1 core", "4 cores" */
export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** "a, b and c" */
export function listed(items: readonly string[]): string {
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items.join("");
}

/** "policy.rows 2, policy.cols 11" */
export function chosenText(chosen: Readonly<Record<string, number | string | boolean>>): string {
  return Object.entries(chosen)
    .map(([name, value]) => `${name} ${value}`)
    .join(", ");
}

/** A user's text without the control characters that a terminal would obey. Line ends stay. */
export function printable(text: string): string {
  return text.replace(/[^\n\P{Cc}]/gu, "\ufffd");
}

/** A word of a POSIX shell that stands for exactly `text`. */
export function shellWord(text: string): string {
  return /^[\p{L}\p{N}_.,=/+:-]+$/u.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** Aligned columns, two spaces apart. `alignRight` picks the columns of numbers. */
export function formatTable(
  rows: readonly (readonly string[])[],
  alignRight: (column: number) => boolean = () => false,
): string {
  const widths: number[] = [];
  for (const row of rows)
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, cell.length);
  const pad = (cell: string, column: number): string =>
    alignRight(column) ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return rows.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}

/** A relative error with its sign: "+1.2%", "0" if there is none, and nothing for null. */
export function formatError(error: number | null): string {
  if (error === null) return "";
  if (Math.abs(error) < 1e-12) return "0";
  if (Math.abs(error) < 0.0005) return "0.0%";
  return `${error > 0 ? "+" : "-"}${(100 * Math.abs(error)).toFixed(1)}%`;
}
