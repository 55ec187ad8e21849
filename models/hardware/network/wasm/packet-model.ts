import { type Floats, type Int, max, newFloats } from "../../compiled/wasm/numbers.ts";
import type { Grid } from "./grid.ts";
import { type Lane, newLanes } from "./lanes.ts";
import { type LinkCalendar, newCalendars } from "./link-calendar.ts";
import { Route } from "./route.ts";
import { Timing, type TimingSettings, tailLagCycles } from "./timing.ts";

export declare class PacketSettings {
  get cols(): Int;
  get rows(): Int;
  get rings(): Int;
  get timing(): TimingSettings;
  get finiteBuffers(): boolean;
  /** Above 1 when buffers are too shallow to cover a credit's round trip. */
  get linkCyclesPerFlit(): number;
  get sourceCyclesPerFlit(): number;
  get destinationCyclesPerFlit(): number;
}

export const Total = { travelCycles: 0, waitCycles: 1, squaredWaits: 2, squaredSwaps: 3 } as const;

/**
 * The `packet` model: a packet books its source's port, each link of its dimension-order route and its destination's
 * port when it is created, and costs one event at most.
 *
 * Left out: a waiting packet blocks no link behind it, and its source only with `finiteBuffers`, and not in `book`; which
 * virtual channel a packet takes; and round robin, since the older packet wins.
 */
export class PacketModel {
  /** Summed over the packets: the latency without any wait, the wait for links and destinations, and its square. */
  travelCycles: number = 0;
  waitCycles: number = 0;
  squaredWaits: number = 0;
  /** The squares of what booking ahead may have cost beyond the mesh. */
  squaredSwaps: number = 0;
  /** Of the latest packet: when its head left the source, and how long it waited for the destination's port. */
  injectedCycle: number = 0;
  ejectionWaitCycles: number = 0;

  readonly grid: Grid;
  readonly route: Route;
  private readonly timing: Timing;
  private readonly finiteBuffers: boolean;
  private readonly linkCyclesPerFlit: number;
  private readonly sourceCyclesPerFlit: number;
  private readonly destinationCyclesPerFlit: number;
  /** Whether a lone packet moves one flit a cycle. */
  private readonly isFullSpeed: boolean;

  private readonly rowLanes: Lane[];
  private readonly columnLanes: Lane[];
  private readonly sources: LinkCalendar[];
  private readonly destinations: LinkCalendar[];
  /** When each source has sent all that `leave` gave it. */
  private readonly sourceFreeCycle: Floats;
  /** The last arrival of a packet that was held up on its way, which later ones must not overtake: by source and pair. */
  private readonly heldUntilBySource: Floats;
  private readonly heldUntilByPair: Floats;

  constructor(grid: Grid, settings: PacketSettings) {
    const timing = new Timing(settings.timing);
    const { hopCycles, linkCycles, injectCycles, creditCycles, bufferFlits } = timing;
    const { cols, rows, nodes, wraps } = grid;
    this.grid = grid;
    this.route = new Route(grid);
    this.timing = timing;
    this.finiteBuffers = settings.finiteBuffers;
    this.linkCyclesPerFlit = settings.linkCyclesPerFlit;
    this.sourceCyclesPerFlit = settings.sourceCyclesPerFlit;
    this.destinationCyclesPerFlit = settings.destinationCyclesPerFlit;
    this.isFullSpeed = max(hopCycles + 2 * linkCycles, injectCycles) + creditCycles <= bufferFlits;
    this.rowLanes = newLanes(2 * rows, wraps ? cols : cols - 1, hopCycles + linkCycles);
    this.columnLanes = newLanes(2 * cols, wraps ? rows : rows - 1, hopCycles + linkCycles);
    this.sources = newCalendars(nodes);
    this.destinations = newCalendars(nodes);
    this.sourceFreeCycle = newFloats(nodes);
    this.heldUntilBySource = newFloats(nodes);
    this.heldUntilByPair = newFloats(nodes * nodes);
  }

  /** The arrival cycle of a packet, where buffers cover a credit's round trip. A node's packets leave in order, and those to one destination arrive in order. */
  carry(now: number, src: Int, dst: Int, coins: Int, flits: number, createdCycle: number): number {
    const waitedBefore = this.waitCycles;
    const leaves = this.leave(now, src, flits, createdCycle);
    const arrival = this.bookRoute(now, this.route.plan(src, dst, coins), dst, flits, leaves);
    return this.keepOrder(now, src, dst, flits, arrival, this.waitCycles > waitedBefore);
  }

  /** For the packet whose route was planned last: its arrival behind those that were held up. @inline */
  keepOrder(now: number, src: Int, dst: Int, flits: number, arrivalCycle: number, wasHeld: boolean): number {
    let arrival = arrivalCycle;
    if (this.finiteBuffers && wasHeld) this.holdSource(src, arrival);
    if (wasHeld || this.heldUntilBySource[src] > now) {
      const pair = src * this.grid.nodes + dst;
      arrival = max(arrival, this.heldUntilByPair[pair] + flits);
      this.heldUntilByPair[pair] = arrival;
      this.heldUntilBySource[src] = max(this.heldUntilBySource[src], arrival);
    }
    return arrival;
  }

  /** The same for a packet that is created now or later. It takes any gap, so it keeps no order. */
  book(now: number, src: Int, dst: Int, coins: Int, flits: number, createdCycle: number): number {
    const route = this.route.plan(src, dst, coins);
    const length = this.isFullSpeed ? flits : this.sourceCycles(flits, route.xHops + route.yHops);
    const leaves = this.sources[src].book(now, createdCycle, length);
    // Out of order, a wait at the source is as doubtful as one on the way.
    this.addWait(leaves - createdCycle);
    return this.bookRoute(now, route, dst, flits, leaves);
  }

  /** A source sends one packet at a time, and the tail needs the credit of the flit that is a buffer ahead of it. */
  private sourceCycles(flits: number, hops: Int): number {
    const { timing } = this;
    const cycles = flits * this.sourceCyclesPerFlit;
    if (flits <= timing.bufferFlits) return cycles;
    const creditCycle =
      tailLagCycles(timing, flits - timing.bufferFlits, hops, 0) + timing.injectCycles + timing.creditCycles;
    return max(cycles, creditCycle + 1);
  }

  /** When a packet's head leaves its source, behind those that were sent before it. @inline */
  leave(now: number, src: Int, flits: number, createdCycle: number): number {
    const leaves = this.sources[src].book(now, max(createdCycle, this.sourceFreeCycle[src]), flits);
    this.sourceFreeCycle[src] = leaves + flits;
    return leaves;
  }

  /** For a head that is in the route's first router in cycle `head`: the cycle in which it is in the last. */
  bookLinks(now: number, route: Route, flits: number, head: number, turnCycles: number): number {
    const { xHops, yHops, yFirst } = route;
    const length = flits * this.linkCyclesPerFlit;
    let cycle = head;
    if (xHops !== 0 && !yFirst) {
      cycle = this.rowLanes[route.rowLane].travel(route.rowPosition, xHops, now, cycle, length) + turnCycles;
    }
    if (yHops !== 0) cycle = this.columnLanes[route.columnLane].travel(route.columnPosition, yHops, now, cycle, length);
    if (xHops !== 0 && yFirst) {
      cycle = this.rowLanes[route.rowLane].travel(route.rowPosition, xHops, now, cycle + turnCycles, length);
    }
    return cycle;
  }

  /** When a head that is in its last router in cycle `head` gets the port there. @inline */
  bookDestination(now: number, dst: Int, flits: number, head: number): number {
    const start = this.destinations[dst].book(now, head, flits * this.destinationCyclesPerFlit);
    this.ejectionWaitCycles = start - head;
    return start;
  }

  /** @inline */
  private bookRoute(now: number, route: Route, dst: Int, flits: number, leaves: number): number {
    const { timing, isFullSpeed } = this;
    const { hopsToTurn } = route;
    const hops = route.xHops + route.yHops;
    const turnCycles = hopsToTurn === 0 ? 0 : timing.turnCycles;
    const entered = leaves + timing.injectCycles;
    const unhindered = entered + (timing.hopCycles + timing.linkCycles) * hops + turnCycles;
    const head = this.bookDestination(now, dst, flits, this.bookLinks(now, route, flits, entered, turnCycles));

    const restCycles = timing.hopCycles + (isFullSpeed ? flits - 1 : tailLagCycles(timing, flits, hops, hopsToTurn));
    this.addWait(head - unhindered);
    this.travelCycles += unhindered - leaves + restCycles;
    this.injectedCycle = isFullSpeed ? leaves : Math.round(leaves);
    return (isFullSpeed ? head : Math.round(head)) + restCycles;
  }

  /** @inline */
  private addWait(cycles: number): void {
    this.waitCycles += cycles;
    this.squaredWaits += cycles * cycles;
  }

  /** The tail cannot leave the source until all but what the routers of the planned route hold has left the last one. */
  private holdSource(src: Int, arrivalCycle: number): void {
    const { hopCycles, bufferFlits } = this.timing;
    const routers = this.route.xHops + this.route.yHops + 1;
    const freeCycle = arrivalCycle - hopCycles + 1 - bufferFlits * routers;
    this.sourceFreeCycle[src] = max(this.sourceFreeCycle[src], freeCycle);
  }
}
