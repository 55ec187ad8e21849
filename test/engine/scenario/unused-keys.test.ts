import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { RandomStream } from "../../../sim/engine/kernel/random.ts";
import { isExplained } from "../../../sim/engine/parameters/errors.ts";
import { scenarioFields } from "../../../sim/engine/scenario/fields.ts";
import { valueAt } from "../../../sim/engine/scenario/overrides.ts";
import { loadScenario, runScenario } from "../../../sim/index.ts";
import { scratchFolder } from "../../support/cli.ts";
import { simulate } from "../../support/simulate.ts";
import { parseUnusedWarning } from "../../support/warnings.ts";

const unusedIn = ({ warnings }) => warnings.flatMap((warning) => parseUnusedWarning(warning)?.paths ?? []);

const video = (more = {}) => ({
  kind: "video",
  size: { rows: 3, cols: 4 },
  frames: 2,
  cost: { kind: "lognormal", mean: "2000 cycles", cv: 0.5 },
  ...more,
});
const mesh = (more = {}) => ({ preset: "tilepro64", cores: 6, mesh: { cols: 3, rows: 3 }, ...more });
const smallCaches = { l1: { size: "512 B" }, l2: { size: "2 KiB" } };

describe("a run names the given keys that it did not use", () => {
  const scenario = { chip: mesh(), workload: video(), policy: "wavefront" };

  it.each([
    ["workload.motionShare", 0.9, { policy: "triple-buffer" }],
    ["workload.finishShare", 0.9, { policy: "mbg" }],
    ["chip.sync.barrier", "tree", { policy: "mbg" }],
    ["chip.mesh.creditCycles", 1, { "chip.mesh.model": "flit" }],
    ["chip.transfer.urgentFirst", false, { "chip.dataPath": "dma", policy: "triple-buffer" }],
  ])("%s, unless the run has a use for it", async (path, value, use) => {
    expect(unusedIn(await simulate(scenario, { set: { [path]: value } }))).toEqual([path]);
    expect(unusedIn(await simulate(scenario, { set: { ...use, [path]: value } }))).toEqual([]);
  });

  const locks = { kind: "locks", loop: "lock-once", elements: 40 };
  const traffic = { kind: "traffic", warmupCycles: 0, measureCycles: 50 };

  it.each([
    ["adds a mesh", { chip: { preset: "c80", mesh: { creditCycles: 1 } } }],
    ["adds a table of energies", { chip: { preset: "ideal", energy: { flitHop: "1 pJ" } } }],
    ["turns the slow-down off", { chip: { preset: "host", dataPath: "cache" }, workload: locks, policy: undefined }],
    [
      "sizes the mesh",
      {
        chip: { preset: "tile64", mesh: { cols: 1 }, placement: [...Array(9).keys()] },
        workload: traffic,
        policy: undefined,
      },
    ],
    [
      "pins tiles to the fast cores",
      {
        chip: { preset: "ideal", cores: 4, coreSpeeds: [1, 1, 2, 2] },
        workload: { kind: "video", codec: "hevc", size: "1024x128", gop: "P" },
        policy: { name: "tiles", cols: 2, balance: true },
      },
    ],
  ])("but not a key that only %s", async (_, parts) => {
    expect(unusedIn(await simulate({ ...scenario, ...parts }))).toEqual([]);
  });

  it("and the slow-down of a workload without a policy, whose cores did run at once", async () => {
    const { warnings } = await simulate({ chip: { preset: "host", threads: { slowdown: 1 } }, workload: locks });
    expect(warnings).toEqual([
      expect.stringMatching(/^chip.threads.slowdown had no effect: it slows only a policy's tasks/),
    ]);
  });

  it("and a home tile that is no home does not give one core more caches", async () => {
    const written = { chip: { preset: "c80", cores: 1, dataPath: "cache" }, workload: video(), policy: "serial" };
    const given = await simulate(written, { set: { "chip.memory.homeTile": 2 } });
    expect(unusedIn(given)).toEqual(["chip.memory.homeTile"]);
    expect(given.makespanCycles).toBe((await simulate(written)).makespanCycles);
  });

  it("and frames in flight cost no quality where there is one frame", async () => {
    const written = { ...scenario, workload: video({ codec: "hevc", frames: 1 }), policy: "wpp" };
    const given = await simulate(written, { set: { "policy.framesInFlight": 2 } });
    expect(unusedIn(given)).toEqual(["policy.framesInFlight"]);
    expect(given.quality).toEqual((await simulate(written)).quality);
  });

  it("in one line for each reason", async () => {
    const chip = { preset: "c80", l1: { ways: 4, replacement: "fifo" }, placement: [3, 2, 1, 0] };
    expect((await simulate({ ...scenario, chip })).warnings.toSorted()).toEqual([
      "chip.l1.ways, chip.l1.replacement had no effect: nothing went through the caches (chip.dataPath is dma, not cache).",
      "chip.placement had no effect: this chip has no mesh.",
    ]);
  });

  it("of a plug-in, which need do nothing for it", async () => {
    const folder = scratchFolder({
      "own.mjs": `const number = { type: "number", default: 0 };
        export default {
          parameters: { early: number, late: number, never: number, more: { type: "group", fields: { a: number, b: number } } },
          create(settings, { chose }) {
            chose("bands", settings.early + settings.more.a);
            return { cut: (frame, plan) => plan.blocks({ coreOf: () => settings.late }) };
          },
        };`,
    });
    const policy = { module: join(folder, "own.mjs"), early: 2, late: 1, never: 1, more: { a: 3, b: 1 } };
    const summary = await simulate({ ...scenario, policy });
    expect(unusedIn(summary)).toEqual(["policy.never", "policy.more.b"]);
    expect(summary.chosen).toEqual({ "policy.bands": 2 + 3 });
  });
});

/** Keys that a run does use, so that it cannot name them, although no value tried here moves a result. */
const EXCUSED = {
  "chip.transfer.localMemory": "It matters once it is too small",
  "workload.pipeline.headerVlcPerBlock": "The master's work hides behind the cores' until it is longer",
  "workload.pipeline.framesPerSet": "It holds back only frames that would overlap",
  "chip.mesh.maxPacketFlits": "It matters once it is shorter than a message",
  "requests chip.dataPath": "Requests go to the transfer controller on any path, so asking for dma is no mistake",
  "chip.mesh.networks": "It matters once two kinds of traffic meet on a link",
  "workload.codec": "Codecs with the same neighbours differ only in their data, which may cost nothing",
  "workload.blockPixels": "The same, where the size is given in blocks",
  "chip.mesh.finiteBuffers": "It matters once a packet waits for longer than the buffers of its route allow",
  "chip.cores": "Further cores stay idle, which coresUsed shows",
  "prefetch workload.bitstreamPerBlock":
    "These two stages write no bitstream, but its size moves the frames' addresses",
  "slices chip.mesh.turnCycles": "The three slices' cores lie in the controller's row",
  "slices chip.mesh.routing": "The same, so no packet turns",
  "locks chip.mesh.routing": "These few packets take as long by any shortest route",
  ...Object.fromEntries(
    ["l1", "l2"]
      .flatMap((cache) => ["size", "ways", "replacement", "writeAllocate"].map((key) => `${cache}.${key}`))
      .concat("l1.line", "memory.stripe", "memory.pendingStores")
      .map((key) => [`locks chip.${key}`, "One word in each of a few lines fits any cache"]),
  ),
  "engines chip.memory.bandwidth": "It matters once a channel is slower than its link",
  "engines chip.mesh.virtualChannels": "No two responses meet on so small a chip",
  "engines chip.mesh.poolFlits": "The same, so one channel has the pool to itself",
  "engines chip.mesh.noc1ExtraCreditCycles": "These short stores do not outlast a buffer",
  "groups policy.rows": "The values that fit give the shape that mbg chooses anyway",
  "overlap policy.framesInFlight": "Frames this small cannot overlap",
  "tiles policy.framesInFlight": "A tile waits for every tile of the frame before",
  "intra workload.gop": "The types show in frames.csv even where they cost nothing",
  "oneCore workload.gop": "The same",
};

const CASES = {
  caches: { chip: mesh(smallCaches), workload: video(), policy: "wavefront" },
  groups: { chip: mesh({ preset: "tile64", ...smallCaches }), workload: video(), policy: "mbg" },
  prefetch: { chip: { preset: "c80", cores: 6 }, workload: video(), policy: "triple-buffer" },
  slices: { chip: mesh({ dataPath: "dma" }), workload: video({ gop: "P" }), policy: "slice" },
  engines: {
    chip: { preset: "wormhole", cores: 3, mesh: { floorPlan: ["0 W W", "1 W W"] } },
    workload: video({ size: { rows: 3, cols: 2 }, gop: "P" }),
    policy: "wavefront",
  },
  intra: { chip: { preset: "ideal", cores: 3 }, workload: video({ frames: 1 }), policy: "diagonal" },
  overlap: { chip: { preset: "ideal", cores: 6 }, workload: video({ frames: 4 }), policy: "overlap" },
  wpp: { chip: { preset: "host", cores: 4 }, workload: video({ codec: "hevc" }), policy: "wpp" },
  tiles: { chip: { preset: "host" }, workload: video({ codec: "hevc", size: { rows: 3, cols: 10 } }), policy: "tiles" },
  oneCore: { chip: mesh({ cores: 1, dataPath: "none" }), workload: video(), policy: "serial" },
  graph: { chip: mesh(), workload: { kind: "graph", file: "scenarios/data/cholesky.dot" }, policy: "heft" },
  traffic: { chip: mesh({ cores: 9 }), workload: { kind: "traffic", warmupCycles: 20, measureCycles: 200 } },
  locks: { chip: mesh(), workload: { kind: "locks", elements: 24 } },
  requests: {
    chip: { preset: "c80" },
    workload: {
      kind: "requests",
      think: { kind: "exponential", mean: "50 cycles" },
      bytes: { kind: "constant", value: "100 B" },
      count: 5,
    },
  },
};

/** Values of the keys whose declarations do not suggest any. */
const SAMPLES = {
  "chip.placement": ["snake", [8, 0, 6, 2, 4, 1, 3, 5, 7]],
  "workload.size": [{ rows: 2, cols: 2 }],
  "workload.hotspots": [[1]],
  "workload.hotspotWeights": [[2]],
  "workload.priorities": [[0, 0, 1]],
  "workload.pipeline.captureRate": ["100 fps"],
  "policy.shares": [[1, 2, 3]],
};

/** Every key of the scenario's three models, with its declaration. */
function* keysOf(fields, written, prefix = "") {
  for (const [name, field] of Object.entries(fields)) {
    const inner = written?.[name];
    if (field.type === "group") yield* keysOf(field.fields, inner, `${prefix}${name}.`);
    else if (field.type === "variant" && !field.methods && inner)
      yield* keysOf(field.variants[inner[field.key]].parameters ?? {}, inner, `${prefix}${name}.`);
    else if (prefix !== "") yield [prefix + name, field];
  }
}

/** Other values than `now`, on both sides of it. */
function valuesFor(path, field, now, random, clockHz) {
  if (path in SAMPLES) return SAMPLES[path];
  if (field.type === "boolean") return [!now];
  if (field.type === "choice") return field.choices.filter((choice) => choice !== now);
  if (field.methods) return Object.keys(field.variants).filter((name) => name !== now.name);
  const unit = { integer: "", number: "", duration: " cycles", size: " B", bandwidth: " B/s", frequency: " Hz" }[
    field.type
  ];
  if (unit === undefined) return [];
  const factor = 2 ** (2 + random.integer(2));
  const isWhole = ["integer", "duration", "size"].includes(field.type);
  const amount = field.type === "bandwidth" ? now * clockHz : now;
  const values = now ? [amount / 2, amount * factor] : [2, 2 + factor];
  const fitting = values.map((value) =>
    Math.max(field.min ?? 0, Math.min(field.max ?? Infinity, isWhole ? Math.floor(value) : value)),
  );
  return [...new Set(fitting)].filter((value) => value !== now).map((value) => (unit ? value + unit : value));
}

/** Undefined if the value is refused. */
async function outcomeOf(written, set) {
  try {
    const { warnings, chosen, events, cores, equivalentCores, breakdown, ...result } = runScenario(
      await loadScenario(written, { set }),
      { baseline: false },
    );
    return { result: JSON.stringify([result, { ...breakdown, idle: 0 }]), unused: unusedIn({ warnings }) };
  } catch (error) {
    if (!isExplained(error)) throw error;
  }
}

it.each(Object.entries(CASES))("a key is named if and only if it changes nothing: %s", async (name, written) => {
  const scenario = await loadScenario(written);
  const random = new RandomStream(Number(process.env.PROPERTY_SEED ?? 1), name);
  const base = await outcomeOf(written, {});
  const [falseAlarms, missed] = [[], []];
  for (const [path, field] of keysOf(scenarioFields(scenario.catalog), scenario.settings)) {
    // Giving such a key adds a mesh, which is an effect of its own.
    if (path.startsWith("chip.mesh.") && !scenario.chip.mesh) continue;
    const outcomes = [];
    for (const value of valuesFor(
      path,
      field,
      valueAt(scenario.settings, path.split(".")),
      random,
      scenario.chip.clockHz,
    ))
      outcomes.push(await outcomeOf(written, { [path]: value }));
    const ran = outcomes.filter(Boolean);
    if (ran.some(({ unused, result }) => unused.includes(path) && result !== base.result)) falseAlarms.push(path);
    const isDead = ran.length > 0 && ran.every(({ result }) => result === base.result);
    const isExcused = path in EXCUSED || `${name} ${path}` in EXCUSED;
    if (isDead && !isExcused && !ran.some(({ unused }) => unused.includes(path))) missed.push(path);
  }
  expect({ falseAlarms, missed }).toEqual({ falseAlarms: [], missed: [] });
});

it("the network of a tile's loads has an effect on bare requests", async () => {
  const chip = { preset: "wormhole", cores: 1, transfer: { loadNetwork: "noc1" } };
  const [think, bytes] = ["100 cycles", "64 B"].map((value) => ({ kind: "constant", value }));
  expect(unusedIn(await simulate({ chip, workload: { kind: "requests", count: 1, think, bytes } }))).toEqual([]);
});

it("banks that nothing reached have no counts, with or without prefetch", async () => {
  const chip = { preset: "tile64", cores: 2, memory: { dram: "ddr4-2666" } };
  const file = join(scratchFolder({ "g.dot": "digraph { a [size=9]; b [size=9]; a -> b }" }), "g.dot");
  for (const prefetch of [false, true]) {
    const { dram } = await simulate({ chip, workload: { kind: "graph", file }, policy: { name: "heft", prefetch } });
    expect(dram).toEqual({ rowHits: null, rowMisses: null, bankCycles: null });
  }
});

it("credits matter where only noc1's outlast the buffers", async () => {
  const chip = { preset: "wormhole", mesh: { model: "packet", finiteBuffers: false, creditCycles: 3 } };
  expect(unusedIn(await loadScenario({ chip, workload: { kind: "locks" } }))).not.toContain("chip.mesh.creditCycles");
});
