// The expected values are those of the same scenario with every frame in detail.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import jStat from "jstat";
import { describe, expect, it } from "vitest";
import { RandomStream } from "../../../sim/engine/kernel/random.ts";
import { errorBoundOf, FrameTimes } from "../../../sim/engine/runtime/sampling/bound.ts";
import { likenessAmong, SamplingPlan } from "../../../sim/engine/runtime/sampling/plan.ts";
import { checkInvariants, explainScenario, loadScenario, optimizeScenario } from "../../../sim/index.ts";
import { summaryText } from "../../../sim/io/text/summary-text.ts";
import { scratchFolder } from "../../support/cli.ts";
import { simulate } from "../../support/simulate.ts";

const FRAMES = 200;
const chip = { preset: "tilepro64", cores: 4, mesh: { cols: 2, rows: 2 }, l2: { size: "16 KiB" } };
const cost = { kind: "lognormal", mean: "8000 cycles", cv: 0.5 };
const video = { kind: "video", size: { rows: 4, cols: 8 }, frames: FRAMES, searchRangePixels: 4, cost };
const SCENARIO = { sampling: "frames", chip, workload: video, policy: "wavefront" };

const both = (set = {}, options = {}) =>
  Promise.all([
    simulate(SCENARIO, { set, ...options }),
    simulate(SCENARIO, { set: { ...set, sampling: "none" }, ...options }),
  ]);
const errorOf = (figure, truth) => Math.abs(figure / truth - 1);
const withoutFigures = (text) => text.replace(/\d+/g, "");

/** Three scenes. The second is so cheap that its cores queue for the memory. */
function scenes() {
  const rows = Array.from({ length: FRAMES * 32 }, (_, at) => {
    const frame = at >> 5;
    return [frame, frame % 70 ? "P" : "I", (at >> 3) % 4, at % 8, [60_000, 3000, 20_000][Math.floor(frame / 70)]];
  });
  return join(scratchFolder({ "scenes.csv": ["frame,type,row,col,cost_cycles", ...rows].join("\n") }), "scenes.csv");
}

describe("a sampled run agrees with the run in detail", () => {
  it.each([
    ["messages", {}],
    ["barriers after flushes", { policy: "slice", "chip.memory.coherence": "program" }],
    ["B frames and a ready queue", { policy: "dynamic", "workload.gop": "IBBP", "workload.cost.mean": "16000 cycles" }],
    ["loading ahead", { "policy.prefetch": true }],
    [
      "overlapping frames",
      { policy: { name: "wpp", framesInFlight: 2 }, "chip.cores": 2, "workload.cost.mean": "20000 cycles" },
    ],
    [
      "scene changes",
      () => ({ "workload.cost": { kind: "trace", file: scenes() }, "chip.memory.bandwidth": "3 GB/s" }),
    ],
  ])("with %s", async (_, set) => {
    const [sampled, detailed] = await both(typeof set === "function" ? set() : set);
    const { detailedFrames, errorBound } = sampled.sampling;
    expect(detailedFrames).toBeLessThanOrEqual(0.4 * FRAMES);
    expect(errorBound).toBeLessThanOrEqual(0.02);
    expect(errorOf(sampled.makespanCycles, detailed.makespanCycles)).toBeLessThan(errorBound);
    expect([sampled.workCycles, sampled.tasks]).toEqual([detailed.workCycles, detailed.tasks]);
    expect(sampled.warnings.map(withoutFigures)).toEqual(detailed.warnings.map(withoutFigures));
    for (const figureOf of [
      (run) => run.breakdown.memory,
      (run) => run.l1.accesses,
      (run) => run.l2.misses,
      (run) => run.memory.writes,
      (run) => run.mesh.flitHops,
      (run) => run.mesh.acceptedRate,
      (run) => run.prefetch.bytes + 1,
      (run) => run.energy.joules,
    ])
      expect(errorOf(figureOf(sampled), figureOf(detailed)), String(figureOf)).toBeLessThan(0.05);
  });

  it("in the time that cores take to flush before a barrier", async () => {
    const set = {
      policy: "slice",
      "chip.memory.coherence": "program",
      "workload.frames": 60,
      "workload.cost.mean": "1 ms",
    };
    const runs = await both(set, { keep: ["span"] });
    const [sampled, detailed] = runs.map(({ records }) =>
      records.span
        .filter(({ state, task }) => state === "memory" && task === null)
        .reduce((sum, { startCycle, endCycle }) => sum + endCycle - startCycle, 0),
    );
    expect(runs[0].sampling.errorBound).toBeGreaterThan(0);
    expect(errorOf(sampled, detailed)).toBeLessThan(0.1);
  });

  it("in the latency of live streams", async () => {
    const [sampled, detailed] = await both({ "workload.live": { rate: "1200 fps", streams: 2 } });
    expect(sampled.sampling.detailedFrames).toBeLessThan(FRAMES);
    expect(errorOf(sampled.live.p50LatencyCycles, detailed.live.p50LatencyCycles)).toBeLessThan(0.02);
    expect(sampled.live.arrivedFrames).toBe(2 * FRAMES);
    expect(sampled.warnings.filter((text) => text.startsWith("sampling"))).toEqual([]);
  });

  it("or warns, if a stream is so near its limit that the errors add up", async () => {
    const set = { "workload.cost": { kind: "constant", value: "20000 cycles" } };
    const { fps } = await simulate(SCENARIO, { set });
    const { warnings } = await simulate(SCENARIO, { set: { ...set, "workload.live": { rate: `${fps} fps` } } });
    expect(warnings).toContainEqual(expect.stringMatching(/^sampling: .*latencies may be \d+% off/));
  });

  it("in its speed-up, and in the load of each link and memory controller", async () => {
    const [sampled, detailed] = await both({}, { baseline: true, keep: ["link", "resource"] });
    expect(errorOf(sampled.speedup, detailed.speedup)).toBeLessThan(0.02);
    const loadsOf = ({ records }) => [
      ...records.link.map(({ utilization }) => utilization),
      ...records.resource.filter(({ kind }) => kind === "homeTile").map(({ utilization }) => utilization),
      records.resource.reduce((sum, one) => sum + (one.kind === "memoryController" ? one.busyCycles : 0), 0),
    ];
    for (const [at, load] of loadsOf(detailed).entries())
      expect(errorOf(loadsOf(sampled)[at], load)).toBeLessThan(0.15);
  });
});

describe("a sampled run", () => {
  it("obeys the rules of a schedule", async () => {
    expect(
      checkInvariants(
        await loadScenario(SCENARIO, {
          set: { policy: "slice", "workload.frames": 100, "workload.cost.mean": "1 ms" },
        }),
      ),
    ).toEqual([]);
  });

  it("traces each task and message once, no packet of the caches, and gives the same summary", async () => {
    const { records, ...traced } = await simulate(SCENARIO, { keep: ["task", "frame", "packet"] });
    expect({ ...traced, records: {} }).toEqual(await simulate(SCENARIO));
    expect(records.frame.map(({ frame }) => frame)).toEqual([...Array(FRAMES).keys()]);
    expect(records.task).toHaveLength(FRAMES * 32);
    expect(new Set(records.packet.map(({ network }) => network))).toEqual(new Set(["user"]));
    expect(summaryText(await loadScenario(SCENARIO), traced)).toMatch(/frames in detail.*within.*\n.*scaled/);
  });

  it("runs every frame in detail if there are few, or if the estimate fails its test", async () => {
    // Which tile is a page's home decides each of these tiny frames' time.
    const erratic = { "chip.preset": "tile64", "chip.l2.size": "2 KiB", "workload.cost.mean": "10 cycles" };
    for (const set of [{ "workload.frames": 20 }, { ...erratic, "workload.size": { rows: 2, cols: 3 } }]) {
      const [{ sampling, events: _, ...sampled }, detailed] = await both(set);
      expect(sampling).toEqual({ detailedFrames: detailed.frames, errorBound: 0 });
      expect(detailed).toMatchObject(sampled);
    }
  });

  it("samples a plug-in only if that cuts the excerpt as it cuts the whole run", async () => {
    const boundWith = async (shift) => {
      const coreOf = `(block) => (Math.floor(block / 8) + ${shift}) % 4`;
      const text = `export default { create: () => ({ cut: (frame, plan) => plan.blocks({ coreOf: ${coreOf} }) }) };`;
      const policy = { module: join(scratchFolder({ "rows.mjs": text }), "rows.mjs") };
      const set = { policy, "workload.frames": 60, "workload.cost.mean": "1 ms" };
      return (await simulate(SCENARIO, { set })).sampling.errorBound;
    };
    expect(await boundWith("1")).toBeGreaterThan(0);
    expect(await boundWith("(frame.index < 40 ? 0 : 1)")).toBe(0);
  });

  it("needs video through caches, and says so", async () => {
    const [sampled, detailed] = await both({ "chip.dataPath": "none" });
    expect(sampled.sampling).toEqual({ detailedFrames: null, errorBound: null });
    expect(sampled.makespanCycles).toBe(detailed.makespanCycles);
    expect(sampled.warnings).toContainEqual(expect.stringMatching(/^sampling.*only video through caches/));
  });

  it("can be explained, with what-ifs that are sampled too", async () => {
    const set = { "workload.frames": 55, "workload.size": { rows: 2, cols: 3 }, "workload.cost.mean": "1 ms" };
    const scenario = await loadScenario(SCENARIO, { set: { ...set, "chip.l2.size": "8 KiB" } });
    const { whatIfs, verdict } = await explainScenario(scenario);
    expect(verdict.at(-1)).toMatch(/was sampled/);
    expect(whatIfs.filter(({ error }) => error?.includes("undefined"))).toEqual([]);
    expect(whatIfs.find(({ name }) => /equal/i.test(name)).speedup).toBeGreaterThan(1);
  });
});

it("optimize judges by the run in detail where sampling could decide a constraint", async () => {
  const set = { "workload.frames": 60, "workload.cost.mean": "40000 cycles" };
  const [sampled, detailed] = await both({ ...set, "chip.cores": 2 });
  expect(sampled.sampling.errorBound).toBeGreaterThan(0);
  const out = scratchFolder();
  const question = { minimize: "chip.cores", require: `fps>=${(sampled.fps + detailed.fps) / 2}` };
  const found = await optimizeScenario(SCENARIO, { ...question, set, vary: { "chip.cores": [2, 4] }, out, jobs: 1 });
  expect(found.best.settings["chip.cores"]).toBe(detailed.fps > sampled.fps ? 2 : 4);
  expect(found.best.summary.sampling.errorBound).toBeNull();
  expect(found.best.figures.fps).toBe(found.best.summary.fps);
  expect(found.tried[0].figures.fps).toBe(detailed.fps);
  expect((await simulate(join(out, "best.yaml"))).fps).toBe(found.best.summary.fps);
  expect(readFileSync(join(out, "tried.csv"), "utf8")).toMatch(/,meshModel,notes,warnings,error\n/);
  expect(JSON.parse(readFileSync(join(out, "optimization.json"))).samplingErrorBound).toBeGreaterThan(0);
});

describe("the plan", () => {
  async function planOf(set, cacheFrames, framesInFlight = 1) {
    const { workload } = (await loadScenario(SCENARIO, { set })).sampled;
    const { ownBytes } = new SamplingPlan([{ workload }], 1, 0, 1).outlines[0][0];
    return new SamplingPlan([{ workload }], 1, cacheFrames * ownBytes, framesInFlight);
  }

  it("runs the first frames until the caches have been filled twice, and each sample after its references", async () => {
    const plan = await planOf({ "workload.gop": "IBBP" }, 3.5);
    plan.drawTests(6, new RandomStream(1, ""));
    expect(plan.excerpt.slice(0, 7)).toEqual([0, 1, 2, 3, 4, 5, 6]);
    expect([plan.isWarm(6), plan.isUsual(7)]).toEqual([false, true]);
    for (const index of plan.tests)
      expect(plan.excerpt).toEqual(expect.arrayContaining([index - 1, ...plan.outlines[0][index].references]));
  });

  it("runs each test among the frames that overlap it, and the run's last frames as they are", async () => {
    const plan = await planOf({}, 1, 3);
    plan.drawTests(6, new RandomStream(1, ""));
    const wanted = plan.tests.flatMap((index) => [-3, -2, -1, 1, 2].map((offset) => index + offset));
    expect(plan.excerpt).toEqual(expect.arrayContaining([...wanted, FRAMES - 2, FRAMES - 1]));
    expect(plan.isWarm(FRAMES - 2)).toBe(false);
  });

  it("has a sample of each type of frame in each scene, before any test", async () => {
    const plan = await planOf({ "workload.cost": { kind: "trace", file: scenes() } }, 1);
    plan.drawTests(0, new RandomStream(1, ""));
    const kinds = plan.excerpt
      .filter((at) => plan.isWarm(at))
      .map((at) => `${at % 70 ? "P" : "I"}${Math.floor(at / 70)}`);
    expect(new Set(kinds)).toEqual(new Set(["P0", "I1", "P1", "I2", "P2"]));
  });

  it("interpolates between the samples with the nearest work, and never takes a frame for itself", () => {
    const samples = [50, 100, 200, 900].map((workCycles) => ({ pattern: "P", workCycles }));
    const likeOf = likenessAmong([...samples, { pattern: "I", workCycles: 125 }], new RandomStream(1, ""));
    const drawn = Array.from({ length: 4000 }, () => likeOf({ pattern: "P", workCycles: 125 }).workCycles);
    expect(new Set(drawn)).toEqual(new Set([100, 200]));
    expect(jStat.mean(drawn)).toBeCloseTo(125, -1);
    expect(likeOf(samples[3])).toBe(samples[2]);
  });
});

it("the bound is the far end of Student's interval, and 0.2% more", () => {
  const estimates = [103, 99, 101, 104, 98, 102];
  const [, upper] = jStat.tci(jStat.mean(estimates), 0.05, estimates);
  expect(errorBoundOf(Array(6).fill(100), estimates)).toBeCloseTo(upper / 100 - 1 + 0.002, 4);
});

it("a frame that took longer while the cores did as much more for others counts as no slower", () => {
  const plan = { outlines: [[{}]], excerpt: [0], tests: [0] };
  const [detailed, estimated] = [100, 150].map((cycles) => {
    const times = new FrameTimes(plan);
    times.opened(plan.outlines[0][0]);
    times.ledger = { workAtSpeedOneCycles: 4 * cycles };
    times.frame({ stream: null, tasks: 1, startCycle: 0, endCycle: cycles });
    return times;
  });
  expect([estimated.ofTests(), estimated.ofTests(detailed)]).toEqual([[150], [100]]);
});
