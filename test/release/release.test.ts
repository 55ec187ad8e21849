import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { CATALOG } from "../../models/index.ts";
import * as library from "../../sim/index.ts";
import { packagePath, VERSION } from "../../sim/io/package.ts";
import { Files } from "../../sim/tools/playground/page/files.ts";
import { readLink } from "../../sim/tools/playground/page/link.ts";
import { Simulator } from "../../sim/tools/playground/simulator/simulator.ts";
import { meshwave, scratchFolder } from "../support/cli.ts";
import laterNames from "./stored/0.2.0/names.json" with { type: "json" };
import names from "./stored/names.json" with { type: "json" };

const STUDY = "sweep video.yaml --vary chip.cores=1,2 --vary policy=wavefront,diagonal --seeds 2 --jobs 1 --out study";

/** A user's project with a copy of this folder. Paths and commands start from its stored/. */
function project() {
  const root = scratchFolder({ "package.json": '{ "type": "module" }' });
  cpSync(import.meta.dirname, root, { recursive: true });
  const path = (...parts) => join(root, "stored", ...parts);
  const text = (file) => readFileSync(path(file), "utf8");
  return {
    root,
    path,
    text,
    rows: (file) => parse(text(file), { columns: true }),
    run(line, status = 0) {
      const result = meshwave(line.split(" "), { cwd: path() });
      expect(result.status, result.stderr).toBe(status);
      return result;
    },
    reportOf: (folder) =>
      JSON.parse(
        /"application\/json">(.*?)<\/script>/s.exec(readFileSync(library.writeReport(path(folder)), "utf8"))[1],
      ),
  };
}

function filesIn(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((file) => statSync(join(folder, file)).isFile());
  return Object.fromEntries(files.map((file) => [file, readFileSync(join(folder, file), "utf8")]));
}

const stored = (folder) => filesIn(join(import.meta.dirname, "stored", folder));
const keysOf = (object, prefix = "") =>
  Object.entries(object).flatMap(([key, value]) =>
    value?.constructor === Object ? keysOf(value, `${prefix}${key}.`) : prefix + key,
  );

describe("the release's run folder", () => {
  test("makes a report with every trace", () => {
    const { reportOf, text, rows } = project();
    const data = reportOf("run");
    expect(data.summary).toMatchObject(JSON.parse(text("run/summary.json")));
    for (const trace of ["cores", "links", "resources", "frames"])
      expect(data[trace]).toHaveLength(rows(`run/${trace}.csv`).length);
    expect(data.timeline.spansOfCore.reduce((sum, spans) => sum + spans)).toBe(rows("run/spans.csv").length);
    expect(data.tasks.frames).toBe(2);
    expect(data.activity.steps).toHaveLength(rows("run/activity.csv").length);
  });

  test("runs again with the same settings and work, and every key and column that it had", () => {
    const { run, text } = project();
    run("run run/scenario.resolved.yaml --out again");
    const json = (file) => [JSON.parse(text(`run/${file}`)), JSON.parse(text(`again/${file}`))];
    const [[before, after], [setupBefore, setupAfter]] = [json("summary.json"), json("setup.json")];
    expect(setupAfter).toMatchObject(setupBefore);
    expect(keysOf(after)).toEqual(expect.arrayContaining(keysOf(before)));
    expect(after).toMatchObject({ workCycles: before.workCycles, tasks: before.tasks, frames: before.frames });
    const header = (file) => text(file).split("\n")[0].split(",");
    for (const file of Object.keys(stored("run")).filter((name) => name.endsWith(".csv")))
      expect(header(`again/${file}`).slice(0, header(`run/${file}`).length)).toEqual(header(`run/${file}`));
  });

  test("is not lost to a new run in its place", () => {
    const { run, path } = project();
    run("run video.yaml --set seed=9 --out run");
    expect(filesIn(path("run/previous-1"))).toEqual(stored("run"));
  });
});

describe("the release's study", () => {
  test("is read and reported with the numbers of its results.csv", () => {
    const { path, rows, reportOf } = project();
    const study = library.readStudy(path("study"));
    const runs = study.points.flatMap((point) => point.runs);
    expect(runs).toHaveLength(8);
    for (const [index, row] of rows("study/results.csv").entries())
      for (const name of study.metrics) expect(String(runs[index].metrics[name] ?? ""), name).toBe(row[name]);
    const { metrics, points } = reportOf("study");
    for (const [index, row] of rows("study/summary.csv").entries())
      expect(points[index].means[metrics.indexOf("speedup")]).toBeCloseTo(Number(row["speedup.mean"]), 4);
  });

  test.each([STUDY, "sweep study/study.json --out study"])("opens unchanged, with a warning: %s", (command) => {
    const { run, path } = project();
    const { stdout, stderr } = run(command);
    expect(stderr).toMatch(/warning: study holds .* another build .*--replace/);
    expect(stdout).toContain("diagonal");
    expect(filesIn(path("study"))).toEqual(stored("study"));
  });

  test.each([
    [`${STUDY} --replace`, 8],
    [STUDY.replace("--seeds 2", "--seeds 3"), 12],
  ])("is kept whole, and none of its runs is reused: %s", (command, count) => {
    const { run, path, rows } = project();
    expect(run(command).stderr).not.toContain("Resuming");
    expect(filesIn(path("study/previous-1"))).toEqual(stored("study"));
    expect(rows("study/results.csv")).toHaveLength(count);
  });

  test("is not taken for the answer to another question", () => {
    const { run, path } = project();
    for (const flag of ["--no-baseline", "--set chip.clock=1GHz"]) run(`${STUDY} ${flag}`, 2);
    expect(filesIn(path("study"))).toEqual(stored("study"));
  });

  test("is repeated from its record, with every column that it had", () => {
    const { run, rows } = project();
    expect(run("sweep study/study.json --jobs 1 --out again").stderr).toContain("the version of meshwave");
    for (const file of ["results.csv", "summary.csv", "comparisons.csv"])
      expect(Object.keys(rows(`again/${file}`)[0])).toEqual(expect.arrayContaining(keysOf(rows(`study/${file}`)[0])));
    const work = (folder) => rows(`${folder}/results.csv`).map(({ workCycles }) => workCycles);
    expect(work("again")).toEqual(work("study"));
  });
});

describe("the release's unfinished study", () => {
  test("gives its rows so far, and merges with the release's other shard", () => {
    const { run, rows } = project();
    run("merge unfinished --partial", 1);
    expect(rows("unfinished/partial.csv").length).toBeGreaterThan(0);
    run("merge unfinished rest --out whole");
    expect(rows("whole/results.csv")).toMatchObject(rows("merged.csv"));
  });

  test("starts afresh beside its old runs, and never mixes with new ones", () => {
    const { run, path, rows } = project();
    expect(run("sweep fan.yaml --shard 2/2 --jobs 1 --out unfinished", 2).stderr).toContain("version of meshwave");
    expect(run("sweep fan.yaml --jobs 1 --out unfinished").stderr).toMatch(/another build.*\n.*previous-1/);
    expect(filesIn(path("unfinished/previous-1"))).toEqual(stored("unfinished"));
    // A fork and a join around `width` tasks, of 100 cycles each.
    const cycles = [1, 2, 4].flatMap((cores) => [4, 8].map((width) => String(100 * (2 + width / cores))));
    expect(rows("unfinished/results.csv").map(({ makespanCycles }) => makespanCycles)).toEqual(cycles);
    expect(run("merge unfinished rest --out mixed", 2).stderr).toContain("version of meshwave");
  });
});

describe("what 0.2.0 stored", () => {
  const load = (file, set) => library.loadScenario(join(import.meta.dirname, "stored/0.2.0", file), { set });
  async function recordsOf(file, kind) {
    const records = [];
    library.runScenario(await load(file), { subscribers: [{ [kind]: (record) => records.push({ ...record }) }] });
    return records;
  }

  test("a search is reported whole, and its winner runs", async () => {
    const { reportOf, text } = project();
    const found = JSON.parse(text("0.2.0/search/optimization.json"));
    expect(reportOf("0.2.0/search")).toMatchObject({ kind: "search", found });
    expect(library.runScenario(await load("search/best.yaml"))).toMatchObject({ cores: 3, makespanCycles: 1300 });
  });

  test("a search is asked another question in its folder, and the old answer is kept", async () => {
    const { run, text } = project();
    run("optimize 0.2.0/search.yaml --minimize chip.cores --require makespanCycles<=2500 --jobs 1 --out 0.2.0/search");
    for (const file of ["optimization.json", "best.yaml", "tried.csv"])
      expect(text(`0.2.0/search/previous-1/${file}`)).toBe(stored("0.2.0/search")[file]);
    const [before, after] = ["previous-1/", ""].map((folder) => text(`0.2.0/search/${folder}optimization.json`));
    expect(keysOf(JSON.parse(after))).toEqual(expect.arrayContaining(keysOf(JSON.parse(before))));
    expect(JSON.parse(after).best.settings).toEqual({ "chip.cores": 1 });
  });

  test("a replacement rule keeps half of a loop that is twice the cache", async () => {
    expect(library.runScenario(await load("replacement.yaml")).l2).toMatchObject({ accesses: 64, misses: 32 + 16 });
  });

  test("an arbiter serves the last core first", async () => {
    expect((await recordsOf("arbiter.yaml", "transfer")).map(({ core }) => core)).toEqual([2, 1, 0]);
  });

  test("a routing goes along Y first", async () => {
    const used = (await recordsOf("routing.yaml", "link")).filter(({ flits }) => flits > 0);
    expect(used.map(({ src, dst }) => `${src}>${dst}`).sort()).toEqual(["0>2", "2>3"]);
  });

  test.each(["flow.yaml", "flow/scenario.resolved.yaml"])("%s does the same work in about that time", async (file) => {
    const before = JSON.parse(stored("0.2.0/flow")["summary.json"]);
    const after = library.runScenario(await load(file));
    expect(keysOf(after)).toEqual(expect.arrayContaining(keysOf(before)));
    expect(after).toMatchObject({ workCycles: 6 * 5000, tasks: 6, l1: { accesses: before.l1.accesses } });
    expect(Math.abs(after.makespanCycles / before.makespanCycles - 1)).toBeLessThan(0.1);
  });

  test("a run under flow is reported with its own numbers", () => {
    const { reportOf, text, rows } = project();
    const data = reportOf("0.2.0/flow");
    expect(data.summary).toMatchObject(JSON.parse(text("0.2.0/flow/summary.json")));
    for (const trace of ["cores", "links", "resources", "frames"])
      expect(data[trace]).toHaveLength(rows(`0.2.0/flow/${trace}.csv`).length);
  });

  test("a playground's link runs both its policies on its file", async () => {
    const files = new Files();
    const { setup, isCut } = readLink(stored("0.2.0")["link.txt"].trim(), files);
    expect(setup).toMatchObject({ name: "fork", text: expect.stringMatching(/^# Fork & join, 100% ±0\n/) });
    expect(isCut).toBe(false);
    const job = { ...setup, version: VERSION, files: files.namedIn(setup), isConfirmed: false };
    const { lanes } = await new Simulator(CATALOG).do(job, () => {});
    // Tasks of 200 and 300 cycles follow one of 100.
    expect(lanes.map(({ policy, summary }) => `${policy} ${summary.makespanCycles}`)).toEqual([
      "heft 400",
      "serial 600",
    ]);
  });
});

describe("what was written for the release", () => {
  test("type-checks and runs", () => {
    const { root, run } = project();
    mkdirSync(join(root, "node_modules"));
    symlinkSync(packagePath(), join(root, "node_modules/meshwave"), "junction");
    const node = (...args) => {
      const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: root, encoding: "utf8" });
      expect(status, stdout + stderr).toBe(0);
      return stdout;
    };
    const options = "--strict --module nodenext --target es2023".split(" ");
    node(
      packagePath("node_modules/typescript/bin/tsc"),
      ...options,
      "rows.ts",
      "program.ts",
      "relay.ts",
      "program-0.2.0.ts",
    );
    // A wavefront over 5×5 blocks of 100 cycles takes 5 + 2 × 4 steps.
    expect(JSON.parse(node("program.js"))).toEqual({
      speedup: 25 / 13,
      tasks: 25,
      written: 1300,
      report: true,
      broken: [],
      swept: [2500, 1300],
      reread: [2500, 1300],
      fitted: 100,
      explained: expect.arrayContaining(
        "estimatedLossDb bottleneck criticalPath busiest lowerBounds whatIfs verdict warnings".split(" "),
      ),
      steps: 13,
      kernel: [30, 4],
      refused: true,
      isError: true,
    });
    // Four cores hold the lock in turn, each for 100 cycles longer. Each misses its own line, and those of the lock
    // and the barrier at least once; memory gives each of these lines.
    const atLeast = (least) => expect.toSatisfy((count) => count >= least);
    expect(JSON.parse(node("program-0.2.0.js"))).toEqual({
      creates: Array(4).fill("function"),
      best: [{ "chip.cores": 3 }, 1300, true, 5],
      ideal: [5, 400],
      tiled: [5, atLeast(4 * 3), atLeast(4 + 2), true],
    });
    const summaryOf = (line) => JSON.parse(run(`run ${line} --json`).stdout);
    expect(summaryOf("wavefront-5x5 --set policy=../rows.js --set policy.pinned=false").speedup).toBe(25 / 13);
    expect(summaryOf("fan.yaml --set workload.frames=2 --set policy=dynamic").makespanCycles).toBe(200);
  });

  test.each([names, laterNames])("finds every export and bundled scenario", (names) => {
    expect(Object.keys(library)).toEqual(expect.arrayContaining(names.exports.split(" ")));
    expect(Object.keys(library.closedForms)).toEqual(expect.arrayContaining(names.closedForms.split(" ")));
    expect(names.scenarios.split(" ").filter((name) => !existsSync(packagePath(`scenarios/${name}.yaml`)))).toEqual([]);
  });

  test.each(Object.entries({ ...names.flags, ...laterNames.flags }))("finds every flag of %s", (command, flags) => {
    const { stdout } = meshwave([command, "--help"]);
    expect(stdout).toMatch(new RegExp(`^meshwave ${command}`));
    const expected = `${names.flags[command] ?? flags} ${flags}`.split(" ");
    expect(stdout.match(/(?<=^ +(?:-\w, )?)--[\w-]+/gm)).toEqual(expect.arrayContaining(expected));
  });
});
