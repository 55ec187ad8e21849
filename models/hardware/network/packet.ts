import type { Handler } from "../../../sim/engine/kernel/simulation.ts";
import type { Delivered, Delivery, Traffic } from "../../../sim/engine/runtime/network.ts";
import { ignore } from "../compiled/wasm/pool.ts";
import { Port } from "./wasm/grid.ts";

export const NO_BRANCHES: readonly Packet[] = [];

/**
 * A packet under way, from a pool. A multicast is a tree of these: the root goes only from its node into the router,
 * each other one is a straight stretch from a fork, and those without branches are delivered.
 */
export class Packet implements Delivery {
  src = 0;
  dst = 0;
  flits = 0;
  /** See Coin. */
  coins = 0;
  createdCycle = 0;
  hops = 0;

  // For its sender.
  number = 0;
  delivered: Delivered = ignore;
  token = 0;
  traffic: Traffic | undefined = undefined;
  sent: ((token: number) => void) | undefined = undefined;

  // In a multicast.
  /** The copies that the router of `dst` makes. */
  branches = NO_BRANCHES;
  parent: Packet | null = null;
  /** The output that a copy is made for. */
  forkPort: number = Port.local;

  // What the fabric notes.
  injectedCycle = 0;
  /** Under `packet`: the cycle after its tail has left the source. */
  leftCycle = 0;
  /** The head's wait for the local output of its last router. */
  ejectionWaitCycles = 0;
  /** The links that it took, each `node << 2 | port`; null if its route was known beforehand. */
  links: number[] | null = null;

  // The fabric's own.
  /** When the head reaches the router that it is in, or is on its way to. */
  headCycle = 0;
  /** The id of the packet behind this one in a queue. */
  next = 0;
  /** Flits that have reached its fork; and flits of a copy that wait there behind other copies. */
  forkedFlits = 0;
  storedFlits = 0;

  constructor(readonly id: number) {}
}

/** A message of several packets, from a pool. */
export class LongMessage {
  src = 0;
  dst = 0;
  /** Without the headers. */
  unsentFlits = 0;
  packetsUnderWay = 0;
  arrived: Handler = ignore;
  token = 0;
  /** The next one between the same two nodes, if that waits for this one to leave. */
  follower: LongMessage | undefined = undefined;

  constructor(readonly id: number) {}
}
