import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { loadScenario } from "../../sim/index.ts";
import { runToFolder } from "../../sim/io/output/run-folder.ts";
import { checkInvariants } from "../../sim/tools/invariants/invariants.ts";
import { meshwave, scratchFolder } from "../support/cli.ts";
import { simulate, T, uniformVideo } from "../support/simulate.ts";

const RANDOM_COST = { kind: "exponential", mean: "3000 cycles" };

test("reaches 35× on the 720p clip with 45 ideal cores, with no border block", async () => {
  const { speedup, quality } = await simulate("overlap", { set: { "chip.preset": "ideal" }, baseline: true });
  expect(speedup).toBeGreaterThanOrEqual(35);
  expect(quality).toEqual({
    borderBlocks: 0,
    confinedBlocks: 0,
    droppedDependencies: 0,
    estimatedLossDb: 0,
    estimatedBdRatePercent: 0,
  });
});

describe("on tilepro64 with 45 cores it is twice as fast as wavefront, and faster than mbg", () => {
  // The rivals' tasks are pinned, so free data can only flatter them. Where that will do, it saves two long runs.
  test.each([
    ["cockatoo_720p_ibbp", 100, "none"],
    ["cockatoo_720p_ibbp", 1, "cache"],
    ["box_cif_ippp", 100, "none"],
  ])("%s, costs × %d, the rivals' data path %s", { timeout: 300_000 }, (clip, scale, dataPath) => {
    // The built command runs these long simulations faster than the test runner's modules do.
    const makespanOf = (...settings) => {
      const all = [
        `workload.cost.file=data/${clip}.csv`,
        `workload.cost.scale=${scale}`,
        ...settings,
        "chip.mesh.model=packet",
      ];
      const args = ["run", "overlap", "--json", "--no-baseline", ...all.flatMap((setting) => ["--set", setting])];
      return JSON.parse(meshwave(args).stdout).makespanCycles;
    };
    const rival = (policy) => makespanOf(`policy=${policy}`, `chip.dataPath=${dataPath}`);
    const makespanCycles = makespanOf();
    expect(2 * makespanCycles).toBeLessThanOrEqual(rival("wavefront"));
    expect(makespanCycles).toBeLessThan(rival("mbg"));
  });
});

test.each([1, 2, 3])(
  "with a reach of %d, each P frame ends 3 × reach + 1 blocks after its reference",
  async (reach) => {
    const set = { "workload.frames": 4, "workload.searchRangePixels": 16 * reach };
    const { makespanCycles } = await simulate(uniformVideo(8, 12, 64, "overlap"), { set });
    expect(makespanCycles).toBe((12 + 2 * 7 + 3 * (3 * reach + 1)) * T);
  },
);

test.each([
  ["ideal", 16, {}, 1],
  ["tilepro64", 17, {}, 2],
  ["c80", 0, {}, 1],
  ["ideal", 16, { searchRangeBlocks: 3 }, 3],
])("tasks.csv shows every search window done first: %s, %d pixels, %j", async (preset, pixels, settings, reach) => {
  const [rows, cols] = [8, 10];
  // The references of I P B B P B B P B B, in coding order.
  const references = [[], [0], [0, 1], [0, 1], [1], [1, 4], [1, 4], [4], [4, 7], [4, 7]];
  const workload = { kind: "video", size: { rows, cols }, frames: 10, gop: "IBBP", cost: RANDOM_COST };
  const folder = join(scratchFolder(), "out");
  const scenario = await loadScenario({
    chip: { preset, cores: 24 },
    workload: { ...workload, searchRangePixels: pixels },
    policy: { name: "overlap", ...settings },
  });
  await runToFolder(scenario, folder, { baseline: false, traces: ["tasks"] });
  const tasks = parse(readFileSync(join(folder, "tasks.csv")), { columns: true, cast: true });
  expect(tasks).toHaveLength(10 * rows * cols);

  const early = [];
  let overlapping = 0;
  for (const task of tasks) {
    const unfinished = tasks.filter((other) => other.endCycle > task.startCycle);
    const inReferences = unfinished.filter((other) => references[task.frame].includes(other.frame));
    if (inReferences.length > 0) overlapping++;
    const near = (other, most) => Math.max(Math.abs(other.row - task.row), Math.abs(other.col - task.col)) <= most;
    const precedes = (other) => other.row * cols + other.col < task.row * cols + task.col;
    early.push(...inReferences.filter((other) => near(other, reach)));
    early.push(...unfinished.filter((other) => other.frame === task.frame && near(other, 1) && precedes(other)));
  }
  expect(early).toEqual([]);
  expect(overlapping).toBeGreaterThan(tasks.length / 10);
});

test("a range shorter than the workload's search is refused", async () => {
  const scenario = uniformVideo(4, 4, 4, { name: "overlap", searchRangeBlocks: 1 });
  await expect(simulate(scenario, { set: { "workload.searchRangePixels": 17 } })).rejects.toThrow(
    /policy\.searchRangeBlocks: is 1, but the workload's search of 17 pixels reads 2 blocks away/,
  );
  await expect(simulate(scenario, { set: { "policy.searchRangeBlocks": 0 } })).rejects.toThrow(/at least 1/);
});

test.each([
  [1, 1],
  [3, 3],
  [undefined, 32],
])("framesInFlight %s keeps at most %d frames going", async (framesInFlight, most) => {
  const scenario = uniformVideo(3, 3, 1024, { name: "overlap", framesInFlight });
  const { records } = await simulate(scenario, { keep: ["task"], set: { "workload.frames": 80, "workload.gop": "I" } });
  const framesAt = (cycle) =>
    new Set(records.task.filter((task) => task.startCycle <= cycle && cycle < task.endCycle).map(({ frame }) => frame));
  expect(Math.max(...records.task.map(({ startCycle }) => framesAt(startCycle).size))).toBe(most);
});

test("most blocks run on the core of their left neighbour, where a shared queue scatters them", async () => {
  const keptShare = async (policy) => {
    const workload = { kind: "video", size: "cif", frames: 6, cost: RANDOM_COST };
    const { records } = await simulate({ chip: { preset: "ideal", cores: 4 }, workload, policy }, { keep: ["task"] });
    const tasks = records.task.sort((a, b) => a.frame - b.frame || a.block - b.block);
    return tasks.filter((task, index) => task.col > 0 && task.core === tasks[index - 1].core).length / tasks.length;
  };
  expect(await keptShare("overlap")).toBeGreaterThan(0.5);
  expect(await keptShare("dynamic")).toBeLessThan(0.5);
});

test("overlap, heft and work-stealing keep every rule on any chip, data path, size and core count", async () => {
  const scenarios = fc.record({
    chip: fc.record({
      preset: fc.constantFrom("ideal", "tile64", "tilepro64", "c80"),
      dataPath: fc.constantFrom("cache", "dma", "none"),
      cores: fc.constantFrom(1, 2, 5, 33, 64, 1024),
    }),
    workload: fc.record({
      kind: fc.constant("video"),
      size: fc.record({ rows: fc.integer({ min: 1, max: 5 }), cols: fc.integer({ min: 1, max: 5 }) }),
      frames: fc.integer({ min: 1, max: 6 }),
      gop: fc.constantFrom("IPPP", "IBBP", "I", "P"),
      gopLength: fc.integer({ min: 1, max: 6 }),
      cost: fc.constantFrom(RANDOM_COST, { kind: "exponential", mean: "1 cycles" }),
    }),
    policy: fc.constantFrom("overlap", { name: "overlap", framesInFlight: 2 }, "heft", "work-stealing"),
  });
  await fc.assert(
    fc.asyncProperty(scenarios, async (scenario) => {
      expect(checkInvariants(await loadScenario(scenario))).toEqual([]);
    }),
    { numRuns: 60 },
  );
}, 120_000);
