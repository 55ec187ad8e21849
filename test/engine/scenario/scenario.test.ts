import { join } from "node:path";
import { expect, test } from "vitest";
import { loadScenario } from "../../../sim/index.ts";
import { scratchFolder } from "../../support/cli.ts";
import { simulate, T, uniformVideo } from "../../support/simulate.ts";

test.each([
  ["1 us", "700 MHz", 700],
  ["1µs", "700MHz", 700],
  ["0,8 μs", "40 MHz", 32],
  ["2.5e-3 ms", "1 GHz", 2500],
  ["1 s", "2 kHz", 2000],
  ["10 ns", "0.76 GHz", 8],
  ["17 cycles", "1 Hz", 17],
])("%s at %s is %i cycles", async (value, clock, makespanCycles) => {
  const set = { "workload.cost.value": value, "chip.clock": clock };
  expect(await simulate(uniformVideo(1, 1, 1, "serial"), { set })).toMatchObject({ makespanCycles });
});

test("MB is 10^6 bytes and KiB 2^10", async () => {
  const set = { "chip.transfer.bandwidth": "80 MB/s", "chip.transfer.localMemory": "16 KiB" };
  const { settings } = await loadScenario(uniformVideo(1, 1, 1, "serial", "c80"), { set });
  expect(settings.chip.transfer).toMatchObject({ bandwidth: 80 / 40, localMemory: 16_384 });
});

test("an override can add a parameter to a policy that was given by its bare name", async () => {
  const run = await simulate(uniformVideo(4, 6, 4, "mbg"), { set: { "policy.rows": 4 } });
  expect(run.quality).toMatchObject({ borderBlocks: 3 * 6, confinedBlocks: 0 });
});

test("switching a variant drops the file's keys for the old one, but neither a misspelt nor an overriding key", async () => {
  const groups = uniformVideo(5, 5, 25, { name: "mbg", rows: 5, cols: 5 });
  const set = { "policy.name": "wavefront" };
  expect((await simulate(groups, { set })).makespanCycles).toBe(13 * T);
  await expect(simulate(groups, { set: { ...set, "policy.rows": 5 } })).rejects.toThrow(
    /^set policy.rows: policy.rows: unknown key/,
  );
  await expect(simulate({ ...groups, policy: { name: "mbg", rwos: 5 } }, { set })).rejects.toThrow(
    /policy.rwos: unknown key/,
  );
});

test("an override of one key keeps the rest of a default", async () => {
  const scenario = { chip: "ideal", workload: { kind: "video", size: "16x16" }, policy: "serial" };
  expect((await simulate(scenario, { set: { "workload.cost.value": "7 cycles" } })).makespanCycles).toBe(7);
});

test("null removes a key", async () => {
  const scenario = await loadScenario(uniformVideo(1, 1, 9, "serial", "c80"), { set: { "chip.cores": null } });
  expect(scenario.chip.cores).toBe(4);
});

test("paths start from the scenario's folder", async () => {
  const folder = scratchFolder({
    "a/s.yaml":
      "chip: ideal\nworkload: { kind: video, cost: { kind: trace, file: ../c.csv, scale: 3 } }\npolicy: serial",
    "c.csv": "frame,type,row,col,cost_us\n0,I,0,0,2\n",
  });
  expect((await simulate(join(folder, "a/s.yaml"))).makespanCycles).toBe(6000);
});

test("the baseline is the serial run on one core of the same chip", async () => {
  const scenario = uniformVideo(3, 4, 4, { name: "mbg", rows: 2, cols: 2 }, "tilepro64");
  const serial = await simulate(uniformVideo(3, 4, 1, "serial", "tilepro64"));
  const run = await simulate(scenario, { baseline: true });
  expect(run.speedup).toBe(serial.makespanCycles / run.makespanCycles);
  expect(await simulate(scenario)).toMatchObject({ speedup: null, efficiency: null });
});

test("the baseline keeps a mesh that has grown", async () => {
  const baselineOn = async (cores) =>
    (await loadScenario(uniformVideo(1, 1, cores, "wavefront", "tilepro64"))).baseline().chip;
  expect(await baselineOn(256)).toMatchObject({ cores: 1, mesh: { cols: 16, rows: 16 } });
});

test.each([
  [{ "chip.mesh.bufferFlits": 64 }, /^chip.mesh.bufferFlits had no effect: .*model: flit/],
  [{ "chip.l1.line": "128 B" }, /^chip.l2.line: is raised to 128/],
  [{ policy: "diagonal" }, /^policy: diagonal assumes/],
  [
    { policy: "mbg", "chip.cores": 47, "workload.size": "720p" },
    /^policy: 1×47 groups have no fewer border blocks than slices/,
  ],
  [
    { policy: null, workload: { kind: "traffic", pattern: "uniform", rate: 0.1 } },
    /^chip.cores had no effect: .*all 64 nodes/,
  ],
])("%j gets a warning", async (set, warning) => {
  const { warnings } = await loadScenario(uniformVideo(4, 4, 4, "wavefront", "tilepro64"), { set });
  expect(warnings).toEqual([expect.stringMatching(warning)]);
});

test.each(["tile64", "tilepro64", "c80"])("idle cores cost the serial policy nothing on %s", async (preset) => {
  const run = await simulate(uniformVideo(4, 5, 4, "serial", preset), {
    set: { "workload.frames": 2 },
    baseline: true,
  });
  expect(run.speedup).toBe(1);
});

test.each([
  [{ "workload.gop": "I", policy: "mbg" }, /^policy: .*only I frames/],
  [{ "chip.mesh.model": "flit" }, /^chip.mesh gave this preset a mesh/],
])("a run with %j ends with a warning", async (set, warning) => {
  const { warnings } = await simulate(uniformVideo(4, 4, 4, "wavefront"), { set });
  expect(warnings).toEqual([expect.stringMatching(warning)]);
});

test("keeps a bare name when a key below it is set", async () => {
  const chip = { preset: "tilepro64", memory: { dram: "ddr4-2666" } };
  const { settings } = await loadScenario(
    { chip, workload: { kind: "locks" } },
    { set: { "chip.memory.dram.CL": 20 } },
  );
  expect(settings.chip.memory.dram).toMatchObject({ name: "ddr4-2666", CL: 20 });
});
