import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { searchData, sweepData } from "../../../sim/tools/report/sweep-data.ts";
import { sweepScenario } from "../../../sim/tools/sweep/sweep.ts";
import { CLI } from "../../support/cli.ts";
import { describeWithTools } from "../../support/tools.ts";
import { RANDOM_VIDEO, workspace } from "../sweep/support.ts";

const PARTS = `${RANDOM_VIDEO}sweep:
  seed: [7, 3]
  parts:
    shapes: { together: { workload.size.rows: [1, 2], workload.size.cols: [3, 2] } }
    rows: { workload.size.rows: [3] }
`;

describeWithTools("the command at a report's foot", ["bash"], () => {
  function inShell(folder, command) {
    const script = 'meshwave() { "$NODE" "$CLI" "$@"; }';
    const env = { ...process.env, NODE: process.execPath, CLI };
    const { status, stderr } = spawnSync("bash", ["-c", `${script}; ${command} --jobs 1`], { cwd: folder, env });
    expect(status, String(stderr)).toBe(0);
  }

  test("repeats a sweep with parts, --set, --vary, --together and --seeds", () => {
    const { folder, path, text } = workspace({ "my study.yaml": PARTS });
    const flags = `--set "name=it's \\$HOME" --vary chip.cores=1..2 --vary 'policy=serial,{ name: slice }' --together chip.cores,policy --seeds 2`;
    inShell(folder, `meshwave sweep "my study.yaml" ${flags} --out first`);
    inShell(folder, sweepData(path("first")).command);
    expect(text("again/study.json")).toBe(text("first/study.json"));
    expect(text("again/results.csv")).toBe(text("first/results.csv"));
  });

  test("repeats a program's sweep of a bundled scenario", async () => {
    const { folder, path, text } = workspace();
    const vary = { seed: [5, 2], "chip.transfer.setup": { from: "1 us", to: "2 us", count: 2 } };
    const set = { "workload.count": 5, "chip.cores": 2 };
    await sweepScenario("finite-source", { out: path("first"), vary, set, baseline: false, jobs: 1 });
    const { command } = sweepData(path("first"));
    expect(command).toMatch(/^meshwave sweep finite-source .* --no-baseline /);
    inShell(folder, command);
    expect(text("again/results.csv")).toBe(text("first/results.csv"));
  });

  test("repeats a search", () => {
    const { folder, path, text } = workspace();
    const grid = "--vary chip.cores=1..9 --vary workload.cost.mean=1us,2us,3us";
    const question =
      "--minimize chip.cores --maximize fps --require 'workload.cost.mean>=2000ns' --budget 6 --search-seed 9";
    inShell(folder, `meshwave optimize s.yaml ${grid} ${question} --out first`);
    inShell(folder, searchData(path("first")).command);
    expect(text("again/optimization.json")).toBe(text("first/optimization.json"));
  });
});
