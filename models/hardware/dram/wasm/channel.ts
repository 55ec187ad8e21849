import type { Long } from "../../compiled/wasm/numbers.ts";
import type { Server } from "../../compiled/wasm/servers.ts";

/** A model of one memory controller and the DRAM behind it. */
export abstract class DramChannel {
  /** The data bus. Its requests, busy time and waits are the controller's in the results. */
  protected readonly bus: Server;
  /** The latest arrival that the caches have booked. */
  lastBookedCycle: number = 0;

  constructor(bus: Server) {
    this.bus = bus;
  }

  /**
   * Returns the cycles from a request's arrival until it is done, which may be fractional and depend on earlier calls.
   * `address` counts this channel's bytes alone. `now` never falls, but arrivals come in any order: the caches book
   * theirs ahead, and a transfer's write is known only when its last byte has come, though it arrived with its first.
   */
  abstract serve(now: number, arrivalCycle: number, address: Long, bytes: number, isWrite: boolean): number;
}

/** One queue at a fixed bandwidth, with a pipelined latency. Left out: banks, open rows, refresh and reordering. */
export class FlatChannel extends DramChannel {
  private readonly cyclesPerByte: number;
  private readonly latencyCycles: number;

  constructor(bus: Server, cyclesPerByte: number, latencyCycles: number) {
    super(bus);
    this.cyclesPerByte = cyclesPerByte;
    this.latencyCycles = latencyCycles;
  }

  serve(now: number, arrivalCycle: number, _address: Long, bytes: number, _isWrite: boolean): number {
    const { bus } = this;
    const cycles = bytes * this.cyclesPerByte;
    const waitCycles = arrivalCycle < now ? bus.bookLast(arrivalCycle, cycles) : bus.book(now, arrivalCycle, cycles);
    return waitCycles + (cycles + this.latencyCycles);
  }
}
