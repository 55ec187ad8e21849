import { formatNumber, formatTable } from "../../../io/text/format.ts";
import {
  bracketOf,
  bracketText,
  LOAD_PATHS,
  SATURATION_RULE,
  type SaturationBracket,
} from "../../../io/text/saturation-text.ts";
import type { Axis } from "../plan/grid.ts";
import type { AxisCell, LabelledVariable } from "../plan/labels.ts";
import { MESH_LATENCY } from "./account.ts";
import type { StudyPlan, StudyPoint } from "./points.ts";

const MAX_TERMINAL_CURVES = 40;

/** Of the points that differ only in their load. */
export interface Saturation extends SaturationBracket {
  /** The other variables' values, by dotted path. */
  readonly settings: Readonly<Record<string, AxisCell>>;
  /** The most flits per node and cycle that any load delivered, as a mean over the seeds. */
  readonly peakAcceptedRate: number;
}

interface Curve {
  readonly coordinates: readonly number[];
  readonly loads: { load: number; isSaturated: boolean; acceptedRate: number }[];
}

/** Finds where each load-latency curve of a sweep saturates. It takes the points in any order. */
export class SaturationSearch {
  /** -1 unless the load is varied, and on its own. */
  private readonly axis: number;
  private readonly axes: readonly Axis<LabelledVariable>[];
  private readonly curves = new Map<string, Curve>();

  constructor({ axes }: StudyPlan) {
    this.axes = axes;
    this.axis = axes.findIndex(
      ({ variables: [{ path, cells }, other] }) => !other && cells.length > 1 && LOAD_PATHS.includes(path),
    );
  }

  add({ coordinates, account, estimate }: StudyPoint): void {
    if (this.axis < 0 || account.metric !== MESH_LATENCY) return;
    const load = this.axes[this.axis].variables[0].cells[coordinates[this.axis]];
    if (typeof load !== "number") return;
    const key = coordinates.with(this.axis, 0).join();
    const curve = this.curves.get(key) ?? { coordinates, loads: [] };
    this.curves.set(key, curve);
    curve.loads.push({
      load,
      isSaturated: account.saturated > 0,
      acceptedRate: estimate("mesh.acceptedRate")?.mean ?? 0,
    });
  }

  results(): Saturation[] {
    return [...this.curves.values()].map((curve) => this.resultOf(curve));
  }

  paragraphs(): string[] {
    const results = this.results();
    if (results.length === 0) return [];
    const paths = Object.keys(results[0].settings);
    const rows = results
      .slice(0, MAX_TERMINAL_CURVES)
      .map((result) => [
        ...paths.map((path) => String(result.settings[path] ?? "default")),
        bracketText(result),
        formatNumber(result.peakAcceptedRate),
      ]);
    const head = [...paths, this.axes[this.axis].variables[0].path, "Most accepted (flits per node and cycle)"];
    const more = results.length > rows.length ? [`and ${results.length - rows.length} more, which --json lists`] : [];
    const lines = [...formatTable([head, ...rows]).split("\n"), ...more, ...SATURATION_RULE.split(/(?<=\.) /)];
    return [["Saturation load", ...lines].join("\n  ")];
  }

  private resultOf({ coordinates, loads }: Curve): Saturation {
    const settings = this.axes.flatMap(({ variables }, axis) =>
      axis === this.axis ? [] : variables.map(({ path, cells }) => [path, cells[coordinates[axis]]] as const),
    );
    return {
      settings: Object.fromEntries(settings),
      ...bracketOf(loads),
      peakAcceptedRate: loads.reduce((most, { acceptedRate }) => Math.max(most, acceptedRate), 0),
    };
  }
}
