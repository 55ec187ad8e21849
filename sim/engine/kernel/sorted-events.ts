import { EventHeap } from "./event-heap.ts";

const PLACES = 128;
const PLACE_MASK = 127;
/** Far below `PLACES`, so that the events seldom move between the list and the heap. */
const FEW_EVENTS = 32;
/** Passing more events than this costs more than the timing wheel does. */
const SHORT_WALK = 3;

/**
 * Event numbers in order of cycle and then of insertion. While they are few they lie in a sorted list, where taking the
 * first, or adding an early or a last one, costs next to nothing. When the list is full, all of them move to a heap.
 */
export class SortedEvents {
  /** Cycle of the earliest event; Infinity when there is none. */
  firstCycle = Infinity;
  /** A ring that starts at `head`. Unused places, of which there is always one, have the cycle Infinity. */
  private readonly cycles = new Float64Array(PLACES).fill(Infinity);
  private readonly events = new Int32Array(PLACES);
  private head = 0;
  private length = 0;
  private readonly heap = new EventHeap();

  /** Whether an event for that cycle would be among the first few of the list. */
  isQuickToAdd(cycle: number): boolean {
    return this.heap.size === 0 && cycle < this.cycles[(this.head + SHORT_WALK) & PLACE_MASK];
  }

  push(cycle: number, event: number): void {
    const { cycles, events, head } = this;
    if (cycle < this.firstCycle) this.firstCycle = cycle;
    if (this.heap.size > 0 || this.length === PLACE_MASK) {
      this.pushToHeap(cycle, event);
      return;
    }
    let hole = (head + this.length++) & PLACE_MASK;
    if (cycle < cycles[(hole - 1) & PLACE_MASK]) {
      hole = (head - 1) & PLACE_MASK;
      this.head = hole;
      for (let next = head; cycles[next] <= cycle; next = (next + 1) & PLACE_MASK) {
        cycles[hole] = cycles[next];
        events[hole] = events[next];
        hole = next;
      }
    }
    cycles[hole] = cycle;
    events[hole] = event;
  }

  /** Removes the earliest event, which must exist. */
  pop(): number {
    if (this.heap.size > 0) return this.popFromHeap();
    const { cycles, head } = this;
    cycles[head] = Infinity;
    this.length--;
    this.head = (head + 1) & PLACE_MASK;
    this.firstCycle = cycles[this.head];
    return this.events[head];
  }

  private pushToHeap(cycle: number, event: number): void {
    const { cycles, events, heap } = this;
    for (let place = this.head; cycles[place] !== Infinity; place = (place + 1) & PLACE_MASK) {
      heap.push(cycles[place], events[place]);
      cycles[place] = Infinity;
    }
    this.length = 0;
    heap.push(cycle, event);
  }

  private popFromHeap(): number {
    const { heap } = this;
    const event = heap.pop();
    this.firstCycle = heap.firstCycle;
    if (heap.size > FEW_EVENTS) return event;
    this.head = 0;
    this.length = heap.size;
    for (let place = 0; heap.size > 0; place++) {
      this.cycles[place] = heap.firstCycle;
      this.events[place] = heap.pop();
    }
    return event;
  }
}
