import type { Handler } from "../../../sim/engine/kernel/simulation.ts";
import type { Delivered, Network } from "../../../sim/engine/runtime/network.ts";
import type { TransferSummary } from "../../../sim/engine/runtime/summary.ts";
import { ENGINE_NETWORKS, type TileEngines, type TileTransfer } from "../../../sim/engine/runtime/tile-engines.ts";
import type { ChipContext } from "../chip-context.ts";
import { nearestPort } from "../floor-plan.ts";
import type { Meshes, MeshSettings } from "../network/index.ts";
import { ignore, Pool } from "../pool.ts";
import { Server } from "../servers.ts";
import { reportUsage, utilizationOf } from "../usage.ts";
import type { DirectedTransferPort } from "./controller.ts";
import { DramChannels } from "./dram-channels.ts";

const TASK_LOAD = { kind: "read", network: "noc0", remoteTiles: [] } as const;
const TASK_STORE = { kind: "write", network: "noc1", remoteTiles: [] } as const;

/** A transfer under way. Without remote tiles, it is striped over the DRAM channels. */
class Job {
  readonly id: number;
  transfer!: TileTransfer;
  number = 0;
  core = 0;
  /** 0 for noc0, 1 for noc1. */
  side = 0;
  unsentBytes = 0;
  piecesUnderWay = 0;
  requestCycle = 0;
  startCycle = 0;
  done: Handler = ignore;
  token = 0;

  constructor(id: number) {
    this.id = id;
  }
}

/** The part of a transfer that one packet carries. */
class Piece {
  readonly id: number;
  job!: Job;
  bytes = 0;
  flits = 0;
  remoteTile = 0;
  /** Undefined for a worker's local memory. */
  channel: Server | undefined = undefined;
  awaitedReplies = 0;

  constructor(id: number) {
    this.id = id;
  }
}

/**
 * Each core has an engine on each of two networks. After the set-up time, which transfers spend side by side, the engine
 * cuts a transfer into packets and starts them at its bandwidth. A read is a request there and the data back; a write is
 * the data there and an acknowledgement back.
 *
 * Requests and acknowledgements are single flits on virtual channels of their own, so they take the time of an idle
 * network, and are not counted as packets. Left out: their share of the links, conflicts in the banks of a local memory,
 * a processor that stalls because its engine is full, and the reservation of a multicast's path.
 */
export class PerTileEngines implements TileEngines, DirectedTransferPort {
  readonly issueCycles: number;
  readonly dram: DramChannels;
  private readonly chipContext: ChipContext;
  private readonly networks: readonly Network[];
  /** At 2 × core + side. */
  private readonly engines: readonly Server[];
  private readonly flitBytes: number;
  private readonly maxPieceBytes: number;
  /** Pieces of one transfer that exist at a time: enough for two round trips, so that size costs no memory. */
  private readonly windowPieces: number;
  /** By core: the channel of its next stripe. */
  private readonly nextChannels: number[];
  private readonly isWorker: ReadonlySet<number>;
  private readonly jobs = new Pool((id) => new Job(id));
  private readonly pieces = new Pool((id) => new Piece(id));
  private readonly ended = { requests: 0, bytes: 0, delayCycles: 0 };
  private requested = 0;

  constructor(chipContext: ChipContext, meshes: Meshes, { flitBytes, maxPacketFlits }: MeshSettings) {
    const { settings, layout } = chipContext;
    const { workers, memoryPorts } = layout.floorPlan;
    this.chipContext = chipContext;
    this.issueCycles = settings.transfer.issue;
    this.dram = new DramChannels(chipContext);
    this.networks = ENGINE_NETWORKS.map((name) => meshes.network(name));
    for (const network of this.networks) network.expectMulticast();
    this.engines = Array.from({ length: 2 * layout.tileOfCore.length }, () => new Server());
    this.flitBytes = flitBytes;
    this.maxPieceBytes = flitBytes * (maxPacketFlits - 1);
    const roundTripCycles = 2 * this.networks[0].longestZeroLoadCycles(maxPacketFlits) + settings.memory.latency;
    const shortestFlits = Math.min(maxPacketFlits, 1 + Math.ceil(settings.memory.stripe / flitBytes));
    this.windowPieces = 2 * Math.ceil(1 + roundTripCycles / shortestFlits);
    this.nextChannels = layout.tileOfCore.map((_, core) => core % memoryPorts.length);
    this.isWorker = new Set(workers);
  }

  /** A task's data lie in DRAM. Each core takes the channels in turn, a stripe at most at a time. */
  request(core: number, bytes: number, _priority: number, done: Handler, token: number, outbound = false): void {
    this.start(core, { ...(outbound ? TASK_STORE : TASK_LOAD), bytes }, done, token);
  }

  start(core: number, transfer: TileTransfer, done: Handler, token: number): void {
    const { simulation, settings } = this.chipContext;
    const job = this.jobs.take();
    job.transfer = transfer;
    job.number = this.requested++;
    job.core = core;
    job.side = ENGINE_NETWORKS.indexOf(transfer.network);
    job.unsentBytes = transfer.bytes;
    job.requestCycle = simulation.now;
    job.done = done;
    job.token = token;
    simulation.schedule(Math.round(settings.transfer.setup), this.setUp, job.id);
  }

  /** Counts the transfers that have ended. The utilisation is the busiest engine's. */
  finish(makespanCycles: number): TransferSummary {
    const { records, layout } = this.chipContext;
    const { requests, bytes, delayCycles } = this.ended;
    for (const [index, engine] of this.engines.entries()) {
      const tile = layout.tileOfCore[index >> 1];
      const place = { kind: "transferController", network: ENGINE_NETWORKS[index & 1], index: tile, tile } as const;
      reportUsage(engine, records, place, makespanCycles);
    }
    this.dram.finish(makespanCycles);
    return {
      requests,
      bytes,
      utilization: Math.max(...this.engines.map((engine) => utilizationOf(engine, makespanCycles))),
      meanDelayCycles: requests === 0 ? null : delayCycles / requests,
    };
  }

  private readonly setUp = (id: number): void => {
    const job = this.jobs.items[id];
    job.startCycle = this.chipContext.simulation.now + Math.round(this.startPiece(job));
    this.fillWindow(job);
  };

  private fillWindow(job: Job): void {
    while (job.unsentBytes > 0 && job.piecesUnderWay < this.windowPieces) this.startPiece(job);
  }

  /** Returns its wait for the engine. */
  private startPiece(job: Job): number {
    const { simulation, settings, layout } = this.chipContext;
    const { core, side, transfer } = job;
    const tile = layout.tileOfCore[core];
    const piece = this.pieces.take();
    piece.job = job;
    piece.bytes = Math.min(job.unsentBytes, this.maxPieceBytes);
    if (transfer.remoteTiles.length === 0) {
      const index = this.nextChannels[core];
      this.nextChannels[core] = (index + 1) % layout.floorPlan.memoryPorts.length;
      piece.bytes = Math.min(piece.bytes, settings.memory.stripe);
      piece.remoteTile = nearestPort(layout.floorPlan, index, tile);
      piece.channel = this.dram.at(index);
    } else {
      piece.remoteTile = transfer.remoteTiles[0];
      piece.channel = undefined;
    }
    piece.flits = 1 + Math.ceil(piece.bytes / this.flitBytes);
    piece.awaitedReplies = transfer.kind === "multicast" ? transfer.remoteTiles.length : 1;
    job.unsentBytes -= piece.bytes;
    job.piecesUnderWay++;

    const cycles = piece.bytes / settings.transfer.bandwidth;
    const waitCycles = this.engines[2 * core + side].book(simulation.now, simulation.now, cycles);
    // The engine works while the flits pass, so only the rest of its time is added.
    const delayCycles = Math.round(waitCycles + Math.max(0, cycles - piece.flits));
    if (transfer.kind === "read") {
      const requestCycles = this.networks[side].zeroLoadCycles(tile, piece.remoteTile, 1);
      simulation.schedule(delayCycles + requestCycles, this.requestArrived, piece.id);
    } else simulation.schedule(delayCycles, this.sendData, piece.id);
    return waitCycles;
  }

  /** What DRAM adds to a piece that reaches its remote tile now. */
  private dramCycles({ channel, remoteTile, bytes, flits }: Piece): number {
    const serving = channel ?? (this.isWorker.has(remoteTile) ? undefined : this.dram.behind(remoteTile));
    return serving === undefined ? 0 : this.dram.serve(serving, bytes, flits);
  }

  private readonly requestArrived = (id: number): void => {
    this.chipContext.simulation.schedule(this.dramCycles(this.pieces.items[id]), this.sendData, id);
  };

  private readonly sendData = (id: number): void => {
    const { job, remoteTile, flits } = this.pieces.items[id];
    const { kind, remoteTiles } = job.transfer;
    const tile = this.chipContext.layout.tileOfCore[job.core];
    const network = this.networks[job.side];
    if (kind === "read") network.send(remoteTile, tile, flits, this.replied, id);
    else if (kind === "write") network.send(tile, remoteTile, flits, this.written, id);
    else network.multicast(tile, remoteTiles, flits, this.written, id);
  };

  private readonly written: Delivered = (id, { src, dst }) => {
    const piece = this.pieces.items[id];
    const cycles = this.dramCycles(piece) + this.networks[piece.job.side].zeroLoadCycles(dst, src, 1);
    this.chipContext.simulation.schedule(cycles, this.replied, id);
  };

  private readonly replied = (id: number): void => {
    const piece = this.pieces.items[id];
    if (--piece.awaitedReplies > 0) return;
    const { job } = piece;
    this.pieces.release(piece);
    job.piecesUnderWay--;
    this.fillWindow(job);
    if (job.piecesUnderWay === 0) this.end(job);
  };

  private end(job: Job): void {
    const { simulation, records } = this.chipContext;
    const { number, core, transfer, requestCycle, startCycle, done, token } = job;
    const { bytes } = transfer;
    const endCycle = simulation.now;
    this.jobs.release(job);
    this.ended.requests++;
    this.ended.bytes += bytes;
    this.ended.delayCycles += endCycle - requestCycle;
    records.transfer?.({ transfer: number, core, bytes, priority: 0, requestCycle, startCycle, endCycle });
    done(token);
  }
}
