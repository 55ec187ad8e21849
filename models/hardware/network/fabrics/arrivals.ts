import { type Handler, Phase, type Simulation } from "../../../../sim/engine/kernel/simulation.ts";
import { NETWORK_NAMES } from "../../../../sim/engine/runtime/records.ts";
import type { FabricContext } from "./fabric.ts";

const NETWORKS = NETWORK_NAMES.toSorted();
const NETWORK_BITS = 3;
const NETWORK_MASK = (1 << NETWORK_BITS) - 1;

/** The first `count` packets of one cycle, in the order of their keys: `node << NETWORK_BITS | network`. */
class Batch {
  cycle = -1;
  count = 0;
  readonly keys: number[] = [];
  readonly ids: number[] = [];
}

/**
 * Delivers the packets that reach their nodes in one cycle under `flit`: after the events that were planned for that
 * cycle, by node and then by network. The two flit fabrics learn of an arrival at different times, and without a fixed
 * order their packets would reach a shared resource in different orders.
 */
export class Arrivals {
  private readonly networks: FabricContext[] = [];
  /** One for each cycle that packets are expected in, and spare ones, whose count is 0. */
  private readonly batches: Batch[] = [];
  private latest = new Batch();

  constructor(private readonly simulation: Simulation) {}

  /** For a packet whose tail arrives in `cycle`, which is after the current one. */
  expect(network: FabricContext, id: number, cycle: number): void {
    const rank = NETWORKS.indexOf(network.name);
    this.networks[rank] = network;
    if (this.latest.cycle !== cycle) this.latest = this.batchOf(cycle);
    const { keys, ids } = this.latest;
    const key = (network.packets[id].dst << NETWORK_BITS) | rank;
    let place = this.latest.count++;
    for (; place > 0 && key < keys[place - 1]; place--) {
      keys[place] = keys[place - 1];
      ids[place] = ids[place - 1];
    }
    keys[place] = key;
    ids[place] = id;
  }

  private batchOf(cycle: number): Batch {
    const { batches, simulation } = this;
    let spare = batches.length;
    for (let at = 0; at < batches.length; at++) {
      if (batches[at].cycle === cycle) return batches[at];
      if (batches[at].count === 0) spare = at;
    }
    batches[spare] ??= new Batch();
    batches[spare].cycle = cycle;
    simulation.schedule(cycle - 1 - simulation.now, this.letOthersPlan, spare, Phase.end);
    return batches[spare];
  }

  private readonly letOthersPlan: Handler = (batch) => this.simulation.schedule(0, this.deliver, batch, Phase.end);

  private readonly deliver: Handler = (at) => {
    const batch = this.batches[at];
    for (let place = 0; place < batch.count; place++)
      this.simulation.schedule(1, this.networks[batch.keys[place] & NETWORK_MASK].arrived, batch.ids[place]);
    batch.count = 0;
    batch.cycle = -1;
  };
}
