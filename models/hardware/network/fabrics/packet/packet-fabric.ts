import type { Compiled, Handle } from "../../../compiled/load.ts";
import type { Packet } from "../../packet.ts";
import { leastChannels } from "../../routing/built-in.ts";
import { turnsFrom } from "../../topology.ts";
import { type PacketModel, Total } from "../../wasm/packet-model.ts";
import { Route } from "../../wasm/route.ts";
import { hasShallowBuffers } from "../../wasm/timing.ts";
import type { Fabric, FabricContext } from "../fabric.ts";
import { zeroLoadCycles } from "../zero-load.ts";
import { Trains } from "./trains.ts";

/** Times packets with the compiled `packet` model, and gives each its one event. */
export class PacketFabric implements Fabric {
  readonly model: Handle<PacketModel>;
  /** Above 1 when buffers are too shallow to cover a credit's round trip. */
  readonly linkCyclesPerFlit: number;
  /** Undefined where buffers are deep enough for a source's packets to follow each other at a flit a cycle. */
  readonly trains: Trains | undefined;
  private readonly destinationCyclesPerFlit: number;
  private readonly route: Route;

  constructor(
    private readonly context: FabricContext,
    readonly compiled: Compiled,
  ) {
    const { settings, topology } = context;
    const { hopCycles, injectCycles, creditCycles, bufferFlits, virtualChannels, finiteBuffers } = settings;
    const linkCycles = hopCycles + 2 * settings.linkCycles;
    // Packets on other channels use the cycles in which one waits for credits.
    const cyclesPerFlit = (flightCycles: number, channels: number): number =>
      Math.max(1, (flightCycles + creditCycles) / bufferFlits / channels);
    const classes = leastChannels(settings.routing.name, settings) ?? 1;
    // A packet holds a link for as long as its source takes to send it.
    const linkCyclesPerFlit = cyclesPerFlit(Math.max(linkCycles, injectCycles), Math.floor(virtualChannels / classes));
    const sourceCyclesPerFlit = cyclesPerFlit(injectCycles, virtualChannels);
    const destinationCyclesPerFlit = cyclesPerFlit(Math.max(hopCycles, injectCycles), virtualChannels);
    const paces = { linkCyclesPerFlit, sourceCyclesPerFlit, destinationCyclesPerFlit };
    const { cols, rows, rings } = topology;
    const shared = compiled.share({ cols, rows, rings, timing: settings, finiteBuffers, ...paces });
    this.model = compiled.newPacketModel(shared);
    this.linkCyclesPerFlit = linkCyclesPerFlit;
    this.destinationCyclesPerFlit = destinationCyclesPerFlit;
    this.trains = hasShallowBuffers(settings) ? new Trains(context) : undefined;
    this.route = new Route(topology);
  }

  total(name: keyof typeof Total): number {
    return this.compiled.totalOf(this.model, Total[name]);
  }

  /** For so many packets that fared alike. */
  addToTotals(packets: number, travelCycles: number, waitCycles: number): void {
    this.compiled.addToTotals(this.model, packets, travelCycles, waitCycles);
  }

  carry(packet: Packet): void {
    if (packet.branches.length > 0) this.carryTree(packet);
    else if (this.trains !== undefined) this.carryInTrain(packet, this.trains);
    else this.carryAtFullSpeed(packet);
    if (this.trains === undefined) packet.leftCycle = packet.injectedCycle + packet.flits;
  }

  private carryAtFullSpeed(packet: Packet): void {
    const { compiled, model } = this;
    const { simulation, arrived } = this.context;
    const { src, dst, coins, flits, createdCycle } = packet;
    const arrival = compiled.carry(model, simulation.now, src, dst, coins, flits, createdCycle);
    packet.injectedCycle = compiled.injectedCycleOf(model);
    packet.ejectionWaitCycles = compiled.ejectionWaitCyclesOf(model);
    simulation.schedule(Math.max(0, arrival - simulation.now), arrived, packet.id);
  }

  /** The time behind its source's own packets, and then its wait for those of others. */
  private carryInTrain(packet: Packet, trains: Trains): void {
    const { compiled, model } = this;
    const { simulation, settings, arrived } = this.context;
    const { now } = simulation;
    const { src, dst, coins, flits } = packet;
    const cyclesPerFlit = src === dst ? this.destinationCyclesPerFlit : this.linkCyclesPerFlit;
    const tailCycle = trains.send(packet, this.leave(packet), cyclesPerFlit)[flits - 1];
    const turnCycles = this.route.plan(src, dst, coins).hopsToTurn === 0 ? 0 : settings.turnCycles;
    const head = compiled.bookStretch(model, now, src, dst, coins, flits, packet.headCycle, turnCycles);
    const waitCycles = this.bookDestination(packet, packet, head);
    const arrival = compiled.keepOrder(
      model,
      now,
      src,
      dst,
      flits,
      tailCycle + settings.hopCycles + waitCycles,
      waitCycles,
    );
    simulation.schedule(Math.max(0, arrival - now), arrived, packet.id);
  }

  /** Each branch goes on from its fork by itself, whatever the others wait for. */
  private carryTree(root: Packet): void {
    const { compiled, model, trains } = this;
    const { simulation, settings, arrived } = this.context;
    const { now } = simulation;
    const { flits, coins } = root;
    root.injectedCycle = this.leave(root);
    root.headCycle = root.injectedCycle + settings.injectCycles;
    const forks = [{ fork: root, flitCycles: trains?.send(root, root.injectedCycle, this.linkCyclesPerFlit) }];
    let leaves = 0;
    for (const { fork, flitCycles } of forks) {
      for (const branch of fork.branches) {
        const { src, dst } = branch;
        const turnCycles = ((turnsFrom(fork.forkPort) >> branch.forkPort) & 1) * settings.turnCycles;
        const copyCycles = flitCycles && trains?.sendCopy(branch, root.src, flitCycles, turnCycles);
        branch.headCycle = compiled.bookStretch(model, now, src, dst, coins, flits, fork.headCycle + turnCycles, 0);
        if (branch.branches.length > 0) {
          forks.push({ fork: branch, flitCycles: copyCycles });
          continue;
        }
        const aloneCycle = copyCycles
          ? copyCycles[flits - 1] + settings.hopCycles
          : root.injectedCycle + zeroLoadCycles(settings, root.src, dst, flits);
        simulation.schedule(
          aloneCycle + this.bookDestination(root, branch, branch.headCycle, leaves++ === 0) - now,
          arrived,
          branch.id,
        );
      }
    }
  }

  /** The first cycle in which the head may leave its source. */
  private leave({ src, flits, createdCycle }: Packet): number {
    return Math.round(this.compiled.leave(this.model, this.context.simulation.now, src, flits, createdCycle));
  }

  /** For a head that is in its last router in cycle `head`: all its waits since the root's `headCycle`. A multicast's travel counts once. */
  private bookDestination(root: Packet, leaf: Packet, head: number, isFirst = true): number {
    const { compiled, model } = this;
    const { simulation, settings } = this.context;
    const { dst, flits } = leaf;
    const start = compiled.bookDestination(model, simulation.now, dst, flits, head);
    leaf.ejectionWaitCycles = compiled.ejectionWaitCyclesOf(model);
    const headCycles = zeroLoadCycles(settings, root.src, dst, 1) - settings.injectCycles - settings.hopCycles;
    const waitCycles = Math.max(0, Math.round(start - root.headCycle - headCycles));
    this.addToTotals(1, isFirst ? zeroLoadCycles(settings, root.src, dst, flits) : 0, waitCycles);
    return waitCycles;
  }
}
