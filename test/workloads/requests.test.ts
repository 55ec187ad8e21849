import { expect, it } from "vitest";
import { simulate } from "../support/simulate.ts";

const constant = (value) => ({ kind: "constant", value });
const steady = (chip, workload = {}, options = {}) =>
  simulate(
    {
      chip,
      workload: { kind: "requests", think: constant("0 cycles"), bytes: constant("1024 B"), count: 100, ...workload },
    },
    options,
  );

it.each([
  [4, 5, 1.6483],
  [16, 5, 11.0008],
  [64, 5, 59.0],
  [4, 30, 1.103],
  [16, 30, 1.8173],
  [64, 30, 34.0],
])(
  "%i cores that think %i service times are delayed by %f, as in the finite-source queue",
  async (cores, ratio, delay) => {
    const set = {
      "chip.cores": cores,
      "workload.think.mean": `${1000 * ratio} cycles`,
      "workload.count": 320_000 / cores,
    };
    const { transfer } = await simulate("finite-source", { set });
    expect(Math.abs(transfer.meanDelayCycles / (1000 * delay) - 1)).toBeLessThan(0.02);
  },
);

it.each([
  [153, 0.8],
  [76.5, 0.8],
  [153, 8],
])("a saturated controller of %f MB/s and %f us takes M/W + T0 for each transfer", async (megabytes, microseconds) => {
  const transfer = { bandwidth: `${megabytes} MB/s`, setup: `${microseconds} us` };
  const { makespanCycles, breakdown } = await steady({ preset: "c80", transfer });
  expect(makespanCycles).toBe(Math.round(400 * (1024 / megabytes + microseconds) * 40));
  expect(breakdown.transfer + breakdown.idle).toBe(4 * makespanCycles);
});

it.each(["ideal", "tile64", "tilepro64", "c80"])("runs on %s, over the mesh only with dataPath dma", async (preset) => {
  for (const dataPath of ["none", "dma"]) {
    const { transfer, mesh, tasks, warnings } = await steady({ preset, cores: 3, dataPath }, { listLength: 2 });
    expect([tasks, transfer.requests, warnings]).toEqual([300, 600, []]);
    expect(mesh.packets > 0).toBe(dataPath === "dma" && preset.startsWith("tile"));
  }
});

it("never lets a core of low priority in while one of high priority waits", async () => {
  const { records } = await steady({ preset: "ideal", cores: 3 }, { priorities: [0, 0, 1] }, { keep: ["transfer"] });
  expect(records.transfer.slice(0, 104).map(({ core }) => core)).toEqual([...Array(100).fill(2), 0, 1, 0, 1]);
});
