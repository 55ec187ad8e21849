import { PacketFabric } from "./fabrics/packet/packet-fabric.ts";
import type { MeshNetwork } from "./network.ts";
import type { MeshSettings } from "./settings.ts";
import type { Total } from "./wasm/packet-model.ts";

// docs/models/mesh-accuracy.md has the measurements against `flit` behind these limits.
/** The error of `packet`, in latency or makespan, of which a run must warn. */
const MAX_ERROR = 0.1;
/** The error in the makespan that `auto` accepts of it. */
const MAX_AUTO_ERROR = 0.02;
/** Keeps ρ / (1 − ρ) finite. */
const MAX_UTILIZATION = 0.95;

/** Estimates of how far a run under `packet` is from `flit`, as shares of the mean latency and of the makespan. */
export interface Doubt {
  readonly latency: number;
  readonly makespan: number;
  /** The waits for other packets, as a share of the travel time. */
  readonly waits: number;
}

/** `packet` is exact for a packet that meets no other. It knows the waits of the rest, but not what each costs. */
export function doubtOf(settings: MeshSettings, networks: readonly MeshNetwork[], makespanCycles: number): Doubt {
  const fabrics = networks.flatMap(({ fabric }) => (fabric instanceof PacketFabric ? fabric : []));
  const total = (name: keyof typeof Total): number => fabrics.reduce((sum, fabric) => sum + fabric.total(name), 0);
  const [travelCycles, waitCycles] = [total("travelCycles"), total("waitCycles")];
  if (travelCycles === 0) return { latency: 0, makespan: 0, waits: 0 };
  let [sourceWaitCycles, mostBusyCycles] = [0, 0];
  for (const [index, { tally }] of networks.entries()) {
    sourceWaitCycles += tally.injection.totals().queueCycles;
    for (const { flits } of tally.links.used())
      mostBusyCycles = Math.max(mostBusyCycles, flits * fabrics[index].linkCyclesPerFlit);
    mostBusyCycles = Math.max(mostBusyCycles, tally.injection.mostFlits, tally.ejection.mostFlits);
  }
  const runCycles = makespanCycles || 1;
  const utilization = Math.min(MAX_UTILIZATION, mostBusyCycles / runCycles);
  // A wait holds up the queue behind it on its way, and one more packet if that would share its link or has no slack in its buffers.
  const blocksAtOnce = settings.virtualChannels > 1 || fabrics.some(({ trains }) => trains !== undefined);
  const heldPackets = utilization / (1 - utilization) + Number(blocksAtOnce);
  // Each of those holds up the queue at its source.
  const heldCycles = waitCycles * heldPackets * (1 + sourceWaitCycles / travelCycles);
  // So many packets are under way at a time, and the makespan hangs on one chain of them.
  const chains = Math.max(1, travelCycles / runCycles);
  // Any wait could also have been the other packet's. Such errors have either sign, and so add in squares.
  return {
    latency: (heldCycles + Math.sqrt(total("squaredWaits"))) / travelCycles,
    makespan: (heldCycles / chains + Math.sqrt((total("squaredWaits") + total("squaredSwaps")) / chains)) / runCycles,
    waits: waitCycles / travelCycles,
  };
}

const percent = (share: number): string => `${Math.ceil(100 * share)}%`;

export function overloadWarning({ latency, makespan, waits }: Doubt): string | undefined {
  if (Math.max(latency, makespan) <= MAX_ERROR) return undefined;
  return (
    `The mesh is too busy for the packet model: waiting for other packets added ${percent(waits)} to the travel time. ` +
    "It has no back-pressure and serves the older packet first, so latency and throughput may be 10% off or more. " +
    "Use --set chip.mesh.model=auto, which runs such a scenario as chip.mesh.model=flit does."
  );
}

/**
 * The model that `auto` takes after a run under `packet`, and why. A few cycles decide who has to pause for a lock, so
 * the `pausedShare` of the makespan is in doubt too.
 */
export function choiceAfter({ latency, makespan }: Doubt, pausedShare: number): ["packet" | "flit", string] {
  if (makespan + pausedShare > MAX_AUTO_ERROR) {
    const cause = pausedShare > makespan ? "cores compete for a lock" : "requests wait for each other";
    return ["flit", `${cause}, so packet may be over ${percent(MAX_AUTO_ERROR)} off in the makespan`];
  }
  return latency > MAX_ERROR
    ? ["flit", `packets wait for each other, so packet may be over ${percent(MAX_ERROR)} off in their latency`]
    : ["packet", `its makespan is estimated to be within ${percent(MAX_AUTO_ERROR)} of flit's`];
}
