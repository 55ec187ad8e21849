import { grown } from "../../kernel/arrays.ts";
import type { Stage } from "../frame.ts";
import type { OpenFrame } from "./open-frame.ts";

export const NONE = -1;

export const Status = { waiting: 0, ready: 1, started: 2, ended: 3 } as const;

const FIRST_CAPACITY = 256;

/** A task's whole numbers lie side by side, in this order. */
const BLOCK = 0;
const PART = 1;
const PARTS = 2;
const BARRIERS_BEFORE = 3;
const PINNED_CORE = 4;
const STATUS = 5;
const MISSING_INPUTS = 6;
const ENABLER = 7;
const FIRST_INPUT = 8;
const FIRST_OUTPUT = 9;
/** Indices into the table's frames, and into that frame's stages. */
const FRAME = 10;
const STAGE = 11;
/** Two doubles follow, which makes 64 bytes in all: the size of a line in the host's cache. */
const COST_CYCLES = 6;
const READY_CYCLE = 7;
const FIELDS = 16;
const FIELD_BITS = 4;

/**
 * The tasks of the open frames, by their numbers. A frame may have millions, so they are packed into an array rather
 * than objects. The array is a ring: a task's place is used again once its frame is dropped.
 */
export class TaskTable {
  /** Tasks below this have been dropped. */
  oldest = 0;
  /** The number that the next task gets. */
  next = 0;

  /** By their `place`. */
  private readonly frames: OpenFrame[] = [];
  private fields = new Int32Array(FIRST_CAPACITY * FIELDS);
  /** The same memory. */
  private doubles = new Float64Array(this.fields.buffer);
  private mask = this.fields.length - 1;

  /** Call it before the frame's first task is added. */
  addFrame(open: OpenFrame): void {
    this.frames[open.place] = open;
  }

  /** Adds a waiting task without edges, after the barriers that `open` has so far. */
  add(
    open: OpenFrame,
    block: number,
    stage: Stage,
    part: number,
    parts: number,
    core: number,
    costCycles: number,
  ): number {
    if ((this.next - this.oldest) * FIELDS > this.mask) this.grow();
    const { fields } = this;
    const start = this.startOf(this.next);
    if (open.stages.at(-1) !== stage) open.stages.push(stage);
    fields[start | FRAME] = open.place;
    fields[start | STAGE] = open.stages.length - 1;
    this.setCostCycles(this.next, costCycles);
    fields[start | BLOCK] = block;
    fields[start | PART] = part;
    fields[start | PARTS] = parts;
    fields[start | BARRIERS_BEFORE] = open.barriers.length;
    fields[start | PINNED_CORE] = core;
    fields[start | STATUS] = Status.waiting;
    fields[start | MISSING_INPUTS] = 0;
    fields[start | FIRST_INPUT] = NONE;
    fields[start | FIRST_OUTPUT] = NONE;
    return this.next++;
  }

  /** The tasks from `first` on. */
  save(first: number): Int32Array {
    const saved = new Int32Array((this.next - first) * FIELDS);
    const beforeWrap = this.fields.subarray(this.startOf(first)).subarray(0, saved.length);
    saved.set(beforeWrap);
    saved.set(this.fields.subarray(0, saved.length - beforeWrap.length), beforeWrap.length);
    return saved;
  }

  /** Adds saved tasks again, to a table that has dropped all of its own. */
  restore(saved: Int32Array): void {
    const start = this.startOf(this.next);
    const room = this.fields.length - start;
    this.fields.set(saved.subarray(0, room), start);
    this.fields.set(saved.subarray(room));
    this.next += saved.length >> FIELD_BITS;
  }

  /** A hash of the blocks and pinned cores of the tasks from `first` on. */
  digestFrom(first: number): number {
    let digest = 0;
    for (let task = first; task < this.next; task++)
      digest = Math.imul(digest ^ this.blockOf(task), 0x01000193) + this.pinnedCoreOf(task);
    return digest;
  }

  frameOf(task: number): OpenFrame {
    return this.frames[this.fields[this.startOf(task) | FRAME]];
  }

  /** NONE for a task of no block. */
  blockOf(task: number): number {
    return this.fields[this.startOf(task) | BLOCK];
  }

  stageOf(task: number): Stage {
    return this.frameOf(task).stages[this.fields[this.startOf(task) | STAGE]];
  }

  partOf(task: number): number {
    return this.fields[this.startOf(task) | PART];
  }

  partsOf(task: number): number {
    return this.fields[this.startOf(task) | PARTS];
  }

  barriersBefore(task: number): number {
    return this.fields[this.startOf(task) | BARRIERS_BEFORE];
  }

  costCyclesOf(task: number): number {
    return this.doubles[(this.startOf(task) >> 1) | COST_CYCLES];
  }

  setCostCycles(task: number, cycles: number): void {
    this.doubles[(this.startOf(task) >> 1) | COST_CYCLES] = cycles;
  }

  /** NONE for a task that the policy assigns when it is ready. */
  pinnedCoreOf(task: number): number {
    return this.fields[this.startOf(task) | PINNED_CORE];
  }

  statusOf(task: number): number {
    return this.fields[this.startOf(task) | STATUS];
  }

  readyCycleOf(task: number): number {
    return this.doubles[(this.startOf(task) >> 1) | READY_CYCLE];
  }

  /** The core that made a ready task ready. */
  enablerOf(task: number): number {
    return this.fields[this.startOf(task) | ENABLER];
  }

  /** The heads of its lists in the edge pool. */
  firstInputOf(task: number): number {
    return this.fields[this.startOf(task) | FIRST_INPUT];
  }

  firstOutputOf(task: number): number {
    return this.fields[this.startOf(task) | FIRST_OUTPUT];
  }

  /** The task must wait for one more thing: the new head of its inputs, or, if that is unchanged, a barrier. */
  addInput(task: number, firstInput: number): void {
    const start = this.startOf(task);
    this.fields[start | FIRST_INPUT] = firstInput;
    this.fields[start | MISSING_INPUTS]++;
  }

  addOutput(task: number, firstOutput: number): void {
    this.fields[this.startOf(task) | FIRST_OUTPUT] = firstOutput;
  }

  lacksInputs(task: number): boolean {
    return this.fields[this.startOf(task) | MISSING_INPUTS] > 0;
  }

  /** True if that was the last one. */
  receiveInput(task: number): boolean {
    return --this.fields[this.startOf(task) | MISSING_INPUTS] === 0;
  }

  markReady(task: number, cycle: number, enablerCore: number): void {
    const start = this.startOf(task);
    this.fields[start | STATUS] = Status.ready;
    this.fields[start | ENABLER] = enablerCore;
    this.doubles[(start >> 1) | READY_CYCLE] = cycle;
  }

  mark(task: number, status: typeof Status.started | typeof Status.ended): void {
    this.fields[this.startOf(task) | STATUS] = status;
  }

  /** "block", or "block:1/2" for the first of two pieces. */
  stageLabelOf(task: number): string {
    const { name } = this.stageOf(task);
    return this.partsOf(task) === 1 ? name : `${name}:${this.partOf(task) + 1}/${this.partsOf(task)}`;
  }

  /** For messages: "task 7 (frame 0, row 1, col 2, stage block)". */
  describe(task: number): string {
    const open = this.frameOf(task);
    const block = this.blockOf(task) === NONE ? "" : `${open.describeBlock(this.blockOf(task))}, `;
    return `task ${task} (frame ${open.frame.index}, ${block}stage ${this.stageLabelOf(task)})`;
  }

  private startOf(task: number): number {
    return (task << FIELD_BITS) & this.mask;
  }

  /** The ring becomes two copies of itself. Whichever half the longer mask puts a task in, the task is there. */
  private grow(): void {
    const half = this.fields;
    this.fields = grown(half, 2 * half.length);
    this.fields.set(half, half.length);
    this.doubles = new Float64Array(this.fields.buffer);
    this.mask = this.fields.length - 1;
  }
}
