import { formatCount, formatNumber, formatTable } from "../../../io/text/format.ts";
import { Price } from "../../../io/text/given-up.ts";
import { choosesPolicy } from "../plan/axes.ts";
import { type Axis, countPoints, lengthOf, variablesOf } from "../plan/grid.ts";
import { type AxisCell, cellsAt, columnsOf, type LabelledVariable, settingsText, shownCell } from "../plan/labels.ts";
import { nameOf } from "../plan/parts.ts";
import type { StudyRecord } from "../store/record.ts";
import { absenceOf, MESH_LATENCY, notesOf } from "./account.ts";
import { figuresAt, type StudyPoint } from "./points.ts";
import type { StudyPart } from "./split.ts";

const MAX_ROWS = 20;
const MAX_PIVOT_COLUMNS = 8;

interface Figure {
  readonly metric: string;
  readonly title: string;
  readonly scale?: number;
}

const SPEEDUP = { metric: "speedup", title: "Speed-up" };
const FPS = { metric: "fps", title: "Frames per second" };
const TIME = { metric: "seconds", title: "Time (ms)", scale: 1e3 };
const POWER = { metric: "energy.watts", title: "Estimated power (W)" };
const MISSES = [
  { metric: "l1.misses", title: "L1 misses" },
  { metric: "l2.misses", title: "L2 misses" },
];
const LATENCY = { metric: MESH_LATENCY, title: "Latency (cycles)" };
const MISSED = { metric: "live.missedFrames", title: "Missed frames" };
const LIVE_LATENCY = { metric: "live.p99LatencySeconds", title: "p99 latency (ms)", scale: 1e3 };
const ACCEPTED = { metric: "mesh.acceptedRate", title: "Accepted (flits per node and cycle)" };

/** One table of a study that fits a screen, and each policy's price. Takes the points in order. */
export class StudyTable {
  private readonly axes: readonly Axis<LabelledVariable>[];
  /** Its values head the columns. Without one, each figure has a column. */
  private readonly across: Axis<LabelledVariable> | undefined;
  private readonly rows = new Map<string, { labels: (string | number)[]; points: StudyPoint[] }>();
  private readonly prices = new Map<string, Price>();
  private readonly baselines = new Set<number>();

  constructor({ axes }: StudyRecord) {
    this.axes = axes;
    const fits = (axis: Axis): boolean => !axis.parts && lengthOf(axis) <= MAX_PIVOT_COLUMNS;
    const fitting = axes.length > 1 ? axes.filter(fits) : [];
    this.across = fitting.find((axis) => choosesPolicy(axis) && lengthOf(axis) > 1) ?? fitting.at(-1);
  }

  add({ names, plan: { axes } }: StudyPart, point: StudyPoint): void {
    const { coordinates } = point;
    const textAt = (axis: number): string =>
      cellsAt([axes[axis]], [coordinates[axis]], shownCell).map(cellText).join(", ");
    const policy = axes.findIndex(choosesPolicy);
    const name = policy < 0 ? "" : textAt(policy);
    const price = this.prices.get(name) ?? new Price();
    price.add(figuresAt(point));
    this.prices.set(name, price);
    const baseline = point.estimate("baselineCycles");
    if (baseline && this.baselines.size < 2) this.baselines.add(baseline.mean);

    const down = axes.filter((axis) => axis !== this.across);
    const places = coordinates.filter((_, axis) => axes[axis] !== this.across);
    const row = places.reduce((number, place, axis) => number * lengthOf(down[axis]) + place, 0);
    // Each part has its share of the rows, evenly spaced from its first to its last.
    const share = Math.max(2, Math.floor(MAX_ROWS / (this.axes[0]?.parts?.length ?? 1)));
    const step = Math.max(1, (countPoints(down) - 1) / (share - 1));
    if (Math.round(Math.round(row / step) * step) !== row) return;
    const key = JSON.stringify([names, row]);
    if (!this.rows.has(key) && this.rows.size < MAX_ROWS) {
      const varying = down.flatMap((axis, at) => (lengthOf(axis) > 1 ? settingsText(axis, places[at]) : []));
      const cells = cellsAt(down, places, shownCell).map((cell) => cell ?? "default");
      this.rows.set(key, { labels: names.length > 0 ? [nameOf({ names }), varying.join(", ")] : cells, points: [] });
    }
    this.rows.get(key)?.points.push(point);
  }

  paragraphs(): string[] {
    const { axes, across } = this;
    const rows = [...this.rows.values()];
    const down = axes.filter((axis) => axis !== across);
    const figures = this.figures(rows.flatMap(({ points }) => points));
    const heads = across
      ? across.variables[0].cells.map((_, place) => cellsAt([across], [place], shownCell).map(cellText).join(", "))
      : figures.map(({ title }) => title);
    const body = rows.map(({ labels, points }) => {
      const texts = points.map((point) => textsOf(point, figures));
      return [...labels.map(String), ...(across ? texts.map((cell) => cell.join(" / ")) : texts[0])];
    });
    const lines = [[...(axes[0]?.parts ? ["part", ""] : columnsOf(down)), ...heads], ...body];
    const isNumber = (column: number): boolean => typeof rows[0].labels[column] !== "string";
    const cut = rows.length < countPoints(down) && `${rows.length} of ${formatCount(countPoints(down))} rows`;
    const pivot = across && `${figures.map(({ title }) => title).join(" / ")} by ${columnsOf([across]).join(", ")}`;
    const title = [pivot, cut].filter(Boolean).join("; ");

    const prices = [...this.prices].slice(0, MAX_ROWS);
    const priceLines = [["Bytes a block", "Gives up"], ...prices.map(([, { bytes, text }]) => [bytes, text])];
    const filled = [0, 1].filter((column) => priceLines.slice(1).some((line) => line[column]));
    const priced = (line: string[], row: number): string[] => [...line, ...filled.map((at) => priceLines[row][at])];
    const table = (cells: string[][], isRight: typeof isNumber): string =>
      formatTable(cells, (column) => cells[0][column] !== "Gives up" && isRight(column)).replace(/^/gm, "  ");
    // A list of policies has room for their prices.
    const isInline = !across && !cut && !axes[0]?.parts && prices.length === rows.length;
    const main = [title, table(isInline ? lines.map(priced) : lines, isNumber)].filter(Boolean).join("\n");
    if (isInline || filled.length === 0) return [main];
    const named = ["Policy", ...prices.map(([name]) => name)].map((name) => (prices[0][0] ? [name] : []));
    return [main, table(named.map(priced), (column) => column > 0)];
  }

  /** Where the baseline varies, a slower chip can have the higher speed-up, so that does not lead. */
  private figures(points: readonly StudyPoint[]): Figure[] {
    const varies = (group: string): boolean => variablesOf(this.axes).some(({ path }) => path.startsWith(group));
    const has = ({ metric }: Figure): boolean => points.some((point) => point.estimate(metric)?.mean);
    if (points.some(({ account }) => account.metric === MESH_LATENCY)) return [LATENCY, ACCEPTED];
    if (has(LIVE_LATENCY)) return [MISSED, LIVE_LATENCY];
    const speed = has(FPS) ? FPS : TIME;
    const speeds = !has(SPEEDUP) ? [speed] : this.baselines.size > 1 ? [speed, SPEEDUP] : [SPEEDUP, speed];
    return [
      ...speeds.slice(0, this.across ? 1 : 2),
      ...MISSES.filter((misses) => varies(`chip.${misses.metric.slice(0, 2)}`) && has(misses)),
      ...(varies("chip.energy") && has(POWER) ? [POWER] : []),
    ];
  }
}

/** The point's notes follow its last figure, unless they already stand in place of one. */
function textsOf(point: StudyPoint, figures: readonly Figure[]): string[] {
  const texts = figures.map((figure) => figureText(point, figure));
  const notes = notesOf(point.account).filter((note) => !texts.includes(note));
  return notes.length > 0 ? texts.with(-1, `${texts.at(-1)} (${notes.join("; ")})`) : texts;
}

function figureText(point: StudyPoint, { metric, scale = 1 }: Figure): string {
  const estimate = point.estimate(metric);
  if (!estimate) return absenceOf(point.account, metric) || "-";
  const { mean, ci95 } = estimate;
  const isCount = metric === MISSED.metric && Number.isInteger(mean);
  const digits = isCount || Math.abs(mean * scale) >= 1000 ? formatCount(mean * scale) : (mean * scale).toPrecision(4);
  return `${digits}${ci95 ? ` ± ${formatNumber(Number((ci95 * scale).toPrecision(2)))}` : ""}`;
}

function cellText(cell: AxisCell): string {
  return String(cell ?? "default");
}
