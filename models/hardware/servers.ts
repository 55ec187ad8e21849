import type { Simulation } from "../../sim/kernel/simulation.ts";
import type { ResourceRecord, Subscriber } from "../../sim/runtime/records.ts";

/** How much one shared resource was used. */
export class Usage {
  requests = 0;
  busyCycles = 0;
  queueCycles = 0;

  /** Work that nobody waits for may outlast the run, but a resource is never more than full. */
  utilization(makespanCycles: number): number {
    return makespanCycles > 0 ? Math.min(1, this.busyCycles / makespanCycles) : 0;
  }

  report(records: Subscriber, place: Pick<ResourceRecord, "kind" | "index" | "tile">, makespanCycles: number): void {
    if (this.requests === 0) return;
    records.resource?.({
      ...place,
      requests: this.requests,
      busyCycles: Math.round(this.busyCycles),
      queueCycles: Math.round(this.queueCycles),
      utilization: this.utilization(makespanCycles),
    });
  }
}

/** Serves requests one at a time, in order of arrival. It needs no event, since each knows its service time at once. */
export class Server extends Usage {
  private freeCycle = 0;

  /** Books `cycles` of service, which may be fractional, and returns the wait before it. */
  book({ now }: Simulation, cycles: number): number {
    const waitCycles = Math.max(0, this.freeCycle - now);
    this.freeCycle = now + waitCycles + cycles;
    this.requests++;
    this.busyCycles += cycles;
    this.queueCycles += waitCycles;
    return waitCycles;
  }
}
