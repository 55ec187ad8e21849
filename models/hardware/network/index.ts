import type { Simulation } from "../../../sim/engine/kernel/simulation.ts";
import type { Network } from "../../../sim/engine/runtime/network.ts";
import type { NetworkName, Subscriber } from "../../../sim/engine/runtime/records.ts";
import type { MeshSummary } from "../../../sim/engine/runtime/summary.ts";
import { type Compiled, loadCompiled } from "../compiled/load.ts";
import { BookableNetwork } from "./bookable-network.ts";
import { Arrivals } from "./fabrics/arrivals.ts";
import { PacketFabric } from "./fabrics/packet/packet-fabric.ts";
import { asIfAlone } from "./fabrics/zero-load.ts";
import { type Doubt, doubtOf, overloadWarning } from "./limits.ts";
import { MeshNetwork } from "./network.ts";
import { type MeshSettings, reversed } from "./settings.ts";
import { Latencies } from "./statistics/latencies.ts";

export type { BookableNetwork } from "./bookable-network.ts";
export { zeroLoadCycles } from "./fabrics/zero-load.ts";
export { LongMessages } from "./long-messages/long-messages.ts";
export { checkMesh, MESH_PARAMETERS, type MeshSettings } from "./settings.ts";
export { Latencies, NO_LATENCIES } from "./statistics/latencies.ts";

/** The physical meshes of one chip in one run. */
export class Meshes {
  /** Known after `finish`. */
  doubt!: Doubt;
  private readonly settings: MeshSettings;
  private readonly networks = new Map<NetworkName, MeshNetwork>();
  private readonly bookables = new Map<MeshNetwork, BookableNetwork>();
  private readonly latencies = new Latencies();
  private readonly arrivals: Arrivals;

  constructor(
    private readonly simulation: Simulation,
    settings: MeshSettings,
    private readonly records: Subscriber,
    private readonly compiled: () => Compiled = loadCompiled,
  ) {
    // Of the pool, the packet model knows only that it limits a lone packet's buffers.
    this.settings = settings.model === "flit" ? settings : asIfAlone(settings);
    this.arrivals = new Arrivals(simulation);
  }

  /** Builds the mesh at first use. Its `send` takes a packet of any length from 1 flit, also from a node to itself. */
  network(name: NetworkName): Network {
    return this.built(name);
  }

  /** The same mesh as `network(name)`; undefined under the `flit` model. */
  bookable(name: NetworkName): BookableNetwork | undefined {
    const network = this.built(name);
    if (network.fabric instanceof PacketFabric && !this.bookables.has(network))
      this.bookables.set(network, new BookableNetwork(network, network.fabric));
    return this.bookables.get(network);
  }

  /** Emits the link and port records and any warning. Sent packets count once they have arrived. */
  finish(makespanCycles: number): MeshSummary {
    // Write-backs that nobody waits for may arrive after the makespan, but a link is never more than full.
    const perCycle = (flits: number): number => (makespanCycles > 0 ? flits / makespanCycles : 0);
    const utilization = (flits: number): number => Math.min(1, perCycle(flits));
    const { records } = this;
    for (const bookable of this.bookables.values()) bookable.finish();
    for (const [network, { tally }] of this.networks) {
      for (const link of records.link ? tally.links.used() : []) {
        records.link?.({ network, ...link, utilization: utilization(link.flits) });
      }
      for (const ports of records.resource ? [tally.injection, tally.ejection] : []) {
        for (const port of ports.used(network, utilization)) records.resource?.(port);
      }
    }
    this.doubt = doubtOf(this.settings, [...this.networks.values()], makespanCycles);
    const overload = overloadWarning(this.doubt);
    if (overload !== undefined) records.warning?.(overload, { code: "modelLimit", paths: ["chip.mesh.model"] });
    const totals = [...this.networks.values()].map(({ tally }) => tally.totals());
    const total = (key: keyof (typeof totals)[number]): number => totals.reduce((sum, own) => sum + own[key], 0);
    const packets = total("packets");
    return {
      packets,
      flitHops: total("flitHops"),
      ...this.latencies.summary(),
      meanHops: packets === 0 ? null : total("hops") / packets,
      acceptedRate: perCycle(total("flits")) / (this.settings.cols * this.settings.rows),
      saturated: false,
    };
  }

  private built(wanted: NetworkName): MeshNetwork {
    const isOpposed = this.settings.networks === "opposed";
    const name = isOpposed && wanted !== "noc1" ? "noc0" : wanted;
    let network = this.networks.get(name);
    if (network === undefined) {
      const settings = isOpposed && name === "noc1" ? reversed(this.settings) : this.settings;
      network = new MeshNetwork(
        name,
        this.simulation,
        settings,
        this.records,
        this.latencies,
        this.arrivals,
        this.compiled,
      );
      this.networks.set(name, network);
    }
    return network;
  }
}
