import { describe, expect, test } from "vitest";
import { CATALOG } from "../../../models/index.ts";
import { patternOf } from "../../../models/workloads/video/frame.ts";
import { runScenario } from "../../../sim/engine/scenario/run.ts";
import { Scenario } from "../../../sim/engine/scenario/scenario.ts";
import { openScenario } from "../../../sim/io/node-host.ts";
import { simulate } from "../../support/simulate.ts";

const FRAMES = 9;
const VIDEO = {
  kind: "video",
  size: { rows: 5, cols: 7 },
  frames: FRAMES,
  gop: "IBBP",
  gopLength: 7,
  finishShare: 0.3,
  cost: { kind: "lognormal", mean: "3000 cycles", cv: 0.8 },
};
const CACHES = { preset: "tilepro64", cores: 4 };
const NO_DATA = { ...CACHES, dataPath: "none" };

/** Runs the scenario with `change` applied to its policy. Returns the summary and records, and how often it cut. */
async function run(scenario, change, keep = ["task", "span", "frame", "warning"]) {
  const { name } = scenario.policy;
  let cuts = 0;
  const create = (settings, context) => {
    const policy = change(CATALOG.policies[name].create(settings, context));
    const cut = (frame, plan) => {
      cuts++;
      policy.cut(frame, plan);
    };
    return { ...policy, cut };
  };
  const policies = { ...CATALOG.policies, [name]: { ...CATALOG.policies[name], create } };
  const records = [];
  const subscriber = Object.fromEntries(keep.map((kind) => [kind, (record) => records.push(record)]));
  const loaded = await Scenario.load(openScenario(scenario), [], { ...CATALOG, policies });
  const summary = runScenario(loaded, { baseline: false, subscribers: [subscriber] });
  return { results: JSON.stringify({ summary, records }), records, cuts };
}

const asItIs = (policy) => policy;
const cuttingEachFrame = (policy) => ({ ...policy, cutRepeated: undefined });

describe("a copied cut gives what a new one does", () => {
  test.each([
    ...["serial", "wavefront", "column-region", "dynamic", "dynamic-region", "work-stealing"].map((name) => ({ name })),
    { name: "diagonal" },
    { name: "diagonal", units: 3, notify: "front" },
    { name: "slice", intra: "wavefront" },
    { name: "mbg" },
    { name: "triple-buffer" },
    { name: "triple-buffer", stages: "h261" },
  ])("%j", async (policy) => {
    for (const [chip, keep] of [[CACHES], [{ preset: "c80" }], [NO_DATA, ["span", "frame"]]]) {
      const copied = await run({ chip, workload: VIDEO, policy }, asItIs, keep);
      const anew = await run({ chip, workload: VIDEO, policy }, cuttingEachFrame, keep);
      // One cut for each of I, P and B.
      expect([copied.cuts, anew.cuts]).toEqual([3, FRAMES]);
      expect(copied.results).toBe(anew.results);
    }
  });

  test.each([false, true])("with unpinned tasks before a barrier and a concession; faulty: %s", async (isFaulty) => {
    const scenario = { chip: NO_DATA, workload: { ...VIDEO, codec: "hevc" }, policy: { name: "work-stealing" } };
    const cut = (_frame, plan) => {
      plan.blocks({ keeps: (block) => !isFaulty || block % 3 > 0 });
      plan.concedes("tileBorderPixels", 64);
      plan.barrier();
      plan.task(null);
    };
    const copied = await run(scenario, (policy) => ({ ...policy, cut }));
    const anew = await run(scenario, (policy) => cuttingEachFrame({ ...policy, cut }));
    expect(copied.cuts).toBe(3);
    expect(copied.records.filter((record) => /drops dependencies/.test(record))).toHaveLength(isFaulty ? FRAMES : 0);
    expect(copied.results).toBe(anew.results);
  });
});

test.each([
  ["mbg balances its groups", { name: "mbg", balance: true }],
  ["slice balances its bands", { name: "slice", balance: true }],
  ["frames have overheads", { name: "wavefront" }, { frameWork: { setup: "100 cycles" } }],
  ["dependencies are recorded", { name: "wavefront" }, {}, ["dependency"]],
])("each frame is cut anew if %s", async (_, policy, settings = {}, keep = []) => {
  const { cuts } = await run({ chip: NO_DATA, workload: { ...VIDEO, ...settings }, policy }, asItIs, keep);
  expect(cuts).toBe(FRAMES);
});

test("a pattern tells apart how many references a frame has, but not which", () => {
  const keyOf = (references) => patternOf({ type: "P", references, stages: {} }).key;
  expect(keyOf([1])).toBe(keyOf([2]));
  expect(keyOf([1])).not.toBe(keyOf([1, 2]));
});

test("mbg warns of a run of I frames alone, though it cuts only the first", async () => {
  const { warnings } = await simulate({ chip: NO_DATA, workload: { ...VIDEO, gop: "I" }, policy: "mbg" });
  expect(warnings.join()).toMatch(/only I frames, which mbg runs as a wave-front/);
});

// With its tasks recorded, a block keeps all its edges, and so has several outputs to pack.
test.each(["0 cycles", "38 cycles"])("a sole message takes as long as a packed one, set up in %s", async (setup) => {
  const scenario = { chip: { ...NO_DATA, mesh: { messageSetup: setup } }, workload: VIDEO, policy: "wavefront" };
  const { records: sole, ...summary } = await simulate(scenario, { keep: ["span", "packet"] });
  const { records: packed, ...packedSummary } = await simulate(scenario, { keep: ["span", "packet", "task"] });
  expect(summary).toEqual(packedSummary);
  expect([sole.span, sole.packet]).toEqual([packed.span, packed.packet]);
});
