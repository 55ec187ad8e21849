import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CATALOG } from "../../../models/index.ts";
import { marksOf } from "../../../sim/engine/scenario/marks.ts";
import { resolvedYaml } from "../../../sim/engine/scenario/resolved.ts";
import { explainScenario, loadScenario, runScenario } from "../../../sim/index.ts";
import { afterDrop } from "../../../sim/tools/playground/page/dropped.ts";
import { Files } from "../../../sim/tools/playground/page/files.ts";
import { scratchFolder } from "../../support/cli.ts";
import { T, uniformVideo } from "../../support/simulate.ts";
import { workspace } from "../../tools/sweep/support.ts";

const video = (chip) => JSON.stringify({ ...uniformVideo(3, 4, 1, "wavefront"), chip });

/** A scenario on `chip`, beside these files. */
function load(files, chip: unknown = "./mine.yaml", set = {}) {
  return loadScenario(join(scratchFolder({ ...files, "s.yaml": video(chip) }), "s.yaml"), { set });
}

test.each(Object.keys(CATALOG.chips))("a copy of %s runs as the preset does, and has its marks", async (preset) => {
  const files = { "mine.yaml": CATALOG.chips[preset].files.at(-1).text };
  const [copy, own] = await Promise.all(["./mine.yaml", preset].map((preset) => load(files, { preset, cores: 2 })));
  expect(runScenario(copy)).toEqual(runScenario(own));
  const marks = ({ catalog, models }) => marksOf(catalog.chips[models.chip]).map(({ file, ...rest }) => rest);
  expect(marks(copy)).toEqual(marks(own));
});

test.each(Object.entries(CATALOG.chips))("%s marks each value, and gives each claim a source", (_, chip) => {
  for (const line of chip.files.at(-1).text.split("\n"))
    if (/^ *(?!description|preset)\w+: /.test(line)) expect(line).toMatch(/ # (assumed($|: )|(published|fitted): \S)/);
});

test("a later file overrides an earlier one, and the scenario both; only the scenario's keys warn", async () => {
  const files = {
    "mine.yaml": "preset: lib/base.yaml\nl2: { ways: 8 } # Fitted: a test\nl1:\n  ways: 4 # published soon\n",
    "lib/base.yaml": "preset: c80\ncores: 3 # published: a paper, p. 3\nl2: { ways: 2, size: 1 MiB }\n",
  };
  const scenario = await load(files, { preset: "./mine.yaml", l2: { size: "2 MiB" } });
  expect(scenario.settings.chip).toMatchObject({ clock: 40e6, cores: 3, l2: { ways: 8, size: 2 ** 21 } });
  expect(runScenario(scenario).warnings).toEqual([expect.stringMatching(/^chip.l2.size had no effect/)]);
  const marks = marksOf(scenario.catalog.chips["./mine.yaml"]);
  expect(Object.fromEntries(marks.map(({ key, mark, source, file }) => [key, [mark, source, file]]))).toMatchObject({
    "chip.dataPath": ["published", expect.any(String), "c80"],
    "chip.cores": ["published", "a paper, p. 3", "lib/base.yaml"],
    "chip.l2.ways": ["fitted", "a test", "./mine.yaml"],
    "chip.l1.ways": ["assumed", "", "./mine.yaml"],
    "chip.l1.size": ["assumed", "", null],
  });
});

test.each([
  ["preset: wormhole\ncores: 16", {}, 16],
  ["preset: wormhole\ncores: 2", { mesh: { floorPlan: ["0 W W W"] } }, 3],
  ["cores: 2\nmesh: { floorPlan: [0 W W W] }", {}, 2],
  ["preset: c80\nmesh: { floorPlan: [0 W W W W W] }", {}, 5],
  ["preset: tile64\ncores: 2\nplacement: [1, 2, 3]", {}, 2],
  ["preset: tile64\ncores: 32", { mesh: { cols: 2, rows: 3 } }, 6],
])("%j under %j has %i cores", async (text, keys, cores) => {
  expect((await load({ "mine.yaml": text }, { preset: "./mine.yaml", ...keys })).chip.cores).toBe(cores);
});

test("the baseline runs on the fastest core of a chip file", async () => {
  const scenario = await load({ "mine.yaml": "preset: ideal\ncoreSpeeds: [1, 4]" });
  expect(runScenario(scenario).baselineCycles).toBe((12 * T) / 4);
});

test("explain's free messages reach a chip file", async () => {
  const scenario = await load({ "mine.yaml": "preset: ideal\ncores: 3\ncrossbar: { latencyCycles: 500 }" });
  const { whatIfs } = await explainScenario(scenario);
  expect(whatIfs.find(({ name }) => name === "free messages").makespanCycles).toBe((2 * 3 + 4 - 2) * T);
});

test("a plug-in starts from its chip file's folder, and the scenario may change its keys or replace it", async () => {
  const files = {
    "lib/mine.yaml": "cores: 2\nl1:\n  replacement: { module: ./rule.mjs, a: 1, b: 2 }\n",
    "lib/rule.mjs": `export default { parameters: { a: { type: "integer" }, b: { type: "integer" } },
      create: ({ a, b }, { refuse }) => refuse("a", "saw " + [a, b]) };`,
  };
  await expect(load(files, "lib/mine.yaml")).rejects.toThrow(/^lib\/mine.yaml:3: chip.l1.replacement.a: saw 1,2/);
  await expect(load(files, "lib/mine.yaml", { "chip.l1.replacement.b": 5 })).rejects.toThrow(/saw 1,5/);
  const replaced = await load(files, "lib/mine.yaml", { "chip.l1.replacement": "fifo" });
  expect([replaced.settings.chip.l1.replacement.name, replaced.files.size]).toEqual(["fifo", 0]);
});

test.each([
  ["cores: 2\ncoers: 4", /^.\/mine.yaml:2: chip.coers: unknown key. Did you mean "cores"/],
  ["cores: 2\nl2:\n  size: 4 MHz", /^.\/mine.yaml:3: chip.l2.size: /],
  ["cores: 2\nclock: 0 Hz", /^.\/mine.yaml:2: chip.clock: /],
  ["cores: 2\nclock:", /^.\/mine.yaml:2: chip.clock: has no value/],
  ["cores: 2\nl1: 4", /^.\/mine.yaml:2: chip.l1: expected keys/],
  ["cores: 2\nl1: { replacement: lur }", /^.\/mine.yaml:2: chip.l1.replacement.name: unknown/],
  ["cores: 2\nl1: { replacement: { name: LRU, x: 1 } }", /^.\/mine.yaml:2: chip.l1.replacement.x: unknown key/],
  ["cores: 2\nl1: { replacement: ./no.mjs }", /^.\/mine.yaml:2: chip.l1.replacement.module: .\/no.mjs does not/],
  ["cores: 20\nmesh: { cols: 4, rows: 4 }", /^.\/mine.yaml:1: chip.cores: 20 cores do not fit/],
  ["preset: wormhole\nmemory: { controllers: 4 }", /^.\/mine.yaml:2: chip.memory.controllers: is 4, but/],
  ["cores: 2\npreset: tile46", /^.\/mine.yaml:2: chip.preset: unknown preset "tile46"/],
  ["cores: 2\npreset: no.yaml", /^.\/mine.yaml:2: chip.preset: the chip file no.yaml is missing/],
  ["preset: other.yaml", /^other.yaml:1: chip.preset: mine.yaml would start from itself/],
  ["chip: { cores: 2 }", /^.\/mine.yaml:1: is not a chip file/],
  ["", /^.\/mine.yaml:1: is empty/],
])("%j is refused at its line", async (text, message) => {
  await expect(load({ "mine.yaml": text, "other.yaml": "preset: mine.yaml" })).rejects.toThrow(message);
});

test("the resolved scenario finds its chip file from another folder", async () => {
  const scenario = await load({ "mine.yaml": "preset: c80\ncores: 3", "out/s.yaml": "" });
  const out = join(scenario.draft.source.origin.directory, "out");
  writeFileSync(join(out, "s.yaml"), resolvedYaml(scenario, out));
  expect(runScenario(await loadScenario(join(out, "s.yaml")))).toEqual(runScenario(scenario));
});

test("a study keeps its chip files, and does not mix runs on a changed one", () => {
  const files = { "s.yaml": video("ideal"), "a.yaml": "preset: b.yaml\ncores: 1", "b.yaml": "preset: ideal\ncores: 3" };
  const { run, path, rows } = workspace(files);
  const sweep = "sweep s.yaml --vary chip.preset=a.yaml,b.yaml --jobs 1 --out out";
  expect(run(`${sweep} --shard 1/2`).status).toBe(0);
  writeFileSync(path("b.yaml"), "preset: c80");
  expect(run(sweep).stderr).toMatch(/differs in a chip file/);
  rmSync(path("a.yaml"));
  expect(run("sweep out/study.json --out out").status).toBe(0);
  expect(rows("out/results.csv").map((row) => row.makespanCycles / T)).toEqual([12, 2 * 3 + 4 - 2]);
  expect(readFileSync(path("out/study.json"), "utf8")).toContain("cores: 3");
});

test("chip files that are dropped on the playground become its chip", async () => {
  const files = new Files();
  const dropped = [new File(["preset: c80"], "base.yaml"), new File(["preset: ./base.yaml"], "mine.yaml")];
  const setup = await afterDrop({ name: "s", text: "chip: ideal\npolicy: mbg\n", rival: "", own: {} }, dropped, files);
  expect(setup.text).toBe("chip: ./mine.yaml\npolicy: mbg\n");
  expect([...files.namedIn(setup).keys()]).toEqual(["./mine.yaml", "./base.yaml"]);
});

test("a group's mark reaches its unmarked values, and list shows how a file was read", () => {
  const text = "dataPath: dma\ntransfer: # published: our sheet\n  setup: 1 us\n  bandwidth: 2 GB/s # fitted: a test\n";
  const { stdout } = workspace({ "mine.yaml": text }).run("list ./mine.yaml");
  expect(stdout).toMatch(/published: our sheet\s+transfer.setup: 1 us\s+fitted: a test\s+transfer.bandwidth: 2 GB/);
});

test("a file that describes a transfer controller and leaves the caches on gets a warning", async () => {
  const warningsOf = async (text) => (await load({ "mine.yaml": `transfer: { setup: 1 us }\n${text}` })).warnings;
  expect(await warningsOf("")).toEqual([expect.stringContaining("write dataPath: dma")]);
  expect([await warningsOf("dataPath: dma"), await warningsOf("preset: tile64")]).toEqual([[], []]);
});

test("a chip file that is given as a scenario is named for what it is", async () => {
  await expect(loadScenario({ cores: 4, clock: "1 GHz" })).rejects.toThrow("looks like a chip file");
});
