import type { ModelContext } from "../../../sim/engine/runtime/model.ts";
import { otherPathNote } from "../cores/parameters.ts";
import type { Part } from "../part.ts";
import { CachePath } from "./cache-path.ts";
import { CACHE_PARAMETERS, type CacheKeys, type CacheSettings, l2Of } from "./parameters.ts";
import { createRule } from "./replacement.ts";

/** Over all tiles. Each line takes about 30 bytes of the simulator's memory once it is used. */
const MAX_LINES = 2 ** 26;

const KEYS = ["l1", "l2", ...Object.keys(CACHE_PARAMETERS.memory.fields).map((key) => `memory.${key}`)];

/** Each tile's L1 and L2, and the protocol between them. */
export const caches: Part<CacheKeys> = {
  parameters: CACHE_PARAMETERS,
  energy: {
    l1Access: {
      description: "For each of the summary's l1.accesses",
      share: "caches",
      count: (run) => run.l1.accesses,
    },
    l2Access: {
      description: "For each of the summary's l2.accesses",
      share: "caches",
      count: (run) => run.l2.accesses,
    },
    dramByte: {
      description: "For each byte of the lines that the memory controllers read or write",
      share: "memory",
      count: ({ memory }, settings) => (memory.reads + memory.writes) * l2Of(settings).line,
    },
  },
  namedTiles: ({ memory }) => ({ "memory.homeTile": memory.homing === "tile" ? memory.homeTile : 0 }),
  design(settings, { tiles }, context) {
    const { unused } = context;
    const { homing } = settings.memory;
    checkCaches(settings, tiles, context);
    unused("memory.homeTile", "memory.homing is not tile", homing !== "tile");
    unused("memory.page", "memory.homing is neither page nor local", homing !== "page" && homing !== "local");
    unused("memory.invalidateCycles", "memory.coherence is program", settings.memory.coherence === "program");
    for (const cache of ["l1", "l2"] as const)
      unused(`${cache}.replacement`, "a set has one line", settings[cache].ways === 1);
    return {
      tells:
        settings.dataPath === "cache"
          ? { canPrefetch: true, hasCaches: true, cacheBytes: tiles * settings.l2.size }
          : {},
      build(chip) {
        const path = new CachePath(chip);
        return {
          offers: { memory: () => path, ...(settings.dataPath === "cache" && { dataPath: path }) },
          finish(makespanCycles) {
            const counters = path.counts();
            chip.reportHomes(makespanCycles);
            return counters;
          },
          nameUnusedKeys: ({ l1 }) => {
            unused(KEYS, `nothing went through the caches${otherPathNote(settings, "cache")}`, l1.accesses === 0);
            unused("memory.pendingPrefetches", "the caches loaded nothing ahead", path.tasksAhead.length === 0);
          },
        };
      },
    };
  },
};

function checkCaches(settings: CacheKeys, tiles: number, context: ModelContext): void {
  const { l1, memory } = settings;
  const l2 = l2Of(settings);
  const checkRaised = (key: "line" | "hitCycles", reason: string): void => {
    const value = settings.l2[key];
    if (value >= l1[key]) return;
    if (context.given(`l2.${key}`))
      context.refuse(`l2.${key}`, `${value} is less than l1.${key}, ${l1[key]}: ${reason}.`);
    context.warn(`l2.${key}`, `is raised to ${l1[key]}, like l1.${key}: ${reason}.`);
  };
  checkCache(1, l1, tiles, context);
  checkRaised("line", "a line of L1 is filled from one line of L2");
  checkRaised("hitCycles", "it is the whole time of a load, the miss in L1 included");
  checkCache(2, l2, tiles, context);
  for (const key of ["stripe", "page"] as const) {
    if (memory[key] % l2.line !== 0) {
      context.refuse(`memory.${key}`, `${memory[key]} B is not a multiple of l2.line, ${l2.line} B.`);
    }
  }
}

function checkCache(level: 1 | 2, cache: CacheSettings, tiles: number, context: ModelContext): void {
  const { size, ways, line } = cache;
  const name = `l${level}`;
  if ((line & (line - 1)) !== 0) context.refuse(`${name}.line`, `${line} B is not a power of two.`);
  const setBytes = ways * line;
  if (size % setBytes !== 0) {
    const key = ["size", "ways", "line"].map((field) => `${name}.${field}`).find((field) => context.given(field));
    const nearest = Math.max(1, Math.round(size / setBytes)) * setBytes;
    context.refuse(
      key ?? name,
      `a cache of ${size} B is not a whole number of sets of ${ways} ways × ${line} B. The nearest size is ${nearest} B.`,
    );
  }
  if ((tiles * size) / line > MAX_LINES) {
    context.refuse(
      `${name}.size`,
      `${tiles} tiles with ${size / line} lines each pass the limit of ${MAX_LINES} lines.`,
    );
  }
  // A plug-in that cannot be made fails now, not in the run.
  createRule(cache, level, 0);
}
