import type { Compiled, Handle } from "../../../compiled/load.ts";
import type { Packet } from "../../packet.ts";
import { leastChannels } from "../../routing/built-in.ts";
import { Route } from "../../routing/route.ts";
import { turnsFrom } from "../../topology/topology.ts";
import type { Fabric, FabricContext } from "../fabric.ts";
import { tailLagCycles } from "../timing.ts";
import { zeroLoadCycles } from "../zero-load.ts";
import type { PacketModel } from "./packet-model.ts";

/** Times packets with the compiled `packet` or `flow` model, and gives each its one event. */
export class PacketFabric implements Fabric {
  readonly compiled: Compiled;
  readonly model: Handle<PacketModel>;
  /** Above 1 when buffers are too shallow to cover a credit's round trip. */
  readonly linkCyclesPerFlit: number;
  private readonly context: FabricContext;
  private readonly route: Route;

  constructor(context: FabricContext, compiled: Compiled) {
    const { name, simulation, settings, topology } = context;
    const { hopCycles, linkCycles, creditCycles, bufferFlits, finiteBuffers, maxPacketFlits } = settings;
    // Packets on other channels of the same class use the cycles in which one waits for credits.
    const classes = leastChannels(settings.routing.name, settings) ?? 1;
    const channels = finiteBuffers ? Math.floor(settings.virtualChannels / classes) : 1;
    const linkCyclesPerFlit = Math.max(1, (hopCycles + creditCycles + 2 * linkCycles) / bufferFlits / channels);
    const { cols, rows, rings } = topology;
    const shared = compiled.share({ cols, rows, rings, timing: settings, finiteBuffers, linkCyclesPerFlit });
    const between = (src: number, dst: number): number => zeroLoadCycles(settings, src, dst, 1) - hopCycles;
    this.model =
      settings.model === "flow"
        ? compiled.newFlowModel(
            shared,
            maxPacketFlits,
            compiled.share({ between }),
            compiled.share(simulation.random(`samples/${name}`)),
          )
        : compiled.newPacketModel(shared);
    this.linkCyclesPerFlit = linkCyclesPerFlit;
    this.context = context;
    this.compiled = compiled;
    this.route = new Route(topology);
  }

  /** Summed over the packets: the latency without any wait, and the wait for links and destinations. */
  get totals(): { travelCycles: number; waitCycles: number } {
    const { compiled, model } = this;
    return { travelCycles: compiled.travelCyclesOf(model), waitCycles: compiled.waitCyclesOf(model) };
  }

  addToTotals(travelCycles: number, waitCycles: number): void {
    this.compiled.addToTotals(this.model, travelCycles, waitCycles);
  }

  carry(packet: Packet): void {
    if (packet.branches.length > 0) {
      this.carryTree(packet);
      return;
    }
    const { compiled, model } = this;
    const { simulation, arrived } = this.context;
    const { src, dst, coins, flits, createdCycle } = packet;
    const arrival = compiled.carry(model, simulation.now, src, dst, coins, flits, createdCycle);
    packet.injectedCycle = compiled.injectedCycleOf(model);
    packet.ejectionWaitCycles = compiled.ejectionWaitCyclesOf(model);
    simulation.schedule(Math.max(0, arrival - simulation.now), arrived, packet.id);
  }

  /** Each branch goes on from its fork by itself, whatever the others wait for. */
  private carryTree(root: Packet): void {
    const { compiled, model } = this;
    const { simulation, settings, arrived } = this.context;
    const { now } = simulation;
    const { flits, coins } = root;
    const leaves = compiled.leave(model, now, root.src, flits, root.createdCycle);
    root.injectedCycle = Math.round(leaves);
    root.headCycle = leaves + settings.injectCycles;
    const forks = [root];
    for (const fork of forks) {
      for (const branch of fork.branches) {
        const { src, dst } = branch;
        const turnCycles = ((turnsFrom(fork.forkPort) >> branch.forkPort) & 1) * settings.turnCycles;
        branch.headCycle = compiled.bookStretch(model, now, src, dst, coins, flits, fork.headCycle + turnCycles);
        if (branch.branches.length > 0) {
          forks.push(branch);
          continue;
        }
        const { xHops, yHops, hopsToTurn } = this.route.plan(root.src, dst, coins);
        const restCycles = settings.hopCycles + tailLagCycles(settings, flits, xHops + yHops, hopsToTurn);
        const arrival = Math.round(compiled.bookDestination(model, now, dst, flits, branch.headCycle)) + restCycles;
        branch.ejectionWaitCycles = compiled.ejectionWaitCyclesOf(model);
        const travelCycles = zeroLoadCycles(settings, root.src, dst, flits);
        this.addToTotals(travelCycles, arrival - leaves - travelCycles);
        simulation.schedule(arrival - now, arrived, branch.id);
      }
    }
  }
}
