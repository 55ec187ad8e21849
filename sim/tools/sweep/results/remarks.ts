import { counted, formatCount } from "../../../io/text/format.ts";
import { type Account, notesOf } from "./account.ts";

const MAX_KINDS = 8;
const MAX_NAMED = 8;
const AUTO = "auto took the mesh model";

/** The points that remarks may be about: a study, one of its parts, or a chart's slice. */
export interface NamedGrid {
  /** Of a part; else empty. */
  readonly name: string;
  readonly axes: readonly { readonly label: string; readonly texts: readonly string[] }[];
}

/** Some points of a grid, of which it holds only enough to name them. */
class PointSet {
  private readonly places: Set<number>[];
  private readonly firsts: (readonly number[])[] = [];
  private last: readonly number[] | undefined;
  private count = 0;

  constructor(private readonly grid: NamedGrid) {
    this.places = grid.axes.map(() => new Set());
  }

  add(coordinates: readonly number[]): void {
    if (coordinates === this.last) return;
    this.last = coordinates;
    if (++this.count <= MAX_NAMED) this.firsts.push(coordinates);
    for (const [axis, place] of coordinates.entries()) this.places[axis].add(place);
  }

  /** "policy mbg with chip.cores 2, 4" if they are all that have those values; else one by one. */
  get text(): string {
    const { name, axes } = this.grid;
    const listed = (texts: readonly string[], count: number): string =>
      texts.slice(0, MAX_NAMED).join(", ") + (count > MAX_NAMED ? ` and ${formatCount(count - MAX_NAMED)} more` : "");
    const varied = axes
      .map((axis, at) => ({ ...axis, at, places: [...this.places[at]] }))
      .filter(({ texts }) => texts.length > 1);
    const tuple = (textOf: (axis: (typeof varied)[number]) => string): string => `(${varied.map(textOf).join(", ")})`;
    const isBox = varied.reduce((count, { places }) => count * places.length, 1) === this.count;
    const values = varied
      .filter(({ places, texts }) => places.length < texts.length)
      .map(
        ({ label, texts, places }) =>
          `${label} ${listed(
            places.map((place) => texts[place]),
            places.length,
          )}`,
      );
    const points = this.firsts.map((coordinates) => tuple(({ texts, at }) => texts[coordinates[at]]));
    const text = isBox ? values.join(" with ") : `${tuple(({ label }) => label)} = ${listed(points, this.count)}`;
    return name && text ? `${name} (${text})` : name || text || "every point";
  }
}

/** Groups like messages, each with the points that gave it. It holds no more than it will show. */
export class Remarks {
  private readonly kinds = new Map<string, { first: string; runs: number; varies: boolean; at: PointsByGrid }>();
  private others = 0;
  /** That is the usual choice, so its points are not named. */
  private tookPacket = false;

  /** A run's message, which is like those that differ only in their numbers. Takes the points in order. */
  add(text: string, grid: NamedGrid, coordinates: readonly number[], key = text.replace(/\d+([.,]\d+)*/g, "0")): void {
    if (!this.kinds.has(key) && this.kinds.size < MAX_KINDS)
      this.kinds.set(key, { first: text, runs: 0, varies: false, at: new Map() });
    const kind = this.kinds.get(key);
    if (kind) {
      kind.runs++;
      kind.varies ||= text !== kind.first;
      if (!kind.at.has(grid)) kind.at.set(grid, new PointSet(grid));
      kind.at.get(grid)?.add(coordinates);
    } else this.others++;
  }

  /** A point's notes, and the mesh model that it took. One that failed altogether has its error instead. */
  addNotes(account: Account, grid: NamedGrid, coordinates: readonly number[]): void {
    if (account.failed === account.samples.length) return;
    const model = account.meshModel.includes("flit") ? [`${AUTO} ${account.meshModel}`] : [];
    this.tookPacket ||= account.meshModel === "packet";
    for (const note of [...notesOf(account), ...model]) this.add(note, grid, coordinates, note);
  }

  lines(countsRuns = true): string[] {
    const lines = [...this.kinds.values()].map(({ first, runs, varies, at }) => {
      const where = [...at.values()].map(({ text }) => text).join("; ");
      return `At ${where}${countsRuns ? `, ${counted(runs, "run")}` : ""}${varies ? ", such as" : ""}: ${first}`;
    });
    const ofAuto = [...this.kinds.keys()].findLastIndex((key) => key.startsWith(AUTO));
    if (this.tookPacket && ofAuto >= 0) lines[ofAuto] += ", and packet at its other points";
    else if (this.tookPacket) lines.push(`${AUTO} packet`);
    return this.others > 0 ? [...lines, `and ${formatCount(this.others)} more, which results.csv lists`] : lines;
  }
}

type PointsByGrid = Map<NamedGrid, PointSet>;
