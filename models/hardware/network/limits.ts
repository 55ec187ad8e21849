import { PacketFabric } from "./fabrics/packet/packet-fabric.ts";
import type { MeshNetwork } from "./network.ts";
import type { MeshSettings } from "./settings.ts";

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
export function doubtOf(
  { virtualChannels }: MeshSettings,
  networks: readonly MeshNetwork[],
  makespanCycles: number,
): Doubt {
  let [waitCycles, travelCycles, squaredWaits, sourceWaitCycles, mostBusyCycles] = [0, 0, 0, 0, 0];
  let blocksAtOnce = virtualChannels > 1;
  for (const { fabric, tally } of networks) {
    if (!(fabric instanceof PacketFabric)) continue;
    waitCycles += fabric.totals.waitCycles;
    travelCycles += fabric.totals.travelCycles;
    squaredWaits += fabric.totals.squaredWaits;
    sourceWaitCycles += tally.injection.totals().queueCycles;
    blocksAtOnce ||= fabric.trains !== undefined;
    for (const { flits } of tally.links.used())
      mostBusyCycles = Math.max(mostBusyCycles, flits * fabric.linkCyclesPerFlit);
    mostBusyCycles = Math.max(mostBusyCycles, tally.injection.mostFlits, tally.ejection.mostFlits);
  }
  if (travelCycles === 0) return { latency: 0, makespan: 0, waits: 0 };
  const runCycles = makespanCycles || 1;
  const utilization = Math.min(MAX_UTILIZATION, mostBusyCycles / runCycles);
  // A wait holds up the queue behind it on its way, and one more packet if that would share its link or has no slack in its buffers.
  const heldPackets = utilization / (1 - utilization) + Number(blocksAtOnce);
  // Each of those holds up the queue at its source.
  const heldCycles = waitCycles * heldPackets * (1 + sourceWaitCycles / travelCycles);
  // So many packets are under way at a time, and the makespan hangs on one chain of them.
  const chains = Math.max(1, travelCycles / runCycles);
  // Any wait could also have been the other packet's. Such errors have either sign, and so add in squares.
  const cyclesOff = (share: number): number => share * heldCycles + Math.sqrt(share * squaredWaits);
  return {
    latency: cyclesOff(1) / travelCycles,
    makespan: cyclesOff(1 / chains) / runCycles,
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
    const cause = pausedShare > makespan ? "cores compete for a lock" : "packets wait for each other";
    return ["flit", `${cause}, so packet may be over ${percent(MAX_AUTO_ERROR)} off in the makespan`];
  }
  return latency > MAX_ERROR
    ? ["flit", `packets wait for each other, so packet may be over ${percent(MAX_ERROR)} off in their latency`]
    : ["packet", `its makespan is estimated to be within ${percent(MAX_AUTO_ERROR)} of flit's`];
}
