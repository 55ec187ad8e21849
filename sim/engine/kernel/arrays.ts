type NumberArray = Int32Array | Float64Array | Uint8Array;

/** A longer copy of `array`, zero beyond the old length. */
export function grown<T extends NumberArray>(array: T, length: number): T {
  const copy = new (array.constructor as new (length: number) => T)(length);
  copy.set(array);
  return copy;
}

/** Whether `value` is a whole number from 0 to `bound` - 1. */
export function isIndex(value: number, bound: number): boolean {
  return (value | 0) === value && value >= 0 && value < bound;
}

/** A byte for each character of a text such as `atob` gives. */
export function bytesOf(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

/** An unbounded first-in, first-out queue of 32-bit integers that allocates only when it grows. */
export class IntQueue {
  private items = new Int32Array(8);
  private head = 0;
  length = 0;

  push(item: number): void {
    if (this.length === this.items.length) this.grow();
    this.items[(this.head + this.length++) & (this.items.length - 1)] = item;
  }

  /** The item `offset` places behind the front, which must exist. */
  peek(offset = 0): number {
    return this.items[(this.head + offset) & (this.items.length - 1)];
  }

  /** Removes the front item, which must exist. */
  shift(): number {
    const item = this.items[this.head];
    this.head = (this.head + 1) & (this.items.length - 1);
    this.length--;
    return item;
  }

  private grow(): void {
    this.items = grown(this.items, 2 * this.length);
    this.items.copyWithin(this.length, 0, this.head);
  }
}

/** Index of the lowest set bit of a non-zero word. */
export function lowestBit(word: number): number {
  return 31 - Math.clz32(word & -word);
}

/** A set of integers below a fixed bound, with a fast search for the next member. */
export class BitSet {
  private readonly words: Int32Array;
  /** One bit for each word that is not zero. */
  private readonly summary: Int32Array;

  constructor(bound: number) {
    this.words = new Int32Array((bound >> 5) + 1);
    this.summary = new Int32Array((this.words.length >> 5) + 1);
  }

  has(member: number): boolean {
    return (this.words[member >> 5] & (1 << member)) !== 0;
  }

  add(member: number): void {
    this.words[member >> 5] |= 1 << member;
    this.summary[member >> 10] |= 1 << (member >> 5);
  }

  delete(member: number): void {
    const word = this.words[member >> 5] & ~(1 << member);
    this.words[member >> 5] = word;
    if (word === 0) this.summary[member >> 10] &= ~(1 << (member >> 5));
  }

  /** The smallest member that is at least `from` (0 to the bound), or -1. */
  next(from: number): number {
    // lowestBit is written out, because V8 stops inlining before it gets here from the event loop.
    const rest = this.words[from >> 5] & (-1 << from);
    if (rest !== 0) return (from | 31) - Math.clz32(rest & -rest);
    const nextWord = (from >> 5) + 1;
    // The first group takes the same path as later ones, so that V8 has seen all of it when it compiles.
    let group = (nextWord >> 5) - 1;
    let occupied = 0;
    for (let wanted = -1 << nextWord; occupied === 0; wanted = -1) {
      if (++group === this.summary.length) return -1;
      occupied = this.summary[group] & wanted;
    }
    const word = (group << 5) + 31 - Math.clz32(occupied & -occupied);
    const members = this.words[word];
    return (word << 5) + 31 - Math.clz32(members & -members);
  }
}
