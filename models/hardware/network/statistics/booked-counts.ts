import { clz32, type Floats, type Int, type Ints, newFloats, newInts, toInt } from "../../compiled/numbers.ts";
import { ALL_COINS } from "../routing/route.ts";

/** Enough that no two routes of an 8×8 mesh share a slot. */
const MAX_SLOTS = 1 << 15;
/** A slot holds its route's number plus 1, so that 0 is an unused slot. */
const Field = { route: 0, packets: 1, flits: 2 } as const;
const FIELDS = 3;
/** A slot is passed on before its sum can overflow. */
const MAX_FLITS = 1 << 30;
/** Longer latencies are passed on at once. */
const COUNTED_LATENCIES = 2048;

/** Takes the sums over several packets. */
export declare class Sums {
  addRoute(src: Int, dst: Int, coins: Int, packets: Int, flits: Int): void;
  addLatency(cycles: number, packets: number): void;
  addPortWaits(node: Int, injectionCycles: number, ejectionCycles: number): void;
}

/**
 * Counts packets with the least work for each, and passes the sums on at `flush`. Packets are added up by route, so that
 * links and ports are counted only once for all of them. A route whose slot another needs is passed on sooner.
 */
export class BookedCounts {
  private readonly nodes: Int;
  private readonly slots: Int;
  private readonly sums: Sums;
  private readonly routes: Ints;
  private readonly usedSlots: Int[] = [];
  private readonly packetsByLatency: Floats = newFloats(COUNTED_LATENCIES);
  private readonly injectionWaitCycles: Floats;
  private readonly ejectionWaitCycles: Floats;

  constructor(nodes: Int, sums: Sums) {
    const routes = (ALL_COINS + 1) * nodes * nodes;
    const slots = routes < MAX_SLOTS ? 1 << (32 - clz32(routes - 1)) : MAX_SLOTS;
    this.nodes = nodes;
    this.slots = slots;
    this.sums = sums;
    this.routes = newInts(slots * FIELDS);
    this.injectionWaitCycles = newFloats(nodes);
    this.ejectionWaitCycles = newFloats(nodes);
  }

  /** @inline */
  addRoute(src: Int, dst: Int, coins: Int, flits: Int): void {
    const { routes, nodes } = this;
    const route = (coins * nodes + src) * nodes + dst;
    const at = (route & (this.slots - 1)) * FIELDS;
    if (routes[at + Field.route] !== route + 1 || routes[at + Field.flits] > MAX_FLITS) this.replace(at, route);
    routes[at + Field.packets] += 1;
    routes[at + Field.flits] += flits;
  }

  /** @inline */
  addTimes(src: Int, dst: Int, injectionWaitCycles: number, ejectionWaitCycles: number, latencyCycles: number): void {
    this.injectionWaitCycles[src] += injectionWaitCycles;
    this.ejectionWaitCycles[dst] += ejectionWaitCycles;
    if (latencyCycles < COUNTED_LATENCIES) this.packetsByLatency[toInt(latencyCycles)] += 1;
    else this.sums.addLatency(latencyCycles, 1);
  }

  /** Once, at the end of a run. */
  flush(): void {
    const { sums, usedSlots, packetsByLatency } = this;
    for (let index = 0; index < usedSlots.length; index++) this.replace(usedSlots[index], 0);
    for (let node = 0; node < this.nodes; node++)
      sums.addPortWaits(node, this.injectionWaitCycles[node], this.ejectionWaitCycles[node]);
    for (let cycles = 0; cycles < COUNTED_LATENCIES; cycles++)
      if (packetsByLatency[cycles] > 0) sums.addLatency(cycles, packetsByLatency[cycles]);
  }

  private replace(at: Int, route: Int): void {
    const { routes, nodes } = this;
    const old = routes[at + Field.route] - 1;
    if (old < 0) {
      this.usedSlots.push(at);
    } else {
      const src = toInt(old / nodes) % nodes;
      const coins = toInt(old / (nodes * nodes));
      this.sums.addRoute(src, old % nodes, coins, routes[at + Field.packets], routes[at + Field.flits]);
    }
    routes[at + Field.route] = route + 1;
    routes[at + Field.packets] = 0;
    routes[at + Field.flits] = 0;
  }
}
