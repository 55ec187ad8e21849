import { createHash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { inflateSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { CATALOG } from "../../../models/index.ts";
import { loadScenario, runToFolder } from "../../../sim/index.ts";
import { bundledNames } from "../../../sim/io/node-host.ts";
import { packagePath, VERSION } from "../../../sim/io/package.ts";
import { edited, setValue, withControl } from "../../../sim/tools/playground/edit.ts";
import { afterDrop } from "../../../sim/tools/playground/page/dropped.ts";
import { Files } from "../../../sim/tools/playground/page/files.ts";
import { linkTo, readLink } from "../../../sim/tools/playground/page/link.ts";
import { playgroundHtml } from "../../../sim/tools/playground/playground.ts";
import { Simulator } from "../../../sim/tools/playground/simulator/simulator.ts";
import { recordLimit } from "../../../sim/tools/playground/simulator/size.ts";
import { runData } from "../../../sim/tools/report/folder-data.ts";
import { unpackTimeline } from "../../../sim/tools/report/page/run/spans.ts";
import { unpackTasks } from "../../../sim/tools/report/page/run/tasks.ts";
import { MemoryTraces } from "../../../sim/tools/report/traces.ts";
import { meshwave, scratchFolder } from "../../support/cli.ts";

const bundleIn = (html) => JSON.parse(/<script id="bundle"[^>]*>(.*?)<\/script>/.exec(html)[1]);
const video = (chip, workload = {}) => ({
  chip,
  workload: { kind: "video", size: { rows: 3, cols: 4 }, gop: "P", ...workload },
  policy: "wavefront",
});
const jobOf = (scenario, rest = {}) => ({
  name: "s",
  text: JSON.stringify(scenario),
  rival: "",
  version: VERSION,
  files: new Map(),
  isConfirmed: false,
  ...rest,
});
const simulate = (scenario, rest, simulator = new Simulator(CATALOG)) => simulator.do(jobOf(scenario, rest), () => {});

describe("the page's file", () => {
  test("is under 3 MB, has every bundled scenario, and replaces only a playground", () => {
    const cwd = scratchFolder({ "mine.html": "my work" });
    const write = (out) => meshwave(["playground", "--out", out], { cwd });
    expect([write("new/p.html").status, write("new/p.html").status]).toEqual([0, 0]);
    expect(statSync(join(cwd, "new/p.html")).size).toBeLessThan(3e6);
    const { scenarios, files } = bundleIn(readFileSync(join(cwd, "new/p.html"), "utf8"));
    const hasPlugin = (name) => readFileSync(packagePath(`scenarios/${name}.yaml`), "utf8").includes("module:");
    expect(scenarios.map(({ name }) => name)).toEqual(bundledNames().filter((name) => !hasPlugin(name)));
    expect(Object.values(files)).not.toContain(null);
    expect(inflateSync(Buffer.from(files["data/cholesky.dot"], "base64"))).toEqual(
      readFileSync(packagePath("scenarios/data/cholesky.dot")),
    );
    expect(write("mine.html")).toMatchObject({ status: 2, stderr: expect.stringContaining("is not a playground") });
    expect(readFileSync(join(cwd, "mine.html"), "utf8")).toBe("my work");
    expect(write("new").stderr).toContain("is a folder");
  });

  test("leaves out the largest data file when there is no room for all", () => {
    const whole = playgroundHtml();
    const limit = Buffer.byteLength(whole) - 1;
    const cut = playgroundHtml(limit);
    const [largest] = Object.entries(bundleIn(whole).files).sort(([, a], [, b]) => b.length - a.length);
    expect(Buffer.byteLength(cut)).toBeLessThanOrEqual(limit);
    expect(Object.entries(bundleIn(cut).files).filter(([, packed]) => !packed)).toEqual([[largest[0], null]]);
  });
});

describe("the page's simulator", () => {
  test("gives the report the data that the run's folder gives it", async () => {
    const scenario = { name: "s", ...video({ preset: "tilepro64", cores: 3 }, { frames: 2 }) };
    const folder = scratchFolder();
    runToFolder(await loadScenario(scenario), folder);
    const shown = async ({ tasks, timeline, resources, command: _ofFolder, ...rest }) => ({
      ...rest,
      resources: resources.map((resource) => ({ ...resource, network: resource.network || "" })),
      tasks: { ...(await unpackTasks(tasks)), labelOf: tasks.labels },
      timeline: { ...(await unpackTimeline(timeline)), data: timeline.pathCyclesByState },
    });
    expect(await shown((await simulate(scenario)).lanes[0].run)).toEqual(await shown(runData(folder)));
  });

  test("counts a trace that outgrows its memory as not kept", () => {
    const traces = new MemoryTraces(2);
    for (const cycle of [0, 1, 2]) traces.subscriber.activity({ cycle, activeCores: 1 });
    expect(traces.stream("activity", () => {})).toBeNull();
    expect(traces.stream("links", () => {})).not.toBeNull();
  });

  test("keeps no serial run beyond a change of the scenario or of its file", async () => {
    const simulator = new Simulator(CATALOG);
    const baselineOf = async (digest, cycles, scale) => {
      const bytes = Buffer.from(`frame,type,row,col,cost_cycles\n0,P,0,0,${cycles}\n`);
      const scenario = video("ideal", { size: undefined, cost: { kind: "trace", file: "a.csv", scale } });
      const { lanes } = await simulate(scenario, { files: new Map([["a.csv", { digest, bytes }]]) }, simulator);
      return lanes[0].summary.baselineCycles;
    };
    expect([await baselineOf(1, 100, 1), await baselineOf(1, 100, 2), await baselineOf(2, 7, 2)]).toEqual([
      100, 200, 14,
    ]);
  });

  test.each([
    ["held", "24,000 blocks", video("ideal", { frames: 2000 })],
    ["held", "cache lines", video({ preset: "tilepro64", l2: { size: "8 MiB" } })],
    ["error", "too large for a page", video("ideal", { frames: 1e6 })],
    ["error", "too large for a page", video({ preset: "tilepro64", l2: { size: "48 MiB" } })],
    ["error", "is a plug-in", video({ preset: "tilepro64", l1: { replacement: "./mine.mjs" } })],
    ["error", "does not have this file", { chip: "ideal", workload: { kind: "graph", file: "package.json" } }],
  ])("%s: %s", async (kind, words, scenario) => {
    const outcome = await simulate(scenario);
    expect(outcome.kind).toBe(kind);
    expect(outcome.reason ?? outcome.message).toContain(words);
  });

  test("stops a run at ten million records", () => {
    const { span } = recordLimit();
    for (let count = 0; count < 1e7; count++) span();
    expect(span).toThrow("too large for a page");
  });

  test("makes controls for a model that it has never heard of", async () => {
    const parameters = { patience: { type: "duration", default: "2 us", max: 5000, description: "A wait" } };
    const policies = { ...CATALOG.policies, novel: { ...CATALOG.policies.serial, parameters } };
    const simulator = new Simulator({ ...CATALOG, policies });
    const { panel } = await simulate({ ...video("ideal"), policy: "novel" }, {}, simulator);
    expect(panel.controls.find(({ path }) => path === "policy.name").stops).toContain("novel");
    expect(panel.controls.find(({ path }) => path === "policy.patience")).toMatchObject({
      stops: ["0 us", "200 ns", "500 ns", "1 us", "2 us", "5 us"],
      at: 4,
    });
  });

  test.each(Object.keys(CATALOG.chips))("every stop of the sliders in view is valid on %s", async (preset) => {
    const { panel } = await simulate(video({ preset, cores: 2 }));
    const sliders = panel.controls.filter(({ label, input }) => label && input === "slider");
    expect(sliders).toHaveLength(4);
    for (const { path, stops } of sliders)
      for (const stop of stops) await loadScenario(video({ preset, cores: 2 }), { set: { [path]: stop } });
  });
});

describe("the page's text", () => {
  const selectors = {
    chip: { key: "preset", keysOf: { ideal: ["cores"], c80: ["cores"] } },
    policy: { key: "name", keysOf: { mbg: ["rows", "cols"], slice: ["rows"] } },
  };
  test.each([
    ["chip: ideal\n", "chip.preset", "c80", "chip: c80\n"],
    ["chip: ideal\n", "chip.l2.size", "8 KiB", "chip:\n  preset: ideal\n  l2:\n    size: 8 KiB\n"],
    ["# why\nchip:\n  cores: 4 # few\na: [1, 2]\n", "chip.cores", 8, "# why\nchip:\n  cores: 8 # few\na: [1, 2]\n"],
    ["policy: { name: mbg, rows: 2, cols: 3 }\n", "policy.name", "slice", "policy: { name: slice, rows: 2 }\n"],
    ["chip: { preset: c80, cores: 4 }\n", "chip.cores", null, "chip: { preset: c80 }\n"],
    ["workload: { gop: P, live: { rate: 1 fps } }\n", "workload.live.rate", null, "workload: { gop: P }\n"],
  ])("%j with %s = %s", (text, path, value, expected) => {
    expect(edited(text, (document) => setValue(document, path, value, selectors))).toBe(expected);
  });

  const packets = { kind: "packets", file: "data/a.csv" };
  test.each([
    ["b.txt", "My clip\nFrame\tType\tRow\tCol\tCost (us)\n", { kind: "video", cost: { kind: "trace", file: "b.txt" } }],
    ["b.stg", "1\n", { kind: "graph", file: "b.stg" }],
    ["b.json", '{ "workflow": {} }', { kind: "graph", file: "b.json" }],
    ["b.csv", "created_cycle,src,dst\n", { ...packets, file: "b.csv" }],
    ["a.csv", "created_cycle,src,dst\n", packets],
    ["b.json", '{ "workload": "locks" }', "locks"],
  ])("a dropped %s with %j", async (name, content, workload) => {
    const present = { name: "s", text: JSON.stringify({ chip: "tile64", workload: packets }), rival: "", own: {} };
    const { text } = await afterDrop(present, [new File([content], name)], new Files());
    expect(parse(text).workload).toEqual(workload);
  });

  test("a typed value is checked before it is written, and the two policies change places", async () => {
    const setup = { name: "s", text: JSON.stringify(video("tile64")), rival: "mbg", own: {} };
    const { panel } = await simulate(video("tile64"));
    expect(() => withControl(setup, panel, "chip.cores", "many")).toThrow("chip.cores: expected a whole number");
    expect(() => withControl(setup, panel, "chip.l2.size", "3 GHz")).toThrow("chip.l2.size: ");
    expect(() => withControl({ ...setup, text: "a: [" }, panel, "chip.cores", "2")).toThrow("not valid YAML");
    expect(withControl(setup, panel, "policy.name", "mbg").rival).toBe("wavefront");
    expect(withControl(setup, panel, "policy.name", "slice").rival).toBe("mbg");
  });
});

describe("a link", () => {
  const bundled = [["data/a.dot", Buffer.from("bundled")]];
  const text = "workload: { file: data/a.dot }\nx: 'é & # + %20 😀'\n*.";
  const linkWith = (bytes, yaml = text.slice(0, -2)) => {
    const files = new Files(bundled);
    const setup = { name: "a", text: yaml, rival: "mbg", own: { "a.dot": files.add(bytes) } };
    return { setup, ...linkTo(setup, files) };
  };
  const opened = (hash) => {
    const files = new Files(bundled);
    const link = readLink(hash, files);
    return { ...link, file: files.namedIn(link.setup).get("data/a.dot") };
  };

  test("holds any text and bytes", () => {
    const { setup, hash, lacks } = linkWith(Uint8Array.of(0, 251, 255));
    expect(lacks).toEqual([]);
    expect(opened(hash)).toMatchObject({ setup, isCut: false, file: { bytes: Uint8Array.of(0, 251, 255) } });
    expect(opened(linkWith(Uint8Array.of(1), text).hash).setup.text).toBe(text);
    expect(readLink("#yaml=a&file:x=%25%25&name=../-rf $(x)", new Files()).setup.name).toBe("rf-x-");
  });

  test("names a large file by its SHA-256, and the bundled one does not stand in for it", () => {
    const bytes = Buffer.alloc(25_000, "a");
    const { hash, lacks } = linkWith(bytes);
    expect(lacks).toEqual(["a.dot"]);
    const digest = createHash("sha256").update(bytes).digest("hex");
    expect(opened(hash).file).toEqual({ digest, bytes: undefined, isOwn: true });
  });

  test("that is cut anywhere after its sum says so, or lacks its file", () => {
    const { hash } = linkWith(Buffer.from("digraph { a }"));
    for (let end = hash.indexOf("&sha256"); end < hash.length; end++) {
      const { isCut, file } = opened(hash.slice(0, end));
      expect(isCut || file.bytes === undefined, hash.slice(0, end)).toBe(true);
    }
    const old = `#${new URLSearchParams({ yaml: text.slice(0, -2), "file:a.dot": "ZGl" })}`;
    expect(opened(old).file.bytes).toBeUndefined();
  });
});
