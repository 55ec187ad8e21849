import { lowestBit } from "../../../../../sim/engine/kernel/arrays.ts";
import type { Packet } from "../../packet.ts";
import { turnsFrom } from "../../topology.ts";
import { Port } from "../../wasm/grid.ts";
import type { FabricContext } from "../fabric.ts";
import { roundOf } from "./islip.ts";
import { KnownRoutes, RouteQuery } from "./route-query.ts";
import { Choices, type Routers } from "./routers.ts";

/**
 * Matches the inputs of all routers with their outputs, by one round of iSLIP. Each step is one loop over the whole
 * network, which is faster than short loops for each router.
 */
export class Allocator {
  /** The first `busyCount` are the channels that hold a flit. */
  readonly busy: Int32Array;
  busyCount = 0;
  /** After `match`, the channels whose front flit goes on. Before, the outputs with a bid, then the inputs with an offer. */
  readonly winners: Int32Array;

  private readonly query: RouteQuery;
  private readonly knownRoutes: KnownRoutes | undefined;
  private readonly turnCycles: number;
  private readonly round: ReturnType<typeof roundOf>;
  private readonly spareChoices: Choices[] = [];

  constructor(
    context: FabricContext,
    private readonly routers: Routers,
  ) {
    const { settings, topology, routing } = context;
    const links = routers.held.length;
    this.query = new RouteQuery(context, routers);
    const isKnown = routing.order !== undefined && !topology.wraps && new Set(routers.virtualNetworks).size === 1;
    this.knownRoutes = isKnown ? new KnownRoutes(topology, routers, this.query) : undefined;
    this.turnCycles = settings.turnCycles;
    this.busy = new Int32Array(routers.flits.length);
    this.winners = new Int32Array(links);
    this.round = roundOf(routers, this.busy, this.winners, (channel, node, port) => this.settle(channel, node, port));
  }

  /** Puts a flit into a channel. Here and below, a sign bit stands in for a branch that a processor could not predict. */
  enter(channel: number): void {
    this.busy[this.busyCount] = channel;
    this.busyCount += (this.routers.flits[channel]++ - 1) >>> 31;
  }

  /** Returns the number of `winners`. Each has its `output`, and a head has the channels that it may claim in `wanted`. */
  match(now: number): number {
    return this.round.accept(this.round.offer(this.collectBids(now)));
  }

  /** To be called when the winners have left. */
  dropEmptyChannels(): void {
    const { busy, busyCount } = this;
    const { flits } = this.routers;
    let kept = 0;
    for (let index = 0; index < busyCount; index++) {
      const channel = busy[index];
      busy[kept] = channel;
      kept += -flits[channel] >>> 31;
    }
    this.busyCount = kept;
  }

  /** Returns how many outputs have a bid. */
  private collectBids(now: number): number {
    const { busy, busyCount } = this;
    const { knownRoutes } = this;
    const { wanted } = this.routers;
    let outputs = 0;
    for (let index = 0; index < busyCount; index++) {
      const channel = busy[index];
      if (wanted[channel] !== 0) continue;
      if (knownRoutes === undefined) outputs = this.routeHead(channel, now, outputs);
      else this.routeKnownHead(channel, now, knownRoutes);
    }
    return this.round.bidForSettled(busyCount, outputs);
  }

  private routeKnownHead(channel: number, now: number, knownRoutes: KnownRoutes): void {
    const { routers } = this;
    const node = routers.nodeOf[channel >> routers.indexBits];
    const entry = knownRoutes.entryOf(channel, node);
    const port = knownRoutes.ports[entry];
    if (this.turnCycles > 0 && (this.unreadyTurns(channel, now) >> port) & 1) return;
    routers.output[channel] = routers.outputOf(node, port);
    routers.wanted[channel] = knownRoutes.channels[entry];
  }

  /** Settles a head on its only output, for good; or makes this cycle's bids for one that has more to consider. */
  private routeHead(channel: number, now: number, outputs: number): number {
    const { routers } = this;
    const known = routers.choices[channel];
    const choices = known ?? this.spareChoices.pop() ?? new Choices();
    if (known === undefined || known.watchesCredits) this.query.ask(channel, choices);
    const node = routers.nodeOf[channel >> routers.indexBits];
    const ports = this.turnCycles === 0 ? choices.outputs : choices.outputs & ~this.unreadyTurns(channel, now);
    const first = lowestBit(choices.outputs);
    const isSettled = ports === choices.outputs && ports === 1 << first && !choices.watchesCredits;
    if (isSettled && (choices.preferred[first] === choices.allowed[first] || choices.preferred[first] === 0)) {
      routers.output[channel] = routers.outputOf(node, first);
      routers.wanted[channel] = choices.allowed[first];
      if (known !== undefined) routers.choices[channel] = undefined;
      this.spareChoices.push(choices);
      return outputs;
    }
    if (known === undefined) routers.choices[channel] = choices;
    let count = outputs;
    for (let rest = ports; rest !== 0; rest &= rest - 1) {
      const port = lowestBit(rest);
      count = this.round.bid(channel, routers.outputOf(node, port), choices.allowed[port], count);
    }
    return count;
  }

  /** The outputs that are a turn for a head, while it must still wait to take one. */
  private unreadyTurns(channel: number, now: number): number {
    const { routers } = this;
    const { headCycle, parent } = routers.front(channel);
    if (now >= headCycle + this.turnCycles) return 0;
    const end = routers.endOf[channel >> routers.indexBits];
    return turnsFrom(end > Port.local ? (parent as Packet).forkPort : end);
  }

  /** A head that had a choice has won `port`. */
  private settle(channel: number, node: number, port: number): void {
    const { routers } = this;
    const choices = routers.choices[channel] as Choices;
    const output = routers.outputOf(node, port);
    routers.output[channel] = output;
    routers.wanted[channel] = routers.open(output) & choices.preferred[port] || choices.allowed[port];
    routers.choices[channel] = undefined;
    this.spareChoices.push(choices);
  }
}
