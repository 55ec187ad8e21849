// What the tiles' transfer engines keep track of.
import { Queue } from "js-sdsl";
import type { Handler } from "../../../sim/engine/kernel/simulation.ts";
import type { Reached, TileTransfer } from "../../../sim/engine/runtime/tile-engines.ts";
import { ignore } from "../compiled/wasm/pool.ts";
import { Usage } from "../compiled/wasm/servers.ts";

/** The way between a local memory and a network. */
class MemoryPort extends Usage {
  freeCycle = 0;

  /** Books `cycles` of service behind all earlier pieces, and returns the start. Both may be fractional. */
  serve(now: number, cycles: number): number {
    const startCycle = Math.max(now, this.freeCycle);
    this.requests++;
    this.busyCycles += cycles;
    this.queueCycles += startCycle - now;
    this.freeCycle = startCycle + cycles;
    return startCycle;
  }
}

export class Engine {
  /** The transfers that are set up and have bytes to send, the oldest first. */
  readonly jobs = new Queue<Job>();
  /** Without `duplex`, reads take the outward port too. */
  readonly outward = new MemoryPort();
  readonly inward = new MemoryPort();
  piecesUnderWay = 0;
  /** The piece that must leave the tile before the next starts. */
  leaving: Piece | undefined = undefined;
  /** An engine without a queue holds one read and one write. The first cycle in which the next packet of each can be there. */
  readonly issuedCycles = { read: 0, write: 0 };

  get busierPort(): Usage {
    return this.inward.busyCycles > this.outward.busyCycles ? this.inward : this.outward;
  }
}

/** The part of a transfer that one memory serves. */
export interface Stripe {
  readonly remoteTile: number;
  unsentBytes: number;
  /** Undefined for a worker's local memory, and until a tile with several channels has chosen one. */
  channel: number | undefined;
}

/** A transfer under way. Without remote tiles, it is striped over the DRAM channels. */
export class Job {
  transfer!: TileTransfer;
  /** In main memory, of its next piece. A program's transfers have none. */
  address: number | undefined = undefined;
  number = 0;
  core = 0;
  /** 0 for noc0, 1 for noc1. */
  side = 0;
  unsentBytes = 0;
  stripe: Stripe | undefined = undefined;
  piecesUnderWay = 0;
  requestCycle = 0;
  readyCycle = 0;
  startCycle = 0;
  done: Handler = ignore;
  token = 0;
  reached: Reached | undefined = undefined;
  /** By tile, if the caller is to hear of it. */
  readonly writtenBytes = new Map<number, number>();

  constructor(readonly id: number) {}
}

/** The part of a transfer that one packet carries. */
export class Piece {
  job!: Job;
  stripe!: Stripe;
  address: number | undefined = undefined;
  bytes = 0;
  flits = 0;
  /** How long after its start the packet leaves, so that its tail does not run ahead of the engine or of DRAM. */
  lagCycles = 0;
  /** When it would leave if the network had held up none before it. */
  dueCycle = 0;
  isLast = false;
  /** Its leaving the tile, if that is watched, and a reply from each remote tile. */
  awaitedEvents = 0;

  constructor(readonly id: number) {}
}
