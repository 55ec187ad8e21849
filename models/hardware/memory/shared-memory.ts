import type { Handler, Simulation } from "../../../sim/kernel/simulation.ts";
import { type Channel, WORD_BYTES } from "../interconnect.ts";
import { ignore, Pool } from "../pool.ts";
import type { Server } from "../servers.ts";
import type { Substrate } from "../substrate.ts";
import { MemoryControllers } from "./controllers.ts";
import { type Homing, homingOf } from "./homing.ts";
import { Flag, Lines } from "./lines.ts";
import { ABSENT } from "./tags.ts";

/** A fill of a slot, a write to a home, an invalidation, or a wait for a fill. */
class Transaction {
  readonly id: number;
  tile = 0;
  home = 0;
  line = 0;
  /** 0 in a fill. */
  writtenBytes = 0;
  /** The slot that is being filled, or ABSENT. */
  slot = ABSENT;
  /** Things that the home waits for before it replies. */
  awaited = 0;
  done: Handler = ignore;
  token = 0;
  /** Another that ends with this one. */
  follower: Transaction | undefined = undefined;

  constructor(id: number) {
    this.id = id;
  }
}

/** What the shared memory tells a tile's core. Each handler receives the tile. */
export interface TileHandlers {
  readonly lineArrived: Handler;
  readonly storeBegan: Handler;
  readonly storeEnded: Handler;
}

/**
 * The L2s of all tiles, as homes and as holders of copies. Tags change when a request is made or served, and the
 * packets take their time afterwards. A core may be `aheadCycles` ahead of the clock, having run through hits.
 *
 * Left out: data values, retries, and the time that a tile's own core takes from its L2 as a home.
 */
export class SharedMemory {
  readonly lines: Lines;
  readonly controllers: MemoryControllers;
  readonly counts = { accesses: 0, misses: 0, remoteAccesses: 0, invalidations: 0 };

  private readonly simulation: Simulation;
  private readonly homes: readonly Server[];
  private readonly requests: Channel;
  private readonly replies: Channel;
  private readonly cores: TileHandlers;
  private readonly homeOf: Homing;
  private readonly transactions = new Pool((id) => new Transaction(id));
  /** The transaction that fills each slot with Flag.filling. */
  private readonly fills: Int32Array;
  private readonly coherent: boolean;
  private readonly writeAllocate: boolean;
  private readonly writeBack: boolean;
  private readonly lineBytes: number;
  private readonly accessCycles: number;
  private readonly portBytes: number;

  constructor(substrate: Substrate, cores: TileHandlers) {
    const { settings, layout } = substrate;
    const { l1, l2 } = settings;
    this.lines = new Lines(settings, layout.tiles);
    this.controllers = new MemoryControllers(substrate);
    this.simulation = substrate.simulation;
    this.homes = substrate.homes;
    this.requests = substrate.channel("request");
    this.replies = substrate.channel("memory");
    this.cores = cores;
    this.homeOf = homingOf(settings, layout.tiles);
    this.fills = new Int32Array(this.lines.l2.slots);
    this.coherent = settings.memory.coherence === "hardware";
    this.writeAllocate = l2.writeAllocate;
    this.writeBack = l2.writeBack;
    this.lineBytes = l2.line;
    this.accessCycles = l2.hitCycles - l1.hitCycles;
    this.portBytes = layout.mesh?.flitBytes ?? l2.line;
  }

  /** Reads a line for L1. True if the tile's L2 has it now; otherwise `done(tile)` runs when it has. */
  read(tile: number, line: number, aheadCycles: number, done: Handler): boolean {
    const { l2, flags } = this.lines;
    this.counts.accesses++;
    let slot = l2.use(tile, line);
    const present = slot !== ABSENT && !(flags[slot] & Flag.filling);
    if (slot === ABSENT) {
      this.counts.misses++;
      slot = this.fill(tile, this.homeOf(line, tile), line, aheadCycles, done, tile);
    } else if (!present) {
      this.follow(slot, done, tile);
    }
    flags[slot] |= Flag.inL1;
    return present;
  }

  /** A store that L1 passes on. The core does not wait for it. */
  write(tile: number, line: number, bytes: number, aheadCycles: number): void {
    const { lines, cores } = this;
    const home = this.homeOf(line, tile);
    const endsHere = home === tile || !this.coherent;
    this.counts.accesses++;
    let slot = lines.l2.use(tile, line);
    if (slot === ABSENT && endsHere) {
      this.counts.misses++;
      if (this.writeAllocate) {
        cores.storeBegan(tile);
        slot = this.fill(tile, home, line, aheadCycles, cores.storeEnded, tile);
      }
    }
    if (slot !== ABSENT && endsHere && this.writeBack) {
      lines.markDirty(tile, slot);
      if (home !== tile || lines.directory.first(line) === ABSENT) return;
    }
    this.sendHome(tile, home, line, bytes, aheadCycles);
  }

  /** Sends one of the tile's dirty copies home. False if it has none. */
  flushOne(tile: number, aheadCycles: number): boolean {
    const line = this.lines.cleanNextCopy(tile);
    if (line !== ABSENT) this.sendHome(tile, this.homeOf(line, tile), line, this.lineBytes, aheadCycles);
    return line !== ABSENT;
  }

  private begin(
    tile: number,
    home: number,
    line: number,
    writtenBytes: number,
    done: Handler,
    token: number,
  ): Transaction {
    const transaction = this.transactions.take();
    transaction.tile = tile;
    transaction.home = home;
    transaction.line = line;
    transaction.writtenBytes = writtenBytes;
    transaction.slot = ABSENT;
    transaction.done = done;
    transaction.token = token;
    transaction.follower = undefined;
    return transaction;
  }

  private sendHome(tile: number, home: number, line: number, bytes: number, aheadCycles: number): void {
    this.cores.storeBegan(tile);
    this.simulation.schedule(
      aheadCycles,
      this.leave,
      this.begin(tile, home, line, bytes, this.cores.storeEnded, tile).id,
    );
  }

  /** Gives the line a slot on `tile`, and fetches it from its home, or from memory if that is `tile`. */
  private fill(tile: number, home: number, line: number, aheadCycles: number, done: Handler, token: number): number {
    const slot = this.allocate(tile, line, tile === home ? Flag.filling : Flag.filling | Flag.copy, aheadCycles);
    const fill = this.begin(tile, home, line, 0, done, token);
    fill.slot = slot;
    this.fills[slot] = fill.id;
    if (aheadCycles === 0) this.leave(fill.id);
    else this.simulation.schedule(aheadCycles, this.leave, fill.id);
    return slot;
  }

  private follow(slot: number, done: Handler, token: number): void {
    let last = this.transactions.items[this.fills[slot]];
    while (last.follower !== undefined) last = last.follower;
    last.follower = this.begin(last.tile, last.home, last.line, 0, done, token);
  }

  private allocate(tile: number, line: number, flags: number, aheadCycles: number): number {
    const { lines } = this;
    const slot = lines.l2.victim(tile, line);
    const evicted = lines.l2.lineIn(slot);
    const was = lines.flags[slot];
    lines.replace(slot, line, flags);
    if (was & Flag.copy) {
      if (was & Flag.dirty) this.sendHome(tile, this.homeOf(evicted, tile), evicted, this.lineBytes, aheadCycles);
    } else if (evicted !== ABSENT) {
      if (was & Flag.dirty) this.controllers.write(tile, evicted, this.lineBytes, ignore, 0);
      // A coherent home lists a line's copies beside its tag, so they cannot outlive it.
      if (this.coherent) this.invalidate(tile, evicted, undefined);
    }
    return slot;
  }

  /** Removes the copies of a line that `write` makes stale; without one, all that are in an L2. */
  private invalidate(home: number, line: number, write: Transaction | undefined): void {
    const { lines } = this;
    const { directory } = lines;
    for (let slot = directory.first(line); slot !== ABSENT; slot = directory.next(slot, line)) {
      const tile = lines.l2.tileOf(slot);
      if (tile === write?.tile || lines.flags[slot] & Flag.dirty) continue;
      if (write !== undefined) lines.purgeL1(slot);
      lines.remove(slot);
      // Without coherence the program discards a stale copy before it reads the line again, which takes no packet.
      if (!this.coherent) continue;
      this.counts.invalidations++;
      if (write === undefined) {
        this.requests.send(home, tile, WORD_BYTES, ignore, 0);
      } else {
        write.awaited++;
        this.requests.send(
          home,
          tile,
          WORD_BYTES,
          this.reply,
          this.begin(home, tile, line, 0, this.settle, write.id).id,
        );
      }
    }
  }

  private readonly leave = (id: number): void => {
    const { tile, home, line, writtenBytes } = this.transactions.items[id];
    if (tile !== home) this.requests.send(tile, home, WORD_BYTES + writtenBytes, this.arrive, id);
    else if (writtenBytes > 0) this.serve(id);
    else this.controllers.read(tile, line, this.end, id);
  };

  /** A home is busy for an access, or for as long as the data take to pass its port. */
  private readonly arrive = (id: number): void => {
    const { simulation, accessCycles } = this;
    const { home, writtenBytes } = this.transactions.items[id];
    const busyCycles = Math.max(accessCycles, Math.ceil((writtenBytes || this.lineBytes) / this.portBytes));
    this.counts.remoteAccesses++;
    simulation.schedule(this.homes[home].book(simulation, busyCycles) + accessCycles, this.serve, id);
  };

  private readonly serve = (id: number): void => {
    const { lines } = this;
    const transaction = this.transactions.items[id];
    const { tile, home, line, writtenBytes } = transaction;
    transaction.awaited = 1;
    let slot = lines.l2.use(home, line);
    if (slot !== ABSENT) {
      if (lines.flags[slot] & Flag.filling) {
        transaction.awaited++;
        this.follow(slot, this.settle, id);
      }
    } else if (writtenBytes === 0 || (this.writeAllocate && writtenBytes < this.lineBytes)) {
      if (writtenBytes > 0 && this.coherent && tile !== home) this.counts.misses++;
      transaction.awaited++;
      slot = this.fill(home, home, line, 0, this.settle, id);
    } else {
      if (this.coherent && tile !== home) this.counts.misses++;
      if (this.writeAllocate) slot = this.allocate(home, line, 0, 0);
    }
    if (writtenBytes > 0) this.commit(transaction, slot);
    this.settle(id);
  };

  private commit(write: Transaction, slot: number): void {
    const { id, tile, home, line, writtenBytes } = write;
    if (slot !== ABSENT && tile !== home) this.lines.purgeL1(slot);
    if (slot !== ABSENT && this.writeBack) {
      this.lines.markDirty(home, slot);
    } else {
      write.awaited++;
      this.controllers.write(home, line, writtenBytes, this.settle, id);
    }
    this.invalidate(home, line, write);
  }

  private readonly settle = (id: number): void => {
    if (--this.transactions.items[id].awaited === 0) this.reply(id);
  };

  private readonly reply = (id: number): void => {
    const { tile, home, slot } = this.transactions.items[id];
    if (tile === home) this.end(id);
    else this.replies.send(home, tile, slot === ABSENT ? 0 : this.lineBytes, this.end, id);
  };

  private readonly end = (id: number): void => {
    let transaction: Transaction | undefined = this.transactions.items[id];
    const { slot } = transaction;
    if (slot !== ABSENT && this.fills[slot] === id) this.lines.flags[slot] &= ~Flag.filling;
    while (transaction !== undefined) {
      const { done, token, follower }: Transaction = transaction;
      this.transactions.release(transaction);
      transaction = follower;
      done(token);
    }
  };
}
