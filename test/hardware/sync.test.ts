import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { chipOf } from "./bench-top.ts";

const upTo = (count) => [...Array(count).keys()];
/** A word over `hops` links of a straight route on the tile presets. */
const wordCycles = (hops) => 1 + (hops + 1) + 1;

/** The cycle at which each participant is released. */
function meet(settings, participants, arrivals = participants.map(() => 0)) {
  const { chip, simulation, seen } = chipOf(settings);
  const releases = [];
  const barrier = chip.barrier(participants, (core) => releases.push({ core, cycle: simulation.now }));
  for (const [index, core] of participants.entries()) simulation.schedule(arrivals[index], () => barrier.arrive(core));
  simulation.run();
  return { releases, packets: seen.packet, last: releases.at(-1).cycle };
}

describe("a barrier", () => {
  it("releases each participant once, after the last has arrived; on ideal at once", () => {
    const sync = fc.record({ barrier: fc.constantFrom("central", "tree"), fanIn: fc.integer({ min: 2, max: 9 }) });
    const visits = fc.uniqueArray(fc.tuple(fc.nat(63), fc.nat(500)), {
      minLength: 1,
      maxLength: 64,
      size: "max",
      selector: ([core]) => core,
    });
    fc.assert(
      fc.property(fc.constantFrom("ideal", "tile64", "c80"), sync, visits, (preset, sync, visits) => {
        const [cores, arrivals] = [0, 1].map((column) => visits.map((visit) => visit[column]));
        const { releases, last } = meet({ preset, cores: 64, sync }, cores, arrivals);
        expect(releases.map(({ core }) => core).sort()).toEqual(cores.toSorted());
        expect(releases[0].cycle).toBeGreaterThanOrEqual(Math.max(...arrivals));
        if (preset === "ideal") expect(last).toBe(Math.max(...arrivals));
      }),
    );
  });

  it("costs a trip to the counter and back", () => {
    const { last, packets } = meet({ preset: "tilepro64" }, [0, 7]);
    expect(last).toBe(9 + wordCycles(7) + 6 + 2 * 6 + wordCycles(7));
    expect(packets.map(({ network }) => network)).toEqual(["request", "memory"]);
  });

  it("grows with the cores when it is central, and far less as a tree", () => {
    const cycles = (barrier, cores) => meet({ preset: "tilepro64", cores, sync: { barrier } }, upTo(cores)).last;
    expect(cycles("central", 256)).toBeGreaterThan(2 * 256 * 6);
    expect(cycles("tree", 256)).toBeLessThan(cycles("central", 256) / 5);
  });
});

it("a lock has one holder at a time, and is granted in the order of asking", () => {
  const { chip, simulation, seen, finish } = chipOf({ preset: "tilepro64" });
  const lock = chip.lock(0);
  const log = [];
  const hold = (core) => {
    log.push(core);
    simulation.schedule(1000, () => log.push(core) && lock.release(core, () => {}));
  };
  for (const [turn, core] of [5, 63, 0, 2].entries()) simulation.schedule(100 * turn, () => lock.acquire(core, hold));
  simulation.run();
  finish();
  expect(log).toEqual([5, 5, 63, 63, 0, 0, 2, 2]);
  expect(seen.resource).toContainEqual(expect.objectContaining({ kind: "lock", tile: 0, requests: 4 }));
});

describe("a ready queue", () => {
  it.each([
    ["ideal", 0],
    ["tilepro64", 9 + wordCycles(3) + 6 + wordCycles(3)],
  ])("on %s costs one round trip of %i cycles", (preset, cycles) => {
    const { chip, time } = chipOf({ preset });
    expect(time((done) => chip.takeFromQueue(3, 0, done))).toBe(cycles);
  });

  it("serves one core at a time", () => {
    const { chip, simulation, seen, finish } = chipOf({ preset: "ideal", sync: { updateCycles: 10 } });
    const cycles = [];
    for (const core of upTo(4)) chip.takeFromQueue(core, 0, () => cycles.push(simulation.now));
    simulation.run();
    finish();
    expect(cycles).toEqual([10, 20, 30, 40]);
    expect(seen.resource).toContainEqual(
      expect.objectContaining({ kind: "readyQueue", busyCycles: 40, utilization: 1 }),
    );
  });
});
