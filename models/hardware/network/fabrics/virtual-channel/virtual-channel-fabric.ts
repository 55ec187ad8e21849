import { SimulationError } from "../../../../../sim/engine/kernel/errors.ts";
import { type Handler, Phase, type Simulation } from "../../../../../sim/engine/kernel/simulation.ts";
import { NO_BRANCHES, type Packet } from "../../packet.ts";
import { Port } from "../../wasm/grid.ts";
import type { Arrivals } from "../arrivals.ts";
import type { Fabric, FabricContext } from "../fabric.ts";
import { Allocator } from "./allocator.ts";
import { describeDeadlock, findDeadlock } from "./deadlock.ts";
import { DelayLine } from "./delay-line.ts";
import { End, NONE, Routers } from "./routers.ts";
import { SharedBuffers } from "./shared-buffers.ts";

const CYCLES_BETWEEN_DEADLOCK_CHECKS = 128;

/**
 * The `flit` model in general: routers with virtual channels, credits and any routing, exact to the cycle under the
 * rules in docs/models/mesh-accuracy.md. While flits are under way it takes one event a cycle, which visits the channels that hold any.
 *
 * A node takes every flit at once, but while as many of its responses wait to leave as a buffer has slots, a read
 * request keeps its channel closed, and those behind it back up.
 *
 * Left out: a separate stage that allocates virtual channels, and a limit on the flits that
 * wait at the fork of a multicast.
 */
export class VirtualChannelFabric implements Fabric {
  private readonly simulation: Simulation;
  private readonly routers: Routers;
  private readonly allocator: Allocator;
  private readonly pools: SharedBuffers | undefined;
  /** By the end of a link, up to the sink. The node takes each flit at once, so its flits' line brings the credits. */
  private readonly flitLines: readonly DelayLine[];
  private readonly creditLines: readonly DelayLine[];
  /** The channels that are held by a packet that forks at their end. */
  private readonly forking = new Set<number>();
  private readonly busySources: number[] = [];
  private readonly servedSources: number[] = [];
  private readonly sentCycleByNode: Float64Array;
  /** By node: its responses that have not left, and the set of channels that it keeps closed meanwhile. */
  private readonly waitingResponses: Int32Array;
  private readonly closedChannels: Int32Array;
  private readonly flit: Record<"send" | "returnCredit", (channel: number) => void> & { pass(count: number): number };
  private hasMulticast = false;
  private isTicking = false;
  private tickedCycle = -1;
  private ticksUntilCheck = CYCLES_BETWEEN_DEADLOCK_CHECKS;

  constructor(
    private readonly context: FabricContext,
    private readonly arrivals: Arrivals,
  ) {
    const { hopCycles, linkCycles, creditCycles, injectCycles } = context.settings;
    const forEachDirection = (line: DelayLine): DelayLine[] => [line, line, line, line];
    this.simulation = context.simulation;
    this.routers = new Routers(context);
    this.allocator = new Allocator(context, this.routers);
    this.pools =
      context.settings.poolFlits === undefined ? undefined : new SharedBuffers(this.routers, context.settings);
    this.flitLines = [
      ...forEachDirection(new DelayLine(hopCycles + linkCycles)),
      new DelayLine(injectCycles),
      new DelayLine(hopCycles + creditCycles),
    ];
    this.creditLines = [...forEachDirection(new DelayLine(creditCycles + linkCycles)), new DelayLine(creditCycles)];
    this.sentCycleByNode = new Float64Array(context.topology.nodes).fill(-1);
    this.waitingResponses = new Int32Array(context.topology.nodes);
    this.closedChannels = new Int32Array(context.topology.nodes);
    this.flit = this.flitSteps();
  }

  carry(packet: Packet): void {
    const { routers } = this;
    const { now } = this.simulation;
    const queue =
      (routers.linkAt(packet.src, End.sourceQueue) << routers.indexBits) | routers.virtualNetworkOf(packet).first;
    const isLate = this.tickedCycle === now;
    const wasIdle = this.isIdle(queue);
    this.hasMulticast ||= packet.branches !== NO_BRANCHES;
    if (packet.traffic === "response") this.waitingResponses[packet.src]++;
    routers.pushHead(queue, packet);
    if (isLate && wasIdle) this.inject(queue, now);
    if (wasIdle && !this.isIdle(queue)) this.busySources.push(queue);
    if (!this.isTicking) this.simulation.schedule(isLate ? 1 : 0, this.tick, 0, Phase.arbitration);
    this.isTicking = true;
  }

  private readonly tick: Handler = () => {
    const { allocator, flitLines, creditLines } = this;
    const { now } = this.simulation;
    const linkFlits = flitLines[0];
    const sourceFlits = flitLines[Port.local];
    const cycles = now - this.tickedCycle;
    this.tickedCycle = now;
    this.receiveCredits(creditLines[0], cycles);
    this.receiveCredits(creditLines[Port.local], cycles);
    this.receiveCredits(flitLines[End.sink], cycles);
    this.receiveFlits(linkFlits, now);
    // Without a delay, the line is emptied after the sources have sent; else before, like the others.
    if (sourceFlits.delayCycles > 0) this.receiveFlits(sourceFlits, now);
    this.stepSources(now);
    if (sourceFlits.delayCycles === 0) this.receiveFlits(sourceFlits, now);
    this.passWinners(allocator.match(now), now);
    allocator.dropEmptyChannels();
    // Dimension order cannot deadlock with the channels that it insists on.
    if (this.context.routing.order === undefined && --this.ticksUntilCheck === 0) this.checkForDeadlock(now);
    // Credits that are still under way can wait for the next packet.
    this.isTicking = allocator.busyCount + this.busySources.length > 0 || !linkFlits.isEmpty || !sourceFlits.isEmpty;
    if (this.isTicking) this.simulation.schedule(1, this.tick, 0, Phase.arbitration);
  };

  /** `cycles` have passed since the last tick. */
  private receiveCredits(line: DelayLine, cycles: number): void {
    const { credits, credited, indexBits, indexMask } = this.routers;
    for (let cycle = Math.min(cycles, line.delayCycles); cycle > 0; cycle--) {
      const { items, count } = line.advance();
      for (let index = 0; index < count; index++) {
        const channel = items[index];
        credits[channel]++;
        credited[channel >> indexBits] |= 1 << (channel & indexMask);
        this.pools?.update(channel, 1);
      }
    }
  }

  /** A flit is its channel. One that is bound for a fork is the complement of that, and then its packet's id. */
  private receiveFlits(line: DelayLine, now: number): void {
    const { items, count } = line.advance();
    for (let index = 0; index < count; index++) {
      const channel = items[index];
      if (channel >= 0) this.allocator.enter(channel);
      else this.fork(~channel, this.context.packets[items[++index]], now);
    }
  }

  /** Copies a flit for each branch, and frees its slot at once. So no branch can hold up another, nor the trunk. */
  private fork(channel: number, trunk: Packet, now: number): void {
    const { routers } = this;
    this.flit.returnCredit(channel);
    for (const branch of trunk.branches) {
      const queue = routers.linkAt(trunk.dst, End.firstCopyQueue + branch.forkPort) << routers.indexBits;
      if (trunk.forkedFlits === 0) {
        branch.headCycle = now;
        routers.pushHead(queue, branch);
      }
      if (routers.front(queue) === branch) this.allocator.enter(queue);
      else branch.storedFlits++;
    }
    trunk.forkedFlits = (trunk.forkedFlits + 1) % trunk.flits;
  }

  private isIdle(queue: number): boolean {
    return this.routers.target[queue] === NONE && this.routers.firstHead[queue] === NONE;
  }

  /** The queues of one node take turns: a queue that has sent goes to the back. */
  private stepSources(now: number): void {
    const { busySources, servedSources } = this;
    let kept = 0;
    for (let index = 0; index < busySources.length; index++) {
      const queue = busySources[index];
      if (!this.inject(queue, now)) busySources[kept++] = queue;
      else if (!this.isIdle(queue)) servedSources.push(queue);
    }
    while (servedSources.length > 0) busySources[kept++] = servedSources.pop() as number;
    while (busySources.length > kept) busySources.pop();
  }

  /** Returns whether a flit left. */
  private inject(queue: number, now: number): boolean {
    const { routers } = this;
    const node = routers.nodeOf[queue >> routers.indexBits];
    if (this.sentCycleByNode[node] === now) return false;
    if (routers.target[queue] === NONE) {
      const link = routers.linkAt(node, Port.local);
      const open = routers.open(link) & routers.virtualNetworkOf(routers.front(queue)).atNodes;
      if (open === 0) return false;
      this.sendHead(queue, link, open, now).injectedCycle = now;
    } else if ((routers.credited[routers.output[queue]] & routers.wanted[queue]) === 0) return false;
    this.sentCycleByNode[node] = now;
    this.flit.send(queue);
    if (routers.flitsLeft[queue] > 0) return true;
    const { traffic, sent, token } = routers.front(queue);
    if (sent !== undefined) this.simulation.schedule(1, sent, token);
    if (traffic === "response" && --this.waitingResponses[node] < this.context.settings.bufferFlits) {
      routers.held[routers.linkAt(node, End.sink)] ^= this.closedChannels[node];
      this.closedChannels[node] = 0;
    }
    this.release(queue);
    return true;
  }

  /** In three loops, of which the one for every flit has no branch that a processor could not predict. */
  private passWinners(count: number, now: number): void {
    const { routers } = this;
    const { winners } = this.allocator;
    const { target, output, wanted } = routers;
    for (let index = 0; index < count; index++) {
      const channel = winners[index];
      if (target[channel] === NONE)
        this.sendHead(channel, output[channel], routers.open(output[channel]) & wanted[channel], now);
    }
    const tails = this.flit.pass(count);
    for (let index = 0; index < tails; index++) this.release(winners[index]);
  }

  /** Claims one of `candidates` for the first head of `channel`, and tells the far end of it. */
  private sendHead(channel: number, link: number, candidates: number, now: number): Packet {
    const { routers } = this;
    const packet = routers.claim(channel, link, candidates);
    const end = routers.endOf[link];
    if (end === End.sink) {
      packet.ejectionWaitCycles = now - packet.headCycle;
      return packet;
    }
    if (end < Port.local) packet.links?.push((routers.nodeOf[channel >> routers.indexBits] << 2) | (end ^ 1));
    packet.headCycle = now + this.flitLines[end].delayCycles;
    if (packet.branches !== NO_BRANCHES && packet.dst === routers.nodeOf[link])
      this.forking.add(routers.target[channel]);
    else routers.pushHead(routers.target[channel], packet);
    return packet;
  }

  /** The steps for every flit. They are closures for the same reason as those of `roundOf`. */
  private flitSteps() {
    const { flitLines, creditLines, pools, forking } = this;
    const { indexBits, endOf, credits, credited, target, wanted, flits, flitsLeft } = this.routers;
    const { winners } = this.allocator;
    const { firstCopyQueue } = End;
    const send = (channel: number): void => {
      const to = target[channel];
      // Clears the channel's bit if that was its last credit.
      credited[to >> indexBits] ^= wanted[channel] & ((--credits[to] - 1) >> 31);
      pools?.update(to, -1);
      if (this.hasMulticast && forking.has(to)) this.sendToFork(channel, to);
      else flitLines[endOf[to >> indexBits]].push(to);
      flitsLeft[channel]--;
    };
    const returnCredit = (channel: number): void => {
      const end = endOf[channel >> indexBits];
      if (end < firstCopyQueue) creditLines[end].push(channel);
    };
    /** Leaves among the winners those that sent a tail, and returns their number. */
    const pass = (count: number): number => {
      let tails = 0;
      for (let index = 0; index < count; index++) {
        const channel = winners[index];
        flits[channel]--;
        send(channel);
        returnCredit(channel);
        winners[tails] = channel;
        tails += (flitsLeft[channel] - 1) >>> 31;
      }
      return tails;
    };
    return { send, returnCredit, pass };
  }

  private sendToFork(channel: number, target: number): void {
    const { routers } = this;
    const line = this.flitLines[routers.endOf[target >> routers.indexBits]];
    line.push(~target);
    line.push(routers.packet[channel]);
    if (routers.flitsLeft[channel] === 1) this.forking.delete(target);
  }

  /** The tail has left `channel`. */
  private release(channel: number): void {
    const { routers } = this;
    const link = routers.output[channel];
    if (routers.endOf[link] === End.sink) this.eject(channel, link);
    else routers.held[link] ^= routers.wanted[channel];
    routers.target[channel] = NONE;
    routers.wanted[channel] = 0;
    if (routers.endOf[channel >> routers.indexBits] < End.firstCopyQueue || this.isIdle(channel)) return;
    const nextCopy = routers.front(channel);
    routers.flits[channel] += nextCopy.storedFlits;
    nextCopy.storedFlits = 0;
  }

  private eject(channel: number, link: number): void {
    const { routers, context } = this;
    const { id, traffic, dst } = routers.front(channel);
    const isRead = traffic === "read" && routers.virtualNetworks[1] !== routers.virtualNetworks[0];
    if (isRead && this.waitingResponses[dst] >= context.settings.bufferFlits)
      this.closedChannels[dst] |= routers.wanted[channel];
    else routers.held[link] ^= routers.wanted[channel];
    this.arrivals.expect(context, id, this.simulation.now + context.settings.hopCycles);
  }

  private checkForDeadlock(now: number): void {
    const { routers, allocator } = this;
    const { name, settings, topology } = this.context;
    this.ticksUntilCheck = CYCLES_BETWEEN_DEADLOCK_CHECKS;
    const circle = findDeadlock(routers, allocator.busy.subarray(0, allocator.busyCount), settings, now);
    if (circle === undefined) return;
    throw new SimulationError(
      `deadlock on the ${name} network by cycle ${now}: under chip.mesh.routing, each of these channels waits for ` +
        `the next, and the last for the first.\n${describeDeadlock(circle, routers, topology)}`,
    );
  }
}
