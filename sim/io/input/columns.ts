/** The names of a table's columns, with the units that the names or a row below them give. */
import { quoted } from "../../engine/parameters/errors.ts";

/** Each unit of time in nanoseconds. */
export const NANOSECONDS: Readonly<Record<string, number>> = { ps: 1e-3, ns: 1, us: 1e3, ms: 1e6, s: 1e9, min: 6e10 };

const SPELLINGS: readonly (readonly [RegExp, string])[] = [
  [/^(ps|psecs?|picoseconds?)$/i, "ps"],
  [/^(ns|nsecs?|nanoseconds?)$/i, "ns"],
  [/^([uµμ]s|[uµμ]secs?|microseconds?)$/i, "us"],
  [/^(ms|msecs?|milliseconds?)$/i, "ms"],
  [/^(s|secs?|seconds?)$/i, "s"],
  [/^(mins?|minutes?)$/i, "min"],
  [/^(cyc|(clock )?cycles?|clocks?)$/i, "cycles"],
  [/^(%|pct|per ?cent)$/i, "%"],
];
const OTHER_UNIT = /^([kmg]?hz|[kmg]?i?b(\/s)?|bytes?|bits?|fps|(1|frames)\/s|px|pixels?|db)$/i;
/** Words that stand where a unit would, and say only that the column counts or names something. */
const PLAIN_WORD =
  /^([-–—#1x×]*|n\/a|none|no\.?|nr\.?|(count|number|id|node|tile|core|thread|block|macroblock|frame|flit|packet)s?|index|int|integer|text|ratio|fraction|source|destination)$/i;

/** "Cost (µs)", "cost us" and "cost_us" name one column. */
function columnKey(name: string): string {
  return name
    .toLowerCase()
    .replace(/[\u00b5\u03bc]/g, "u")
    .replace(/[\s_()[\]#-]/g, "");
}

const spelled = (unit: string): string | undefined => SPELLINGS.find(([pattern]) => pattern.test(unit))?.[1];
const unbracketed = (cell: string): string => cell.replace(/^[([]\s*(.*?)\s*[)\]]$/, "$1");

/** The usual spelling of a unit; undefined if the words name none, as "count" and "-" do. */
export function unitIn(words: string): string | undefined {
  const unit = unbracketed(words).replace(/^in /i, "");
  return unit.split(/\s+/).every((word) => PLAIN_WORD.test(word)) ? undefined : (spelled(unit) ?? unit);
}

export interface ColumnName {
  /** Without the units in brackets. */
  readonly base: string;
  /** Without any unit: "cost" for "cost_us". */
  readonly stem: string;
  /** The different units that it states. Two contradict each other. */
  readonly units: readonly string[];
}

export function parseColumnName(name: string): ColumnName {
  const units: (string | undefined)[] = [];
  let base = name.normalize("NFKC");
  // One pair of brackets may be the name's own, and one come from the row of units.
  for (let pair = 0; pair < 2 && /[)\]]$/.test(base); pair++) {
    const open = Math.max(base.lastIndexOf("("), base.lastIndexOf("["));
    if (open < 1) break;
    units.unshift(unitIn(base.slice(open)));
    base = base.slice(0, open).trimEnd();
  }
  const words = base.replace(/([a-z])([A-Z][a-z])/g, "$1 $2").split(/[\s_/-]+/);
  // At the end of a name, "min" is a minimum and "clock" a clock.
  const last = words.length > 1 && !/^(min|clock)$/i.test(words.at(-1) ?? "") ? words.at(-1) : undefined;
  const suffix = last && spelled(last);
  const stem = suffix ? words.slice(0, words.at(-2) === "in" ? -2 : -1).join(" ") : base;
  return { base, stem, units: [...new Set([suffix, ...units].filter((unit) => unit !== undefined))] };
}

/** Whether `cells` give units: none is a number, and one that looks like a unit stands above a number. */
export function isUnitRow(cells: readonly string[], below: readonly string[]): boolean {
  const isNumber = (cell = ""): boolean => /^[-+−]?[.,]?\d/.test(cell);
  const isUnit = (cell: string): boolean =>
    cell !== "" &&
    (unbracketed(cell) !== cell || unitIn(cell) === undefined || spelled(cell) !== undefined || OTHER_UNIT.test(cell));
  const hasRealUnit = cells.some((cell, index) => spelled(unbracketed(cell)) !== undefined && isNumber(below[index]));
  return (
    !cells.some((cell) => isNumber(cell) && cell !== "1/s" && !(cell === "1" && hasRealUnit)) &&
    cells.some((cell, index) => isUnit(cell) && isNumber(below[index]))
  );
}

/** Where a reader finds the column that it asked for. */
export interface ColumnMatch {
  readonly index: number;
  /** What turns its numbers into the unit that was asked for. */
  readonly factor: number;
  /** Why its numbers cannot be used. */
  readonly fault?: string;
}

export class Columns {
  /** The header's cells, each with its unit from the row of units in brackets. */
  readonly labels: readonly string[];
  private readonly names: readonly ColumnName[];

  constructor(cells: readonly string[], unitCells: readonly string[] = []) {
    this.labels = cells.slice(0, cells.findLastIndex((cell) => cell !== "") + 1).map((cell, index) => {
      const unit = unitIn(unitCells[index] ?? "");
      const addsNothing = unit === undefined || cell === "" || parseColumnName(cell).units.includes(unit);
      return addsNothing ? cell : `${cell} (${unit})`;
    });
    this.names = this.labels.map(parseColumnName);
  }

  /** The columns that answer to a name: by that very name if any does, else with their units taken into account. */
  find(column: string): ColumnMatch[] {
    const { labels, names } = this;
    const wanted = parseColumnName(column);
    const [unit] = wanted.units;
    const where = (test: (name: ColumnName, index: number) => boolean): number[] =>
      [...names.keys()].filter((index) => test(names[index], index));
    const exact = where((_, index) => columnKey(labels[index]) === columnKey(column));
    if (exact.length > 0) return exact.map((index) => ({ index, factor: 1 }));

    const kin = where(({ stem, units }) => columnKey(stem) === columnKey(wanted.stem) && units.length === 1);
    const sameUnit = kin.filter((index) => names[index].units[0] === unit);
    if (sameUnit.length > 0) return sameUnit.map((index) => ({ index, factor: 1 }));

    const sameName = where(({ base }) => columnKey(base) === columnKey(column));
    if (sameName.length > 0) {
      return sameName.map((index) => {
        const other = names[index].units.find((stated) => stated !== unit);
        const needed = unit ? `its name says ${unit}` : "it takes plain numbers";
        const fault =
          other && `the header gives it in ${quoted(other)}, but ${needed}. Convert it, or correct the unit.`;
        return { index, factor: 1, fault };
      });
    }
    // Readers ask for a time in ns, us or cycles. One that is in none of these answers to ns.
    if (unit !== "ns" || kin.some((index) => ["us", "cycles"].includes(names[index].units[0]))) return [];
    return kin
      .filter((index) => Object.hasOwn(NANOSECONDS, names[index].units[0]))
      .map((index) => ({ index, factor: NANOSECONDS[names[index].units[0]] }));
  }
}
