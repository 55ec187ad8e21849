import { UNUSED_CHIP } from "../../../sim/engine/runtime/summary.ts";
import { type CoreKeys, otherPathNote } from "../cores/parameters.ts";
import type { NetworkKeys } from "../network/parameters.ts";
import type { Part, PartContext } from "../part.ts";
import { dramIfUsed } from "./dram.ts";
import { DRAM_PARAMETERS, type DramKeys } from "./parameters.ts";
import type { Standard } from "./standards.ts";

const KEYS = Object.keys(DRAM_PARAMETERS.memory.fields).map((key) => `memory.${key}`);

/** The memory controllers and the DRAM behind them. */
export const dram: Part<DramKeys & CoreKeys & NetworkKeys & { transfer: { engines: string } }> = {
  parameters: DRAM_PARAMETERS,
  settle(settings, context) {
    if (settings.memory.dram.name === "flat" || hasOwnLatency(context)) return settings;
    context.chose("memory.latency", "0 ns");
    context.warn(
      "memory.latency",
      "counts as 0, because the chip's value includes flat DRAM. Give the time that the controller alone adds.",
    );
    return { ...settings, memory: { ...settings.memory, latency: 0 } };
  },
  design(settings, _layout, context) {
    const { unused } = context;
    const { dram: model } = settings.memory;
    if (model.name !== "flat") checkStandard(model, context);
    unused("memory.bandwidth", "memory.dram sets the bandwidth", model.name !== "flat");
    unused("memory.controllers", "mesh.floorPlan sets it", settings.mesh?.floorPlan !== undefined);
    unused("memory.stripe", "there is one memory controller", settings.memory.controllers === 1);
    const hasEngines = settings.transfer.engines === "per-tile";
    const reason = hasEngines
      ? "no transfer reached DRAM"
      : `nothing went through the caches${otherPathNote(settings, "cache")}`;
    return {
      build: (chip) => ({
        finish(makespanCycles) {
          // Banks that opened no row have no counts, whether or not they were built.
          const counts = dramIfUsed(chip)?.finish(makespanCycles);
          return { dram: counts?.rowMisses ? counts : UNUSED_CHIP.dram };
        },
        nameUnusedKeys: ({ l1 }) => unused(KEYS, reason, l1.accesses === 0 && dramIfUsed(chip) === undefined),
      }),
    };
  },
};

function checkStandard({ row, burst, tRP, tRFC, tREFI }: Standard, { refuse }: PartContext): void {
  if (row % burst !== 0) refuse("memory.dram", `a row of ${row} B is not a whole number of bursts of ${burst} B.`);
  if (tRP + tRFC >= tREFI)
    refuse("memory.dram", `refresh never ends: tRP + tRFC is ${tRP + tRFC} clocks, and tREFI only ${tREFI}.`);
}

/** Whether the latency was written with the banks or after them: in the scenario, or in a chip file. */
function hasOwnLatency({ given, files }: PartContext): boolean {
  const first = files.findIndex(({ values }) => {
    const written = (values.memory as { dram?: { name?: string } } | null)?.dram;
    return (written?.name ?? written ?? "flat") !== "flat";
  });
  return given("memory.latency") || (first >= 0 && files.slice(first).some(({ keys }) => keys.has("memory.latency")));
}
