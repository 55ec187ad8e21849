import type { CountedRun } from "../../../sim/engine/runtime/chip.ts";
import type { ChipSummary } from "../../../sim/engine/runtime/summary.ts";
import type { Part } from "../part.ts";
import type { ThreadKeys } from "../threads/part.ts";
import { CORE_PARAMETERS, type CoreKeys } from "./parameters.ts";

/** A workload that drives only the network has no cores to pay for. */
const poweredCores = ({ breakdown, cores, makespanCycles }: CountedRun): number =>
  breakdown.idle === cores * makespanCycles ? 0 : cores;

/** The cores and their clock. The runtime does their computing, so this part only describes them. */
export const cores: Part<CoreKeys & ThreadKeys> = {
  parameters: CORE_PARAMETERS,
  energy: {
    coreBusyCycle: {
      description: "For a cycle of computing at speed 1. A core of speed s takes s times as much",
      share: "cores",
      count: (run) => run.workAtSpeedOneCycles,
    },
    coreIdleCycle: {
      description: "For every other cycle of a core, stalls included",
      share: "cores",
      count: (run) => poweredCores(run) * run.makespanCycles - run.breakdown.compute,
    },
    staticPerCore: {
      description: "Leakage, for each core of the chip, used or not",
      share: "static",
      count: (run) => poweredCores(run) * run.seconds,
    },
    staticShared: {
      description: "For the rest of the chip, whatever its cores",
      share: "static",
      count: (run) => run.seconds,
      mayBeLeftOut: true,
    },
  },
  design({ clock, coreSpeeds = [1], dataPath, threads }, { tileOfCore, mesh }, { refuse, warn, unused }) {
    const count = tileOfCore.length;
    if (coreSpeeds.length === 0) refuse("coreSpeeds", "is empty. Give at least one speed, as in [2, 1].");
    if (coreSpeeds.length > count)
      warn("coreSpeeds", `has ${coreSpeeds.length} speeds, and the ${count} cores take only the first of them.`);
    unused("coreSpeeds", "no core computed", (run) => run.workCycles === 0 && run.equivalentCores === run.cores);
    const nameUnusedKeys = ({ l1, transfer }: ChipSummary, hasUncachedAtomics: boolean): void => {
      const wasUsed = { cache: l1.accesses > 0, dma: transfer.requests > 0, none: true }[dataPath];
      // The path also decides whether the controller has a place on the mesh, whether threads slow each other, and how cores synchronise.
      const hasOtherEffect =
        (mesh !== undefined && transfer.requests > 0) || threads.slowdown > 0 || hasUncachedAtomics;
      unused("dataPath", "this workload moved no data along it", !wasUsed && !hasOtherEffect);
    };
    return {
      tells: { cores: count, clockHz: clock, speedOf: (core) => coreSpeeds[core % coreSpeeds.length] },
      build: (chip) => ({ nameUnusedKeys: (summary) => nameUnusedKeys(summary, chip.hasUncachedAtomics) }),
    };
  },
};
