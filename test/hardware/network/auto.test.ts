import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { explainScenario, loadScenario, runScenario, runToFolder, sweepScenario } from "../../../sim/index.ts";
import { summaryText } from "../../../sim/io/text/summary-text.ts";
import { scratchFolder } from "../../support/cli.ts";

const MODEL = "chip.mesh.model";
/** Long blocks leave the mesh idle. With short ones, the cores mostly wait for one home tile. */
const VIDEO = {
  chip: { preset: "tilepro64", cores: 4, mesh: { model: "auto" }, memory: { homing: "tile" } },
  workload: { kind: "video", size: { rows: 3, cols: 4 }, frames: 1, cost: { kind: "constant", value: "1 ms" } },
  policy: { name: "diagonal", prefetch: true },
};
const BUSY = { "workload.cost.value": "100 cycles" };

const load = (set, written = VIDEO) => loadScenario(written, { set });
const modelOf = async (set, written) => runScenario(await load(set, written), { baseline: false }).chosen[MODEL];

describe.each([
  ["packet", {}, "within 2%"],
  ["flit", BUSY, "wait for each other"],
  ["flit", { "chip.mesh.routing": "adaptive", "chip.mesh.virtualChannels": 2 }, "chip.mesh.routing needs it"],
  ["flit", { "chip.mesh.bufferFlits": 8 }, "chip.mesh.bufferFlits needs it"],
])("auto takes %s with %j", (model, set, reason) => {
  test("and gives that model's summary, baseline and traces, in every run", async () => {
    const [auto, named] = await Promise.all([load(set), load({ ...set, [MODEL]: model })]);
    const [one, other] = [scratchFolder(), scratchFolder()];
    const traces = ["tasks", "packets"];
    const expected = { ...runToFolder(named, other, { traces }), chosen: { [MODEL]: model } };
    expect(runToFolder(auto, one, { traces })).toEqual(expected);
    for (const file of ["tasks.csv", "packets.csv"])
      expect(readFileSync(join(one, file), "utf8")).toBe(readFileSync(join(other, file), "utf8"));
    expect(readFileSync(join(one, "scenario.resolved.yaml"), "utf8")).toContain("model: auto");
    expect(runScenario(auto)).toEqual(expected);
    expect(summaryText(auto, expected)).toMatch(new RegExp(`auto took the ${model} model: .*${reason}`));
  });
});

test("a pause before a lock is in doubt, though few packets wait", async () => {
  const locks = {
    chip: { preset: "tile64", cores: 11, mesh: { model: "auto" } },
    workload: { kind: "locks", elements: 53 },
  };
  expect([await modelOf({}, locks), await modelOf({ "chip.sync.atomics": "native", "chip.cores": 1 }, locks)]).toEqual([
    "flit",
    "packet",
  ]);
});

test("auto gives no mesh to a chip without one, and is never said to have had no effect", async () => {
  const [auto, plain] = await Promise.all(
    [{}, { "chip.mesh": null }].map((set) => load({ "chip.preset": "c80", ...set })),
  );
  expect(runScenario(auto)).toEqual(runScenario(plain));
  const quiet = runScenario(await load({ "chip.cores": 1, "chip.dataPath": "none", "chip.memory": null }));
  expect([quiet.mesh.packets, quiet.warnings.join()]).toEqual([0, expect.not.stringContaining(MODEL)]);
});

test("a key that made auto take flit is not said to have had no effect", async () => {
  const { chosen, warnings } = runScenario(await load({ "chip.mesh.multicastChannels": 1 }), { baseline: false });
  expect([chosen[MODEL], warnings.join()]).toEqual(["flit", expect.not.stringContaining("multicastChannels")]);
});

describe("a plug-in that counts its runs", () => {
  const BURST = `export default {
  parameters: { packets: { type: "integer", description: "" }, sources: { type: "integer", description: "" } },
  create({ packets, sources }) {
    let starts = 0;
    return {
      start({ simulation, chip }) {
        const lateCycles = 1000 * starts++;
        let sent = 0;
        const send = (node) => sent++ < packets && chip.network().send(node, 63, 9, send, node);
        for (let node = 0; node < sources; node++) send(node);
        return { progress: () => 0, finish: () => ({ makespanCycles: simulation.now + lateCycles, tasks: 0 }) };
      },
    };
  },
};`;

  // The second has more records than a trial keeps.
  test.each([
    ["flit", 100, 8],
    ["packet", 400_001, 1],
  ])("is made anew for the %s run that counts, which alone is heard", async (model, packets, sources) => {
    const module = join(scratchFolder({ "burst.mjs": BURST }), "burst.mjs");
    const written = { chip: { preset: "tile64", mesh: { model: "auto" } }, workload: { module, packets, sources } };
    let heard = 0;
    const auto = runScenario(await load({}, written), { subscribers: [{ packet: () => heard++ }] });
    const named = runScenario(await load({ [MODEL]: model }, written));
    expect([auto.chosen[MODEL], auto.makespanCycles, heard]).toEqual([model, named.makespanCycles, packets]);
  });
});

test("each point of a sweep has its own model, and that model's baseline", async () => {
  const means = ["1 ms", "100 cycles"];
  const { points } = await sweepScenario(VIDEO, {
    vary: { "workload.cost.value": means },
    jobs: 1,
    out: scratchFolder(),
  });
  const expected = [];
  for (const [place, model] of ["packet", "flit"].entries()) {
    const { speedup } = runScenario(await load({ "workload.cost.value": means[place], [MODEL]: model }));
    expected.push([model, speedup]);
  }
  expect(points.map(({ runs: [run] }) => [run.meshModel, run.metrics.speedup])).toEqual(expected);
});

test("explain marks each what-if that took the other model, and tries assumptions under the run's own", async () => {
  const set = { "workload.cost.value": "30000 cycles", "workload.size": { rows: 2, cols: 2 } };
  const auto = await explainScenario(await load(set), { jobs: 1 });
  const tried = auto.whatIfs.filter(({ error }) => error === null);
  const marked = tried.filter(({ warnings }) => warnings.some((text) => text.includes("took the packet model")));
  expect(marked).toEqual(tried.filter(({ meshModel }) => meshModel === "packet"));
  expect(marked.length).toBeGreaterThan(0);
  expect(auto.assumptions).toEqual(
    (await explainScenario(await load({ ...set, [MODEL]: "flit" }), { jobs: 1 })).assumptions,
  );
});
