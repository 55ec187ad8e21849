import { type Floats, type Int, newFloats, toInt } from "../../compiled/wasm/numbers.ts";
import type { PacketModel } from "./packet-model.ts";
import { RouteCounts, type Sums } from "./route-counts.ts";

/** An address, a counter, and what the crossbar moves at a time. */
export const WORD_BYTES = 4;

/** In place of a size or a cycle, for a packet that cannot be booked ahead. */
export const NOT_BOOKED = -1;

/** Longer ones are rare, and are passed on one by one. */
const COUNTED_LATENCIES = 2048;

/** The network whose packets these are. */
export declare class BookingOwner {
  get isRecorded(): boolean;
  get tossesCoins(): boolean;
  tossCoins(): Int;
  beforeWatchedPacket(): void;
  recordBooked(src: Int, dst: Int, flits: Int, createdCycle: number, injectedCycle: number, arrivalCycle: number): void;
}

/** Packets that are timed and counted in one call, and need no object. */
export class Bookings {
  /** Whether the owner wants to hear of the next packet before it is created. */
  isWatched: boolean = false;
  readonly model: PacketModel;
  private readonly routes: RouteCounts;
  private readonly packetsByLatency: Floats = newFloats(COUNTED_LATENCIES);
  /** Summed by node. */
  private readonly injectionWaitCycles: Floats;
  private readonly ejectionWaitCycles: Floats;
  private readonly sums: Sums;
  private readonly owner: BookingOwner;
  private readonly isRecorded: boolean;
  private readonly tossesCoins: boolean;
  private readonly settledCoins: Int;

  constructor(model: PacketModel, owner: BookingOwner, sums: Sums) {
    const { nodes } = model.grid;
    this.model = model;
    this.routes = new RouteCounts(nodes, sums);
    this.injectionWaitCycles = newFloats(nodes);
    this.ejectionWaitCycles = newFloats(nodes);
    this.sums = sums;
    this.owner = owner;
    this.isRecorded = owner.isRecorded;
    this.tossesCoins = owner.tossesCoins;
    this.settledCoins = this.tossesCoins ? 0 : owner.tossCoins();
  }

  /**
   * The cycle in which the tail arrives, for a packet created in the whole cycle `createdCycle`, now or later. Calls may
   * come in any order, and the packets keep none. The packet is recorded during the call.
   * @inline
   */
  book(now: number, src: Int, dst: Int, flits: Int, createdCycle: number): number {
    const { model } = this;
    const arrivalCycle = model.book(now, src, dst, this.create(src, dst, flits), flits, createdCycle);
    this.countTimes(src, dst, arrivalCycle - createdCycle, createdCycle);
    if (this.isRecorded) this.owner.recordBooked(src, dst, flits, createdCycle, model.injectedCycle, arrivalCycle);
    return arrivalCycle;
  }

  /** The cycles until the tail arrives, for a packet that is sent now and keeps its order. It is not recorded. */
  post(now: number, src: Int, dst: Int, flits: Int): number {
    const arrivalCycle = this.model.carry(now, src, dst, this.create(src, dst, flits), flits, now);
    this.countTimes(src, dst, arrivalCycle - now, now);
    return arrivalCycle - now;
  }

  /** At the end of a run. */
  flush(): void {
    const { sums, packetsByLatency } = this;
    this.routes.flush();
    for (let node = 0; node < this.model.grid.nodes; node++)
      sums.addPortWaits(node, this.injectionWaitCycles[node], this.ejectionWaitCycles[node]);
    for (let cycles = 0; cycles < COUNTED_LATENCIES; cycles++)
      if (packetsByLatency[cycles] > 0) sums.addLatency(cycles, packetsByLatency[cycles]);
  }

  /** Returns the packet's coins. @inline */
  private create(src: Int, dst: Int, flits: Int): Int {
    if (this.isWatched) {
      this.isWatched = false;
      this.owner.beforeWatchedPacket();
    }
    const coins = this.tossesCoins ? this.owner.tossCoins() : this.settledCoins;
    this.routes.add(src, dst, coins, flits);
    return coins;
  }

  /** @inline */
  private countTimes(src: Int, dst: Int, latencyCycles: number, createdCycle: number): void {
    this.injectionWaitCycles[src] += this.model.injectedCycle - createdCycle;
    this.ejectionWaitCycles[dst] += this.model.ejectionWaitCycles;
    if (latencyCycles < COUNTED_LATENCIES) this.packetsByLatency[toInt(latencyCycles)] += 1;
    else this.sums.addLatency(latencyCycles, 1);
  }
}
