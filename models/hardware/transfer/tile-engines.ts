import type { Handler } from "../../../sim/engine/kernel/simulation.ts";
import type { Delivered, Network, PacketOptions } from "../../../sim/engine/runtime/network.ts";
import type { TransferSummary } from "../../../sim/engine/runtime/summary.ts";
import {
  ENGINE_NETWORKS,
  type Reached,
  type TileEngines,
  type TileTransfer,
} from "../../../sim/engine/runtime/tile-engines.ts";
import { Pool } from "../compiled/wasm/pool.ts";
import { dramOf } from "../dram/dram.ts";
import { nearestPort } from "../floor-plan.ts";
import type { Meshes, MeshSettings } from "../network/index.ts";
import { reportUsage, utilizationOf } from "../usage.ts";
import type { DirectedTransferPort } from "./controller.ts";
import { Engine, Job, Piece, type Stripe } from "./engine-state.ts";
import { MulticastPaths } from "./multicast-paths.ts";
import type { TransferContext } from "./parameters.ts";

/** An engine's pieces that exist at a time. It only bounds the simulator's memory, and is far more than a route holds. */
const MAX_PIECES_UNDER_WAY = 4096;
/** A tile with several channels chooses one for so many bytes, whatever the links' width: a packet of the Wormhole. */
const BYTES_PER_CHOICE = 8192;

const RESPONSE: PacketOptions = { traffic: "response" };

/** Half a cycle goes up, however many pieces it was summed from. */
const nearestCycle = (cycle: number): number => Math.round(cycle + 1e-6);

/**
 * Each core has an engine on each of two networks. After the set-up time, which transfers spend side by side, the engine
 * takes whole transfers in order, cuts them into packets and starts those at its bandwidth. A read is a request there and
 * the data back; a write is the data there and an acknowledgement back. The engine, the links and DRAM work on a packet
 * at the same time, so the slowest of them sets the pace.
 *
 * Left out: conflicts in the banks of a local memory, a processor that stalls because its engine is full, and a DRAM that
 * refuses writes.
 */
export class PerTileEngines implements TileEngines, DirectedTransferPort {
  readonly issueCycles: number;
  readonly retargetCycles: number;
  /** The kinds of transfer that there have been. */
  readonly seen = { onKeysNetwork: false, ofProgram: false, profiled: false, multicast: false, dramWrite: false };
  private readonly networks: readonly Network[];
  /** By network; none unless multicasts reserve their path. */
  private readonly paths: readonly MulticastPaths[];
  private readonly requestsArePackets: boolean;
  /** By DRAM channel: the first cycle in which it takes another short write. */
  private readonly shortWriteCycles: number[];
  /** At 2 × core + side. */
  private readonly engines: readonly Engine[];
  private readonly flitBytes: number;
  private readonly maxPieceBytes: number;
  /** By core: the channel of its next stripe. */
  private readonly nextChannels: number[];
  /** By tile: the DRAM channels behind it. A worker has none. */
  private readonly channelsBehind: readonly (readonly number[])[];
  private readonly jobs = new Pool((id) => new Job(id));
  private readonly pieces = new Pool((id) => new Piece(id));
  private readonly ended = { requests: 0, bytes: 0, delayCycles: 0 };
  private requested = 0;

  constructor(
    private readonly chipContext: TransferContext,
    meshes: Meshes,
    { flitBytes, maxPacketFlits, requestChannels }: MeshSettings,
  ) {
    const { simulation, settings, layout } = chipContext;
    const { workers, memoryPorts } = layout.floorPlan;
    const { issue, retarget, reservePaths, backoff } = settings.transfer;
    this.issueCycles = issue;
    this.retargetCycles = retarget;
    this.networks = ENGINE_NETWORKS.map((name) => meshes.network(name));
    for (const network of this.networks) network.expectMulticast();
    this.paths = (reservePaths ? this.networks : []).map(
      (network, side) => new MulticastPaths(simulation, network, ENGINE_NETWORKS[side], backoff),
    );
    this.requestsArePackets = requestChannels > 0;
    this.shortWriteCycles = memoryPorts.map(() => -Infinity);
    this.engines = Array.from({ length: 2 * layout.tileOfCore.length }, () => new Engine());
    this.flitBytes = flitBytes;
    this.maxPieceBytes = flitBytes * (maxPacketFlits - 1);
    this.nextChannels = layout.tileOfCore.map((_, core) => core % memoryPorts.length);
    const channels = [...memoryPorts.keys()];
    this.channelsBehind = Array.from({ length: layout.tiles }, (_, tile) =>
      workers.includes(tile) ? [] : channels.filter((channel) => memoryPorts[channel].includes(tile)),
    );
  }

  /**
   * A task's data lie in DRAM. A rectangle's rows are spread over the channels, but it travels whole, a stripe's length at
   * most at a time. So each core takes the channels in turn, and the bytes count as following the rectangle's first.
   */
  request(
    core: number,
    bytes: number,
    _priority: number,
    done: Handler,
    token: number,
    outbound = false,
    address?: number,
  ): void {
    const { loadNetwork, storeNetwork } = this.chipContext.settings.transfer;
    const [kind, network] = outbound ? (["write", storeNetwork] as const) : (["read", loadNetwork] as const);
    this.seen.onKeysNetwork = true;
    this.start(core, { kind, network, remoteTiles: [], bytes, address }, done, token);
  }

  start(
    core: number,
    transfer: TileTransfer & { address?: number },
    done: Handler,
    token: number,
    reached?: Reached,
  ): void {
    const { simulation, settings, layout } = this.chipContext;
    const job = this.jobs.take();
    const remoteTiles = transfer.loopback && [...new Set([...transfer.remoteTiles, layout.tileOfCore[core]])];
    job.transfer = remoteTiles ? { ...transfer, remoteTiles } : transfer;
    this.seen.profiled ||= transfer.isProfiled === true;
    this.seen.ofProgram ||= transfer.remoteTiles.length > 0 && !transfer.isProfiled;
    this.seen.multicast ||= transfer.kind === "multicast";
    job.reached = reached;
    job.writtenBytes.clear();
    job.address = transfer.address;
    job.number = this.requested++;
    job.core = core;
    job.side = ENGINE_NETWORKS.indexOf(transfer.network);
    job.unsentBytes = transfer.bytes;
    job.requestCycle = simulation.now;
    job.done = done;
    job.token = token;
    simulation.schedule(
      Math.round(settings.transfer.setup) + (transfer.isProfiled ? settings.transfer.profiler : 0),
      this.setUp,
      job.id,
    );
  }

  /** Counts the transfers that have ended. The utilisation is the busiest engine's. */
  finish(makespanCycles: number): TransferSummary {
    const { records, layout } = this.chipContext;
    const { requests, bytes, delayCycles } = this.ended;
    for (const [index, engine] of this.engines.entries()) {
      const tile = layout.tileOfCore[index >> 1];
      const place = { kind: "transferController", network: ENGINE_NETWORKS[index & 1], index: tile, tile } as const;
      reportUsage(engine.busierPort, records, place, makespanCycles);
    }
    return {
      requests,
      bytes,
      utilization: Math.max(...this.engines.map((engine) => utilizationOf(engine.busierPort, makespanCycles))),
      meanDelayCycles: requests === 0 ? null : delayCycles / requests,
    };
  }

  private engineOf({ core, side }: Job): Engine {
    return this.engines[2 * core + side];
  }

  private readonly setUp = (id: number): void => {
    const job = this.jobs.items[id];
    job.readyCycle = this.chipContext.simulation.now;
    this.engineOf(job).jobs.push(job);
    this.startPieces(this.engineOf(job));
  };

  private startPieces(engine: Engine): void {
    while (engine.jobs.length > 0 && engine.leaving === undefined && engine.piecesUnderWay < MAX_PIECES_UNDER_WAY) {
      const job = engine.jobs.front() as Job;
      this.startPiece(engine, job);
      if (job.unsentBytes === 0) engine.jobs.pop();
    }
  }

  private cutStripe({ core, transfer, unsentBytes }: Job): Stripe {
    const { settings, layout } = this.chipContext;
    const [remoteTile] = transfer.remoteTiles;
    if (remoteTile !== undefined) {
      const bytes = this.channelsBehind[remoteTile].length > 1 ? BYTES_PER_CHOICE : Infinity;
      return { remoteTile, unsentBytes: Math.min(unsentBytes, bytes), channel: undefined };
    }
    const index = this.nextChannels[core];
    this.nextChannels[core] = (index + 1) % layout.floorPlan.memoryPorts.length;
    return {
      remoteTile: nearestPort(layout.floorPlan, index, layout.tileOfCore[core]),
      unsentBytes: Math.min(unsentBytes, settings.memory.stripe),
      channel: index,
    };
  }

  private cutPiece(job: Job): Piece {
    const { kind, remoteTiles } = job.transfer;
    const stripe = job.stripe ?? this.cutStripe(job);
    const piece = this.pieces.take();
    piece.job = job;
    piece.stripe = stripe;
    // The short piece goes first. At the end, its header would add to the time by how the size divides.
    piece.bytes = ((stripe.unsentBytes - 1) % this.maxPieceBytes) + 1;
    piece.flits = 1 + Math.ceil(piece.bytes / this.flitBytes);
    piece.awaitedEvents = kind === "multicast" ? remoteTiles.length : 1;
    piece.address = job.address;
    if (job.address !== undefined) job.address += piece.bytes;
    stripe.unsentBytes -= piece.bytes;
    job.unsentBytes -= piece.bytes;
    piece.isLast = job.unsentBytes === 0;
    job.stripe = stripe.unsentBytes > 0 ? stripe : undefined;
    return piece;
  }

  private startPiece(engine: Engine, job: Job): void {
    const { simulation, settings } = this.chipContext;
    const { bandwidth, duplex, queued } = settings.transfer;
    const { now } = simulation;
    const { kind, bytes } = job.transfer;
    const isFirst = job.unsentBytes === bytes;
    const piece = this.cutPiece(job);
    job.piecesUnderWay++;
    engine.piecesUnderWay++;
    if (duplex || !queued || (kind === "multicast" && this.paths.length > 0)) engine.leaving = piece;
    // The port is booked as if nothing else were in the way, so that its queue is the wait for its bandwidth alone.
    const isOnlyRequest = duplex && kind === "read";
    const dueCycle = isOnlyRequest
      ? job.readyCycle
      : nearestCycle(engine.outward.serve(engine.leaving ? job.readyCycle : now, piece.bytes / bandwidth));
    const slot = kind === "read" ? "read" : "write";
    const startCycle = Math.max(dueCycle, now, engine.issuedCycles[slot]);
    if (!queued) engine.issuedCycles[slot] = startCycle + this.issueCycles;
    if (isFirst) job.startCycle = startCycle;
    piece.lagCycles = isOnlyRequest ? 0 : Math.max(0, nearestCycle(engine.outward.freeCycle) - piece.flits - dueCycle);
    const lagCycles = kind === "read" ? 0 : piece.lagCycles;
    piece.dueCycle = dueCycle + lagCycles;
    simulation.schedule(startCycle + lagCycles - now, this.reserve, piece.id);
  }

  private tileOf({ core }: Job): number {
    return this.chipContext.layout.tileOfCore[core];
  }

  /** Any other transfer gives up the path that a linked multicast has kept. */
  private readonly reserve = (id: number): void => {
    const { job } = this.pieces.items[id];
    const paths: MulticastPaths | undefined = this.paths[job.side];
    if (paths !== undefined && job.transfer.kind === "multicast") {
      paths.reserve(this.tileOf(job), job.transfer.remoteTiles, this.send, id);
      return;
    }
    paths?.release(this.tileOf(job));
    this.send(id);
  };

  private readonly send = (id: number): void => {
    const piece = this.pieces.items[id];
    const { job, stripe, flits } = piece;
    const { kind, remoteTiles, posted } = job.transfer;
    const [tile, network] = [this.tileOf(job), this.networks[job.side]];
    const { simulation } = this.chipContext;
    const isWatched = posted || this.engineOf(job).leaving === piece;
    const options = {
      traffic: kind,
      sent: isWatched ? this.sent : undefined,
      heldCycles: simulation.now - piece.dueCycle,
    };
    if (isWatched) piece.awaitedEvents++;
    if (kind === "write") network.send(tile, stripe.remoteTile, flits, this.written, id, options);
    else if (kind === "multicast") network.multicast(tile, remoteTiles, flits, this.written, id, options);
    else if (this.requestsArePackets) network.send(tile, stripe.remoteTile, 1, this.requestArrived, id, options);
    else {
      simulation.schedule(network.zeroLoadCycles(tile, stripe.remoteTile, 1), this.requestArrived, id);
      if (isWatched) simulation.schedule(0, this.sent, id);
    }
  };

  private readonly sent = (id: number): void => {
    const { job, isLast } = this.pieces.items[id];
    const { kind, linked, posted } = job.transfer;
    const engine = this.engineOf(job);
    if (kind === "multicast" && !linked) this.paths[job.side]?.release(this.tileOf(job));
    if (engine.leaving?.id === id) engine.leaving = undefined;
    if (posted && isLast) job.done(job.token);
    this.countEvent(id);
    this.startPieces(engine);
  };

  /** The cycle in which DRAM is done with the piece; undefined for a worker's local memory. */
  private serveInDram({ job, stripe, address, bytes }: Piece, arrivalCycle: number): number | undefined {
    const behind = this.channelsBehind[stripe.remoteTile];
    if (stripe.channel === undefined && behind.length === 0) return undefined;
    const { shortWriteBytes, shortWriteInterval } = this.chipContext.settings.transfer;
    const dram = dramOf(this.chipContext);
    const isWrite = job.transfer.kind !== "read";
    this.seen.dramWrite ||= isWrite;
    stripe.channel ??= dram.leastUsedOf(behind);
    const isShort = isWrite && bytes <= shortWriteBytes;
    const cycle = isShort ? Math.max(arrivalCycle, this.shortWriteCycles[stripe.channel]) : arrivalCycle;
    if (isShort) this.shortWriteCycles[stripe.channel] = cycle + shortWriteInterval;
    return dram.serve(stripe.channel, cycle, address, bytes, isWrite);
  }

  private readonly requestArrived = (id: number): void => {
    const { simulation, settings } = this.chipContext;
    const piece = this.pieces.items[id];
    const doneCycle = this.serveInDram(piece, simulation.now);
    let sendCycle = simulation.now + piece.lagCycles;
    if (doneCycle !== undefined) {
      // The head leaves with the channel's first byte, unless the tail would then run ahead of its last.
      const channelCycles = piece.bytes * dramOf(this.chipContext).cyclesPerByte;
      const earliestCycle = sendCycle + settings.memory.latency;
      sendCycle = Math.max(earliestCycle, nearestCycle(doneCycle - Math.min(piece.flits, channelCycles)));
      piece.lagCycles = Math.max(0, Math.min(sendCycle - earliestCycle, Math.floor(channelCycles) - piece.flits));
    }
    simulation.schedule(sendCycle - simulation.now, this.respond, id);
  };

  private readonly respond = (id: number): void => {
    const { job, stripe, flits } = this.pieces.items[id];
    const options = this.requestsArePackets ? RESPONSE : undefined;
    this.networks[job.side].send(stripe.remoteTile, this.tileOf(job), flits, this.responded, id, options);
  };

  /** The inward port could begin with the first flit, had that not been held back for a slower DRAM channel. */
  private readonly responded = (id: number): void => {
    const { simulation, settings } = this.chipContext;
    const { job, bytes, flits, lagCycles } = this.pieces.items[id];
    const { inward } = this.engineOf(job);
    if (settings.transfer.duplex) inward.serve(simulation.now - flits - lagCycles, bytes / settings.transfer.bandwidth);
    if (nearestCycle(inward.freeCycle) <= simulation.now) this.countEvent(id);
    else simulation.schedule(nearestCycle(inward.freeCycle) - simulation.now, this.countEvent, id);
  };

  private readonly written: Delivered = (id, { src, dst }) => {
    const { simulation, settings } = this.chipContext;
    const { now } = simulation;
    const piece = this.pieces.items[id];
    const network = this.networks[piece.job.side];
    // A channel could begin with the first byte, which came this long before the last.
    const tailCycles = network.zeroLoadCycles(src, dst, piece.flits) - network.zeroLoadCycles(src, dst, 1);
    const doneCycle = this.serveInDram(piece, now - (piece.lagCycles + 1 + tailCycles));
    const dramCycles = doneCycle === undefined ? 0 : Math.max(settings.memory.latency, nearestCycle(doneCycle) - now);
    const { transfer, writtenBytes, reached, token } = piece.job;
    writtenBytes.set(dst, (writtenBytes.get(dst) ?? 0) + piece.bytes);
    if (writtenBytes.get(dst) === transfer.bytes) reached?.(token, dst);
    if (transfer.posted) this.countEvent(id);
    else if (this.requestsArePackets)
      simulation.schedule(dramCycles, () => network.send(dst, src, 1, this.countEvent, id), 0);
    else simulation.schedule(dramCycles + network.zeroLoadCycles(dst, src, 1), this.countEvent, id);
  };

  private readonly countEvent = (id: number): void => {
    const piece = this.pieces.items[id];
    if (--piece.awaitedEvents > 0) return;
    const { job } = piece;
    this.pieces.release(piece);
    job.piecesUnderWay--;
    this.engineOf(job).piecesUnderWay--;
    this.startPieces(this.engineOf(job));
    if (job.piecesUnderWay === 0 && job.unsentBytes === 0) this.end(job);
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
    if (!transfer.posted) done(token);
  }
}
