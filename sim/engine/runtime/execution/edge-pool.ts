import { grown } from "../../kernel/arrays.ts";
import { NONE } from "./task-table.ts";

const FIRST_CAPACITY = 256;

/** An edge's whole numbers lie side by side, in this order. */
const PRODUCER = 0;
const CONSUMER = 1;
const PRODUCER_CORE = 2;
const NEXT_INPUT = 3;
const NEXT_OUTPUT = 4;
const NEXT_IN_MESSAGE = 5;
const FIELDS = 6;

export interface SavedEdges {
  readonly fields: Int32Array;
  readonly bytes: Float64Array;
}

/**
 * Dependencies between tasks, by number, packed like the tasks. An edge is in the list of its consumer's inputs and in
 * that of its producer's outputs; each list ends with NONE. It lives from the cut until its consumer's frame is dropped.
 */
export class EdgePool {
  private fields = new Int32Array(FIRST_CAPACITY * FIELDS);
  private bytes = new Float64Array(FIRST_CAPACITY);
  private sentCycles = new Float64Array(FIRST_CAPACITY);
  private used = 0;
  /** Free edges stay linked as the lists of inputs that they were. */
  private firstFree = NONE;

  add(producer: number, consumer: number, bytes: number, nextInput: number, nextOutput: number): number {
    let edge = this.firstFree;
    if (edge !== NONE) {
      this.firstFree = this.nextInput(edge);
    } else {
      if (this.used === this.bytes.length) this.grow();
      edge = this.used++;
    }
    const { fields } = this;
    fields[edge * FIELDS + PRODUCER] = producer;
    fields[edge * FIELDS + CONSUMER] = consumer;
    fields[edge * FIELDS + NEXT_INPUT] = nextInput;
    fields[edge * FIELDS + NEXT_OUTPUT] = nextOutput;
    this.bytes[edge] = bytes;
    return edge;
  }

  producerOf(edge: number): number {
    return this.fields[edge * FIELDS + PRODUCER];
  }

  consumerOf(edge: number): number {
    return this.fields[edge * FIELDS + CONSUMER];
  }

  bytesOf(edge: number): number {
    return this.bytes[edge];
  }

  addBytes(edge: number, bytes: number): void {
    this.bytes[edge] += bytes;
  }

  /** Known once the producer has ended. */
  producerCoreOf(edge: number): number {
    return this.fields[edge * FIELDS + PRODUCER_CORE];
  }

  setProducerCore(edge: number, core: number): void {
    this.fields[edge * FIELDS + PRODUCER_CORE] = core;
  }

  /** Known only for an edge that has a message to itself. */
  sentCycleOf(edge: number): number {
    return this.sentCycles[edge];
  }

  setSentCycle(edge: number, cycle: number): void {
    this.sentCycles[edge] = cycle;
  }

  nextInput(edge: number): number {
    return this.fields[edge * FIELDS + NEXT_INPUT];
  }

  nextOutput(edge: number): number {
    return this.fields[edge * FIELDS + NEXT_OUTPUT];
  }

  /** Another edge that travels in the same message. */
  nextInMessage(edge: number): number {
    return this.fields[edge * FIELDS + NEXT_IN_MESSAGE];
  }

  setNextInMessage(edge: number, next: number): void {
    this.fields[edge * FIELDS + NEXT_IN_MESSAGE] = next;
  }

  /** Puts a list of outputs, which starts with the newest, in the order of their consumers. Returns its new head. */
  byConsumer(newest: number): number {
    let head = NONE;
    let isSorted = true;
    for (let edge = newest, next = NONE; edge !== NONE; edge = next) {
      next = this.nextOutput(edge);
      if (head !== NONE && this.consumerOf(edge) > this.consumerOf(head)) isSorted = false;
      this.fields[edge * FIELDS + NEXT_OUTPUT] = head;
      head = edge;
    }
    return isSorted ? head : this.sorted(head);
  }

  freeInputs(first: number): void {
    if (first === NONE) return;
    let last = first;
    while (this.nextInput(last) !== NONE) last = this.nextInput(last);
    this.fields[last * FIELDS + NEXT_INPUT] = this.firstFree;
    this.firstFree = first;
  }

  freeAll(): void {
    this.used = 0;
    this.firstFree = NONE;
  }

  /** All edges since `freeAll`, none of which may have been freed. */
  save(): SavedEdges {
    return { fields: this.fields.slice(0, this.used * FIELDS), bytes: this.bytes.slice(0, this.used) };
  }

  /** Puts saved edges into the empty pool under their old numbers, for tasks whose numbers are `taskShift` higher. */
  restore(saved: SavedEdges, taskShift: number): void {
    const { fields } = this;
    fields.set(saved.fields);
    this.bytes.set(saved.bytes);
    this.used = saved.bytes.length;
    for (let start = 0, end = saved.fields.length; start < end; start += FIELDS) {
      fields[start + PRODUCER] += taskShift;
      fields[start + CONSUMER] += taskShift;
    }
  }

  private sorted(head: number): number {
    const outputs: number[] = [];
    for (let edge = head; edge !== NONE; edge = this.nextOutput(edge)) outputs.push(edge);
    outputs.sort((a, b) => this.consumerOf(a) - this.consumerOf(b));
    for (const [index, edge] of outputs.entries())
      this.fields[edge * FIELDS + NEXT_OUTPUT] = outputs[index + 1] ?? NONE;
    return outputs[0];
  }

  private grow(): void {
    this.fields = grown(this.fields, 2 * this.fields.length);
    this.bytes = grown(this.bytes, 2 * this.bytes.length);
    this.sentCycles = grown(this.sentCycles, this.bytes.length);
  }
}
