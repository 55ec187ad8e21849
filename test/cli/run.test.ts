import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { CLI, meshwave, scratchFolder } from "../support/cli.ts";
import { T, uniformVideo } from "../support/simulate.ts";

const WAVE = JSON.stringify(uniformVideo(5, 5, 3, "wavefront"));
const RANDOM = `chip: { preset: tilepro64, cores: 4, dataPath: dma }
workload: { kind: video, size: 96x64, frames: 3, cost: { kind: exponential, mean: 2 us } }
policy: mbg
sweep: { chip.cores: [4, 8] }`;

const read = (...path) => readFileSync(join(...path), "utf8");
const table = (...path) => parse(read(...path), { columns: true, cast: true });

test("the terminal summary gives the makespan and the speed-up", () => {
  const { stdout, status } = meshwave(["run", "w.json"], { cwd: scratchFolder({ "w.json": WAVE }) });
  expect(stdout).toMatch(/Makespan +20,800 cycles, 20.8 µs/);
  expect(stdout).toMatch(/Speed-up +1.923× one core/);
  expect(status).toBe(0);
});

test("--set may stand before the file, and --no-baseline leaves the speed-up out", () => {
  const { stdout } = meshwave(["run", "--set", "chip.cores=1", "w.json", "--json", "--no-baseline"], {
    cwd: scratchFolder({ "w.json": WAVE }),
  });
  expect(JSON.parse(stdout)).toMatchObject({ formatVersion: 1, seed: 1, makespanCycles: 25 * T, speedup: null });
});

test("one seed gives the same bytes, with traces or without, and from the resolved scenario", () => {
  const cwd = scratchFolder({ "s.yaml": RANDOM });
  const run = (...args) => meshwave(["run", "--json", ...args], { cwd });
  const plain = run("s.yaml", "--set", "seed=7");
  expect(plain.stderr).toMatch(/base point.*chip.cores/);
  expect(run("s.yaml", "--set", "seed=7", "--out", "a").stdout).toBe(plain.stdout);
  expect(read(cwd, "a/summary.json")).toBe(plain.stdout);
  run("a/scenario.resolved.yaml", "--out", "b");
  for (const file of readdirSync(join(cwd, "a"))) expect(read(cwd, "b", file), file).toBe(read(cwd, "a", file));
  expect(JSON.parse(run("s.yaml").stdout).workCycles).not.toBe(JSON.parse(plain.stdout).workCycles);
});

test("the traces agree with the summary", () => {
  const cwd = scratchFolder({ "s.yaml": RANDOM });
  const summary = JSON.parse(meshwave(["run", "s.yaml", "--json", "--out", "."], { cwd }).stdout);
  const sum = (rows, column) => rows.reduce((total, row) => total + row[column], 0);
  expect(read(cwd, "tasks.csv")).toMatch(/^task,frame,row,col,stage,core,readyCycle,startCycle,endCycle,/);
  expect(read(cwd, "packets.csv")).toMatch(/^packet,src,dst,flits,createdCycle,arrivalCycle,/);
  expect(table(cwd, "tasks.csv")).toHaveLength(summary.tasks);
  expect(table(cwd, "packets.csv")).toHaveLength(summary.mesh.packets);
  expect(sum(table(cwd, "links.csv"), "flits")).toBe(summary.mesh.flitHops);
  expect(sum(table(cwd, "transfers.csv"), "bytes")).toBe(summary.transfer.bytes);
  expect(sum(table(cwd, "cores.csv"), "barrier")).toBe(summary.breakdown.barrier);
  expect(sum(table(cwd, "frames.csv"), "workCycles")).toBe(summary.workCycles);
  expect(table(cwd, "activity.csv").at(-1).activeCores).toBe(0);
});

test("the Trace Event file has nested spans on each row, and paired async spans", () => {
  const cwd = scratchFolder({ "s.yaml": RANDOM });
  const summary = JSON.parse(
    meshwave(["run", "s.yaml", "--json", "--out", "o", "--traces", "perfetto"], { cwd }).stdout,
  );
  const events = JSON.parse(read(cwd, "o/trace.json")).traceEvents;
  const spans = events
    .filter(({ ph }) => ph === "X")
    .map(({ tid, ts, dur }) => ({ tid, from: Math.round(ts * 1000), to: Math.round((ts + dur) * 1000) }));
  const crossing = spans.filter((a) =>
    spans.some((b) => a.tid === b.tid && a.from < b.from && b.from < a.to && a.to < b.to),
  );
  expect(crossing).toEqual([]);
  expect(Math.max(...spans.map(({ to }) => to))).toBe(Math.round(summary.seconds * 1e9));
  expect(events.filter(({ cat }) => cat === "task")).toHaveLength(summary.tasks);
  for (const phase of "be")
    expect(events.filter(({ cat, ph }) => cat === "transfer" && ph === phase)).toHaveLength(summary.transfer.requests);
  expect(existsSync(join(cwd, "o/tasks.csv"))).toBe(false);
});

test("another run's results are moved aside, and a failed run changes nothing", () => {
  const stuck = "export default { create: () => ({ cut: (frame, plan) => plan.blocks(), assign() {} }) };";
  const cwd = scratchFolder({ "w.json": WAVE, "stuck.mjs": stuck });
  const run = (...args) => meshwave(["run", "w.json", "--out", "o", ...args], { cwd });
  run();
  const files = readdirSync(join(cwd, "o"));
  const first = read(cwd, "o/summary.json");
  expect(run().stderr).not.toMatch(/previous/);
  expect(run("--set", "policy.module=./stuck.mjs")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^meshwave: deadlock/),
  });
  expect(readdirSync(join(cwd, "o"))).toEqual(files);
  expect(run("--set", "chip.cores=2").stderr).toMatch(/now in o.previous-1/);
  expect(read(cwd, "o/previous-1/summary.json")).toBe(first);
});

test.each([
  [["run", "w.json", "--set", "chip.cores=0"], /--set chip.cores=0: chip.cores: must be from 1 to 1024/],
  [["run", "w.json", "--set", "chip.cores"], /expected path=value/],
  [["run", "w.json", "--set", "chip..cores=1"], /is not a path/],
  [["run", "w.json", "--set", "chip.cores=[1"], /--set chip.cores=\[1: not valid YAML/],
  [["run", "w.json", "--set", "chip.__proto__.x=1"], /chip.__proto__: unknown key/],
  [["run", "w.json", "--set"], /set/],
  [["run", "w.json", "--jsno"], /Unknown argument: jsno/],
  [["run", "w.json", "--out", "w.json"], /w.json: cannot hold results: it is not a folder/],
  [["run", "w.json", "--out", "a", "--out", "b"], /--out is given more than once/],
  [["run", "w.json", "--out", "a", "--traces", "task"], /Did you mean "tasks"/],
  [["run", "none.yaml"], /none.yaml: no such file/],
  [["rnu"], /Did you mean run/],
  [["list", "mgb"], /Did you mean "mbg"/],
  [["init", "w.json"], /exists already/],
  [[], /name a command/],
])("%j gives one line and status 2", (args, message) => {
  const { status, stdout, stderr } = meshwave(args, { cwd: scratchFolder({ "w.json": WAVE }) });
  expect(stderr).toMatch(message);
  expect([status, stdout, stderr.split("\n").length]).toEqual([2, "", 2]);
});

test.each(["scenario.yaml", "mine.json"])("init writes a %s that runs", (file) => {
  const cwd = scratchFolder();
  meshwave(["init", file], { cwd });
  expect(JSON.parse(meshwave(["run", file, "--json", "--no-baseline"], { cwd }).stdout)).toMatchObject({
    tasks: 3 * 18 * 22,
    warnings: [],
  });
});

test("list shows models, their parameters and the bundled scenarios", () => {
  const { stdout } = meshwave(["list"]);
  for (const word of [
    "tilepro64",
    "chip.transfer.bandwidth",
    "dynamic-region",
    "policy.rows",
    "workload.cost.scale",
    "four-policies",
  ])
    expect(stdout).toContain(word);
  expect(meshwave(["list", "mbg"]).stdout).not.toContain("tilepro64");
});

test.each([
  ["run", "sweep"],
  ["sweep", "run"],
])("a %s's folder is refused to a %s", (first, second) => {
  const cwd = scratchFolder({ "w.json": WAVE });
  const into = (command) =>
    meshwave([command, "w.json", "--out", "o", ...(command === "sweep" ? ["--vary", "chip.cores=1,2"] : [])], { cwd });
  expect(into(first).status).toBe(0);
  expect(into(second)).toMatchObject({ status: 2, stderr: expect.stringContaining(`o holds a ${first}`) });
});

test("a run that is long enough to change how V8 compiles gives the formula's makespan, and no complaint", () => {
  const folder = scratchFolder({ "long.json": JSON.stringify(uniformVideo(50, 100, 50, "wavefront")) });
  const args = ["run", "long.json", "--set", "workload.frames=400", "--no-baseline", "--json"];
  const { stdout, stderr } = meshwave(args, { cwd: folder });
  expect(JSON.parse(stdout).makespanCycles).toBe(400 * (100 + 2 * 49) * T);
  expect(stderr.replaceAll(/^Simulating.*\n/gm, "")).toBe("");
});

test("V8 accepts the code cache that the build wrote", () => {
  const cache = readdirSync(dirname(CLI)).find((name) => name.endsWith(".cache"));
  const program = `const cachedData = fs.readFileSync(process.argv[1]);
    new vm.Script(fs.readFileSync("cli.cjs", "utf8"), { cachedData }).cachedDataRejected`;
  const { stdout } = spawnSync(process.execPath, ["-p", program, cache], { cwd: dirname(CLI), encoding: "utf8" });
  expect(stdout.trim()).toBe("false");
});
