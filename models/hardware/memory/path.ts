import { type Floats, type Int, newFloats, toInt } from "../compiled/numbers.ts";
import type { Bookings } from "../network/bookings.ts";
import type { Sender } from "./host.ts";

export const NOT_BOOKED = -1;
/** An address, a counter, and what the crossbar moves at a time. */
export const WORD_BYTES = 4;

/** A `Channel` as the caches use it, for an address and up to a line. */
export class Path {
  readonly sender: Sender;
  /** Null on a crossbar, and on a mesh that cannot be booked. */
  private readonly bookings: Bookings | null;
  private readonly sizes: Floats;

  constructor(sender: Sender, bookings: Bookings | null, lineBytes: Int) {
    this.sender = sender;
    this.bookings = bookings;
    this.sizes = newFloats(WORD_BYTES + lineBytes + 1);
    for (let bytes = 0; bytes <= WORD_BYTES + lineBytes; bytes++) this.sizes[bytes] = sender.bookedSize(bytes);
  }

  /** Sends at `cycle`, which is now or soon, and returns the arrival without an event; or returns NOT_BOOKED. @inline */
  book(now: number, fromTile: Int, toTile: Int, bytes: Int, cycle: number): number {
    const { bookings } = this;
    const size = this.sizes[bytes];
    if (size < 0) return NOT_BOOKED;
    return bookings === null ? cycle + size : bookings.book(now, fromTile, toTile, toInt(size), cycle);
  }
}
