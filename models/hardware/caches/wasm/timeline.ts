import { type Int, type Long, max, toInt, toLong } from "../../compiled/wasm/numbers.ts";
import { Pool } from "../../compiled/wasm/pool.ts";
import type { Server } from "../../compiled/wasm/servers.ts";
import type { DramChannel } from "../../dram/wasm/channel.ts";
import type { Events } from "./imports.ts";
import { FIRST_STEP_END, isCycle, type Moment, numberOf, type StepEnd, toStepEnd } from "./moment.ts";
import type { Path } from "./path.ts";

/** More than there can be steps at a time. */
const STEPS = 1 << 26;
/** Between one floating-point number and the next, from FIRST_STEP_END up to twice that. */
const SPACING = 256.0;

const NO_CORE = -1;

/** Something that could not be booked ahead. It sends a packet, visits a server or DRAM, wakes a core, or only waits. */
class Step {
  readonly id: Int;
  /** In its use number u, this is the step end number id + u × STEPS. So an end of an earlier use is known to have passed. */
  end: StepEnd;
  /** How many moments must still come before it starts. */
  awaited: Int = 0;
  /** The steps that wait for its end. */
  readonly followers: Int[] = [];
  path: Path | null = null;
  fromTile: Int = 0;
  toTile: Int = 0;
  bytes: Int = 0;
  server: Server | null = null;
  busyCycles: number = 0;
  latencyCycles: number = 0;
  channel: DramChannel | null = null;
  address: Long = 0;
  isWrite: boolean = false;
  core: Int = NO_CORE;

  constructor(id: Int) {
    this.id = id;
    this.end = toStepEnd(FIRST_STEP_END + SPACING * id);
  }

  /** Begins its next use. */
  renew(): void {
    const next = numberOf(this.end) + SPACING * STEPS;
    this.end = toStepEnd(next < 2 * FIRST_STEP_END ? next : FIRST_STEP_END + SPACING * this.id);
    this.path = null;
    this.server = null;
    this.channel = null;
    this.latencyCycles = 0;
    this.core = NO_CORE;
  }
}

function stepOf(end: StepEnd): Int {
  return toInt(toLong((numberOf(end) - FIRST_STEP_END) / SPACING)) & (STEPS - 1);
}

/** How far ahead of the clock a packet or a server may be booked: enough for a load from DRAM on a quiet chip. */
const HORIZON_CYCLES = 192;

/**
 * Lets a protocol be written as straight-line code: each call takes the moment at which it may start, and returns the
 * moment at which it ends. What starts soon is booked at once and costs no event. What starts later, as in a long
 * queue, or crosses a mesh that cannot be booked, becomes a step that runs when its time has come.
 */
export class Timeline {
  now: number = 0;
  readonly events: Events;
  private readonly steps: Pool<Step> = new Pool<Step>((id: Int): Step => new Step(id));
  private readonly dramPath: Path;

  constructor(events: Events, dramPath: Path) {
    this.dramPath = dramPath;
    this.events = events;
  }

  send(path: Path, fromTile: Int, toTile: Int, bytes: Int, start: Moment): Moment {
    if (this.isNear(start)) {
      const arrival = path.book(this.now, fromTile, toTile, bytes, numberOf(start));
      if (arrival >= 0) return arrival;
    }
    return this.sendLater(path, fromTile, toTile, bytes, start);
  }

  /** Occupies a server for `busyCycles`, and ends `latencyCycles` after that began. Both may be fractional. @inline */
  visit(server: Server, busyCycles: number, latencyCycles: number, start: Moment): Moment {
    if (!this.isNear(start)) return this.visitLater(server, busyCycles, latencyCycles, start);
    return numberOf(start) + Math.floor(server.book(this.now, numberOf(start), busyCycles) + latencyCycles + 0.5);
  }

  accessDram(channel: DramChannel, address: Long, bytes: Int, isWrite: boolean, start: Moment): Moment {
    if (this.isNear(start))
      return numberOf(start) + Math.floor(this.serve(channel, numberOf(start), address, bytes, isWrite) + 0.5);
    const step = this.steps.take();
    step.channel = channel;
    step.address = address;
    step.bytes = bytes;
    step.isWrite = isWrite;
    return this.follow(step, start);
  }

  /** One of the two may lie in the past, which the methods above do not allow of their start. @inline */
  laterOf(first: Moment, second: Moment): Moment {
    const later = max(numberOf(first), numberOf(second));
    return isCycle(later) ? later : this.join(first, second);
  }

  /** @inline */
  after(start: Moment, cycles: number): Moment {
    return isCycle(start) ? numberOf(start) + cycles : this.delay(start, cycles);
  }

  hasPassed(moment: Moment): boolean {
    return isCycle(moment) ? moment <= this.now : this.stepEndingAt(moment) === null;
  }

  /** Resumes the core in an event of its own. */
  wake(core: Int, moment: Moment): void {
    const step = this.steps.take();
    step.core = core;
    this.follow(step, moment);
  }

  /** One of the moments that the step waits for has come. */
  startStep(id: Int): void {
    const step = this.steps.items[id];
    if (--step.awaited > 0) return;
    const { path, server, channel, core } = step;
    if (path !== null) {
      path.sender.send(step.fromTile, step.toTile, step.bytes, id);
    } else if (server !== null) {
      const waitCycles = server.book(this.now, this.now, step.busyCycles);
      this.events.endStep(Math.round(waitCycles + step.latencyCycles), id);
    } else if (channel !== null) {
      this.events.endStep(Math.round(this.serve(channel, this.now, step.address, step.bytes, step.isWrite)), id);
    } else if (step.latencyCycles > 0) {
      this.events.endStep(step.latencyCycles, id);
    } else {
      if (core !== NO_CORE) this.events.resumeCore(0, core);
      this.endStep(id);
    }
  }

  endStep(id: Int): void {
    const step = this.steps.items[id];
    const { followers } = step;
    step.renew();
    for (let index = 0; index < followers.length; index++) this.startStep(followers[index]);
    followers.length = 0;
    this.steps.release(step);
  }

  /** A request that is booked behind one that arrives after it may wait in that one's place. @inline */
  private serve(channel: DramChannel, cycle: number, address: Long, bytes: Int, isWrite: boolean): number {
    const cycles = channel.serve(this.now, cycle, address, bytes, isWrite);
    if (cycle < channel.lastBookedCycle) this.dramPath.doubt(cycles);
    else channel.lastBookedCycle = cycle;
    return cycles;
  }

  private isNear(moment: Moment): boolean {
    return numberOf(moment) - this.now <= HORIZON_CYCLES;
  }

  private sendLater(path: Path, fromTile: Int, toTile: Int, bytes: Int, start: Moment): Moment {
    const step = this.steps.take();
    step.path = path;
    step.fromTile = fromTile;
    step.toTile = toTile;
    step.bytes = bytes;
    return this.follow(step, start);
  }

  private visitLater(server: Server, busyCycles: number, latencyCycles: number, start: Moment): Moment {
    const step = this.steps.take();
    step.server = server;
    step.busyCycles = busyCycles;
    step.latencyCycles = latencyCycles;
    return this.follow(step, start);
  }

  private delay(start: Moment, cycles: number): Moment {
    if (cycles === 0) return start;
    const step = this.steps.take();
    step.latencyCycles = cycles;
    return this.follow(step, start);
  }

  private join(first: Moment, second: Moment): Moment {
    if (this.hasPassed(first)) return this.hasPassed(second) ? this.now : second;
    if (this.hasPassed(second)) return first;
    const step = this.steps.take();
    this.follow(step, first);
    return this.follow(step, second);
  }

  /** Null for a cycle, or if its step has ended. */
  private stepEndingAt(moment: Moment): Step | null {
    if (isCycle(moment)) return null;
    const step = this.steps.items[stepOf(moment)];
    return step.end === moment ? step : null;
  }

  /** Makes the step wait for `moment`, and returns the step's end. */
  private follow(step: Step, moment: Moment): Moment {
    const before = this.stepEndingAt(moment);
    step.awaited++;
    if (before !== null) before.followers.push(step.id);
    else this.events.startStep(isCycle(moment) ? max(0, moment - this.now) : 0, step.id);
    return step.end;
  }
}
