import { grown } from "./arrays.ts";

/** A binary heap of event numbers, ordered by cycle and then by insertion. */
export class EventHeap {
  private cycles = new Float64Array(64);
  private orders = new Float64Array(64);
  private events = new Int32Array(64);
  private inserted = 0;
  size = 0;
  /** Cycle of the earliest event; Infinity when there is none. */
  firstCycle = Infinity;

  push(cycle: number, event: number): void {
    if (this.size === this.events.length) this.grow();
    const { cycles, orders, events } = this;
    let hole = this.size++;
    while (hole > 0) {
      const parent = (hole - 1) >> 1;
      if (cycles[parent] <= cycle) break;
      this.move(parent, hole);
      hole = parent;
    }
    cycles[hole] = cycle;
    orders[hole] = this.inserted++;
    events[hole] = event;
    this.firstCycle = cycles[0];
  }

  /** Removes the earliest event, which must exist. */
  pop(): number {
    const first = this.events[0];
    const last = --this.size;
    let hole = 0;
    for (let child = 1; child < last; child = 2 * hole + 1) {
      if (child + 1 < last && this.precedes(child + 1, child)) child++;
      if (this.precedes(last, child)) break;
      this.move(child, hole);
      hole = child;
    }
    this.move(last, hole);
    this.firstCycle = last === 0 ? Infinity : this.cycles[0];
    return first;
  }

  private precedes(a: number, b: number): boolean {
    const { cycles } = this;
    return cycles[a] < cycles[b] || (cycles[a] === cycles[b] && this.orders[a] < this.orders[b]);
  }

  private move(from: number, to: number): void {
    this.cycles[to] = this.cycles[from];
    this.orders[to] = this.orders[from];
    this.events[to] = this.events[from];
  }

  private grow(): void {
    this.cycles = grown(this.cycles, 2 * this.size);
    this.orders = grown(this.orders, 2 * this.size);
    this.events = grown(this.events, 2 * this.size);
  }
}
