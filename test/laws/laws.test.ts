// What must hold in any scenario. docs/architecture.md says how to run more of them.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import {
  checkInvariants,
  explainScenario,
  loadScenario,
  optimizeScenario,
  runScenario,
  sweepScenario,
} from "../../sim/index.ts";
import { CSV_TRACES } from "../../sim/io/output/trace-files.ts";
import { scratchFolder } from "../support/cli.ts";
import { parseUnusedWarning } from "../support/warnings.ts";
import { csv, PACKET_COLUMNS, packetRow, TRANSFER_COLUMNS, transferRow } from "./files.ts";
import { at, changed, drawScenario, PAIRS, saved, unlessRefused } from "./generator.ts";
import { differences, law, run, scenarioOf } from "./law.ts";
import { Dice, drawValue, FIELDS, keysOf, upTo } from "./values.ts";

/** What the chip did, without what is said of it and what simulating it took. */
const figuresOf = ({ warnings, chosen, events, ...figures }) => figures;
const unusedIn = ({ warnings }) => warnings.flatMap((warning) => parseUnusedWarning(warning)?.paths ?? []);
const labelled = (label, faults) => (faults.length > 0 ? [`${label}: ${faults.slice(0, 3).join(", ")}`] : []);

describe("the generator", () => {
  test("gives every key, and every value of a choice, in some scenario", async () => {
    const { chip, workload, policy } = FIELDS;
    const models = Object.entries({ chip, workload, policy }).flatMap(([part, { key, variants }]) =>
      Object.entries(variants).map(([name, { parameters = {} }]) => ({ part, key, name, parameters })),
    );
    // Presets share their keys.
    const wanted = models.flatMap(({ part, key, name, parameters }) =>
      [...keysOf(parameters, undefined, `${part}.`), [`${part}.${key}`, { choices: [name] }]].flatMap(
        ([path, { choices = [undefined] }]) =>
          choices.map((value) => ({ path, value, ...(part !== "chip" && { [part]: name }) })),
      ),
    );
    let missing = wanted;
    for (let number = 0; missing.length > 0 && number < 100 * PAIRS.length; number++) {
      const pair = PAIRS[number % PAIRS.length];
      const fits = (key) => ["workload", "policy"].every((part) => (key[part] ?? pair[part]) === pair[part]);
      if (!missing.some(fits)) continue;
      const written = await scenarioOf(number);
      const has = ({ path, value }) => (value ? at(written, path) === value : at(written, path) !== undefined);
      missing = missing.filter((key) => !(fits(key) && has(key)));
    }
    expect(missing).toEqual([]);
  });

  test("draws few scenarios that are refused only when they run", async () => {
    let refused = 0;
    for (const number of upTo(PAIRS.length))
      if (!(await unlessRefused(async () => run(await scenarioOf(number))))) refused++;
    expect(refused).toBeLessThan(PAIRS.length / 8);
  });
});

law("a run keeps the rules of a schedule", async (written) => checkInvariants(await loadScenario(written)), {
  share: 6,
});

test.each(PAIRS.filter(({ workload }) => workload === "video"))("$policy runs on 1,024 tiles", async ({ policy }) => {
  const workload = { kind: "video", size: "qcif", frames: 2 };
  const scenario = await loadScenario({ chip: { preset: "tilepro64", cores: 1024 }, workload, policy });
  expect(checkInvariants(scenario)).toEqual([]);
});

law(
  "traces change nothing",
  async (written) => {
    const listener = Object.fromEntries(Object.values(CSV_TRACES).map(({ kind }) => [kind, () => {}]));
    const scenario = await loadScenario(written);
    const [plain, traced] = [[], [listener]].map((subscribers) =>
      runScenario(scenario, { baseline: false, subscribers }),
    );
    return differences(plain, traced);
  },
  { share: 2 },
);

law(
  "every policy sees the costs of the serial run",
  async (drawn) => {
    if (!drawn.policy) return;
    // Each task's time is rounded at its core's speed, and a slower chip skips or drops more frames.
    const written = changed(drawn, { "chip.coreSpeeds": null, "workload.pipeline": null, "workload.live.late": null });
    const serial = changed(changed(written, { "workload.live.share": null }), {
      policy: "serial",
      "chip.cores": 1,
      "chip.dataPath": "none",
    });
    return differences({ workCycles: (await run(serial)).workCycles }, { workCycles: (await run(written)).workCycles });
  },
  { share: 2 },
);

law("a run takes at least its work over the cores and its bytes over the bandwidth", async (written) => {
  const { settings, chip } = await loadScenario(written);
  const { makespanCycles, workCycles, cores, transfer, memory } = await run(written);
  const engines = chip.engineTiles ? 2 * chip.engineTiles.workers.length : 1;
  const { dram, bandwidth, controllers } = settings.chip.memory;
  const channels = chip.mesh?.floorPlan?.memoryPorts.length ?? controllers;
  const bytesPerCycle = dram.name === "flat" ? bandwidth : (channels * dram.burst) / (dram.tBURST * dram.tCK);
  const bounds = {
    work: workCycles / cores,
    transfers: transfer.bytes / (engines * settings.chip.transfer.bandwidth),
    // A run need not wait for the lines that it writes.
    "reads of memory": (memory.reads * settings.chip.l2.line) / bytesPerCycle,
  };
  return Object.entries(bounds)
    .filter(([, cycles]) => makespanCycles < Math.floor(cycles))
    .map(([name, cycles]) => `${makespanCycles} cycles, and the ${name} take ${cycles}`);
});

law("a key that had no effect can be removed or changed", async (written, dice) => {
  const runWith = (values) => unlessRefused(() => run(changed(written, values), { baseline: true }));
  const base = await run(written, { baseline: true });
  const named = unusedIn(base);
  if (named.length === 0) return;
  // Where a workload drives all nodes, the count of cores is only repeated.
  const resultOf = ({ cores, equivalentCores, breakdown, ...rest }) => ({
    ...figuresOf(rest),
    breakdown: { ...breakdown, idle: 0 },
  });
  const reasonOf = (path) => base.warnings.map(parseUnusedWarning).find((one) => one?.paths.includes(path)).reason;
  const fields = new Map(keysOf(FIELDS, written));
  const faults = [];
  const compare = (label, other) =>
    faults.push(...labelled(label, differences(resultOf(base), resultOf(other ?? base))));
  const some = dice.shuffled(named).slice(0, 2);
  for (const path of some) compare(`without ${path} (${reasonOf(path)})`, await runWith({ [path]: null }));
  if (named.length > 1)
    compare(`without ${named}`, await runWith(Object.fromEntries(named.map((path) => [path, null]))));
  for (const path of some.filter((one) => fields.has(one) && fields.get(one).type !== "file")) {
    const value = drawValue(path, fields.get(path), dice);
    const other = await runWith({ [path]: value });
    if (other && unusedIn(other).includes(path)) compare(`with ${path}: ${value} (${reasonOf(path)})`, other);
  }
  return faults;
});

law("the packet model is within a tenth of the flit model unless it warns", async (written) => {
  if (!(await loadScenario(written)).chip.mesh) return;
  const packet = await run(changed(written, { "chip.mesh.model": "packet" }));
  const doubts = packet.warnings.filter((warning) => !parseUnusedWarning(warning) && /flit|saturat/.test(warning));
  if (packet.mesh.packets === 0 || doubts.length > 0) return;
  const flit = await run(changed(written, { "chip.mesh.model": "flit" }));
  const drivesOnlyMesh = packet.breakdown.idle === packet.cores * packet.makespanCycles;
  return ["makespanCycles", ...(drivesOnlyMesh ? ["mesh.meanLatencyCycles"] : [])]
    .filter((figure) => Math.abs(at(packet, figure) - at(flit, figure)) > 0.1 * at(flit, figure))
    .map((figure) => `${figure} is ${at(packet, figure)} under packet and ${at(flit, figure)} under flit`);
});

law(
  "auto equals the model that it names, and is within a tenth of flit",
  async (written) => {
    if (!(await loadScenario(written)).chip.mesh) return;
    // A second key keeps the mesh that the first may have added.
    const meshed = changed(written, { "chip.mesh.flitBytes": at(written, "chip.mesh.flitBytes") ?? 4 });
    const runUnder = async (model) => {
      const tasks = [];
      const options = { baseline: true, subscribers: [{ task: (task) => tasks.push(task) }] };
      // A key of the mesh may decide what auto takes, so auto names fewer that had no effect.
      const { warnings, ...summary } = await run(changed(meshed, { "chip.mesh.model": model }), options);
      return { ...summary, tasks, warnings: warnings.filter((warning) => !parseUnusedWarning(warning)) };
    };
    const auto = await runUnder("auto");
    const { "chip.mesh.model": model, ...chosen } = auto.chosen;
    const flit = model === "flit" ? auto : await run(changed(meshed, { "chip.mesh.model": "flit" }));
    const isFar = Math.abs(auto.makespanCycles - flit.makespanCycles) > 0.1 * flit.makespanCycles;
    return [
      ...differences({ ...auto, chosen }, await runUnder(model)),
      ...(isFar ? [`${auto.makespanCycles} cycles, and ${flit.makespanCycles} under flit`] : []),
      ...auto.warnings.filter((warning) => /too busy|times well/.test(warning)),
    ];
  },
  { share: 0.5 },
);

/** Each gives the keys that leave a workload one thing to move. */
const LONE = {
  transfers: (chip, dice) => {
    const row = transferRow(chip, dice, dice.pick(chip.mesh.tileOfCore), dice.pick(["read", "write"]));
    return { "workload.file": saved("csv", csv(TRANSFER_COLUMNS, [row])) };
  },
  packets: (chip, dice) => ({ "workload.file": saved("csv", csv(PACKET_COLUMNS, [packetRow(chip, dice)])) }),
  requests: () => ({ "chip.cores": 1, "workload.count": 1, "workload.listLength": null, "workload.priorities": null }),
  graph: ({ cores }, dice) => ({
    workload: {
      kind: "graph",
      file: saved("dot", `digraph { a [size=1]; b [size=1]; a -> b [size=${dice.between(1, 5000)}] }\n`),
    },
    policy: { name: "mapped", file: saved("csv", csv("task,core", ["a,0", `b,${cores - 1}`])) },
  }),
};

async function drawLone(number) {
  const [workload, loneKeys] = Object.entries(LONE)[number % Object.keys(LONE).length];
  const dice = new Dice(`lone ${number}`);
  const written = await drawScenario(
    dice,
    PAIRS.find((pair) => pair.workload === workload),
  );
  return changed(written, loneKeys((await loadScenario(written)).chip, dice));
}

const WIDTHS = ["transfer.bandwidth", "memory.bandwidth", "mesh.flitBytes", "mesh.bufferFlits"];
const DELAYS = ["transfer.setup", "memory.latency", "mesh.messageSetup", "mesh.hopCycles", "mesh.injectCycles"];

law(
  "more bandwidth, wider links or less set-up never slow a lone transfer or packet",
  async (written, dice) => {
    const { values } = await loadScenario(written);
    const base = await run(written);
    const faults = [];
    const isInForce = (key) => values.has(`chip.${key}`) && !(`chip.${key}` in base.chosen);
    for (const key of [...WIDTHS, ...DELAYS].filter(isInForce)) {
      const factor = dice.pick([1.25, 2, 8]);
      const better = String(values.get(`chip.${key}`).written).replace(/[\d.]+/, (amount) =>
        WIDTHS.includes(key) ? Math.ceil(amount * factor) : Math.floor(amount / factor),
      );
      const other = await unlessRefused(() => run(changed(written, { [`chip.${key}`]: better })));
      if (other?.makespanCycles > base.makespanCycles)
        faults.push(`${base.makespanCycles} cycles, and ${other.makespanCycles} with chip.${key}: ${better}`);
    }
    return faults;
  },
  { draw: drawLone, share: 0.5 },
);

/** The keys that take a plug-in, each with the expression that leads from FIELDS to its declaration. */
function* pluggableIn(fields, prefix, expression) {
  for (const [name, field] of Object.entries(fields)) {
    if (field.methods) yield [prefix + name, `${expression}.${name}`];
    else if (field.fields) yield* pluggableIn(field.fields, `${prefix}${name}.`, `${expression}.${name}.fields`);
  }
}

// Node loads a plug-in as it is, so that cannot import TypeScript.
globalThis.LAW_FIELDS = FIELDS;

/** On noc1, the built-in xy and yx change places, and a plug-in stays as it is. A plug-in's multicasts follow the xy tree, and under auto it takes flit. */
const canCopyRouting = ({ chip: { mesh }, workload }) =>
  mesh.networks !== "opposed" &&
  mesh.model !== "auto" &&
  !(["yx", "o1turn"].includes(mesh.routing.name) && /rect|multicast/.test(workload.file?.text()));

law(
  "a plug-in copy of a built-in rule gives the same results",
  async (written) => {
    const { settings } = await loadScenario(written);
    const { preset } = written.chip;
    const ofChip = pluggableIn(
      FIELDS.chip.variants[preset].parameters,
      "chip.",
      `chip.variants["${preset}"].parameters`,
    );
    const base = await run(written);
    const faults = [];
    for (const [path, declaration] of [["policy", "policy"], ...ofChip]) {
      const name = at(settings, path)?.name;
      if (!name || (path === "chip.mesh.routing" && !canCopyRouting(settings))) continue;
      const module = saved(
        "mjs",
        `const { parameters, create } = globalThis.LAW_FIELDS.${declaration}.variants["${name}"];
export default { parameters, create };\n`,
      );
      const copy = await unlessRefused(() =>
        run(changed(written, { [`${path}.name`]: null, [`${path}.module`]: module })),
      );
      if (copy) faults.push(...labelled(`a copy of ${name} as ${path}`, differences(figuresOf(base), figuresOf(copy))));
      // Only the flit model can follow a plug-in's routes.
      else if (path !== "chip.mesh.routing") faults.push(`a copy of ${name} as ${path} is refused`);
    }
    return faults;
  },
  { share: 0.5 },
);

const numberOf = (figure) => (typeof figure === "boolean" ? Number(figure) : figure);

/** A key of the scenario with two values that both run. */
async function drawAxis(written, dice) {
  const { values } = await loadScenario(written);
  const unused = unusedIn(await run(written));
  const keys = [...keysOf(FIELDS, written)].filter(
    ([path, { type }]) =>
      path.includes(".") &&
      values.has(path) &&
      at(written, path) !== undefined &&
      !unused.includes(path) &&
      !["file", "list", "custom"].includes(type),
  );
  for (const [path, field] of dice.shuffled(keys)) {
    const both = [at(written, path), drawValue(path, field, dice)];
    if (both[0] !== both[1] && (await unlessRefused(() => run(changed(written, { [path]: both[1] })))))
      return [path, both];
  }
}

law(
  "a point of a sweep and the winner of a search equal the single run",
  async (written, dice) => {
    const axis = await drawAxis(written, dice);
    if (!axis) return;
    const [path, both] = axis;
    const options = { vary: { [path]: both }, jobs: 1, out: join(scratchFolder(), "study") };
    const singles = [];
    for (const value of both) singles.push(await run(changed(written, { [path]: value }), { baseline: true }));
    const { points } = await sweepScenario(written, options);
    const faults = points.flatMap(({ coordinates: [place], runs: [{ metrics }] }) => {
      const single = Object.fromEntries(Object.keys(metrics).map((name) => [name, numberOf(at(singles[place], name))]));
      const expected = { ...single, makespanCycles: singles[place].makespanCycles };
      return labelled(`the point ${path}: ${both[place]}`, differences(expected, metrics));
    });
    const { best } = await optimizeScenario(written, {
      ...options,
      out: `${options.out}-2`,
      minimize: "makespanCycles",
    });
    const winner = await run(changed(written, best.settings), { baseline: true });
    const least = Math.min(...singles.map(({ makespanCycles }) => makespanCycles));
    return [
      ...faults,
      ...labelled(`the winner of ${path}: ${both}`, differences(figuresOf(winner), figuresOf(best.summary))),
      ...labelled(`the least makespan of ${path}: ${both}`, differences(least, best.figures.makespanCycles)),
    ];
  },
  { share: 1 / 47 },
);

law(
  "a what-if equals the single run",
  async (written, dice) => {
    const { whatIfs, makespanCycles } = await explainScenario(await loadScenario(written), { jobs: 1 });
    const faults = labelled("the explained run", differences((await run(written)).makespanCycles, makespanCycles));
    for (const whatIf of dice.shuffled(whatIfs.filter(({ set }) => Object.keys(set).length > 0)).slice(0, 4)) {
      const single = await unlessRefused(() => run(written, { set: whatIf.set }));
      faults.push(...labelled(whatIf.name, differences(single?.makespanCycles ?? null, whatIf.makespanCycles)));
    }
    return faults;
  },
  { share: 1 / 7 },
);
