import { expect, test } from "vitest";
import { simulate, T, uniformVideo } from "../support/simulate.ts";

/** The active cores in each step of `stepCycles`. */
function activeCores({ records, makespanCycles }, stepCycles) {
  const at = (cycle) => records.activity.findLast((record) => record.cycle <= cycle).activeCores;
  return Array.from({ length: makespanCycles / stepCycles }, (_, step) => at(step * stepCycles));
}

test.each([3, 25])("the 5×5 wave-front takes 13 T on %i cores", async (cores) => {
  const run = await simulate(uniformVideo(5, 5, cores, "wavefront"), { keep: ["activity"], baseline: true });
  expect(activeCores(run, T)).toEqual([1, 1, 2, 2, 3, 2, 3, 2, 3, 2, 2, 1, 1]);
  expect(run).toMatchObject({ makespanCycles: 13 * T, workCycles: 25 * T, tasks: 25, peakActiveCores: 3 });
  expect(run).toMatchObject({ speedup: 25 / 13, efficiency: 25 / 13 / cores, averageActiveCores: 25 / 13 });
  expect(run.fps).toBeCloseTo(1e9 / (13 * T));
});

test.each([9, 25])("the 5×5 diagonal takes 5 T on %i cores", async (cores) => {
  const run = await simulate(uniformVideo(5, 5, cores, "diagonal"), { keep: ["activity"] });
  expect(run.makespanCycles).toBe(5 * T);
  expect(activeCores(run, T / 2)).toEqual([1, 3, 5, 7, 9, 9, 7, 5, 3, 1]);
});

// The makespans are those of an independent script that came with the measurements.
test.each([
  ["box_cif_ippp", 1, 21_535_893],
  ["box_cif_ippp", 4, 6_694_783],
  ["box_cif_ippp", 16, 5_491_603],
  ["cockatoo_720p_ibbp", 1, 177_200_578],
  ["cockatoo_720p_ibbp", 4, 48_394_481],
  ["cockatoo_720p_ibbp", 16, 18_736_662],
])("the wave-front on %s with %i cores takes %i cycles", async (clip, cores, makespanCycles) => {
  const workload = { kind: "video", cost: { kind: "trace", file: `scenarios/data/${clip}.csv` } };
  expect(await simulate({ chip: { preset: "ideal", cores }, workload, policy: "wavefront" })).toMatchObject({
    makespanCycles,
  });
});

test.each([
  [{ name: "mbg", rows: 9, cols: 5 }, 936, 360],
  ["mbg", 936, 360],
  ["slice", 3520, 0],
  ["wavefront", 0, 0],
])("%j on 720p with 45 cores has %i border and %i confined blocks", async (policy, borderBlocks, confinedBlocks) => {
  const run = await simulate({
    chip: { preset: "ideal", cores: 45 },
    workload: { kind: "video", size: "720p", frames: 3 },
    policy,
  });
  expect(run.quality).toMatchObject({ borderBlocks, confinedBlocks });
});

test.each([4, 8, 16, 32, 36, 45, 64])(
  "on %i cores, the default groups of 720p have fewer border blocks than slices",
  async (cores) => {
    const bordersUnder = async (policy) => (await simulate(uniformVideo(45, 80, cores, policy))).quality.borderBlocks;
    expect(await bordersUnder("mbg")).toBeLessThan(await bordersUnder("slice"));
  },
);
