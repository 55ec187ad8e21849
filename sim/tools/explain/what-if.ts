import { isExplained } from "../../engine/parameters/errors.ts";
import type { Warning } from "../../engine/parameters/warnings.ts";
import { amended } from "../../engine/runtime/amended.ts";
import type { Chip, ChipModel } from "../../engine/runtime/chip.ts";
import { measure } from "../../engine/runtime/measure.ts";
import type { LiveSummary } from "../../engine/runtime/summary.ts";
import type { FrameWork, ScheduledWorkload, WorkloadModel } from "../../engine/runtime/workload.ts";
import { MESH_MODEL, Scenario } from "../../engine/scenario/scenario.ts";
import { figuresIn, givenUp } from "../../io/text/given-up.ts";
import type { Change } from "./changes.ts";

export type Outcome<W = Warning> =
  | {
      readonly makespanCycles: number;
      readonly estimatedLossDb: number | null;
      readonly givesUp: readonly string[];
      /** Only in a live run. */
      readonly live?: LiveSummary;
      /** Only under `chip.mesh.model: auto`: the model that it took. */
      readonly meshModel?: string;
      readonly error: null;
      /** Those of a policy that the change brings in, and one if it took another model of the mesh than the run. */
      readonly warnings: readonly W[];
    }
  | { readonly makespanCycles: null; readonly estimatedLossDb: null; readonly givesUp: null; readonly error: string };

/** A change with its simulated result. `speedup` is against the run as it is: of the makespan, or in a live run of the largest latency. */
export type WhatIf<W = Warning> = Pick<Change, "name" | "set"> & Outcome<W> & { readonly speedup: number | null };

export const liveOf = (outcome: Outcome): LiveSummary | undefined =>
  outcome.error === null ? outcome.live : undefined;

const ORIGIN = "what-if";

/** Simulates the scenario with one change, or says why that cannot be done. */
export async function tryChange(
  base: Scenario,
  change: Change,
  onProgress?: (share: number) => void,
): Promise<Outcome> {
  try {
    const scenario = await changed(base, change);
    const measured = measure(scenario, { onProgress });
    const { makespanCycles, quality } = measured;
    const warnings = "policy" in change.set ? scenario.warningsAfter(undefined).filter(isOfPolicy) : [];
    return {
      makespanCycles,
      estimatedLossDb: quality.estimatedLossDb,
      givesUp: givenUp(figuresIn(measured)),
      ...(scenario.workload.isLive && { live: measured.live }),
      ...(MESH_MODEL in scenario.chosen && { meshModel: String(scenario.chosen[MESH_MODEL]) }),
      error: null,
      warnings,
    };
  } catch (error) {
    if (!isExplained(error)) throw error;
    const reason = error.place === ORIGIN ? error.detail : undefined;
    return { makespanCycles: null, estimatedLossDb: null, givesUp: null, error: reason ?? error.message };
  }
}

/** Adds a warning if `auto` gave a change another model of the mesh than the run that it is compared with. */
export function againstModelOf(run: Scenario, outcome: Outcome): Outcome {
  if (outcome.error !== null || !outcome.meshModel || outcome.meshModel === run.chosen[MESH_MODEL]) return outcome;
  const text = `took the ${outcome.meshModel} model, which may itself account for 2%`;
  return { ...outcome, warnings: [...outcome.warnings, { code: "modelLimit", paths: [MESH_MODEL], text }] };
}

const isOfPolicy = ({ paths }: Warning): boolean => paths[0]?.split(".")[0] === "policy";

function changed({ draft, catalog, models }: Scenario, { set, idealisation }: Change): Promise<Scenario> {
  const values = { ...set };
  const chips = { ...catalog.chips };
  const workloads = { ...catalog.workloads };
  if (idealisation === "freeMessages") chips[models.chip] = withFreeMessages(chips[models.chip]);
  if (idealisation === "equalCosts") {
    // Under a name of its own, since a plug-in would be loaded afresh under its path.
    const kind = `${models.workload} with equal costs`;
    workloads[kind] = withEqualCosts(workloads[models.workload]);
    values["workload.kind"] = kind;
  }
  const overrides = Object.entries(values).map(([path, value]) => ({ path, value, origin: ORIGIN }));
  return Scenario.load(draft.source, [...draft.overrides, ...overrides], { ...catalog, chips, workloads });
}

/** Messages between cores take no time, and policies know it. Barriers, queues and data cost what they did. */
function withFreeMessages(model: ChipModel): ChipModel {
  return amended(model, {
    create(settings, context) {
      const design = model.create(settings, context);
      return {
        ...design,
        messageSetupCycles: 0,
        estimateMessageCycles: () => 0,
        estimatePortCycles: () => 0,
        build: (simulation, records) =>
          amended<Chip>(design.build(simulation, records), {
            messageSetupCycles: 0,
            send: (_fromCore, _toCore, _bytes, arrived, token) => simulation.schedule(0, arrived, token),
          }),
      };
    },
  });
}

/** Each block costs the mean of its frame, to within a cycle, so that the frame's work is unchanged. */
function withEqualCosts(model: WorkloadModel): WorkloadModel {
  return amended(model, {
    create(settings, context) {
      const workload = model.create(settings, context);
      return "shape" in workload ? withLevelledFrames(workload) : workload;
    },
  });
}

function withLevelledFrames(workload: ScheduledWorkload): ScheduledWorkload {
  const { live } = workload;
  const streams = live?.streams.map((stream) => ({ ...stream, workload: withLevelledFrames(stream.workload) }));
  return amended(workload, {
    live: live && streams && { ...live, streams },
    open(simulation) {
      const workOf = workload.open(simulation);
      return (index) => levelled(workOf(index));
    },
  });
}

function levelled(work: FrameWork): FrameWork {
  const { frame } = work;
  let totalCycles = 0;
  let estimatedCycles = 0;
  for (let block = 0; block < frame.blocks; block++) {
    totalCycles += work.costCycles[block];
    estimatedCycles += frame.estimatedCycles(block);
  }
  const upTo = (block: number): number => Math.round(totalCycles * (block / frame.blocks));
  return amended(work, {
    frame: amended(frame, { estimatedCycles: () => estimatedCycles / frame.blocks }),
    costCycles: Float64Array.from({ length: frame.blocks }, (_, block) => upTo(block + 1) - upTo(block)),
  });
}
