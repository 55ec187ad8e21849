// What the frames that run in detail tell of the chip, and how that is scaled to all frames.
import type { Warning } from "../../parameters/warnings.ts";
import { amended } from "../amended.ts";
import type { CacheCounts, Chip, ChipDesign } from "../chip.ts";
import type { LinkRecord, ResourceRecord, Subscriber } from "../records.ts";
import { type ChipSummary, UNUSED_CHIP } from "../summary.ts";
import type { FrameOutline } from "./plan.ts";
import { FrameStalls } from "./stalls.ts";

type Counts = Record<string, number>;

const GROUPS = ["l1", "l2", "memory"] as const;

/** By dotted name. `trips` are the requests that cross the mesh. */
function flat(counts: CacheCounts): Counts {
  const { remoteAccesses, reads, writes, invalidations } = counts.memory;
  const named = GROUPS.flatMap((group) => Object.entries(counts[group]).map(([key, n]) => [`${group}.${key}`, n]));
  return { ...Object.fromEntries(named), trips: remoteAccesses + reads + writes + invalidations };
}

/** By network or kind of resource: the count with which its load grows, unless that is `trips`. */
const LOAD_LIKE: Readonly<Record<string, string>> = {
  user: "frames",
  readyQueue: "frames",
  memoryController: "memory.bytes",
};

export interface Sample {
  readonly stalls: FrameStalls;
  /** Its share of the caches' counts, and 1 as `frames`. */
  readonly counts: Counts;
}

/** Watches one run of an excerpt. */
export class Detail {
  readonly samples = new Map<FrameOutline, Sample>();
  /** Of the open frames: the stalls that their counts cover so far. */
  private readonly countedCycles = new Map<Sample, number>();
  /** Of the excerpt so far, and of the whole run. */
  private counted = flat(UNUSED_CHIP);
  private readonly used: Counts = {};
  private chip: Chip | undefined;
  private summary = UNUSED_CHIP;
  private endCycle = 0;
  private readonly links: LinkRecord[] = [];
  private readonly resources: ResourceRecord[] = [];
  private readonly warnings: { text: string; about?: Pick<Warning, "code" | "paths"> }[] = [];

  watching(design: ChipDesign): ChipDesign {
    return {
      ...design,
      build: (simulation) => {
        const chip = design.build(simulation, {
          link: (link) => this.links.push(link),
          resource: (resource) => this.resources.push(resource),
          warning: (text: string, about?: Pick<Warning, "code" | "paths">) => this.warnings.push({ text, about }),
        });
        this.chip = chip;
        const finish = (): ChipSummary => {
          this.endCycle = simulation.now;
          this.summary = chip.finish(simulation.now);
          return this.summary;
        };
        return amended(chip, { finish });
      },
    };
  }

  readonly opened = (frame: FrameOutline): FrameStalls => {
    const sample = { stalls: new FrameStalls(frame.blocks), counts: { frames: 1 } };
    this.samples.set(frame, sample);
    this.countedCycles.set(sample, 0);
    return sample.stalls;
  };

  /** Open frames share what the caches have counted since the last call, in proportion to their stalls. */
  readonly ended = (frame: FrameOutline): void => {
    const counts = flat(this.chip?.dataPath?.counts?.() ?? UNUSED_CHIP);
    const newCycles = [...this.countedCycles].map(([{ stalls }, cycles]) => stalls.totalCycles - cycles);
    const allCycles = newCycles.reduce((sum, cycles) => sum + cycles, 0);
    for (const [at, sample] of [...this.countedCycles.keys()].entries()) {
      const share = allCycles > 0 ? newCycles[at] / allCycles : 1 / newCycles.length;
      for (const name of Object.keys(counts))
        sample.counts[name] = (sample.counts[name] ?? 0) + share * (counts[name] - this.counted[name]);
      this.countedCycles.set(sample, sample.stalls.totalCycles);
    }
    this.counted = { ...counts, frames: this.samples.size };
    this.countedCycles.delete(this.samples.get(frame) as Sample);
  };

  /** A frame that warms the caches pushes out lines that the next one would have written back, so these share the writes. */
  shareWritesAmong(frames: readonly FrameOutline[]): void {
    const counts = frames.map((frame) => (this.samples.get(frame) as Sample).counts);
    const blocks = frames.reduce((sum, frame) => sum + frame.blocks, 0);
    const writes = counts.reduce((sum, own) => sum + own["memory.writes"], 0);
    const { bytes, reads, writes: allWrites } = this.summary.memory;
    for (const [at, own] of counts.entries()) {
      own["memory.writes"] = (writes * frames[at].blocks) / blocks;
      own["memory.bytes"] = ((own["memory.reads"] + own["memory.writes"]) * bytes) / (reads + allWrites);
    }
  }

  /** A frame of the whole run takes this sample's stalls, and so its counts. */
  use({ stalls, counts }: Sample): FrameStalls {
    for (const [name, count] of Object.entries(counts)) this.used[name] = (this.used[name] ?? 0) + count;
    return stalls;
  }

  /** The excerpt's figures for the whole run, where each grows like the count that `like` names. */
  scaled<Figures extends object>(figures: Figures, like: (key: string) => string): Figures {
    const entries = Object.entries(figures).map(([key, figure]) => [
      key,
      figure && Math.round((figure * this.used[like(key)]) / this.counted[like(key)] || figure),
    ]);
    return Object.fromEntries(entries);
  }

  /** In place of the chip's own `finish` in the run that replayed the stalls. Means and percentiles are the excerpt's. */
  readonly finish = (makespanCycles: number, records: Subscriber): ChipSummary => {
    const utilization = (busyCycles: number): number => Math.min(1, busyCycles / makespanCycles);
    for (const link of this.links) {
      const { flits } = this.scaled({ flits: link.flits }, () => LOAD_LIKE[link.network] ?? "trips");
      records.link?.({ ...link, flits, utilization: utilization(flits) });
    }
    for (const resource of this.resources) {
      const { requests, busyCycles, queueCycles, network, kind } = resource;
      const load = this.scaled({ requests, busyCycles, queueCycles }, () => LOAD_LIKE[network ?? kind] ?? "trips");
      records.resource?.({ ...resource, ...load, utilization: utilization(load.busyCycles) });
    }
    for (const { text, about } of this.warnings) records.warning?.(text, about);
    const { mesh, dram } = this.summary;
    const totals = { packets: mesh.packets, flitHops: mesh.flitHops, flits: mesh.acceptedRate * this.endCycle };
    const { flits, ...traffic } = this.scaled(totals, () => "trips");
    return {
      ...this.summary,
      ...Object.fromEntries(GROUPS.map((name) => [name, this.scaled(this.summary[name], (key) => `${name}.${key}`)])),
      mesh: { ...mesh, ...traffic, acceptedRate: flits / makespanCycles },
      dram: this.scaled(dram, () => "memory.bytes"),
    };
  };
}
