import type { Handler, Simulation } from "../../../sim/kernel/simulation.ts";
import { LinkCalendar } from "./link-calendar.ts";
import type { Fabric } from "./network.ts";
import { type Grid, Port, tailLagCycles } from "./routes.ts";
import type { MeshSettings } from "./settings.ts";

/**
 * The `packet` model: a packet books its source's port, each link of its route and its destination's port when it is
 * created, and costs one event. Packets between one pair of nodes stay in order.
 *
 * Left out: finite buffers, so a waiting packet blocks no link behind it; and round robin, since the older packet wins.
 */
export class PacketFabric implements Fabric {
  /** Summed over the packets: the wait for links and destinations, and the latency without any wait. */
  private heldCycles = 0;
  private unhinderedCycles = 0;
  private readonly simulation: Simulation;
  private readonly settings: MeshSettings;
  private readonly grid: Grid;
  private readonly arrived: Handler;
  /** Link `port * nodes + node` leaves that node. */
  private readonly calendar: LinkCalendar;
  /** Above 1 when buffers are too shallow to cover a credit's round trip. */
  private readonly linkCyclesPerFlit: number;
  private readonly sourceCyclesPerFlit: number;
  private readonly sourceFreeCycle: Float64Array;
  /** The last arrival of a packet that was held up on its way, which later ones must not overtake: by source and pair. */
  private readonly heldUntilBySource: Float64Array;
  private readonly heldUntilByPair: Float64Array;

  constructor(simulation: Simulation, settings: MeshSettings, grid: Grid, arrived: Handler) {
    this.simulation = simulation;
    this.settings = settings;
    this.grid = grid;
    this.arrived = arrived;
    this.calendar = new LinkCalendar((Port.local + 1) * grid.nodes);
    const { hopCycles, injectCycles, creditCycles, bufferFlits } = settings;
    this.linkCyclesPerFlit = Math.max(1, (hopCycles + creditCycles) / bufferFlits);
    this.sourceCyclesPerFlit = Math.max(1, (injectCycles + creditCycles) / bufferFlits);
    this.sourceFreeCycle = new Float64Array(grid.nodes);
    this.heldUntilBySource = new Float64Array(grid.nodes);
    this.heldUntilByPair = new Float64Array(grid.nodes * grid.nodes);
  }

  carry(packet: number, src: number, dst: number, flits: number): void {
    const { calendar, settings, grid } = this;
    const { now } = this.simulation;
    const { hopCycles } = settings;
    const { nodes, cols } = grid;
    const east = grid.x[dst] - grid.x[src];
    const south = grid.y[dst] - grid.y[src];
    const xHops = Math.abs(east);
    const yHops = Math.abs(south);
    const turns = xHops !== 0 && yHops !== 0;
    const turnCycles = turns ? settings.turnCycles : 0;
    const length = flits * this.linkCyclesPerFlit;

    const leaves = Math.max(now, this.sourceFreeCycle[src]);
    this.sourceFreeCycle[src] = leaves + flits * this.sourceCyclesPerFlit;
    let head = leaves + settings.injectCycles;
    const unhindered = head + hopCycles * (xHops + yHops + 1) + turnCycles;

    let link = (east > 0 ? Port.east : Port.west) * nodes + src;
    for (let hop = 0, step = east > 0 ? 1 : -1; hop < xHops; hop++, link += step) {
      head = calendar.book(link, now, head, length) + hopCycles;
    }
    head += turnCycles;
    link = (south > 0 ? Port.south : Port.north) * nodes + src + east;
    for (let hop = 0, step = south > 0 ? cols : -cols; hop < yHops; hop++, link += step) {
      head = calendar.book(link, now, head, length) + hopCycles;
    }
    head = calendar.book(Port.local * nodes + dst, now, head, length) + hopCycles;

    const tailLag = tailLagCycles(settings, flits, turns ? xHops : 0);
    this.heldCycles += head - unhindered;
    this.unhinderedCycles += unhindered - leaves + tailLag;
    let arrival = Math.round(head) + tailLag;
    if (head > unhindered || this.heldUntilBySource[src] > now) arrival = this.keepOrder(src, dst, flits, arrival);
    this.simulation.schedule(arrival - now, this.arrived, packet);
  }

  private keepOrder(src: number, dst: number, flits: number, earliest: number): number {
    const pair = src * this.grid.nodes + dst;
    const arrival = Math.max(earliest, this.heldUntilByPair[pair] + flits);
    this.heldUntilByPair[pair] = arrival;
    this.heldUntilBySource[src] = Math.max(this.heldUntilBySource[src], arrival);
    return arrival;
  }
}
