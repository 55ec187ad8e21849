import type { Handler, Simulation } from "../../../sim/kernel/simulation.ts";
import { type Channel, WORD_BYTES } from "../interconnect.ts";
import { ignore, Pool } from "../pool.ts";
import { Server } from "../servers.ts";
import type { Substrate } from "../substrate.ts";

/** It has a port on each tile of its stretch of the top or bottom edge. */
class Controller extends Server {
  readonly firstTile: number;
  readonly lastTile: number;

  constructor(index: number, controllers: number, cols: number, rows: number) {
    super();
    const onTop = Math.ceil(controllers / 2);
    const [place, sharing, rowStart] =
      index < onTop ? [index, onTop, 0] : [index - onTop, controllers - onTop, cols * (rows - 1)];
    this.firstTile = rowStart + Math.floor((place * cols) / sharing);
    this.lastTile = Math.max(this.firstTile, rowStart + Math.floor(((place + 1) * cols) / sharing) - 1);
  }
}

/**
 * The memory controllers, with addresses striped over them. Each serves its queue in order at its share of the
 * bandwidth; the latency is pipelined. Left out: banks, open pages, refresh and reordering.
 */
export class MemoryControllers {
  reads = 0;
  writes = 0;
  private readonly substrate: Substrate;
  private readonly simulation: Simulation;
  private readonly channel: Channel;
  private readonly controllers: readonly Controller[];
  private readonly cols: number;
  private readonly lineBytes: number;
  private readonly linesPerStripe: number;
  private readonly cyclesPerByte: number;
  private readonly latencyCycles: number;
  private readonly requests = new Pool((id) => ({
    id,
    tile: 0,
    port: 0,
    controller: 0,
    bytes: 0,
    replyBytes: 0,
    done: ignore,
    token: 0,
  }));

  constructor(substrate: Substrate) {
    const { memory, l2 } = substrate.settings;
    const { cols, rows } = substrate.layout.mesh ?? { cols: 1, rows: 1 };
    this.substrate = substrate;
    this.simulation = substrate.simulation;
    this.channel = substrate.channel("memory");
    this.controllers = Array.from(
      { length: memory.controllers },
      (_, index) => new Controller(index, memory.controllers, cols, rows),
    );
    this.cols = cols;
    this.lineBytes = l2.line;
    this.linesPerStripe = memory.stripe / l2.line;
    this.cyclesPerByte = memory.controllers / memory.bandwidth;
    this.latencyCycles = memory.latency;
  }

  /** Brings a line to `tile`. */
  read(tile: number, line: number, done: Handler, token: number): void {
    this.reads++;
    this.send(tile, line, 0, done, token);
  }

  /** Writes some or all of a line. It is acknowledged unless `done` is `ignore`. */
  write(tile: number, line: number, bytes: number, done: Handler, token: number): void {
    this.writes++;
    this.send(tile, line, bytes, done, token);
  }

  finish(makespanCycles: number): void {
    const { substrate } = this;
    for (const [index, controller] of this.controllers.entries()) {
      const tile = substrate.node((controller.firstTile + controller.lastTile) >> 1);
      controller.report(substrate.records, { kind: "memoryController", index, tile }, makespanCycles);
    }
  }

  private send(tile: number, line: number, writtenBytes: number, done: Handler, token: number): void {
    const { cols, controllers } = this;
    const request = this.requests.take();
    const stripe = Math.floor(line / this.linesPerStripe);
    request.controller = (stripe - Math.floor(stripe / controllers.length) * controllers.length) | 0;
    const { firstTile, lastTile } = controllers[request.controller];
    request.port = Math.max(firstTile, Math.min(lastTile, firstTile - (firstTile % cols) + (tile % cols)));
    request.tile = tile;
    request.bytes = writtenBytes > 0 ? writtenBytes : this.lineBytes;
    request.replyBytes = writtenBytes > 0 ? 0 : this.lineBytes;
    request.done = done;
    request.token = token;
    this.channel.send(tile, request.port, WORD_BYTES + writtenBytes, this.arrived, request.id);
  }

  private readonly arrived = (id: number): void => {
    const { simulation } = this;
    const request = this.requests.items[id];
    const cycles = request.bytes * this.cyclesPerByte;
    const waitCycles = this.controllers[request.controller].book(simulation, cycles);
    if (request.done === ignore) this.requests.release(request);
    else simulation.schedule(Math.round(waitCycles + cycles) + this.latencyCycles, this.served, id);
  };

  private readonly served = (id: number): void => {
    const request = this.requests.items[id];
    this.requests.release(request);
    this.channel.send(request.port, request.tile, request.replyBytes, request.done, request.token);
  };
}
