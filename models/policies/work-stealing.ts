import { Deque } from "js-sdsl";
import { BitSet } from "../../sim/engine/kernel/arrays.ts";
import type { Dispatch } from "../../sim/engine/runtime/policy.ts";
import { cutRepeated, definePolicy } from "./define.ts";

const TASKS_PER_BUCKET = 32;

/**
 * A task joins the queue of the core that made it ready. An idle core takes the newest task of its own queue; with none
 * there, it steals the oldest of the next core after itself that has any. Owners go first, then the lowest thief.
 * Left out: looking into empty queues. Only the take that succeeds is charged, and the victim is not drawn at random.
 */
export const workStealing = definePolicy({
  description: "Each core runs the tasks that it made ready, newest first; an idle core steals another's oldest",
  create(_settings, { chip: { cores } }) {
    const queues = Array.from({ length: cores }, () => new Deque<number>([], TASKS_PER_BUCKET));
    const stocked = new BitSet(cores);

    function take(dispatch: Dispatch, core: number, owner: number): void {
      const queue = queues[owner];
      dispatch.start((core === owner ? queue.popBack() : queue.popFront()) as number, core, owner);
      if (queue.empty()) stocked.delete(owner);
    }

    return {
      cut: (_frame, plan) => plan.blocks(),
      cutRepeated,
      assign(dispatch) {
        for (const task of dispatch.ready) {
          const owner = dispatch.enablerOf(task);
          queues[owner].pushBack(task);
          stocked.add(owner);
        }
        // Leaping between the two sets visits no more cores than the smaller one holds.
        for (let owner = stocked.next(0); owner >= 0; ) {
          const idle = dispatch.nextIdleCore(owner);
          if (idle < 0) break;
          if (stocked.has(idle)) take(dispatch, idle, idle);
          owner = stocked.next(idle + 1);
        }
        for (let thief = dispatch.nextIdleCore(); thief >= 0; thief = dispatch.nextIdleCore(thief)) {
          const next = stocked.next(thief);
          const victim = next >= 0 ? next : stocked.next(0);
          if (victim < 0) break;
          take(dispatch, thief, victim);
        }
      },
    };
  },
});
