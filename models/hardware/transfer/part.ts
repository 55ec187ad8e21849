import type { ModelContext } from "../../../sim/engine/runtime/model.ts";
import { otherPathNote } from "../cores/parameters.ts";
import type { NetworkKeys } from "../network/parameters.ts";
import type { BuiltPart, Part } from "../part.ts";
import { TransferController } from "./controller.ts";
import { DmaPath } from "./dma-path.ts";
import { MeshTransfers } from "./mesh-transfers.ts";
import { TRANSFER_PARAMETERS, type TransferContext, type TransferKeys } from "./parameters.ts";
import { PerTileEngines } from "./tile-engines.ts";

const NETWORK_KEYS = ["transfer.loadNetwork", "transfer.storeNetwork"];
const SHORT_WRITE_KEYS = ["transfer.shortWriteBytes", "transfer.shortWriteInterval"];

/** The transfer controller or the tiles' own engines, and the local memories that they fill. */
export const transfer: Part<TransferKeys & NetworkKeys> = {
  parameters: TRANSFER_PARAMETERS,
  energy: {
    transferByte: {
      description: "For each byte that a transfer moves, with the memories at its ends",
      share: "memory",
      count: (run) => run.transfer.bytes,
    },
  },
  namedTiles: ({ mesh, dataPath, transfer: { engines, tile = 0 } }) => ({
    "transfer.tile": mesh && dataPath === "dma" && engines === "shared" ? tile : 0,
  }),
  design(settings, { mesh, tileOfCore, floorPlan: { workers, endpoints, memoryPorts } }, context) {
    // A plug-in that cannot be made fails now, not in the run.
    settings.transfer.arbiter.create({ cores: tileOfCore.length, priority: 0 });
    const hasEngines = settings.transfer.engines === "per-tile";
    if (hasEngines && mesh === undefined)
      context.refuse(
        "transfer.engines",
        "per-tile needs a mesh, and this chip has none. Give chip.mesh.cols and rows.",
      );
    const ofController = ["transfer.arbiter", "transfer.urgentFirst", "transfer.tile"];
    context.unused(ofController, "each tile has its own engine, which takes its transfers in order", hasEngines);
    const ofEngines = [...NETWORK_KEYS, "transfer.duplex", "transfer.queued"];
    context.unused(ofEngines, "there is one shared controller", !hasEngines);
    context.unused("transfer.backoff", "multicasts do not reserve their path", !settings.transfer.reservePaths);
    const memoryTiles = settings.mesh?.floorPlan ? [...new Set(memoryPorts.flat())] : [];
    return {
      tells: {
        canPrefetch: settings.dataPath === "dma",
        movesData: settings.dataPath !== "none",
        engineTiles: hasEngines
          ? { workers, endpoints, memoryTiles, localMemoryBytes: settings.transfer.localMemory }
          : undefined,
      },
      build: (chip) => build(chip, hasEngines, context),
    };
  },
};

function build(chip: TransferContext, hasEngines: boolean, context: ModelContext): BuiltPart {
  const { settings, meshes, layout } = chip;
  const controller = new TransferController(chip);
  const engines = hasEngines && meshes && layout.mesh ? new PerTileEngines(chip, meshes, layout.mesh) : undefined;
  const port =
    engines ?? (controller.tile === null ? controller : new MeshTransfers(chip, controller, controller.tile));
  const path = settings.dataPath === "dma" ? new DmaPath(chip, port, context) : undefined;
  return {
    offers: { engines, transfers: () => port, ...(path && { dataPath: path }) },
    finish(makespanCycles) {
      const counters = { transfer: (engines ?? controller).finish(makespanCycles) };
      path?.finish();
      return counters;
    },
    nameUnusedKeys({ transfer }) {
      const { unused } = context;
      unused(
        "transfer",
        `nothing used the transfer controller${otherPathNote(settings, "dma")}`,
        transfer.requests === 0,
      );
      const { ofProgram, profiled, multicast, dramWrite } = engines?.seen ?? {};
      unused("mesh.requestChannels", "no tile's engine was used", !engines || transfer.requests === 0);
      unused("transfer.retarget", "no program paid to issue a transfer", !ofProgram);
      unused("transfer.profiler", "no recording was replayed", !profiled);
      unused(
        ["transfer.reservePaths", "transfer.backoff", "mesh.multicastChannels"],
        "no engine sent a multicast",
        !multicast,
      );
      unused(SHORT_WRITE_KEYS, "no engine wrote to DRAM", !dramWrite);
      const forTasks = [
        ...(hasEngines ? [] : ["transfer.issue", "transfer.localMemory"]),
        ...(engines?.seen.onKeysNetwork ? [] : NETWORK_KEYS),
        "transfer.urgentFirst",
      ];
      unused(forTasks, "no task's data went through the transfer controller", !path?.wasUsed);
      unused(
        "transfer.urgentFirst",
        "the policy does not prefetch, so every transfer is urgent",
        !path?.workedInBackground,
      );
      unused(
        "transfer.tile",
        "only with a mesh and dataPath: dma does the controller have a place",
        controller.tile === null,
      );
    },
  };
}
