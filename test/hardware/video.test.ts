import { describe, expect, it } from "vitest";
import { simulate } from "../support/simulate.ts";

const video = (size, more = {}) => ({
  kind: "video",
  size,
  gop: "P",
  cost: { kind: "constant", value: "100 cycles" },
  ...more,
});

describe("a transfer-bound video", () => {
  it.each([
    [153, 0.8],
    [76.5, 0.8],
    [153, 8],
  ])("at %f MB/s and %f us takes the sum of M/W + T0", async (megabytes, microseconds) => {
    const chip = { preset: "c80", transfer: { bandwidth: `${megabytes} MB/s`, setup: `${microseconds} us` } };
    const { transfer, seconds } = await simulate({ chip, workload: video("cif"), policy: "triple-buffer" });
    const formula = (transfer.bytes / megabytes + transfer.requests * microseconds) / 1e6;
    expect(seconds / formula).toBeGreaterThanOrEqual(1);
    expect(seconds / formula).toBeLessThan(1.01);
  });

  it("moves 1,024 B for each further block's search, and 1,152 B for its coding", async () => {
    const bytes = async (rows, cols) => {
      const scenario = { chip: { preset: "c80", cores: 1 }, workload: video({ rows, cols }), policy: "triple-buffer" };
      return (await simulate(scenario)).transfer.bytes;
    };
    const innerBlock = (await bytes(6, 6)) - (await bytes(6, 5)) - (await bytes(5, 6)) + (await bytes(5, 5));
    expect(innerBlock).toBe(1024 + 1152);
  });
});

it.each(["slice", "mbg", "diagonal", "dynamic", "triple-buffer"])(
  "%s fits the c80's local memory with B frames",
  async (policy) => {
    const workload = video("4cif", { gop: "IBBP", frames: 3 });
    const { warnings } = await simulate({ chip: { preset: "c80", cores: 16 }, workload, policy });
    expect(warnings.filter((warning) => !warning.startsWith("policy: diagonal assumes"))).toEqual([]);
  },
);

it.each(["tile64", "tilepro64"])("shrinking L2 on %s raises the misses and the makespan", async (preset) => {
  const runs = [];
  for (const size of ["64 KiB", "8 KiB", "2 KiB"]) {
    const workload = video("qcif", { frames: 2, cost: { kind: "constant", value: "20000 cycles" } });
    runs.push(await simulate({ chip: { preset, cores: 4, l2: { size } }, workload, policy: "wavefront" }));
  }
  for (const index of [1, 2]) {
    expect(runs[index].l2.misses).toBeGreaterThan(runs[index - 1].l2.misses);
    expect(runs[index].makespanCycles).toBeGreaterThan(runs[index - 1].makespanCycles);
  }
});

it("books contended misses ahead on the packet mesh within 2% of the flit mesh, which runs them in time order", async () => {
  const workload = video("qcif", { cost: { kind: "constant", value: "2000 cycles" } });
  const run = (model) =>
    simulate({ chip: { preset: "tilepro64", cores: 9, mesh: { model } }, workload, policy: "mbg" });
  const [packet, flit] = [await run("packet"), await run("flit")];
  expect(flit.breakdown.memory).toBeGreaterThan(flit.breakdown.compute);
  expect(Math.abs(packet.makespanCycles / flit.makespanCycles - 1)).toBeLessThan(0.02);
});

it("keeps the cost of messages, barriers and the ready queue with dataPath none", async () => {
  const run = (policy) =>
    simulate({ chip: { preset: "tilepro64", cores: 4, dataPath: "none" }, workload: video("qcif"), policy });
  const [dynamic, slice] = [await run("dynamic"), await run("slice")];
  expect([dynamic.l1.accesses, dynamic.breakdown.memory]).toEqual([0, 0]);
  expect(dynamic.breakdown.dispatch).toBeGreaterThanOrEqual(99 * (9 + 6));
  expect(slice.mesh.packets).toBeGreaterThanOrEqual(2 * 3);
});
