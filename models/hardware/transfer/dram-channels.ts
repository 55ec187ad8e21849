import type { ChipContext } from "../chip-context.ts";
import { middlePort } from "../floor-plan.ts";
import { Server } from "../servers.ts";
import { reportUsage } from "../usage.ts";

/**
 * The memory controllers as transfer engines see them: each is a DRAM channel that serves packets in order, at its share
 * of the bandwidth, with a pipelined latency. Left out: banks, open pages, refresh, and a limit on the queue.
 */
export class DramChannels {
  wasUsed = false;
  private readonly chipContext: ChipContext;
  private readonly channels: readonly Server[];
  private readonly channelsOfTile = new Map<number, Server[]>();

  constructor(chipContext: ChipContext) {
    const { memoryPorts } = chipContext.layout.floorPlan;
    this.chipContext = chipContext;
    this.channels = memoryPorts.map(() => new Server());
    for (const [index, ports] of memoryPorts.entries()) {
      for (const port of ports)
        this.channelsOfTile.set(port, [...(this.channelsOfTile.get(port) ?? []), this.channels[index]]);
    }
  }

  /** The channel behind a tile. Transfers have no address, so of several it is the one that has had the least work. */
  behind(tile: number): Server | undefined {
    return this.channelsOfTile.get(tile)?.reduce((best, other) => (other.busyCycles < best.busyCycles ? other : best));
  }

  at(index: number): Server {
    return this.channels[index];
  }

  /**
   * Books a packet that asks now, and returns the cycles that it adds to the packet's way. The channel works while the
   * packet's `flits` pass its port, so only the rest of its time is added.
   */
  serve(channel: Server, bytes: number, flits: number): number {
    const { simulation, settings } = this.chipContext;
    const cycles = (bytes * this.channels.length) / settings.memory.bandwidth;
    this.wasUsed = true;
    const waitCycles = channel.book(simulation.now, simulation.now, cycles);
    return Math.round(waitCycles + Math.max(0, cycles - flits)) + settings.memory.latency;
  }

  finish(makespanCycles: number): void {
    const { records, layout } = this.chipContext;
    for (const [index, channel] of this.channels.entries()) {
      const tile = middlePort(layout.floorPlan, index);
      reportUsage(channel, records, { kind: "memoryController", index, tile }, makespanCycles);
    }
  }
}
