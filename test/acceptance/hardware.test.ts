import { expect, test } from "vitest";
import { simulate } from "../support/simulate.ts";

const cheapBlocks = { kind: "video", size: "qcif", frames: 2, cost: { kind: "constant", value: "1 cycles" } };

test.each([
  [153, 0.8],
  [76.5, 0.8],
  [153, 8],
])("a transfer-bound run at %d MB/s and %d us takes the sum of M/W + T0", async (megabytesPerSecond, setupUs) => {
  const transfer = { bandwidth: `${megabytesPerSecond} MB/s`, setup: `${setupUs} us` };
  const run = await simulate(
    { chip: { preset: "c80", transfer }, workload: cheapBlocks, policy: "slice" },
    { keep: ["transfer"] },
  );
  const microseconds = run.records.transfer.reduce((sum, { bytes }) => sum + bytes / megabytesPerSecond + setupUs, 0);
  expect((run.seconds * 1e6) / microseconds).toBeCloseTo(1, 2);
});

test.each(["tile64", "tilepro64"])("shrinking L2 on %s raises the misses and the makespan", async (preset) => {
  const runs = [];
  for (const size of ["64 KiB", "8 KiB", "2 KiB"]) {
    const workload = { kind: "video", size: "cif", frames: 2 };
    runs.push(await simulate({ chip: { preset, cores: 4, l2: { size } }, workload, policy: "wavefront" }));
  }
  for (const [larger, smaller] of [runs.slice(0, 2), runs.slice(1)]) {
    expect(smaller.l2.misses).toBeGreaterThan(larger.l2.misses);
    expect(smaller.makespanCycles).toBeGreaterThan(larger.makespanCycles);
  }
});
