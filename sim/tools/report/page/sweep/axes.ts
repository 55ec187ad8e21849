import { type FigureOf, givenUp } from "../../../../io/text/given-up.ts";
import { accountCells, MESH_LATENCY, notesOf } from "../../../sweep/results/account.ts";
import { Remarks } from "../../../sweep/results/remarks.ts";
import type { SweepAxis, SweepData, SweepPoint } from "../../data.ts";
import { range } from "../dom.ts";
import type { Row } from "../figure.ts";
import { type Metric, metricsOf } from "./metrics.ts";

const LABELS: Readonly<Record<string, string>> = {
  "chip.cores": "Cores",
  "chip.preset": "Chip",
  "chip.l2.size": "L2 cache size",
  "chip.memory.bandwidth": "Memory bandwidth",
  "chip.mesh.messageSetup": "Message set-up time",
  "chip.transfer.bandwidth": "Transfer bandwidth",
  "chip.transfer.setup": "Transfer set-up time",
  "workload.cost.scale": "Cost scale",
  "policy.name": "Policy",
  "policy.prefetch": "Prefetch",
  policy: "Policy",
  "workload.rate": "Offered load (flits per node and cycle)",
};

/** "chip.transfer.setup (us)" becomes "Transfer set-up time (µs)". */
export function columnLabel(column: string): string {
  return column.replace(/^\S+/, (path) => LABELS[path] ?? path).replace("(us)", "(µs)");
}

export class Axis {
  readonly role: SweepAxis["role"];
  /** With the unit. */
  readonly label: string;
  /** Of its first variable, as in results.csv. */
  readonly column: string;
  readonly texts: readonly string[];
  /** Null unless every value of its first variable is a number. */
  readonly numbers: readonly number[] | null;
  private readonly variables: SweepAxis["variables"];

  constructor(
    { role, variables }: SweepAxis,
    private readonly index: number,
  ) {
    const [{ column, cells }] = variables;
    this.column = column;
    this.role = role;
    this.variables = variables;
    this.label = variables.map(({ column }) => columnLabel(column)).join(", ");
    this.texts = cells.map((_, place) => variables.map((variable) => variable.cells[place] ?? "default").join(", "));
    this.numbers = cells.every((cell) => typeof cell === "number") ? cells : null;
  }

  /** Indices into `texts`, in rising order if they are numbers. */
  get places(): number[] {
    const { numbers, texts } = this;
    return range(texts.length).sort((a, b) => (numbers ? numbers[a] - numbers[b] : 0));
  }

  readonly placeOf = ({ at }: SweepPoint): number => at[this.index];

  readonly textOf = (point: SweepPoint): string => this.texts[this.placeOf(point)];

  /** "16 cores", "40 MB/s", or the value after the axis's label. */
  amountOf(point: SweepPoint): string {
    const [text, unit] = [this.textOf(point), /\((\S+)\)$/.exec(this.label)?.[1]];
    if (this.variables.length > 1 || !(unit || this.role === "cores")) return `${text} (${this.label})`;
    return `${text} ${unit ?? (text === "1" ? "core" : "cores")}`;
  }

  cellsOf(point: SweepPoint): Row {
    return Object.fromEntries(this.variables.map(({ column, cells }) => [column, cells[this.placeOf(point)]]));
  }
}

/** The dagger that every chart puts beside a point with notes or warnings. */
export const markOf = (...points: SweepPoint[]): string =>
  points.some(({ account }) => notesOf(account).length + account.warnings.length > 0) ? " †" : "";

export class Sweep {
  readonly drivesBareMesh: boolean;
  readonly allAxes: readonly Axis[];
  /** Those with more than one value: cores first, then the other numbers, and the policy last. */
  readonly axes: readonly Axis[];
  readonly metrics: readonly Metric[];
  /** Undefined unless the policy varies. */
  readonly policy: Axis | undefined;

  constructor(readonly data: SweepData) {
    const rank = ({ role, numbers }: Axis): number => (role === "policy" ? 3 : role === "cores" ? 0 : numbers ? 1 : 2);
    this.allAxes = data.axes.map((axis, index) => new Axis(axis, index));
    this.axes = this.allAxes.filter(({ texts }) => texts.length > 1).sort((a, b) => rank(a) - rank(b));
    this.drivesBareMesh = data.points.some(({ account }) => account.metric === MESH_LATENCY);
    this.metrics = metricsOf(data, this.drivesBareMesh);
    this.policy = this.axes.find(({ role }) => role === "policy");
  }

  metric(name: string): Metric | undefined {
    return this.metrics.find((metric) => metric.name === name);
  }

  rowOf(point: SweepPoint, metrics: readonly Metric[]): Row {
    const cells = [...this.allAxes, ...metrics].map((columns) => columns.cellsOf(point));
    return Object.assign({}, ...cells, accountCells(point.account));
  }

  readonly figuresOf =
    ({ means }: SweepPoint): FigureOf =>
    (name) =>
      means[this.data.metrics.indexOf(name)];

  /** What the point's policy gave up for its speed; empty if nothing. */
  readonly priceOf = (point: SweepPoint): string => givenUp(this.figuresOf(point)).join(", ");

  /** For a tooltip. */
  describe(point: SweepPoint, metrics: readonly Metric[]): string {
    return [
      ...this.axes.map((axis) => `${axis.label}: ${axis.textOf(point)}`),
      ...metrics.map((metric) => `${metric.label}: ${metric.textOf(point)}`),
      ...(this.priceOf(point) ? [`Gives up: ${this.priceOf(point)}`] : []),
      ...Object.values(accountCells(point.account)).filter(Boolean),
    ].join("\n");
  }

  /** Sentences on the notes of these points, and on their warnings. */
  accountsOf(points: readonly SweepPoint[]): string[][] {
    const axes = this.axes.filter((axis) => new Set(points.map(axis.placeOf)).size > 1);
    // A unit of several words is left to the chart's axis.
    const grid = {
      name: "",
      axes: axes.map(({ label, texts }) => ({ label: label.replace(/ \(\S+ .*\)$/, ""), texts })),
    };
    const [notes, warnings] = [new Remarks(), new Remarks()];
    for (const point of points) {
      const [{ account }, at] = [point, axes.map((axis) => axis.placeOf(point))];
      if (account.failed === account.samples.length) notes.add(`failed: ${account.error}`, grid, at);
      notes.addNotes(account, grid, at);
      if (account.warnings.length > 0) notes.add("a warning", grid, at);
      for (const warning of account.warnings) warnings.add(warning, grid, at);
    }
    return [notes, warnings].map((remarks) => remarks.lines(false).map((line) => line.replace(/\.?$/, ".")));
  }
}
