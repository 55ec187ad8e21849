import { SimulationError } from "../../../sim/engine/kernel/errors.ts";
import type { ModelContext } from "../../../sim/engine/runtime/model.ts";
import type { ChipSummary } from "../../../sim/engine/runtime/summary.ts";
import type { ChipContext } from "../chip-context.ts";
import type { CoreKeys } from "../cores/parameters.ts";
import type { Part } from "../part.ts";
import { type Channel, idleMessageCycles, messageFlits } from "./channels.ts";
import { choiceAfter } from "./limits.ts";
import { NETWORK_PARAMETERS, type NetworkKeys } from "./parameters.ts";
import { checkMesh, keyThatNeedsFlit } from "./settings.ts";
import { WORD_BYTES } from "./wasm/bookings.ts";

type Keys = NetworkKeys & CoreKeys;

/** The meshes or the crossbar, and the messages between cores. */
export const network: Part<Keys> = {
  parameters: NETWORK_PARAMETERS,
  energy: {
    flitHop: {
      description: "For a flit's way through one router and over one link",
      share: "network",
      count: (run) => run.mesh.flitHops,
    },
  },
  design(settings, { mesh, tileOfCore, floorPlan, hasAddedMesh }, context) {
    const messageSetupCycles = settings.mesh?.messageSetup ?? 0;
    const { workers, memoryPorts } = floorPlan;
    const isDrawn = settings.mesh?.floorPlan !== undefined;
    context.unused("placement", "this chip has no mesh", mesh === undefined);
    context.unused("crossbar", "this chip has a mesh", mesh !== undefined);
    context.unused(["mesh.cols", "mesh.rows"], "mesh.floorPlan sets it", isDrawn);
    // Under `auto` this chip runs `packet`. Once it has chosen `flit`, the scenario is made anew with that.
    const needed = mesh?.model === "auto" && keyThatNeedsFlit(mesh, context);
    if (needed) context.chose("mesh.model", "flit", `chip.${needed} needs it`);
    else if (mesh !== undefined) checkMesh(mesh, context);
    // A sampled run is several simulations, and all must be right.
    let isChoosing = mesh?.model === "auto";
    // A policy that plans with a message's cost depends on it even if it then sends none.
    let wasEstimated = false;
    return {
      tells: {
        mesh: mesh && {
          cols: mesh.cols,
          rows: mesh.rows,
          tileOfCore,
          ...(isDrawn && { floorPlan: { workers, memoryPorts } }),
        },
        messageSetupCycles,
        estimatePortCycles: (bytes) => (mesh === undefined ? 0 : messageFlits(mesh, bytes)),
        estimateMessageCycles(fromCore, toCore, bytes) {
          if (fromCore === toCore) return 0;
          wasEstimated = true;
          const [from, to] = [tileOfCore[fromCore], tileOfCore[toCore]];
          return messageSetupCycles + idleMessageCycles(mesh, settings.crossbar, from, to, bytes);
        },
      },
      build(chip) {
        const { meshes } = chip;
        let messages: Channel | undefined;
        let isBare = false;
        return {
          offers: {
            messageSetupCycles,
            send(fromCore, toCore, bytes, arrived, token) {
              if (fromCore === toCore) return arrived(token);
              messages ??= chip.channel("user");
              messages.send(tileOfCore[fromCore], tileOfCore[toCore], bytes, arrived, token);
            },
            network(name) {
              if (meshes === undefined) throw new SimulationError("this chip has no mesh");
              isBare = true;
              return meshes.network(name ?? "user");
            },
          },
          finish(makespanCycles) {
            const counters = meshes && { mesh: meshes.finish(makespanCycles) };
            if (meshes && isChoosing) {
              const [model, reason] = choiceAfter(meshes.doubt, chip.pausedCycles / (makespanCycles || 1));
              context.chose("mesh.model", model, reason);
              isChoosing = model === "packet";
            }
            if (hasAddedMesh && messages !== undefined)
              chip.records.warning?.("chip.mesh gave this preset a mesh, so its messages took the mesh's time.");
            return counters;
          },
          nameUnusedKeys: (summary) =>
            nameUnusedKeys(chip, summary, wasEstimated || messages !== undefined, isBare, context),
        };
      },
    };
  },
};

/** The mesh `isBare` if the workload drove it itself, in flits and between nodes. */
function nameUnusedKeys(
  { settings: { mesh, placement }, channels }: ChipContext<Keys>,
  summary: ChipSummary,
  hasMessages: boolean,
  isBare: boolean,
  { unused, given }: ModelContext,
): void {
  if (mesh === undefined) {
    unused("crossbar", "nothing crossed it", !hasMessages && channels.size === 0);
    return;
  }
  // The tiles' transfer engines use the meshes without a channel.
  const hasTransfers = summary.transfer.requests > 0;
  const hasOtherTraffic = hasTransfers || [...channels.keys()].some((name) => name !== "user");
  const isQuiet = summary.mesh.packets === 0 && !hasMessages && !isBare && channels.size === 0;
  // Without `cores`, the mesh's size or a list of tiles says how many there are.
  const keys = Object.keys(mesh).filter((key) => given("cores") || !["cols", "rows", "floorPlan"].includes(key));
  const isNamedPlacement = typeof placement === "string";
  unused("mesh.messageSetup", "no core sent a message", !hasMessages);
  unused(
    keys.map((key) => `mesh.${key}`),
    "nothing crossed the mesh",
    isQuiet,
  );
  unused("placement", "nothing crossed the mesh", isQuiet && (given("cores") || isNamedPlacement));
  unused("mesh.networks", "only messages crossed the mesh", !hasOtherTraffic && !isBare && !isQuiet);
  const hasData = hasMessages || hasTransfers || [...channels.values()].some(({ mostBytes }) => mostBytes > WORD_BYTES);
  unused(
    "mesh.maxPacketFlits",
    "no message was longer than a word",
    !hasData && !isBare && mesh.flitBytes >= WORD_BYTES,
  );
  if (isBare && !hasMessages && !hasOtherTraffic) {
    unused(["mesh.flitBytes", "mesh.maxPacketFlits"], "this workload gives its packets in flits, not in bytes");
    unused("placement", "this workload sends between nodes, not cores", isNamedPlacement);
  }
}
