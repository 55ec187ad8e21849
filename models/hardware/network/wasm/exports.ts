import type { Int } from "../../compiled/wasm/numbers.ts";
import { type BookingOwner, Bookings } from "./bookings.ts";
import { Grid } from "./grid.ts";
import { PacketModel, type PacketSettings, Total } from "./packet-model.ts";
import type { Sums } from "./route-counts.ts";

export function newPacketModel(settings: PacketSettings): PacketModel {
  return new PacketModel(new Grid(settings.cols, settings.rows, settings.rings), settings);
}

export function carry(
  model: PacketModel,
  now: number,
  src: Int,
  dst: Int,
  coins: Int,
  flits: number,
  createdCycle: number,
): number {
  return model.carry(now, src, dst, coins, flits, createdCycle);
}

export function leave(model: PacketModel, now: number, src: Int, flits: number, createdCycle: number): number {
  return model.leave(now, src, flits, createdCycle);
}

export function bookStretch(
  model: PacketModel,
  now: number,
  src: Int,
  dst: Int,
  coins: Int,
  flits: number,
  head: number,
  turnCycles: number,
): number {
  return model.bookLinks(now, model.route.plan(src, dst, coins), flits, head, turnCycles);
}

export function keepOrder(
  model: PacketModel,
  now: number,
  src: Int,
  dst: Int,
  flits: number,
  arrival: number,
  waitCycles: number,
): number {
  return model.keepOrder(now, src, dst, flits, arrival, waitCycles > 0);
}

export function bookDestination(model: PacketModel, now: number, dst: Int, flits: number, head: number): number {
  return model.bookDestination(now, dst, flits, head);
}

export function injectedCycleOf(model: PacketModel): number {
  return model.injectedCycle;
}

export function ejectionWaitCyclesOf(model: PacketModel): number {
  return model.ejectionWaitCycles;
}

/** `which` is a `Total`. */
export function totalOf(model: PacketModel, which: Int): number {
  if (which === Total.travelCycles) return model.travelCycles;
  if (which === Total.waitCycles) return model.waitCycles;
  return which === Total.squaredWaits ? model.squaredWaits : model.squaredSwaps;
}

export function addToTotals(model: PacketModel, packets: number, travelCycles: number, waitCycles: number): void {
  model.travelCycles += packets * travelCycles;
  model.waitCycles += packets * waitCycles;
  model.squaredWaits += packets * waitCycles * waitCycles;
}

export function newBookings(model: PacketModel, owner: BookingOwner, sums: Sums): Bookings {
  return new Bookings(model, owner, sums);
}

export function post(bookings: Bookings, now: number, src: Int, dst: Int, flits: Int): number {
  return bookings.post(now, src, dst, flits);
}

export function watch(bookings: Bookings): void {
  bookings.isWatched = true;
}

export function flushCounts(bookings: Bookings): void {
  bookings.flush();
}
