import type { Int } from "../compiled/numbers.ts";
import type { PacketModel } from "./fabrics/packet/packet-model.ts";
import { BookedCounts, type Sums } from "./statistics/booked-counts.ts";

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
  readonly counts: BookedCounts;
  private readonly model: PacketModel;
  private readonly owner: BookingOwner;
  private readonly isRecorded: boolean;
  private readonly tossesCoins: boolean;
  private readonly settledCoins: Int;

  constructor(model: PacketModel, owner: BookingOwner, sums: Sums) {
    this.counts = new BookedCounts(model.grid.nodes, sums);
    this.model = model;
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
    this.countTimes(src, dst, createdCycle, arrivalCycle);
    if (this.isRecorded) this.owner.recordBooked(src, dst, flits, createdCycle, model.injectedCycle, arrivalCycle);
    return arrivalCycle;
  }

  /** The cycles until the tail arrives, for a packet that is sent now and keeps its order. It is not recorded. */
  post(now: number, src: Int, dst: Int, flits: Int): number {
    const arrivalCycle = this.model.carry(now, src, dst, this.create(src, dst, flits), flits, now);
    this.countTimes(src, dst, now, arrivalCycle);
    return arrivalCycle - now;
  }

  /** Returns the packet's coins. @inline */
  private create(src: Int, dst: Int, flits: Int): Int {
    if (this.isWatched) {
      this.isWatched = false;
      this.owner.beforeWatchedPacket();
    }
    const coins = this.tossesCoins ? this.owner.tossCoins() : this.settledCoins;
    this.counts.addRoute(src, dst, coins, flits);
    return coins;
  }

  /** @inline */
  private countTimes(src: Int, dst: Int, createdCycle: number, arrivalCycle: number): void {
    const { injectedCycle, ejectionWaitCycles } = this.model;
    this.counts.addTimes(src, dst, injectedCycle - createdCycle, ejectionWaitCycles, arrivalCycle - createdCycle);
  }
}
