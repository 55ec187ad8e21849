import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { CATALOG } from "../../../models/index.ts";
import { RandomStream } from "../../../sim/engine/kernel/random.ts";
import { packagePath, VERSION } from "../../../sim/io/package.ts";
import { withControl } from "../../../sim/tools/playground/edit.ts";
import { setupFor } from "../../../sim/tools/playground/page/dropped.ts";
import { Files } from "../../../sim/tools/playground/page/files.ts";
import { Simulator } from "../../../sim/tools/playground/simulator/simulator.ts";
import { Held } from "../../../sim/tools/playground/simulator/size.ts";
import { sweepData } from "../../../sim/tools/report/sweep-data.ts";
import { scratchFolder } from "../../support/cli.ts";
import { inProcess, inShell } from "./shell.ts";

const bundled = (path) => readFileSync(packagePath("scenarios", path));
const DATA = { "data/cholesky.dot": bundled("data/cholesky.dot") };

/** The page without a browser, on a bundled scenario. */
class Page {
  simulator = new Simulator(CATALOG);
  files = new Files(Object.entries(DATA));

  static async on(name, values = {}) {
    const page = new Page();
    page.bundledText = String(bundled(`${name}.yaml`));
    page.setup = setupFor(name, page.bundledText);
    await page.look();
    for (const [path, written] of Object.entries(values)) await page.change(path, written).look();
    return page;
  }

  do(task?, afterPanel = () => {}) {
    const { setup, bundledText } = this;
    const job = { ...setup, version: VERSION, files: this.files.namedIn(setup), isConfirmed: false, bundledText, task };
    return this.simulator.do(job, ({ panel = this.panel }) => {
      this.panel = panel;
      afterPanel();
    });
  }

  /** Gets the controls, and runs nothing. */
  look() {
    return this.do(undefined, () => {
      throw new Held();
    });
  }

  change(path, written) {
    this.setup =
      path === "against" ? { ...this.setup, rival: written } : withControl(this.setup, this.panel, path, written);
    return this;
  }

  set(path, written) {
    return this.change(path, written).do();
  }

  control(path) {
    return this.panel.controls.find((control) => control.path === path);
  }
}

function follow(verb, { words, start, text }) {
  return inProcess(`meshwave ${verb} ${words}`, scratchFolder(text ? { ...DATA, [start]: text } : {}));
}

async function expectSameRuns({ lanes }) {
  for (const { offer, summary } of lanes.filter(({ error }) => error === null))
    expect(await follow("run", offer), offer.words).toEqual(summary);
}

async function expectSameSweep({ data, offer }) {
  const rows = await follow("sweep --out results", offer);
  const names = ["makespanCycles", "events", "speedup"];
  const ofPage = data.points
    .filter(({ account }) => !account.error)
    .map(({ means }) => names.map((name) => means[data.metrics.indexOf(name)]).join());
  const ofCommand = rows.filter(({ error }) => !error).map((row) => names.map((name) => row[name]).join());
  expect(ofCommand.sort(), offer.words).toEqual(ofPage.sort());
  return rows;
}

const TINY = { "workload.size": "{ rows: 2, cols: 3 }", "chip.cores": "3" };

describe("the offered commands give the page's numbers", () => {
  test("when the rival has no use for a key of the first policy", async () => {
    const page = await Page.on("race", { ...TINY, "policy.name": "mbg" });
    const outcome = await page.set("policy.rows", "1");
    expect(outcome.lanes.map(({ policy, offer }) => [policy, offer.start])).toEqual([
      ["mbg", "race"],
      ["wavefront", "race"],
    ]);
    await expectSameRuns(outcome);
    await expectSameSweep(await page.do({ path: "chip.cores", values: [1, 2] }));
    await expectSameSweep(await page.do({ path: "policy.name", values: ["mbg", "diagonal"] }));
  });

  test("when a policy of the sweep needs a file", async () => {
    const page = await Page.on("cholesky", { "chip.preset": "ideal" });
    const { stops } = page.control("policy.name");
    const outcome = await page.do({ path: "policy.name", values: stops });
    const failed = outcome.data.points.filter(({ account }) => account.error);
    expect([failed.length, outcome.offer.start]).toEqual([1, "cholesky"]);
    expect(await expectSameSweep(outcome)).toHaveLength(stops.length - 1);
  });

  test("when the key belongs to a variant that a control has chosen", async () => {
    const page = await Page.on("race", { ...TINY, against: "", "chip.memory.dram.name": "ddr4-2666" });
    expect(await expectSameSweep(await page.do({ path: "chip.memory.dram.CL", values: [19, 38] }))).toHaveLength(2);
  });

  test("with the same warnings and notes", async () => {
    const page = await Page.on("race", { ...TINY, "chip.preset": "c80" });
    // Without the bundled sweep, the command's axes come in the page's order.
    page.setup = { ...page.setup, text: page.setup.text.split("sweep:")[0] };
    page.bundledText = undefined;
    const { data, offer } = await page.do({ path: "chip.cores", values: [1, 2, 4, 8] });
    const folder = scratchFolder({ [offer.start]: offer.text });
    await inProcess(`meshwave sweep ${offer.words} --out results`, folder);
    const accountIn = ({ points, warnings, notes, noise, assumptions }) => [
      points,
      warnings,
      notes,
      noise,
      assumptions,
    ];
    expect(data.warnings.join()).toContain("no fewer border blocks than slices");
    expect(accountIn(data)).toEqual(accountIn(sweepData(join(folder, "results"))));
  });

  test("when the scenario has a sweep of its own that no flag can undo", async () => {
    const page = await Page.on("wavefront-5x5", { against: "" });
    page.setup = {
      ...page.setup,
      text: `${JSON.stringify({ ...parse(page.setup.text), sweep: { "workload.live.streams": [1, 2] } })}`,
    };
    expect((await page.do({ path: "chip.cores", values: [1, 2] })).offer.words).toBe(
      "wavefront-5x5 --set policy.name=wavefront --vary chip.cores=1,2",
    );
    page.bundledText = undefined;
    const outcome = await page.do({ path: "chip.cores", values: [1, 2] });
    expect(outcome.offer.words).toBe("wavefront-5x5-sweep.yaml --vary chip.cores=1,2");
    await expectSameSweep(outcome);
  });

  test("in a real shell, with keys that were added, changed and removed, and any text", async () => {
    const page = await Page.on("race", TINY);
    const name = "it's $(echo run) `echo run`, #1";
    const chip = { preset: "tile64", cores: 2, placement: [3, 1] };
    const workload = { kind: "video", size: { rows: 3, cols: 4 }, gop: "P" };
    const text = JSON.stringify({ ...parse(page.bundledText), name, seed: 2, chip, workload, policy: "wavefront" });
    page.setup = { ...page.setup, text };
    const [{ offer }] = (await page.do()).lanes;
    expect(offer.start).toBe("race");
    const cwd = scratchFolder({ "s.json": text });
    inShell(`meshwave run ${offer.words} --out a; meshwave run s.json --out b`, cwd);
    const [first, second] = ["a", "b"].map((folder) => readFileSync(join(cwd, folder, "setup.json"), "utf8"));
    expect(first).toBe(second);
    expect(JSON.parse(first).name).toBe(name);
  });

  const steps = Number(process.env.WALK_STEPS ?? 8);
  test.each([
    ["race", TINY],
    ["cholesky", { "workload.unit": "1 cycles", "chip.dataPath": "none", against: "heft" }],
    ["traffic", { "workload.measureCycles": "50", "workload.warmupCycles": "10" }],
  ])(
    "on a random walk through the controls of %s",
    async (name, values) => {
      const random = new RandomStream(Number(process.env.PROPERTY_SEED ?? 1), name);
      const pick = (items) => items[random.integer(items.length)];
      const page = await Page.on(name, values);
      let [runs, sweeps] = [0, 0];
      for (let step = 0; step < steps; step++) {
        const { setup, panel } = page;
        const movable = panel.controls.filter(({ path, stops }) => stops.length > 0 && !(path in values));
        const isCentral = ({ label, path }) => label || /^policy|\.(kind|name)$/.test(path);
        const { path, stops, at } = pick(random.integer(5) < 3 ? movable.filter(isCentral) : movable);
        const near = stops.filter((_, stop) => typeof stops[0] !== "number" || Math.abs(stop - at) < 4);
        const outcome = await pick([
          () => page.set("against", pick(["", ...panel.rivals])),
          () => page.set(path, ""),
          ...Array(5).fill(() => page.set(path, String(pick(near)))),
        ])();
        if (outcome.kind !== "lanes") {
          Object.assign(page, { setup, panel });
          continue;
        }
        await expectSameRuns(outcome);
        if (++runs < 3 + 8 * sweeps || !page.control(path)) continue;
        const curve = await page.do({
          path,
          values: [...new Set([pick(near), pick(near), page.control(path).value || pick(near)])],
        });
        if (curve.kind === "curve") sweeps += Math.sign((await expectSameSweep(curve)).length);
      }
      expect(runs).toBeGreaterThanOrEqual(steps / 2);
      expect(sweeps).toBeGreaterThan(0);
    },
    1e4 * steps,
  );
});

describe("the controls match the text", () => {
  test("even when a new variant lacks a value", async () => {
    const page = await Page.on("race", TINY);
    const costs = () =>
      Object.fromEntries(
        page.panel.controls.flatMap(({ path, value }) =>
          /^workload.cost.(kind|value|mean|cv)/.test(path) ? [[path.slice(14), value]] : [],
        ),
      );
    expect((await page.set("workload.cost.kind", "constant")).message).toContain("workload.cost.value: is missing");
    expect(costs()).toEqual({ kind: "constant", value: "" });
    expect((await page.set("workload.cost.value", "700 cycles")).lanes[0].summary.workCycles).toBe(6 * 700);
    await page.set("workload.cost.kind", "lognormal");
    expect(costs()).toEqual({ mean: "", cv: "", ...parse(page.setup.text).workload.cost });
  });

  test("and a rival is another policy that fits the workload", async () => {
    const page = await Page.on("cholesky", { "chip.preset": "ideal" });
    expect(page.panel.rivals).not.toContain("dynamic");
    const lanesAgainst = async (rival) => (await page.set("against", rival)).lanes.map(({ policy }) => policy).join();
    expect([await lanesAgainst("dynamic"), await lanesAgainst("mbg"), await lanesAgainst("heft")]).toEqual([
      "dynamic",
      "dynamic",
      "dynamic,heft",
    ]);
  });
});
