import { readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { CORE_STATES } from "../../../sim/engine/runtime/records.ts";
import { explainScenario, loadScenario } from "../../../sim/index.ts";
import { runToFolder } from "../../../sim/io/output/run-folder.ts";
import { pack, runData } from "../../../sim/tools/report/folder-data.ts";
import { unpackTimeline } from "../../../sim/tools/report/page/run/spans.ts";
import { unpack } from "../../../sim/tools/report/page/unpack.ts";
import { writeReport } from "../../../sim/tools/report/report.ts";
import { sweepData } from "../../../sim/tools/report/sweep-data.ts";
import { embeddedBytes } from "../../../sim/tools/report/traces.ts";
import { meshwave, scratchFolder } from "../../support/cli.ts";
import { uniformVideo } from "../../support/simulate.ts";

async function runFolder(scenario, traces = ["tasks", "spans", "activity", "frames", "cores"]) {
  const folder = scratchFolder();
  runToFolder(await loadScenario(scenario), folder, { baseline: false, traces });
  return folder;
}

const randomVideo = (size, frames, cores) => ({
  chip: { preset: "tilepro64", cores, dataPath: "none" },
  workload: { kind: "video", size, frames, cost: { kind: "lognormal", mean: "400000 cycles", cv: 0.9 } },
  policy: "wavefront",
});

test("packed numbers come back as they were", async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(fc.oneof(fc.maxSafeInteger(), fc.integer({ min: -200, max: 200 }))), async (values) => {
      expect([...(await unpack(pack(values)))]).toEqual(values);
    }),
  );
});

test("a run beyond the budget is cut down to it, and keeps every total", async () => {
  const folder = await runFolder(randomVideo("cif", 8, 4));
  expect(runData(folder)).toMatchObject({ timeline: { windowCycles: null }, tasks: { frames: 8 } });

  const { timeline, tasks, cores, activity, summary } = runData(folder, {
    spanBytes: 4000,
    taskBytes: 9000,
    frames: 99,
  });
  expect(embeddedBytes([timeline.states, timeline.lengths])).toBeLessThan(4000);
  expect(timeline.windowCycles).toBeGreaterThan(0);
  for (const [core, { states, endCycles }] of (await unpackTimeline(timeline)).cores.entries()) {
    const totals = Object.fromEntries(CORE_STATES.map((state) => [state, 0]));
    for (const [span, state] of states.entries())
      totals[CORE_STATES[state]] += endCycles[span] - (endCycles[span - 1] ?? 0);
    expect(cores[core]).toMatchObject(totals);
  }
  expect(embeddedBytes(tasks)).toBeLessThan(9000);
  expect(tasks.frames).toBeGreaterThan(0);
  expect((await unpack(tasks.coreSteps)).length).toBe(tasks.frames * 396);

  const { steps, isAggregated } = activity;
  const work = steps.reduce(
    (sum, { cycle, mean }, index) => sum + mean * ((steps[index + 1]?.cycle ?? summary.makespanCycles) - cycle),
    0,
  );
  expect([isAggregated, work / summary.workCycles]).toEqual([true, expect.closeTo(1, 9)]);
});

test("the report of 30 frames of 1080p on 64 cores is under 15 MB, with every span and frame", async () => {
  const path = writeReport(await runFolder(randomVideo("1080p", 30, 64), ["tasks", "spans"]));
  expect(statSync(path).size).toBeLessThan(15e6);
  const { timeline, tasks } = JSON.parse(/type="application\/json">([^<]*)</.exec(readFileSync(path, "utf8"))[1]);
  expect([timeline.windowCycles, tasks.frames]).toEqual([null, 30]);
});

test("a sweep beyond the budget keeps evenly spaced points, and says so", () => {
  const folder = scratchFolder({ "s.json": JSON.stringify(uniformVideo(1, 1, 1, "serial")) });
  meshwave(["sweep", "s.json", "--vary", "workload.frames=1,2,3,4,5,6", "--jobs", "1", "--out", "out"], {
    cwd: folder,
  });
  const { metrics } = sweepData(join(folder, "out"));
  const { axes, points, warnings } = sweepData(join(folder, "out"), 3 * metrics.length);
  expect(axes[0].variables[0].cells).toEqual([1, 3, 5]);
  expect(points.map(({ at, means }) => [at[0], means[metrics.indexOf("frames")]])).toEqual([
    [0, 1],
    [1, 3],
    [2, 5],
  ]);
  expect(warnings[0]).toContain("3 of 6 points");
});

test("the report carries its libraries' licences, and the command writes the same bytes", async () => {
  const folder = await runFolder(uniformVideo(2, 2, 2, "wavefront"));
  const html = readFileSync(writeReport(folder), "utf8");
  expect(html).toMatch(/@observablehq\/plot [\d.]+\s+Copyright .* Observable, Inc/);
  expect(html).toMatch(/d3-scale [\d.]+\s+Copyright .* Mike Bostock/);
  rmSync(join(folder, "report.html"));
  expect(readFileSync(meshwave(["report", folder]).stdout.trim(), "utf8")).toBe(html);
});

test.each([
  ["spans.csv", (text) => text.replace(/[^\n]+\n$/, ""), /spans.csv: the spans of core \d do not end at the makespan/],
  ["spans.csv", (text) => text.replace(/\n[^\n]+/, ""), /spans.csv:\d+: this span does not follow/],
  ["spans.csv", (text) => text.replace("compute", "busy"), /spans.csv:\d+: the state is none of/],
  ["tasks.csv", (text) => text.replace("1600", "many"), /tasks.csv:2: column endCycle: expected a number, not "many"/],
  ["tasks.csv", (text) => text.replace(/[^\n]+\n$/, ""), /tasks.csv: it has 3 tasks, but the run had 4/],
  ["cores.csv", (text) => text.replaceAll(",", ";"), /cores.csv:1: the header has no column core/],
  ["activity.csv", () => "", /activity.csv: is empty/],
  ["summary.json", (text) => text.slice(0, 50), /summary.json: is not JSON/],
  ["summary.json", () => "[]", /summary.json: has no key formatVersion/],
  ["setup.json", () => '{"formatVersion": 99}', /setup.json: a newer meshwave/],
])("a damaged %s is refused by name: %$", async (name, damage, message) => {
  const folder = await runFolder(uniformVideo(2, 2, 2, "wavefront"));
  writeFileSync(join(folder, name), damage(readFileSync(join(folder, name), "utf8")));
  expect(() => writeReport(folder)).toThrow(
    expect.objectContaining({ name: "InputError", message: expect.stringMatching(message) }),
  );
});

test("the assumptions of another result are refused", async () => {
  const folder = await runFolder(uniformVideo(2, 2, 2, "wavefront"));
  const explanation = await explainScenario(await loadScenario(uniformVideo(2, 3, 2, "wavefront")), { whatIfs: false });
  expect(() => writeReport(folder, { explanation })).toThrow(/now gives another result/);
});

test("anything but a folder of results is bad input", () => {
  const folder = scratchFolder({ "notes.txt": "", "both/summary.json": "", "both/study.json": "" });
  expect(() => writeReport(join(folder, "notes.txt"))).toThrow(/is a file/);
  expect(() => writeReport(join(folder, "both"))).toThrow(/holds both/);
  expect(() => writeReport(folder)).toThrow(/holds neither/);
  const { status, stderr } = meshwave(["report", "nowhere"], { cwd: folder });
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^meshwave: nowhere: there is no such folder[^\n]*\n$/)]);
});
