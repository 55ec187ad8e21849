import { SimulationError } from "../../../sim/engine/kernel/errors.ts";
import type { Handler } from "../../../sim/engine/kernel/simulation.ts";
import type { Chip } from "../../../sim/engine/runtime/chip.ts";
import type { CachePath } from "../caches/cache-path.ts";
import { Usage } from "../compiled/wasm/servers.ts";
import { otherPathNote } from "../cores/parameters.ts";
import type { Part } from "../part.ts";
import { reportUsage } from "../usage.ts";
import { AtomicUnit } from "./atomics.ts";
import { answeredTree, dissemination, polledTree, tokenRing } from "./barrier.ts";
import { Lines } from "./lines.ts";
import { answeredLock, polledLock } from "./lock.ts";
import { SYNC_PARAMETERS, type SyncKeys } from "./parameters.ts";
import { ReadyQueues } from "./ready-queues.ts";

const MAX_PAUSED_SHARE = 0.1;
const SATURATED =
  "The kernel's lock for atomic operations is saturated: for over a tenth of the run, some core paused before trying it again. " +
  "A few cycles then decide who gets it, so a small change to the scenario can move the result by 20% or more.";

/** Barriers, locks and ready queues. With caches, cores poll lines of memory; without, a word's home answers them. */
export const sync: Part<SyncKeys> = {
  parameters: SYNC_PARAMETERS,
  design(settings, { tileOfCore }, { unused }) {
    const { barrier } = settings.sync;
    const hasCaches = settings.dataPath === "cache";
    const cachedKeys = ["sync.lock", "sync.atomics", "sync.trapCycles", "sync.pollCycles"];
    unused(cachedKeys, `no core polls a cache${otherPathNote(settings, "cache")}`, !hasCaches);
    unused("sync.trapCycles", "sync.atomics is native", settings.sync.atomics === "native");
    unused("sync.fanIn", "sync.barrier is not tree", barrier !== "tree");
    return {
      build(chip, offered) {
        const earlier = offered as Chip;
        const atomics = new AtomicUnit(chip);
        let built: Lines | undefined;
        const lines = (): Lines => (built ??= new Lines(chip, (earlier.memory() as CachePath).built()));
        const readyQueues = new ReadyQueues(chip, atomics, hasCaches ? lines : undefined);
        const locks: { usage: Usage; homeCore: number }[] = [];
        let mostParticipants = 0;
        const barrierOf = (cores: readonly number[], leave: Handler): Handler => {
          if (cores.length === 1) return leave;
          if (barrier === "token") return tokenRing(chip, earlier, cores, leave);
          if (barrier === "dissemination") return dissemination(chip, hasCaches ? lines() : atomics, cores, leave);
          return hasCaches ? polledTree(lines(), cores, leave) : answeredTree(chip, atomics, cores, leave);
        };
        return {
          offers: {
            barrier(participants, released) {
              const cores = [...participants];
              const ranks = new Map(cores.map((core, rank) => [core, rank]));
              let lastCore = 0;
              const arrive = barrierOf(cores, (rank) => {
                // The last to arrive never went to sleep.
                if (earlier.wakeUp && cores[rank] !== lastCore) earlier.wakeUp(cores[rank], released);
                else released(cores[rank]);
              });
              mostParticipants = Math.max(mostParticipants, cores.length);
              return {
                arrive(core) {
                  const rank = ranks.get(core);
                  if (rank === undefined) throw new SimulationError(`core ${core} arrived at a barrier of other cores`);
                  lastCore = core;
                  arrive(rank);
                },
              };
            },
            lock(homeCore) {
              const usage = new Usage();
              const index = locks.push({ usage, homeCore }) - 1;
              if (!hasCaches) return answeredLock(chip, atomics, homeCore, usage);
              return polledLock(lines(), earlier.memory(), index, homeCore, usage);
            },
            takeFromQueue: (core, homeCore, done) => readyQueues.take(core, homeCore, done),
          },
          finish(makespanCycles) {
            if (chip.pausedCycles > MAX_PAUSED_SHARE * makespanCycles)
              chip.records.warning?.(SATURATED, { code: "modelLimit", paths: ["chip.sync.atomics"] });
            readyQueues.finish(makespanCycles);
            for (const [index, { usage, homeCore }] of locks.entries()) {
              const tile = chip.node(tileOfCore[homeCore]);
              reportUsage(usage, chip.records, { kind: "lock", index, tile }, makespanCycles);
            }
          },
          nameUnusedKeys() {
            const hadLock = locks.some(({ usage }) => usage.requests > 0);
            const hadAny = mostParticipants > 1 || hadLock || readyQueues.wasUsed;
            unused("threads.handOver", "no task came from a ready queue", !readyQueues.wasUsed);
            unused("sync", "the run had no barrier, lock or ready queue", !hadAny);
            unused("sync.lock", "no core took a lock", !hadLock);
            unused("sync.barrier", "no barrier had more than one core", mostParticipants <= 1);
            unused("sync.fanIn", "no barrier had more than two cores", mostParticipants <= 2);
          },
        };
      },
    };
  },
};
