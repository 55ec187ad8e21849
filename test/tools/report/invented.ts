import { coordinatesOf, countPoints } from "../../../sim/tools/sweep/plan/grid.ts";
import { cellsAt, labelAxes } from "../../../sim/tools/sweep/plan/labels.ts";
import { pointOf, runFrom } from "../../../sim/tools/sweep/results/points.ts";

const METRICS = [
  ..."seconds cores workCycles breakdown.compute mesh.packets mesh.saturated mesh.meanLatencyCycles".split(" "),
  ..."mesh.acceptedRate sampling.errorBound quality.droppedDependencies quality.estimatedLossDb".split(" "),
];

/**
 * A study that no simulation made, as `studyText` and `studyData` take it. `runOf(values, seed)` gives a run's figures,
 * perhaps with its `warning` and `meshModel`, or else its `error`. Seeds count from 0.
 */
export function inventStudy(vary, seedCount, runOf) {
  const varied = Object.entries(vary).map(([path, values]) => ({ variables: [{ path, values, origin: path }] }));
  const plan = {
    name: "invented",
    axes: labelAxes(varied, 1e9),
    seeds: [...Array(seedCount).keys()],
    metrics: METRICS,
  };
  const points = Array.from({ length: countPoints(plan.axes) }, (_, point) => {
    const runs = plan.seeds.map((seed) => {
      const { error, warning, meshModel, ...figures } = runOf(
        cellsAt(plan.axes, coordinatesOf(plan.axes, point)),
        seed,
      );
      const values = METRICS.map((name) => figures[name] ?? (name.startsWith("quality") ? 0 : null));
      const warnings = warning ? [{ code: "run", paths: [], text: warning }] : [];
      return runFrom(plan, seed, error ? { error } : { values, warnings, meshModel });
    });
    return pointOf(plan, point, runs);
  });
  return [plan, points];
}

/** Of a scheduled workload. */
export const taking = (seconds, more = {}) => ({ seconds, cores: 1, workCycles: 1, "breakdown.compute": 1, ...more });

/** At load 3 only the first of four seeds does not saturate, and it has a lower latency than load 2. */
export const SATURATING = inventStudy({ "workload.rate": [0, 1, 2, 3, 4] }, 4, ([load], seed) => {
  const isSaturated = load === 4 || (load === 3 && seed > 0);
  const latency = isSaturated ? null : [10, 20, 60, 40][load] + seed;
  return {
    "mesh.packets": 9,
    "mesh.acceptedRate": 1,
    "mesh.saturated": +isSaturated,
    "mesh.meanLatencyCycles": latency,
  };
});
