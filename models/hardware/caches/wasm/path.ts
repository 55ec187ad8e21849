import { type Int, type Ints, newInts } from "../../compiled/wasm/numbers.ts";
import { type Bookings, NOT_BOOKED, WORD_BYTES } from "../../network/wasm/bookings.ts";
import type { Sender } from "./imports.ts";

/** A `Channel` as the caches use it, for an address and up to a line. */
export class Path {
  readonly sender: Sender;
  /** Null on a crossbar, and on a mesh that cannot be booked. */
  private readonly bookings: Bookings | null;
  private readonly sizes: Ints;

  constructor(sender: Sender, bookings: Bookings | null, lineBytes: Int) {
    const mostBytes = WORD_BYTES + lineBytes;
    this.sender = sender;
    this.bookings = bookings;
    this.sizes = newInts(mostBytes + 1);
    for (let bytes = 0; bytes <= mostBytes; bytes++) this.sizes[bytes] = sender.bookedSize(bytes);
  }

  /** For a time that might differ if this mesh could not be booked ahead. */
  doubt(cycles: number): void {
    const { bookings } = this;
    if (bookings !== null) bookings.model.squaredSwaps += cycles * cycles;
  }

  /** Sends at `cycle`, which is now or soon, and returns the arrival without an event; or returns NOT_BOOKED. @inline */
  book(now: number, fromTile: Int, toTile: Int, bytes: Int, cycle: number): number {
    const { bookings } = this;
    const size = this.sizes[bytes];
    if (size < 0) return NOT_BOOKED;
    return bookings === null ? cycle + size : bookings.book(now, fromTile, toTile, size, cycle);
  }
}
