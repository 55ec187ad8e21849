import { SimulationError } from "../../../sim/engine/kernel/errors.ts";
import type { Simulation } from "../../../sim/engine/kernel/simulation.ts";
import type { Delivered, MulticastPath, Network, PacketOptions } from "../../../sim/engine/runtime/network.ts";
import type { NetworkName, Subscriber } from "../../../sim/engine/runtime/records.ts";
import type { Compiled } from "../compiled/load.ts";
import { Pool } from "../compiled/wasm/pool.ts";
import type { Arrivals } from "./fabrics/arrivals.ts";
import type { Fabric, FabricContext } from "./fabrics/fabric.ts";
import { PacketFabric } from "./fabrics/packet/packet-fabric.ts";
import { SingleChannelFabric } from "./fabrics/single-channel-fabric.ts";
import { VirtualChannelFabric } from "./fabrics/virtual-channel/virtual-channel-fabric.ts";
import { longestZeroLoadCycles, zeroLoadCycles } from "./fabrics/zero-load.ts";
import { NO_BRANCHES, Packet } from "./packet.ts";
import { Coins } from "./routing/coins.ts";
import { multicastTree } from "./routing/multicast-tree.ts";
import { type MeshSettings, routingOf } from "./settings.ts";
import type { Latencies } from "./statistics/latencies.ts";
import { Tally } from "./statistics/tally.ts";
import { Topology } from "./topology.ts";
import { Port } from "./wasm/grid.ts";
import { Coin, Route } from "./wasm/route.ts";

/** Hears of the next packet that is not to be delivered to `own`. */
interface Watcher {
  readonly own: Delivered;
  readonly call: () => void;
}

/** One physical network: it remembers the packets under way and counts them as they arrive; a fabric times them. */
export class MeshNetwork implements Network {
  readonly cols: number;
  readonly rows: number;
  fabric: Fabric;
  readonly tally: Tally;
  readonly topology: Topology;

  private readonly context: FabricContext;
  readonly coins: Coins;
  private readonly route: Route;
  private readonly packets = new Pool((id) => new Packet(id));
  /** For the root of each multicast under way: all its parts, and how many destinations are still to be reached. */
  private readonly multicasts = new Map<Packet, { parts: Packet[]; awaited: number }>();
  /** Numbers the packets in the records. */
  created = 0;
  /** New packets count as created so long ago. */
  backdatedCycles = 0;
  watcher: Watcher | undefined = undefined;

  constructor(
    name: NetworkName,
    readonly simulation: Simulation,
    settings: MeshSettings,
    records: Subscriber,
    latencies: Latencies,
    private readonly arrivals: Arrivals,
    compiled: () => Compiled,
  ) {
    const topology = new Topology(settings);
    const routing = routingOf(settings, name);
    const { items: packets } = this.packets;
    this.context = { name, simulation, settings, topology, routing, packets, arrived: (id) => this.arrive(id) };
    this.topology = topology;
    this.cols = settings.cols;
    this.rows = settings.rows;
    this.coins = new Coins(topology, routing, simulation.random(`routing/${name}`), records);
    this.route = new Route(topology);
    this.tally = new Tally(name, topology, records, latencies);
    const Flits =
      settings.poolFlits === undefined && SingleChannelFabric.canTime(this.context)
        ? SingleChannelFabric
        : VirtualChannelFabric;
    this.fabric =
      settings.model === "flit" ? new Flits(this.context, arrivals) : new PacketFabric(this.context, compiled());
  }

  send(
    src: number,
    dst: number,
    flits: number,
    delivered: Delivered,
    token: number,
    options?: PacketOptions | number,
  ): void {
    this.carry(this.create(src, dst, flits, delivered, token, options), options);
  }

  expectMulticast(): void {
    if (!(this.fabric instanceof SingleChannelFabric)) return;
    if (this.created > 0) throw new SimulationError("expectMulticast must be called before a network's first packet");
    this.fabric = new VirtualChannelFabric(this.context, this.arrivals);
  }

  multicast(
    src: number,
    destinations: readonly number[],
    flits: number,
    delivered: Delivered,
    token: number,
    options?: PacketOptions | number,
  ): void {
    this.expectMulticast();
    const distinct = [...new Set(destinations)];
    if (distinct.length === 0) return;
    for (const dst of distinct) this.topology.checkEnds(src, dst);
    const root = this.create(src, src, flits, delivered, token, options);
    if (this.context.routing.order === undefined) root.coins &= ~Coin.yFirst;
    const parts = [root];
    for (const stretch of multicastTree(this.topology, src, distinct, root.coins)) {
      const part = this.take(stretch.src, stretch.dst, flits, root.coins);
      const parent = parts[stretch.parent + 1];
      part.parent = parent;
      part.traffic = root.traffic;
      part.forkPort = stretch.port;
      parent.branches = [...parent.branches, part];
      parts.push(part);
    }
    this.multicasts.set(root, { parts, awaited: distinct.length });
    this.carry(root, options);
  }

  /** The question goes as a head flit does, and the answer as a credit. */
  pathOf(src: number, destinations: readonly number[]): MulticastPath {
    const { topology, route } = this;
    const { injectCycles, hopCycles, linkCycles, creditCycles } = this.context.settings;
    const coins = this.context.routing.order === "yx" ? Coin.yFirst : 0;
    const ports = destinations.map((dst) => (dst << 3) | Port.local);
    for (const { src: from, dst, port } of multicastTree(topology, src, destinations, coins)) {
      for (let node = from; node !== dst; node = topology.beyond(node, port) as number) ports.push((node << 3) | port);
    }
    const hops = Math.max(...destinations.map((dst) => route.plan(src, dst, coins).xHops + route.yHops));
    return { ports, roundTripCycles: injectCycles + creditCycles + hops * (hopCycles + 2 * linkCycles + creditCycles) };
  }

  zeroLoadCycles(src: number, dst: number, flits: number): number {
    return zeroLoadCycles(this.context.settings, src, dst, flits);
  }

  longestZeroLoadCycles(flits: number): number {
    return longestZeroLoadCycles(this.context.settings, flits);
  }

  /** Calls the watcher, if there is one, and forgets it. */
  callWatcher(): void {
    const { watcher } = this;
    this.watcher = undefined;
    watcher?.call();
  }

  private carry(packet: Packet, options?: PacketOptions | number): void {
    const { fabric, simulation } = this;
    fabric.carry(packet);
    if (typeof options === "object") packet.createdCycle -= options.heldCycles ?? 0;
    if (packet.sent === undefined || fabric instanceof VirtualChannelFabric) return;
    const leftCycle = fabric instanceof PacketFabric ? packet.leftCycle : simulation.now + packet.flits;
    simulation.schedule(Math.max(0, leftCycle - simulation.now), packet.sent, packet.token);
  }

  private take(src: number, dst: number, flits: number, coins: number): Packet {
    this.topology.checkEnds(src, dst);
    const packet = this.packets.take();
    packet.src = src;
    packet.dst = dst;
    packet.flits = flits;
    packet.coins = coins;
    if (this.context.routing.order === undefined) packet.links = [];
    return packet;
  }

  private create(
    src: number,
    dst: number,
    flits: number,
    delivered: Delivered,
    token: number,
    options?: PacketOptions | number,
  ) {
    if (this.watcher !== undefined && delivered !== this.watcher.own) this.callWatcher();
    const fixes = typeof options === "object";
    const packet = this.take(src, dst, flits, fixes ? this.coins.tossExcept(options) : this.coins.toss());
    packet.createdCycle = this.simulation.now - this.backdatedCycles;
    packet.number = (fixes ? options.number : options) ?? this.created;
    packet.delivered = delivered;
    packet.token = token;
    packet.traffic = fixes ? options.traffic : undefined;
    packet.sent = fixes ? options.sent : undefined;
    this.created++;
    return packet;
  }

  private arrive(id: number): void {
    const packet = this.packets.items[id];
    if (packet.parent !== null) {
      this.arriveAtLeaf(packet);
      return;
    }
    packet.hops = this.loadLinks(packet);
    this.tally.sent(packet, 1);
    this.countDelivered(packet, this.simulation.now);
    const { delivered } = packet;
    delivered(packet.token, packet);
    this.packets.release(packet);
  }

  /** The links and the source's port are counted with the last destination. */
  private arriveAtLeaf(leaf: Packet): void {
    let root = leaf;
    let hops = 0;
    for (; root.parent !== null; root = root.parent) {
      const { xHops, yHops } = this.route.plan(root.src, root.dst, root.coins);
      hops += root.links?.length ?? xHops + yHops;
    }
    const { src, createdCycle, injectedCycle, number, delivered } = root;
    const { dst, flits, ejectionWaitCycles } = leaf;
    const copy = Object.assign(new Packet(-1), { src, dst, flits, hops, number, createdCycle, injectedCycle });
    copy.ejectionWaitCycles = ejectionWaitCycles;
    this.countDelivered(copy, this.simulation.now);
    delivered(root.token, copy);

    const multicast = this.multicasts.get(root);
    if (multicast === undefined || --multicast.awaited > 0) return;
    this.multicasts.delete(root);
    this.tally.sent(root, 1);
    for (const part of multicast.parts) {
      this.loadLinks(part);
      part.parent = null;
      part.branches = NO_BRANCHES;
      part.forkPort = root.forkPort;
      this.packets.release(part);
    }
  }

  /** Returns the number of links. */
  private loadLinks({ src, dst, flits, coins, links }: Packet): number {
    return links === null ? this.tally.loadRoute(src, dst, coins, flits) : this.tally.links.addLinks(links, flits);
  }

  private countDelivered(packet: Packet, arrivalCycle: number): void {
    const { tally } = this;
    tally.delivered(packet, arrivalCycle, 1);
    if (tally.isRecorded) tally.record(packet.number, packet, arrivalCycle);
  }
}
