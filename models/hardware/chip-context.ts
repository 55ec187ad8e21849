import type { Simulation } from "../../sim/engine/kernel/simulation.ts";
import type { NetworkName, Subscriber } from "../../sim/engine/runtime/records.ts";
import { type Compiled, type Handle, loadCompiled } from "./compiled/load.ts";
import type { Server } from "./compiled/wasm/servers.ts";
import type { Layout } from "./layout.ts";
import { type Channel, Crossbar, MeshChannel } from "./network/channels.ts";
import { Meshes } from "./network/index.ts";
import { reportUsage, usageOf } from "./usage.ts";

/** What all parts of one chip share in one run: the clock, the settings, the networks and the home tiles. */
export class ChipContext<Keys = unknown> {
  readonly meshes: Meshes | undefined;
  /** Those that have been used. */
  readonly channels = new Map<NetworkName, Channel>();
  /** A barrier, lock or ready queue has worked without the caches. */
  hasUncachedAtomics = false;
  /** For how long some core has paused after a test-and-set. */
  pausedCycles = 0;
  private loaded: Compiled | undefined;
  private homeQueues: Handle<Server[]> | undefined;

  constructor(
    readonly simulation: Simulation,
    readonly records: Subscriber,
    readonly settings: Keys,
    readonly layout: Layout,
  ) {
    this.meshes = layout.mesh && new Meshes(simulation, layout.mesh, records, () => this.compiled);
  }

  get compiled(): Compiled {
    this.loaded ??= loadCompiled();
    return this.loaded;
  }

  /** For each tile, the queue of requests for the cache lines and synchronisation words whose home it is. */
  get homes(): Handle<Server[]> {
    this.homeQueues ??= this.compiled.newServers(this.layout.tiles);
    return this.homeQueues;
  }

  release(): void {
    this.loaded?.release();
  }

  reportHomes(makespanCycles: number): void {
    for (let index = 0; this.homeQueues !== undefined && index < this.layout.tiles; index++) {
      const usage = usageOf(this.compiled, this.homeQueues, index);
      if (usage.busyCycles === 0) continue;
      reportUsage(usage, this.records, { kind: "homeTile", index, tile: this.node(index) }, makespanCycles);
    }
  }

  /** Builds the channel at first use. */
  channel(name: NetworkName): Channel {
    const { meshes, layout } = this;
    let channel = this.channels.get(name);
    if (channel === undefined) {
      channel =
        meshes && layout.mesh
          ? new MeshChannel(meshes.network(name), meshes.bookable(name), layout.mesh)
          : new Crossbar(this.simulation, layout.crossbar);
      this.channels.set(name, channel);
    }
    return channel;
  }

  /** A tile's number in the records: null on a chip without a mesh. */
  node(tile: number): number | null {
    return this.meshes === undefined ? null : tile;
  }
}
