import type { Caches } from "../caches/caches.ts";
import { WordAccess, type Words } from "../caches/wasm/words.ts";
import type { Handle } from "../compiled/load.ts";
import type { Usage } from "../compiled/wasm/servers.ts";
import type { SyncContext } from "./parameters.ts";

type Then = () => void;

/** A cache line that holds synchronisation words. Their values are the algorithm's own variables. */
export class Line {
  /** The cores whose latest poll failed. */
  readonly pollers: { readonly core: number; readonly noticed: Then }[] = [];
  /** The line of the kernel's lock for atomic operations on this one, and whether a core holds it. */
  guard: Line | undefined;
  isGuarded = false;
  /** When the atomic operations so far are over, if they follow each other without a gap. */
  freeCycle = 0;

  constructor(
    readonly index: number,
    readonly core: number,
    readonly home: number,
  ) {}
}

/** Linux's arch/tile doubles the pause after each test-and-set that fails, between these bounds. */
const FIRST_BACKOFF_CYCLES = 32;
const LAST_BACKOFF_CYCLES = 2048;

/**
 * The instructions of which barriers, locks and ready queues are made on a chip with caches. Like the caches' tags, a
 * variable changes when its write is issued; the home then keeps readers waiting until the write is complete.
 */
export class Lines {
  /** Of the latest pause after a test-and-set. */
  private pauseEndCycle = 0;
  private readonly words: Handle<Words>;
  private readonly byName = new Map<string, Line>();

  constructor(
    readonly chipContext: SyncContext,
    private readonly caches: Caches,
  ) {
    const { issueCycles, updateCycles } = chipContext.settings.sync;
    this.words = chipContext.compiled.newWords(caches.memory, issueCycles, updateCycles);
  }

  /** The same line whenever it has the same name. It lives with `core` if it `isPinned`, or if pages have homes. */
  named(name: string, core: number, isPinned = false): Line {
    let line = this.byName.get(name);
    if (line === undefined) {
      const { compiled, layout, settings } = this.chipContext;
      const { size } = this.byName;
      const isWithCore = isPinned || ["page", "local"].includes(settings.memory.homing);
      line = new Line(size, core, isWithCore ? layout.tileOfCore[core] : compiled.homeOfWord(this.words, size));
      this.byName.set(name, line);
    }
    return line;
  }

  load(core: number, line: Line, then: Then): void {
    this.access(WordAccess.load, core, line, then);
  }

  store(core: number, line: Line, then: Then): void {
    this.write(WordAccess.store, core, line, then);
  }

  fencedStore(core: number, line: Line, then: Then): void {
    this.write(WordAccess.fencedStore, core, line, then);
  }

  /** Loads the line until `isOver`. A poll that would hit in L1 is skipped: the next follows the next write. */
  poll(core: number, line: Line, isOver: () => boolean, then: Then): void {
    const { simulation, settings } = this.chipContext;
    let awaited = 0;
    const noticed = (): void => {
      if (--awaited > 0) return;
      if (isOver()) {
        this.load(core, line, () => simulation.schedule(settings.sync.pollCycles, then));
        return;
      }
      // This load's data, and a write.
      awaited = 2;
      line.pollers.push({ core, noticed });
      this.load(core, line, noticed);
    };
    noticed();
  }

  /** `change` runs when no other atomic operation can come between. `usage` is charged for waiting and for holding the line. */
  atomic<T>(core: number, line: Line, change: () => T, then: (result: T) => void, usage?: Usage): void {
    const { simulation, settings } = this.chipContext;
    const { atomics, updateCycles, trapCycles } = settings.sync;
    const charge = (waitCycles: number, heldCycles: number): void => {
      if (usage === undefined) return;
      usage.requests++;
      usage.queueCycles += waitCycles;
      usage.busyCycles += heldCycles;
    };
    if (atomics === "native") {
      const result = change();
      const waitCycles = Math.max(0, line.freeCycle - simulation.now);
      line.freeCycle = simulation.now + waitCycles + updateCycles;
      charge(waitCycles, updateCycles);
      this.write(WordAccess.atomic, core, line, () => then(result));
      return;
    }
    line.guard ??= this.named(`guard of ${line.index}`, line.core);
    const { guard } = line;
    const askedCycle = simulation.now + trapCycles;
    const testAndSet = (backoffCycles: number): void => {
      if (line.isGuarded) {
        const again = (): void => testAndSet(Math.min(2 * backoffCycles, LAST_BACKOFF_CYCLES));
        this.write(WordAccess.atomic, core, guard, () => this.pause(backoffCycles, again));
        return;
      }
      const heldCycle = simulation.now;
      const update = (): void => {
        const result = change();
        this.fencedStore(core, line, () => {
          line.isGuarded = false;
          charge(heldCycle - askedCycle, simulation.now - heldCycle);
          this.store(core, guard, () => then(result));
        });
      };
      line.isGuarded = true;
      this.write(WordAccess.atomic, core, guard, () => this.load(core, line, update));
    };
    simulation.schedule(trapCycles, () => {
      // The kernel starts to load the word before it takes the lock.
      this.load(core, line, () => {});
      testAndSet(FIRST_BACKOFF_CYCLES);
    });
  }

  private pause(cycles: number, then: Then): void {
    const { simulation } = this.chipContext;
    const endCycle = Math.max(this.pauseEndCycle, simulation.now + cycles);
    this.chipContext.pausedCycles += endCycle - Math.max(this.pauseEndCycle, simulation.now);
    this.pauseEndCycle = endCycle;
    simulation.schedule(cycles, then);
  }

  private write(access: number, core: number, line: Line, then: Then): void {
    this.access(access, core, line, then);
    for (const poller of line.pollers) this.access(WordAccess.notice, poller.core, line, poller.noticed);
    line.pollers.length = 0;
  }

  private access(access: number, core: number, { home, index }: Line, then: Then): void {
    const { compiled, simulation, layout } = this.chipContext;
    const id = this.caches.idFor(then);
    compiled.accessWord(this.words, simulation.now, access, layout.tileOfCore[core], home, index, id);
  }
}
