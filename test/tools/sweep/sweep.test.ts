import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { sweepScenario } from "../../../sim/tools/sweep/sweep.ts";
import { CLI } from "../../support/cli.ts";
import { simulate, T, uniformVideo } from "../../support/simulate.ts";
import { plugin, RANDOM_VIDEO, workspace } from "./support.ts";

const sweepIn = (scenario, options) => sweepScenario(scenario, { out: workspace().path("out"), jobs: 1, ...options });

function flatten(object, prefix = "") {
  return Object.entries(object).flatMap(([key, value]) =>
    value !== null && typeof value === "object" ? flatten(value, `${prefix}${key}.`) : [[prefix + key, value]],
  );
}

test("a grid of cores and policies gives the closed-form speed-ups, as a table and as rows", () => {
  const scenario = {
    ...uniformVideo(5, 5, 1, "serial"),
    sweep: { "chip.cores": [1, 5], policy: ["serial", "wavefront"] },
  };
  const { run, rows, has } = workspace({ "s.json": JSON.stringify(scenario) });
  const { status, stdout, stderr } = run("sweep s.json --out out");
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(stdout).toMatch(/Speed-up by policy\n +chip.cores +serial +wavefront\n +1 +1.000 +1.000\n +5 +1.000 +1.923\n/);
  expect(stdout).toMatch(/Results are in out.results.csv\n$/);
  expect(rows("out/results.csv").map((row) => [row["chip.cores"], row.policy, row.makespanCycles / T])).toEqual([
    ["1", "serial", 25],
    ["1", "wavefront", 25],
    ["5", "serial", 25],
    ["5", "wavefront", 13],
  ]);
  expect(has("out/summary.csv")).toBe(false);
});

test("each row holds every number that a single run of its point gives", async () => {
  const { run, rows, path } = workspace();
  run("sweep s.yaml --set chip=c80 --vary chip.cores=1,3 --vary chip.transfer.setup=1us,500ns --vary seed=9,4 --out o");
  const results = rows("o/results.csv");
  expect(results).toHaveLength(8);
  for (const {
    "chip.cores": cores,
    "chip.transfer.setup (us)": setup,
    error,
    warnings,
    notes,
    meshModel,
    ...row
  } of results) {
    const set = { chip: "c80", "chip.cores": cores, "chip.transfer.setup": `${setup} us`, seed: row.seed };
    const {
      version: _version,
      warnings: expected,
      ...summary
    } = await simulate(path("s.yaml"), { set, baseline: true });
    expect(row).toEqual(
      Object.fromEntries(flatten(summary).map(([key, value]) => [key, value === null ? "" : `${+value}`])),
    );
    expect([error, notes, meshModel, warnings]).toEqual(["", "", "", expected.join(" | ")]);
  }
});

test("a combination that cannot run is a row with its error, and the exit status is 1", () => {
  const { run, rows } = workspace({ "s.yaml": RANDOM_VIDEO.replace("wavefront", "{ name: mbg, rows: 2, cols: 3 }") });
  const { status, stdout, stderr } = run("sweep s.yaml --vary chip.cores=4,6 --seeds 2 --out out");
  const error = "policy.rows: 2×3 groups need 6 cores, but the chip has 4.";
  expect(status).toBe(1);
  expect(stdout).toMatch(/4 +failed/);
  expect(stderr).toContain(`2 of 4 runs failed.\n  At chip.cores 4, 2 runs: ${error}`);
  expect(rows("out/results.csv").map((row) => [row.error, row.speedup > 0])).toEqual([
    [error, false],
    [error, false],
    ["", true],
    ["", true],
  ]);
  expect(rows("out/summary.csv")[0]).toMatchObject({ seeds: "0", failed: "2", "speedup.mean": "", error });
});

test.each([
  ["--vary chip.cores=1..300,0", /--vary chip.cores=1..300,0: chip.cores: must be from 1/],
  ["--vary chip.core=1,2", /chip.core: unknown key. Did you mean "cores"/],
  ["--set workload.cost.kind=constant --vary workload.cost.valeu=1us,2us", /Did you mean "value"/],
  ["--vary policy=serial,mbg --set policy.row=2", /policy.row: unknown key/],
  ["--vary chip.cores=1,2 --set workload.size=null", /workload.size: is missing/],
  ["--jobs 0", /--jobs: expected a whole number/],
  ["--shard 0/2", /i from 1 to n/],
  ["--slurm -- --array=1-9", /cannot be passed to sbatch/],
])("the mistake in %s stops the sweep before anything is written", (flags, message) => {
  const { run, has } = workspace();
  const { status, stdout, stderr } = run(
    `sweep s.yaml --out out --jobs 1 ${flags}`.replace("--jobs 1 --jobs", "--jobs"),
  );
  expect(stderr).toMatch(message);
  expect({ status, stdout, written: has("out") }).toEqual({ status: 2, stdout: "", written: false });
});

test("the base point need not be valid, and a policy ignores the keys that only its rivals have", async () => {
  const { policy: _policy, ...incomplete } = uniformVideo(4, 4, 0, "");
  const vary = { "chip.cores": [4], policy: ["wavefront", "mbg"], "policy.rows": [1, 2] };
  const { points } = await sweepIn(incomplete, { vary, set: { "policy.cols": 1 } });
  const runs = points.map(({ runs: [run] }) => run);
  expect(runs.map(({ metrics }) => metrics.makespanCycles / T)).toEqual([10, 10, 16, 8]);
  expect(runs.map(({ warnings }) => /policy.rows: is ignored/.test(warnings))).toEqual([true, true, false, false]);
});

test("a scenario without axes is one point, and baseline: false leaves out the speed-up", async () => {
  const { points } = await sweepIn(uniformVideo(5, 5, 5, "wavefront"), { baseline: false });
  expect(points).toMatchObject([{ cells: [], runs: [{ metrics: { makespanCycles: 13 * T, speedup: null } }] }]);
});

test("a baseline runs once for all points that share it, across workers, shards and resumes", () => {
  const counting = `import fs from "node:fs";
    import { CATALOG } from ${JSON.stringify(new URL("../../../dist/models/index.js", import.meta.url))};
    const { video } = CATALOG.workloads;
    export default { ...video, create(settings, context) {
      const workload = video.create(settings, context);
      return { ...workload, open(simulation) {
        fs.appendFileSync("cores.log", context.chip.cores + "\\n");
        return workload.open(simulation);
      } };
    } };`;
  const { run, text } = workspace({
    "w.mjs": counting,
    "s.yaml": RANDOM_VIDEO.replace("kind: video", "module: ./w.mjs"),
  });
  const sweep =
    "sweep s.yaml --vary chip.cores=2,3 --vary policy=mbg,slice --vary workload.frames=1,2 --seeds 3 --jobs 2";
  for (const shard of [" --shard 1/3", " --shard 3/3", "", ""])
    expect(run(`${sweep} --out out${shard}`).status).toBe(0);
  const cores = text("cores.log").trim().split("\n");
  expect(cores.filter((count) => count === "1")).toHaveLength(2 * 3);
  expect(cores).toHaveLength(2 * 3 + 8 * 3);
});

test("a plug-in that throws, exits or exhausts its worker fails only its own rows, which are tried again", () => {
  const faults = `if (process.env.FAULTS) {
        if (settings.mode === 1) throw new RangeError("two\\nlines");
        if (settings.mode === 2) process.exit(0);
        if (settings.mode === 3) for (const hoard = []; ; ) hoard.push(Array(10_000).fill(0.5));
      }`;
  const { run, rows, folder, text } = workspace({ "p.mjs": plugin(faults) });
  const sweep = "sweep s.yaml --set policy=./p.mjs --vary policy.mode=0..4 --jobs 1 --out out";
  const env = { ...process.env, FAULTS: "1" };
  const { status } = spawnSync(process.execPath, ["--max-old-space-size=48", CLI, ...sweep.split(" ")], {
    cwd: folder,
    env,
  });
  expect(status).toBe(1);
  expect(rows("out/results.csv").map(({ error }) => error)).toEqual([
    "",
    expect.stringContaining("two lines"),
    expect.stringContaining("process.exit(0)"),
    expect.stringMatching(/the worker died.*memory/),
    "",
  ]);
  const failed = text("out/results.csv");
  expect(run(sweep)).toMatchObject({ status: 0, stderr: expect.stringContaining("Resuming: 3 of 6") });
  expect(rows("out/results.csv").map(({ speedup }) => speedup)).toEqual(Array(5).fill("1"));
  expect(text("out/previous-1/results.csv")).toBe(failed);
});

test("traffic is shown by its latency, and a saturated point says so", () => {
  const workload = { kind: "traffic", pattern: "transpose", warmupCycles: 100, measureCycles: 500 };
  const { run } = workspace({ "s.json": JSON.stringify({ chip: { preset: "tile64", cores: 16 }, workload }) });
  const { stdout } = run("sweep s.json --vary workload.rate=0.1,0.9 --jobs 1 --out out");
  expect(stdout).toMatch(/workload.rate +Latency \(cycles\).*\n +0.1 +[\d.]+ .*\n +0.9 +saturated/);
});
