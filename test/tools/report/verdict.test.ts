import { expect, test } from "vitest";
import { Price } from "../../../sim/io/text/given-up.ts";
import { Sweep } from "../../../sim/tools/report/page/sweep/axes.ts";
import { verdictOf } from "../../../sim/tools/report/page/sweep/verdict.ts";
import { accountOf } from "../../../sim/tools/sweep/results/account.ts";

/** A run on 10 cores that computes for 1,000 cycles; its cores are idle for whatever `figures` leave. */
function run(makespanCycles, figures = {}) {
  const waits = Object.entries(figures).filter(([name]) => name.startsWith("breakdown."));
  return {
    ...{ cores: 10, frames: 1, makespanCycles, seconds: makespanCycles, fps: 1 / makespanCycles },
    ...{ averageActiveCores: 1000 / makespanCycles, "breakdown.compute": 1000 },
    ...{ "quality.droppedDependencies": 0, "quality.estimatedLossDb": 0, bytesPerBlock: 1000 },
    "breakdown.idle": waits.reduce((rest, [, cycles]) => rest - cycles, 10 * makespanCycles - 1000),
    ...figures,
  };
}

/** `runs` has those of the policies a, b and c at each value of the column. A failed run is null. */
function verdict(column, runs, noise = 0) {
  const metrics = [...new Set(Object.values(runs).flatMap((pair) => pair.flatMap((one) => Object.keys(one ?? {}))))];
  const points = Object.values(runs).flatMap((pair, place) =>
    pair.map((one, policy) => ({
      at: [place, policy],
      means: metrics.map((name) => (one ? (name in one ? one[name] : 0) : null)),
      account: accountOf(
        (noise ? [-noise, 0, noise] : [0]).map((offset) => ({
          metrics: { seconds: one && one.seconds + policy * offset },
          codedWarnings: [],
        })),
      ),
    })),
  );
  const axes = [
    { role: column === "chip.cores" ? "cores" : null, variables: [{ column, cells: Object.keys(runs).map(Number) }] },
    { role: "policy", variables: [{ column: "policy", cells: ["a", "b", "c"] }] },
  ];
  const sweep = new Sweep({ axes, metrics, points, seeds: noise ? 3 : 1 });
  return verdictOf(sweep, points, sweep.allAxes[0], sweep.policy);
}

test("names each stretch's winner, its widest lead, the reason and the price", () => {
  const lossy = (cycles, lossDb) => run(cycles, { "quality.estimatedLossDb": lossDb });
  expect(
    verdict("chip.cores", {
      1: [run(200), run(400, { "breakdown.barrier": 3000 })],
      2: [run(200), lossy(160, 0.1)],
      4: [run(200, { "breakdown.dependency": 1000 }), lossy(125, 0.3)],
      8: [lossy(100, null), run(150, { "breakdown.message": 500 })],
    }),
  ).toEqual([
    "At 1 core, a wins, with no loss of quality. It is 100% faster than b: it keeps 5.0 cores computing, against 2.5 for b, whose cores wait at barriers for 75% of the time.",
    "From 2 to 4 cores, b wins, at an estimated loss of up to 0.30 dB. At 4 cores it is 60% faster than a: it keeps 8.0 cores computing, against 5.0 for a, whose cores wait for other blocks for 50% of the time.",
    "At 8 cores, a wins, at an unknown loss of quality. It is 50% faster than b: its cores are held up by messages for 0% of the time, against 33% for b.",
  ]);
});

test("explains a change of the lead against the policy that lost it, and names a closer one too", () => {
  const runs = { 2: [run(100), run(300), run(200)], 4: [run(400), run(200), run(210)] };
  expect(verdict("chip.cores", runs)[1]).toMatch(/b wins.* 5% faster than c and 100% faster than a: .* 2.5 for a,/);
});

test("makes no winner of a tie, of noise or of a rival's failure", () => {
  expect(verdict("chip.cores", { 2: [run(200), run(200)], 4: [run(201), run(200)], 8: [null, run(200)] })).toEqual([
    "From 2 to 4 cores, a and b are tied or within 1%.",
    "At 8 cores, only b has a result.",
  ]);
  // Differences of 10 − d, 10 and 10 + d have an interval of ± 4.303 d ÷ √3, which reaches 0 at d = 4.03.
  const close = { 2: [run(200), run(210)], 4: [run(210), run(200)] };
  expect(verdict("chip.cores", close, 4.1)).toEqual(["From 2 to 4 cores, a and b are within the noise."]);
  expect(verdict("chip.cores", close, 4)).toHaveLength(2);
});

test("blames the bytes where the bandwidth makes the lead, though the rival's cores are mostly idle", () => {
  const slow = [run(400, { "breakdown.memory": 400 }), run(800, { "breakdown.memory": 800, bytesPerBlock: 2000 })];
  const reason = (fast) => verdict("chip.memory.bandwidth (MB/s)", { 1: slow, 100: fast })[0];
  expect(reason([run(200), run(200)])).toMatch(/than b: it moves 1,000 B a block, against 2,000 for b\.$/);
  expect(reason([run(200), run(390)])).toMatch(/than b: it keeps 2.5 cores computing/);
});

test("counts transfers against the set-up time, and names a full controller", () => {
  const runs = [
    run(400, { "transfer.requests": 10 }),
    run(800, { "transfer.requests": 20, "transfer.utilization": 0.9 }),
  ];
  expect(verdict("chip.transfer.setup (us)", { 1: runs, 2: runs })[0]).toMatch(
    /^From 1 to 2 µs, a wins.*it makes 10 transfers a frame, against 20 for b, which keeps the transfer controller 90% busy\.$/,
  );
});

test("a price has each figure at its worst, and an unknown loss is worse than any", () => {
  const priceOf = (...runs) => new Price(runs.map((figures) => (name) => ({ cores: 8, ...figures })[name]));
  const small = { "quality.borderBlocks": 9, "quality.estimatedLossDb": 0.1, coresUsed: 5, bytesPerBlock: 1500 };
  const large = { "quality.borderBlocks": 4, "quality.estimatedLossDb": 0.2, coresUsed: 8, bytesPerBlock: 900 };
  expect(priceOf(small, large, { cores: null })).toMatchObject({
    text: "at worst 9 border blocks a frame, estimated loss 0.20 dB, 5 of 8 cores used",
    bytes: "900 to 1,500",
  });
  // A loss that all points share names none of them.
  expect(priceOf(large, large)).toMatchObject({
    text: "4 border blocks a frame, estimated loss 0.20 dB",
    bytes: "900",
  });
  expect(priceOf({ "quality.estimatedLossDb": null }, large).text).toMatch(/loss unknown$/);
});
