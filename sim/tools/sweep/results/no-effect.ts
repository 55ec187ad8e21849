import { unusedWarning, type Warning } from "../../../engine/parameters/warnings.ts";
import { type Axis, countPoints, lengthOf } from "../plan/grid.ts";
import { digestOf } from "../store/digest.ts";
import { caveatsOf } from "./caveats.ts";
import type { StudyPlan, StudyPoint } from "./points.ts";

/** The simulator's effort, and what more cores change even if they do nothing. */
const NO_RESULTS = new Set(["events", "cores", "equivalentCores", "efficiency", "breakdown.idle"]);

/** Finds the axes that changed nothing, and the keys that no run used. Takes the points in order. */
export class NoEffectCheck {
  private readonly axes: readonly Axis[];
  /** The axes that have changed nothing so far. */
  private readonly dead: Set<number>;
  private readonly digests: string[] = [];
  /** The reasons of the keys that every run so far left unused; undefined until a run has succeeded. */
  private unused: Map<string, string> | undefined;
  /** Whether a run has given each caveat. They go before the runs' other warnings, of which only a few are shown. */
  private readonly caveats: Map<string, boolean>;

  constructor({ axes }: StudyPlan) {
    this.axes = axes;
    this.caveats = new Map(caveatsOf(axes).map(({ text }) => [text, false]));
    this.dead = new Set([...axes.keys()].filter((axis) => lengthOf(axes[axis]) > 1));
  }

  /** Returns its runs' other warnings. That one policy of several has no use for a key is left to results.csv. */
  add(point: StudyPoint): Warning[] {
    if (this.dead.size > 0) this.compare(point);
    const others: Warning[] = [];
    for (const { codedWarnings, error } of point.runs) {
      const reasons = new Map<string, string>();
      for (const warning of codedWarnings) {
        const { code, paths, text, reason = text } = warning;
        if (code === "unused") for (const path of paths) reasons.set(path, reason);
        else if (this.caveats.has(text)) this.caveats.set(text, true);
        else others.push(warning);
      }
      if (!error) this.unused = new Map([...(this.unused ?? reasons)].filter(([path]) => reasons.has(path)));
    }
    return others;
  }

  /** The paths that changed no result, whatever the other axes and the seed. */
  get deadAxes(): string[] {
    if (this.unused === undefined) return [];
    return [...this.dead].flatMap((axis) => this.axes[axis].variables.map(({ path }) => path));
  }

  warnings(): string[] {
    const { deadAxes, unused = new Map<string, string>() } = this;
    const dead = deadAxes.map((path) => {
      const but = path === "chip.cores" ? " but the number of idle cores" : "";
      return `The axis ${path} changed nothing${but}: ${unused.get(path) ?? "all its values gave the same results"}.`;
    });
    const keys = [...unused].filter(([path]) => !deadAxes.includes(path));
    const pathsWith = (reason: string): string[] => keys.flatMap(([path, own]) => (own === reason ? [path] : []));
    const reasons = new Set(keys.map(([, reason]) => reason));
    const caveats = [...this.caveats.keys()].filter((text) => this.caveats.get(text));
    return [...caveats, ...dead, ...[...reasons].map((reason) => unusedWarning(pathsWith(reason), reason).text)];
  }

  private compare({ coordinates, runs }: StudyPoint): void {
    const results = runs.map(({ metrics }) => Object.entries(metrics).filter(([name]) => !NO_RESULTS.has(name)));
    const digest = digestOf(results);
    for (const axis of this.dead) {
      const before = this.digests.length - countPoints(this.axes.slice(axis + 1));
      if (coordinates[axis] > 0 && this.digests[before] !== digest) this.dead.delete(axis);
    }
    this.digests.push(digest);
  }
}
