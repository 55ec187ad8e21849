import { combineSubscribers, type Subscriber } from "../runtime/records.ts";

/** About 50 MB. A run with more is simulated again for its subscribers. */
const MOST_HELD_RECORDS = 400_000;

/** Keeps the records of a run from its subscribers until it is known that the run counts. */
export class HeldRecords {
  readonly subscriber: Subscriber;
  /** Each listener is followed by its record. Undefined once there are too many. */
  private held: unknown[] | undefined = [];

  constructor(subscribers: readonly Subscriber[]) {
    const hold = (listener: unknown) => (record: unknown) => {
      if (this.held && this.held.push(listener, record) > 2 * MOST_HELD_RECORDS) this.held = undefined;
    };
    const listeners = Object.entries(combineSubscribers(subscribers));
    this.subscriber = Object.fromEntries(listeners.map(([kind, listener]) => [kind, listener && hold(listener)]));
  }

  /** False if there were too many to keep. */
  release(): boolean {
    const { held = [] } = this;
    for (let at = 0; at < held.length; at += 2) (held[at] as (record: unknown) => void)(held[at + 1]);
    return this.held !== undefined;
  }
}
