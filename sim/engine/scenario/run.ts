import { textsOf } from "../parameters/warnings.ts";
import { type MeasureOptions, measure } from "../runtime/measure.ts";
import { type MeasuredRun, type Measurement, RESULT_FORMAT_VERSION, type Summary } from "../runtime/summary.ts";
import { valueAt } from "./overrides.ts";
import { MESH_MODEL, type Scenario } from "./scenario.ts";
import { type Figures, superlinearWarning } from "./superlinear.ts";

export interface RunOptions extends MeasureOptions {
  /** False skips the serial run on one core, and so the speed-up. Subscribers never hear of that run. */
  readonly baseline?: boolean;
  /** @internal Called after the run: the serial run, if the caller has had it simulated meanwhile. */
  readonly awaitBaseline?: () => Measurement | undefined;
}

export function runScenario(scenario: Scenario, options: RunOptions = {}): Summary {
  const { baseline = true, subscribers, onProgress, awaitBaseline } = options;
  const serial = baseline ? scenario.baseline() : undefined;
  const runs = serial === undefined || serial === scenario ? 1 : 2;
  const measured = measure(scenario, { subscribers, onProgress: (share) => onProgress?.(share / runs) });
  if (serial === undefined) return summarize(scenario, measured, null);
  if (serial === scenario) return summarizeAgainst(scenario, measured, measured);
  // Under `auto`, the baseline takes the model that the run took.
  const own = scenario.chosen[MESH_MODEL] === "flit" ? scenario.baseline() : undefined;
  const serialRun =
    awaitBaseline?.() ?? measure(own ?? serial, { onProgress: (share) => onProgress?.((1 + share) / 2) });
  return summarizeAgainst(scenario, measured, serialRun);
}

/** The summary of a run beside its serial run. */
export function summarizeAgainst(scenario: Scenario, measured: MeasuredRun, serialRun: Measurement): Summary {
  const summary = summarize(scenario, measured, serialRun.makespanCycles);
  const superlinear = superlinearWarning(figuresOf(measured), figuresOf(serialRun));
  return superlinear === undefined ? summary : { ...summary, warnings: [...summary.warnings, superlinear.text] };
}

function figuresOf(run: Measurement): Figures {
  return (name) => Number(valueAt(run, name.split(".")));
}

export function summarize(
  scenario: Scenario,
  measured: MeasuredRun,
  baselineCycles: number | null,
  warnings = scenario.warningsAfter(measured),
): Summary {
  const { cores, clockHz, makespanCycles, seconds, frames, fps, warnings: _ofRun, ...details } = measured;
  const { measuredCycles = null } = scenario.workload;
  const speedup = baselineCycles === null || makespanCycles === 0 ? null : baselineCycles / makespanCycles;
  return {
    formatVersion: RESULT_FORMAT_VERSION,
    version: scenario.draft.source.host.version,
    seed: scenario.seed,
    cores,
    clockHz,
    makespanCycles,
    seconds,
    frames,
    fps,
    measuredCycles,
    predictionError: measuredCycles ? makespanCycles / measuredCycles - 1 : null,
    baselineCycles,
    speedup,
    efficiency: speedup === null ? null : speedup / measured.equivalentCores,
    ...details,
    chosen: { ...scenario.chosen },
    warnings: textsOf(warnings),
  };
}
