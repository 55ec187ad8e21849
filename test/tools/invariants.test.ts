import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CATALOG } from "../../models/index.ts";
import { loadScenario } from "../../sim/index.ts";
import { checkInvariants } from "../../sim/tools/invariants/invariants.ts";
import { scratchFolder } from "../support/cli.ts";
import { T, uniformVideo } from "../support/simulate.ts";

const rulesOf = (violations) => new Set(violations.map((text) => text.split(":")[0]));

const VIDEO_POLICIES = Object.keys(CATALOG.policies).filter(
  (name) => CATALOG.policies[name].workloads?.includes("video") ?? true,
);

test.each(VIDEO_POLICIES)("%s breaks no rule", async (policy) => {
  for (const preset of ["ideal", "tilepro64", "c80"]) {
    const cost = { kind: "exponential", mean: "5000 cycles" };
    const workload = { kind: "video", size: { rows: 4, cols: 5 }, frames: 4, gop: "IBBP", cost };
    expect(checkInvariants(await loadScenario({ chip: { preset, cores: 4 }, workload, policy }))).toEqual([]);
  }
});

test.each(["h261", "h263", "mpeg2"])("a block that is all search needs no neighbour under %s", async (stages) => {
  const workload = { kind: "video", size: { rows: 3, cols: 4 }, frames: 2, gop: "IPPP", motionShare: 1 };
  const policy = { name: "triple-buffer", stages };
  expect(checkInvariants(await loadScenario({ chip: { preset: "ideal", cores: 5 }, workload, policy }))).toEqual([]);
});

describe("a runtime that lies is caught", () => {
  /** `task` turns each task record into a list of them; `result` changes what the run reports. */
  async function tampered({ policy = "wavefront", task = (record) => [record], result = (own) => own, ledger }) {
    const scenario = await loadScenario(uniformVideo(4, 4, 4, policy));
    const start = (context) => {
      const records = { ...context.records, task: (record) => task(record).forEach(context.records.task) };
      ledger?.(context.ledger);
      const run = scenario.workload.start({ ...context, records });
      return { progress: () => 0, finish: () => result(run.finish()) };
    };
    return checkInvariants(Object.create(scenario, { workload: { value: { start } } }));
  }
  const change = (number, changes) => (record) => [record.task === number ? { ...record, ...changes } : record];
  const atStart = { readyCycle: 0, startCycle: 0, computeStartCycle: 0 };
  const losesACycle = (ledger) => {
    const close = ledger.close.bind(ledger);
    ledger.close = (...input) => {
      const breakdown = close(...input);
      return { ...breakdown, idle: breakdown.idle - 1 };
    };
  };

  test("but not one that does not", async () => expect(await tampered({})).toEqual([]));

  test.each([
    ["once", "task 5 ran 0 times", { task: (record) => (record.task === 5 ? [] : [record]) }],
    ["once", "task 5 ran 2 times", { task: (record) => (record.task === 5 ? [record, record] : [record]) }],
    ["dependency", "task 4 (frame 0, row 1, col 0) started before task 1", { task: change(4, atStart) }],
    ["core", "core 0 ran task", { task: change(4, { core: 0 }) }],
    ["core", "on core 4 of 4", { task: change(4, { core: 4 }) }],
    ["work", `block 3 of frame 0 costs ${T} cycles, but got 1 cycles`, { task: change(3, { computeCycles: 1 }) }],
    ["time", "out of order", { task: change(3, { readyCycle: 100 * T }) }],
    ["barrier", "task 16 (frame 0, gather) started before", { policy: "slice", task: change(16, atStart) }],
    ["makespan", `critical path, ${10 * T}`, { result: (own) => ({ ...own, makespanCycles: 10 * T - 1 }) }],
    ["makespan", "÷ 4 cores", { result: (own) => ({ ...own, makespanCycles: T }) }],
    ["breakdown", `sums to ${40 * T - 1} cycles`, { ledger: losesACycle }],
  ])("%s: %s", async (rule, text, lie) => {
    const violations = await tampered(lie);
    expect(violations.filter((line) => line.startsWith(`${rule}:`)).join("\n")).toContain(text);
  });
});

describe("a policy that cheats is caught", () => {
  async function check(policy, frames = 1) {
    const folder = scratchFolder({ "mine.mjs": `export default { create: () => (${policy}) };` });
    const scenario = uniformVideo(4, 4, 4, { module: join(folder, "mine.mjs") });
    return checkInvariants(await loadScenario(scenario, { set: { "workload.frames": frames } }));
  }
  const rowsApart = "plan.blocks({ coreOf: (block) => block >> 2, keeps: () => false });";

  test("when it forgets the blocks' inputs", async () => {
    const violations = await check(`{ cut(frame, plan) { ${rowsApart} } }`);
    expect(violations[0]).toMatch(/^input: task 4 \(frame 0, row 1, col 0\) started before task 1 .* it needs$/);
    expect(violations).toHaveLength(6);
    expect(violations[5]).toBe("input: and 7 more");
  });

  test("when it declares too few border blocks", async () => {
    expect(await check(`{ cut(frame, plan) { ${rowsApart} plan.borders(12, 0); } }`)).toEqual([]);
    expect(await check(`{ cut(frame, plan) { ${rowsApart} plan.borders(11, 0); } }`)).toEqual([
      "input: in frame 0, 12 blocks ran ahead of an input, but the policy declared 11 border blocks",
    ]);
  });

  test("when it hides behind stages", async () => {
    const stage = (name) => `plan.blocks({ stage: frame.stages.${name}, coreOf: (b) => b >> 2, keeps: () => false });`;
    expect(rulesOf(await check(`{ cut(frame, plan) { ${stage("encode")} ${stage("finish")} } }`))).toEqual(
      new Set(["input"]),
    );
  });

  test("when it overlaps frames without waiting for the reference", async () => {
    const policy = "{ framesInFlight: 2, cut: (frame, plan) => plan.blocks({ coreOf: () => frame.index }) }";
    expect(rulesOf(await check(policy, 2))).toEqual(new Set(["reference"]));
  });

  test("when it never starts a task", async () => {
    expect(await check("{ cut: (frame, plan) => plan.blocks(), assign() {} }")).toEqual([
      expect.stringContaining("deadlock"),
    ]);
  });
});
