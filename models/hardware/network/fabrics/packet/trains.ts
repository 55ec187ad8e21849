import type { Packet } from "../../packet.ts";
import { channelsOf } from "../../routing/built-in.ts";
import type { MeshSettings } from "../../settings.ts";
import { turnsFrom } from "../../topology.ts";
import { Port } from "../../wasm/grid.ts";
import { Coin, Route } from "../../wasm/route.ts";
import type { FabricContext } from "../fabric.ts";

const SOURCE_PORT = Port.local + 1;
/** How far ahead a sender remembers the cycles in which it sends. A power of two. */
const REMEMBERED_CYCLES = 256;

/** A router's output or a node's way into its router, as the packets of one source have left it. */
class Sender {
  readonly flightCycles: number;
  /** By channel: the first cycles in which a flit may enter it, and leave it. */
  readonly enterCycles: Float64Array;
  readonly leaveCycles: Float64Array;
  /** The end of the source's latest booking of this link. */
  bookedUntilCycle = 0;
  /** Of the queue before it at a source or a fork, which sends one packet after another. */
  queueFreeCycle = 0;

  // Of the current packet: the channels that it may take and the one that it has; its head's wait to turn, and departure.
  first = 0;
  last: number;
  channel = -1;
  turnCycles = 0;
  headCycle = 0;

  private source = -1;
  private readonly creditCycles: number;
  private readonly bufferFlits: number;
  /** For each channel, a ring of the cycles in which its credits are back, and the place of the next in it. */
  private readonly credits: Float64Array;
  private readonly slots: Int32Array;
  private readonly sendCycles = new Float64Array(REMEMBERED_CYCLES);

  constructor(settings: MeshSettings, port: number) {
    const { virtualChannels, bufferFlits } = settings;
    const linkCycles = port < Port.local ? settings.linkCycles : 0;
    this.flightCycles = port === SOURCE_PORT ? settings.injectCycles : settings.hopCycles + linkCycles;
    this.creditCycles = settings.creditCycles + linkCycles;
    this.bufferFlits = bufferFlits;
    this.last = virtualChannels - 1;
    this.credits = new Float64Array(virtualChannels * bufferFlits);
    this.slots = new Int32Array(virtualChannels).map((_, channel) => channel * bufferFlits);
    this.enterCycles = new Float64Array(virtualChannels);
    this.leaveCycles = new Float64Array(virtualChannels);
  }

  /** Forgets what another source sent, which counts in the links' calendars instead. */
  turnTo(source: number): Sender {
    if (source === this.source) return this;
    this.source = source;
    this.bookedUntilCycle = 0;
    this.queueFreeCycle = 0;
    for (const cycles of [this.credits, this.enterCycles, this.leaveCycles, this.sendCycles]) cycles.fill(-1);
    return this;
  }

  /** Returns the cycle in which the flit leaves. */
  send(readyCycle: number, isHead: boolean): number {
    const { sendCycles } = this;
    if (isHead) this.claim(readyCycle);
    let cycle = Math.max(readyCycle, this.openCycle(this.channel));
    while (sendCycles[cycle & (REMEMBERED_CYCLES - 1)] === cycle) cycle++;
    sendCycles[cycle & (REMEMBERED_CYCLES - 1)] = cycle;
    this.enterCycles[this.channel] = cycle + 1;
    if (isHead) this.headCycle = cycle;
    return cycle;
  }

  /** The latest flit leaves the buffer at the far end in `cycle`. */
  freeSlot(cycle: number): void {
    const { channel, slots, bufferFlits } = this;
    this.leaveCycles[channel] = cycle + 1;
    this.credits[slots[channel]] = cycle + this.creditCycles;
    if (++slots[channel] === (channel + 1) * bufferFlits) slots[channel] -= bufferFlits;
  }

  /** Takes the channel that opens first; of several, the next in turn. */
  private claim(readyCycle: number): void {
    const { first, last } = this;
    let channel = this.channel;
    let bestCycle = Infinity;
    for (let tried = first; tried <= last; tried++) {
      channel = channel >= first && channel < last ? channel + 1 : first;
      const cycle = Math.max(readyCycle, this.openCycle(channel));
      if (cycle < bestCycle) this.channel = channel;
      bestCycle = Math.min(bestCycle, cycle);
    }
  }

  private openCycle(channel: number): number {
    return Math.max(this.enterCycles[channel], this.credits[this.slots[channel]]);
  }
}

/**
 * Times a source's packets as if no other source sent any, for buffers that do not cover a credit's round trip. A
 * packet then depends on the credits and channels that those before it have left, so each flit is followed by the rules
 * of `flit`, but only as far as the last link that can slow it further.
 *
 * Left out: round robin between two packets on different channels of a link, since the older one wins.
 */
export class Trains {
  private readonly route: Route;
  /** At `node << 3 | port`; each is built at first use. */
  private readonly senders: (Sender | undefined)[] = [];

  constructor(private readonly context: FabricContext) {
    this.route = new Route(context.topology);
  }

  /**
   * Sends a packet from `cycle` on. Returns when each flit reaches the fork of a multicast, or else leaves the last router.
   * Notes `injectedCycle`, and in `headCycle` when to book the links: behind the source's own bookings, since the packet
   * has already waited for those.
   */
  send(packet: Packet, cycle: number, cyclesPerFlit: number): Float64Array {
    const { src, flits } = packet;
    const source = this.senderAt(src, SOURCE_PORT, src);
    const senders = [source];
    const restCycles = this.plan(packet, src, senders);
    const cycles = this.pass(senders, new Float64Array(flits).fill(cycle), restCycles);
    packet.injectedCycle = source.headCycle;
    packet.leftCycle = source.queueFreeCycle;
    const link = senders[1] ?? source;
    packet.headCycle = Math.max(link.headCycle + (link === source ? source.flightCycles : 0), link.bookedUntilCycle);
    link.bookedUntilCycle = packet.headCycle + flits * cyclesPerFlit;
    return cycles;
  }

  /** The same for a copy of a multicast from the node `source`, whose flits reach its fork in `forkCycles`. */
  sendCopy(copy: Packet, source: number, forkCycles: Float64Array, turnCycles: number): Float64Array {
    const senders: Sender[] = [];
    const restCycles = this.plan(copy, source, senders);
    const cycles = forkCycles.slice();
    cycles[0] += turnCycles;
    return this.pass(senders, cycles, restCycles);
  }

  /** Adds the senders that can slow the packet, and returns the cycles from the last of them to the route's end. */
  private plan(packet: Packet, source: number, senders: Sender[]): number {
    const { topology, settings, routing } = this.context;
    const { src, dst, coins } = packet;
    const { x, y } = topology;
    if (src === dst) {
      if (packet.branches.length > 0) return settings.injectCycles;
      senders.push(this.senderAt(dst, Port.local, source));
      return 0;
    }
    const hops: { node: number; port: number; first: number; last: number; turnCycles: number }[] = [];
    let slowingHops = 0;
    let leastChannels = Infinity;
    for (let node = src, before: number = Port.local; node !== dst; node = topology.beyond(node, before) as number) {
      const port = this.route.plan(node, dst, coins).firstPort;
      const place = { x: x[node], y: y[node], srcX: x[src], srcY: y[src], dstX: x[dst], dstY: y[dst] };
      const [first, last] = channelsOf(routing.order, settings, place, (coins & Coin.yFirst) !== 0, port < Port.plusY);
      const turnCycles = ((turnsFrom(before) >> port) & 1) * settings.turnCycles;
      hops.push({ node, port, first, last, turnCycles });
      if (turnCycles > 0 || last - first < leastChannels) slowingHops = hops.length;
      leastChannels = Math.min(leastChannels, last - first);
      before = port;
    }
    for (const { node, port, first, last, turnCycles } of hops.slice(0, slowingHops))
      senders.push(Object.assign(this.senderAt(node, port, source), { first, last, turnCycles }));
    return (hops.length - slowingHops + 1) * (settings.hopCycles + settings.linkCycles);
  }

  /** Turns the cycles in which the flits are ready for the first sender into those `restCycles` after the last. */
  private pass(senders: readonly Sender[], cycles: Float64Array, restCycles: number): Float64Array {
    const [first] = senders;
    for (let flit = 0; flit < cycles.length; flit++) {
      let cycle = first.send(Math.max(cycles[flit], first.queueFreeCycle), flit === 0);
      first.queueFreeCycle = cycle + 1;
      for (let index = 1; index < senders.length; index++) {
        const before = senders[index - 1];
        const readyCycle = cycle + before.flightCycles + (flit === 0 ? senders[index].turnCycles : 0);
        cycle = senders[index].send(Math.max(readyCycle, before.leaveCycles[before.channel]), flit === 0);
        before.freeSlot(cycle);
      }
      const last = senders[senders.length - 1];
      last.freeSlot(cycle + last.flightCycles);
      cycles[flit] = cycle + restCycles;
    }
    return cycles;
  }

  private senderAt(node: number, port: number, source: number): Sender {
    this.senders[(node << 3) | port] ??= new Sender(this.context.settings, port);
    return (this.senders[(node << 3) | port] as Sender).turnTo(source);
  }
}
