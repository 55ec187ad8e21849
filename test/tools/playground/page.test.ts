import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { CATALOG } from "../../../models/index.ts";
import { explainScenario, loadScenario } from "../../../sim/index.ts";
import { packagePath } from "../../../sim/io/package.ts";
import { assumptionRows } from "../../../sim/tools/explain/assumptions.ts";
import { Files } from "../../../sim/tools/playground/page/files.ts";
import { readLink } from "../../../sim/tools/playground/page/link.ts";
import { Simulator } from "../../../sim/tools/playground/simulator/simulator.ts";
import { scratchFolder } from "../../support/cli.ts";
import { describeWithTools } from "../../support/tools.ts";
import { HOSTILE, parseCsv } from "../report/browser.ts";
import { after, drop, linkOf, saved, savedFile, settled, usePlayground } from "./browser.ts";
import { inProcess } from "./shell.ts";

const SMALL = `# five by five
chip: { preset: ideal, cores: 25 }
workload:
  kind: video
  size: { rows: 5, cols: 5 }
  gop: P
  cost: { kind: constant, value: 1600 cycles }
policy: wavefront
`;

const control = (path) => `[data-path="${path}"]`;
const largeGraph = (size) => `digraph { a [size=${size}] }\n${"// padding\n".repeat(2300)}`;
const yamlOf = (page) => page.inputValue("textarea");
const summaryOf = async (page) => JSON.parse(await savedFile(page, "summary.json"));

/** Runs the commands that the page shows, beside `files`, and expects the summaries that it saves. */
async function expectSameOnCommandLine(page, rival, files = {}) {
  const folder = scratchFolder(files);
  const commands = await page.locator("#takeaway code").allTextContents();
  const names = ["summary.json", ...(rival ? [`summary-${rival}.json`] : [])];
  expect(commands).toHaveLength(names.length);
  for (const [lane, name] of names.entries())
    expect(await savedFile(page, name)).toBe(`${JSON.stringify(await inProcess(commands[lane], folder), null, 2)}\n`);
}

describeWithTools("the playground in Chromium", ["chromium"], () => {
  const visit = usePlayground();

  test("lets its worker compile WebAssembly", async () => {
    const page = await visit();
    const emptyModule = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
    const compiles = (bytes) => new WebAssembly.Module(new Uint8Array(bytes)) instanceof WebAssembly.Module;
    expect(await page.workers()[0].evaluate(compiles, emptyModule)).toBe(true);
  });

  test("opens on two policies, and follows its controls as the command line does", async () => {
    const page = await visit();
    expect(await page.locator(".score h2").allTextContents()).toEqual(["wavefront", "mbg"]);
    const fills = await page.$$eval("#right-frame [aria-label=blocks] path", (paths) =>
      paths.map((path) => path.getAttribute("fill")),
    );
    expect(new Set(fills).size).toBeGreaterThanOrEqual(8);
    expect(await page.locator("#left-timeline svg, #right-timeline svg").count()).toBe(2);
    expect(await page.locator("#left-mesh svg, #right-mesh svg").count()).toBe(2);
    const scaleOf = (side) => page.textContent(`#${side}-mesh [aria-label="legend"]`);
    expect(await scaleOf("left")).toBe(await scaleOf("right"));
    expect(await page.textContent("#outcome")).toMatch(/^mbg is .* at an estimated cost of 0\.\d\d dB in quality\.$/);
    const { verdict } = await explainScenario(await loadScenario("race"), { whatIfs: false });
    expect(await page.textContent("#left .limit")).toBe(verdict[0]);
    // The sentence's share for computing and the imbalance make up the chart's.
    const [ofSentence] = /[\d.]+(?=%)/.exec(await page.textContent("#right .limit"));
    const [, ofChart, computing, imbalance] =
      /Critical path: compute ([\d.]+)%.* ([\d.]+)% as computing.* ([\d.]+)% as imbalance/.exec(
        await page.textContent("#right-breakdown"),
      );
    expect(computing).toBe(ofSentence);
    expect(Math.abs(ofChart - computing - imbalance)).toBeLessThan(0.11);

    const smaller = (await yamlOf(page)).replace("rows: 8, cols: 12", "rows: 4, cols: 6");
    await after(page, () => page.fill("textarea", smaller));
    await after(page, () => page.press(`${control("chip.cores")} [type=range]`, "ArrowLeft"));
    await after(page, () => page.press(`${control("chip.l2.size")} [type=range]`, "Home"));
    expect(await yamlOf(page)).toContain("  cores: 6\n  mesh: { model: auto }\n  l2:\n    size: 2 KiB\n");
    await expectSameOnCommandLine(page, "mbg");

    await after(page, () => page.selectOption(`${control("chip.preset")} select`, "c80"));
    expect(await page.textContent(control("chip.l2.size"))).toContain("No effect");
    await after(page, () => page.press(`#featured ${control("chip.transfer.bandwidth")} [type=range]`, "Home"));
    await expectSameOnCommandLine(page, "mbg");

    const rows = parseCsv(await saved(page, '#takeaway button:text-is("summary.csv")'));
    expect(rows.map(({ policy }) => policy)).toEqual(["wavefront", "mbg"]);
    expect(rows[0].makespanCycles).toBe((await summaryOf(page)).makespanCycles);
    expect(await saved(page, '#left-frame button:text-is("SVG")')).toMatch(/^<svg xmlns=.*aria-label="blocks"/s);

    const [yaml, link] = [await yamlOf(page), new URL(page.url()).hash];
    await visit(linkOf(SMALL));
    await visit(link);
    expect(await yamlOf(page)).toBe(yaml);
    expect(parseCsv(await savedFile(page, "summary.csv"))).toEqual(rows);
  }, 120_000);

  test("plays both frames on one clock, by itself unless less motion is asked for", async () => {
    const page = await visit();
    await page.emulateMedia({ reducedMotion: "no-preference" });
    await visit(linkOf(SMALL, { against: "serial" }));
    await page.emulateMedia({ reducedMotion: "reduce" });
    const clock = page.locator(".player [type=range]");
    await page.waitForFunction(() => document.querySelector(".player input").valueAsNumber > 0);
    await clock.press("Home");
    expect(await page.textContent(".player button")).toBe("Play");
    // The wave's fifth step has 3 blocks, after 1 + 1 + 2 + 2.
    await clock.fill(String(4.5 * 1600));
    expect(await page.locator(".frames section .caption").allTextContents()).toEqual([
      "6 of 25 blocks done, 3\u00a0running.",
      "4 of 25 blocks done, 1\u00a0running.",
    ]);
    expect(await page.textContent("#outcome")).toBe(`wavefront is ${(25 / 13).toFixed(2)}× as fast as serial.`);
  }, 60_000);

  test("keeps the editor and the controls in step, and marks the line of an error", async () => {
    const page = await visit(linkOf(SMALL));
    const type = (text) => after(page, () => page.fill("textarea", text));
    await type(SMALL.replace("25", "3"));
    expect(await page.inputValue(`${control("chip.cores")} [type=text]`)).toBe("3");
    expect((await summaryOf(page)).cores).toBe(3);

    expect(await type(SMALL.replace("gop: P", "gop: Q"))).toBe("error");
    expect(await page.textContent("#yaml-error")).toMatch(/^Line 6: workload.gop: unknown value "Q"/);
    expect(await page.textContent(".faulty")).toBe("6");
    const broken = SMALL.replace("  size", "\tsize");
    expect(await type(broken)).toBe("error");
    expect(await page.textContent("#yaml-error")).toMatch(/^Line 5: not valid YAML/);
    expect(await page.isDisabled(`${control("policy.name")} select`)).toBe(true);
    expect(await yamlOf(page)).toBe(broken);

    await type(SMALL);
    expect(await page.locator(".faulty").count()).toBe(0);
    await after(page, () => page.selectOption(`${control("policy.name")} select`, "serial"));
    expect(await yamlOf(page)).toBe(SMALL.replace("wavefront", "serial"));
    expect((await summaryOf(page)).makespanCycles).toBe(25 * 1600);
  }, 60_000);

  test("refuses a bad value, shows the default of a cleared field, and keeps a report open", async () => {
    const page = await visit(linkOf(SMALL));
    const cores = page.locator(`${control("chip.cores")} [type=text]`);
    const enter = (text) => cores.fill(text).then(() => cores.press("Enter"));
    await page.click(".report summary");
    await enter("many");
    expect(await page.textContent("#message")).toContain("chip.cores: expected a whole number");
    expect([await yamlOf(page), await cores.inputValue()]).toEqual([SMALL, "25"]);

    await after(page, () => enter(""));
    const byDefault = (await loadScenario({ ...parse(SMALL), chip: "ideal" })).chip.cores;
    expect([await cores.inputValue(), await page.isVisible("#message")]).toEqual([String(byDefault), false]);
    await page.waitForSelector(`.report[open] header:has-text("ideal, ${byDefault} cores")`);
    await page.click(".report summary");
  }, 60_000);

  test("returns to every earlier state by Back, Forward, undo and redo", async () => {
    const page = await visit(linkOf(SMALL));
    const stateOf = async () => `${await yamlOf(page)} ${await page.textContent("#left strong")}`;
    const states = [await stateOf()];
    for (const change of [
      () => after(page, () => page.locator("textarea").pressSequentially("seed: 7")),
      () => after(page, () => page.press(`${control("chip.cores")} [type=range]`, "Home")),
      () => drop(page, { "mine.dot": largeGraph(100) }),
      () => drop(page, { "mine.dot": largeGraph(200) }),
      () => after(page, () => page.selectOption("#menu", "wavefront-5x5")),
    ]) {
      if (states.length === 1) await page.press("textarea", "Control+End");
      await change();
      states.push(await stateOf());
    }
    expect(new Set(states).size).toBe(states.length);
    const walk = async (move, ...indices) => {
      for (const index of indices) {
        await after(page, move);
        expect(await stateOf()).toBe(states[index]);
      }
    };
    await walk(() => page.goBack(), 4, 3);
    await walk(() => page.goForward(), 4);
    await walk(() => page.press("textarea", "Control+z"), 3, 2, 1, 0);
    await walk(() => page.click('button:text-is("Redo")'), 1);
    // A change takes the place of what was undone, but Back still reaches that.
    await after(page, () => page.selectOption("#rival", "serial"));
    expect(await page.isDisabled('button:text-is("Redo")')).toBe(true);
    await after(page, () => page.evaluate(() => history.go(-4)));
    expect(await stateOf()).toBe(states[2]);
  }, 60_000);

  test("is left as it was by a broken drop, and says why", async () => {
    const yaml = "chip: ideal\nworkload: { kind: graph, file: good.dot }\npolicy: heft\n";
    const page = await visit(linkOf(yaml, { "file:good.dot": btoa("digraph { a [size=70] }") }));
    const shown = () =>
      page.evaluate(() => [location.href, history.length, document.querySelector("#left").textContent]);
    const before = await shown();
    for (const [name, content, reason] of [
      ["good.dot", "digraph { a [size=70] ", "good.dot:1: "],
      [
        "bad.csv",
        "frame,type,row,col,cost_us\n0,P,0,0,fast\n",
        'bad.csv:2: column cost_us: expected a number, not "fast"',
      ],
      ["bad.yaml", "chip: [ideal\n", "bad.yaml:2: not valid YAML"],
      ["chip.yaml", "cores: many\n", "chip.yaml:1: chip.cores: "],
      ["mine.mjs", "self.hacked = 1", "runs no plug-in"],
    ]) {
      expect(await drop(page, { [name]: content })).toBe("refused");
      expect(await page.textContent("#message")).toContain(reason);
      expect([await yamlOf(page), ...(await shown())]).toEqual([yaml, ...before]);
    }
    await after(page, () => page.selectOption(`${control("policy.name")} select`, "serial"));
    expect((await summaryOf(page)).makespanCycles).toBe(70);
  }, 60_000);

  test("says what a link lacks, asks for it, and knows it by its content", async () => {
    const page = await visit(linkOf(SMALL));
    await after(page, () => page.selectOption("#menu", "cholesky"));
    await drop(page, { "cholesky.dot": largeGraph(300) });
    const result = await page.textContent("#left strong");
    // The link is copied before the pause that follows typing.
    await page.fill("textarea", `${await yamlOf(page)}# just now\n`);
    const link = await page.evaluate(() => {
      document.querySelector('[aria-label^="Copy link"]').click();
      return navigator.clipboard.readText();
    });
    await settled(page);
    expect(await page.textContent("#message")).toContain("no room for cholesky.dot");

    const follower = await visit(new URL(link).hash, { isFresh: true });
    expect(await yamlOf(follower)).toMatch(/# just now\n$/);
    expect(await follower.textContent("#status")).toMatch(/^This link lacks cholesky.dot \(SHA-256 /);
    expect(await follower.locator("#left").count()).toBe(0);
    expect(await drop(follower, { "cholesky.dot": largeGraph(5) })).toBe("ready");
    expect(await follower.textContent("#message")).toContain("differs from the link's");
    expect(await after(follower, () => follower.goBack())).toBe("waiting");
    expect(await drop(follower, { "cholesky (1).dot": largeGraph(300) })).toBe("ready");
    expect([await follower.textContent("#left strong"), await follower.isVisible("#message")]).toEqual([result, false]);
  }, 60_000);

  test("takes a chip file, and lists what the result rests on as explain does", async () => {
    const page = await visit(linkOf(SMALL.replace("rows: 5, cols: 5", "rows: 2, cols: 2")));
    const chip = { "mine.yaml": "dataPath: dma\ncores: 2\ntransfer:\n  setup: 2 us # assumed: a guess\n" };
    expect(await drop(page, chip)).toBe("ready");
    expect(await page.inputValue(`${control("chip.preset")} select`)).toBe("./mine.yaml");
    await after(page, () => page.click("#assumptions button"));
    const folder = scratchFolder({ ...chip, "scenario.yaml": await yamlOf(page) });
    const { assumptions } = await inProcess(await page.textContent("#assumptions code"), folder);
    expect(assumptions.map(({ source }) => source)).toContain("a guess");
    expect(await page.locator("#assumptions td").allTextContents()).toEqual(
      assumptionRows(assumptions).slice(1).flat(),
    );
  }, 60_000);

  test("races live streams by their missed frames, and shows their latency", async () => {
    const page = await visit(linkOf(SMALL.replace("1600 cycles", "4 ms"), { against: "serial" }));
    const rate = page.locator(`#featured ${control("workload.live.rate")} [type=text]`);
    await rate.fill("30 fps");
    await after(page, () => rate.press("Enter"));
    // 13 and 25 steps of 4 ms, against two periods.
    expect(await page.locator(".score strong").allTextContents()).toEqual(["p99 latency 52 ms", "p99 latency 100 ms"]);
    expect(await page.textContent("#outcome")).toBe("wavefront misses 1 frame fewer than serial.");
    expect(await page.locator("#left-latency svg, #right-latency svg").count()).toBe(2);
    expect(await page.isVisible(`#featured ${control("workload.live.streams")} [type=range]`)).toBe(true);
  }, 60_000);

  test("says that a run was sampled, and which mesh model it took", async () => {
    const chip = { preset: "tilepro64", cores: 2, mesh: { cols: 2, rows: 2, model: "auto" }, l2: { size: "16 KiB" } };
    const cost = { kind: "constant", value: "1 ms" };
    const workload = { kind: "video", size: { rows: 2, cols: 2 }, frames: 100, searchRangePixels: 4, cost };
    const page = await visit(linkOf(JSON.stringify({ sampling: "frames", chip, workload, policy: "wavefront" })));
    expect(await page.textContent("#left .score")).toMatch(/sampled, within \d+%/);
    expect(await page.textContent("#left-causes")).toMatch(/Chosen: chip.mesh.model (packet|flit)/);
  }, 60_000);

  test("sweeps a control with one click, to the points of the command that it shows", async () => {
    const yaml = `${SMALL}sweep:\n  workload.gop: [I, P]\n`;
    const page = await visit(linkOf(yaml, { against: "diagonal" }));
    await after(page, () => page.press('button[aria-label="Sweep Cores"]', "Enter"));
    const points = parseCsv(await saved(page, '#curves button:text-is("CSV")'));
    const folder = scratchFolder({ "scenario.yaml": yaml });
    const rows = await inProcess(await page.textContent("#sweep code"), folder);
    const lineOf = (row) => [row["chip.cores"], row["policy.name"], row.speedup].join();
    expect(points.length).toBeGreaterThan(10);
    expect(points.map(lineOf).sort()).toEqual(rows.map(lineOf).sort());
    expect(await page.textContent("#curves .caption")).toMatch(/What is given up:.* diagonal: .*\d+ dropped/);
    expect(await page.inputValue('#curves [aria-label="Scale"]')).toMatch(/^log x/);
  }, 60_000);

  test("runs a dropped trace or graph, and keeps a small one in the link", async () => {
    const page = await visit(linkOf(SMALL, { against: "mbg" }));
    const lines = [0, 1, 2, 3, 4, 5].map((block) => `0;P;${block >> 1};${block & 1};${block + 1},5;"a;""b"""`);
    const text = `\ufeffframe;type;row;col;cost_us;note\r\n${lines.join("\r\n")}\r\n`;
    const trace = { "it's $(mine).csv": Buffer.from(text, "utf16le") };
    expect(await drop(page, trace)).toBe("ready");
    expect((await summaryOf(page)).workCycles).toBe(24_000);
    await expectSameOnCommandLine(page, "mbg", {
      ...trace,
      "it-s-mine-.yaml": await savedFile(page, "it-s-mine-.yaml"),
    });

    const graph = `digraph { "${HOSTILE}" [size=100]; b [size=200]; c [size=300]; "${HOSTILE}" -> b; "${HOSTILE}" -> c }`;
    expect(await drop(page, { "fork.dot": graph })).toBe("ready");
    expect((await summaryOf(page)).makespanCycles).toBe(400);
    const files = new Files();
    const { setup } = readLink(new URL(page.url()).hash, files);
    const { lanes } = await new Simulator(CATALOG).do({ ...setup, files: files.namedIn(setup) }, () => {});
    expect(lanes[0].summary.makespanCycles).toBe(400);
  }, 60_000);

  test("shows a link's markup as text, and refuses its plug-in", async () => {
    const named = `${SMALL}name: ${JSON.stringify(HOSTILE)}\ndescription: ${JSON.stringify(HOSTILE)}\n`;
    const page = await visit(linkOf(named, { name: HOSTILE, against: HOSTILE }));
    expect(await page.textContent("#description")).toBe(HOSTILE);
    expect(await page.textContent(".cards article:last-child h2")).toBe(HOSTILE);
    await page.click(".report summary");
    expect(await page.textContent(".report h1")).toBe(HOSTILE);
    await page.click(".report summary");

    const plugin = SMALL.replace("wavefront", "{ module: ./mine.mjs }");
    const link = linkOf(plugin, { "file:mine.mjs": btoa("console.log('hacked'); export default {}") });
    expect(await after(page, () => page.evaluate((hash) => location.assign(hash), link))).toBe("error");
    expect(await page.textContent("#yaml-error")).toMatch(/^Line 8: policy.module: .\/mine.mjs is a plug-in/);
    expect(await page.evaluate(() => [window.hacked, document.images.length])).toEqual([undefined, 0]);
  }, 60_000);

  test("waits for a click before a long run, shows its progress, and cancels it", async () => {
    const long = "chip: tile64\nworkload: { kind: traffic, rate: 0.2, measureCycles: 100000000 }\n";
    const page = await visit(linkOf(long));
    expect(await drop(page, { "photo.png": Buffer.from("\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "latin1") })).toBe("refused");
    expect(await page.textContent("#message")).toContain("photo.png:3: is not a text file");
    await page.click('#message button:text-is("Dismiss")');
    expect([await settled(page), await page.isVisible("#message")]).toEqual(["waiting", false]);
    await page.click('#status button:text-is("Run")');
    await page.waitForFunction(() => document.querySelector("progress")?.value > 0);
    const [worker] = page.workers();
    await Promise.all([worker.waitForEvent("close"), page.click('#status button:text-is("Cancel")')]);
    expect(await page.textContent("#status")).toContain("cancelled");

    // A newer job displaces one that would not end.
    await page.click('#status button:text-is("Run")');
    await page.waitForFunction(() => document.querySelector("progress")?.value > 0);
    expect(await after(page, () => page.selectOption("#menu", "cholesky"))).toBe("ready");
    await expectSameOnCommandLine(page);
  }, 60_000);

  test("fits a phone in the dark, and its policy lets nothing load", async () => {
    const page = await visit();
    await page.setViewportSize({ width: 360, height: 740 });
    await page.emulateMedia({ colorScheme: "dark" });
    const race = readFileSync(packagePath("scenarios/race.yaml"), "utf8");
    await visit(linkOf(race.replace(/^chip:.*?(?=^\w)/ms, "chip: { preset: ideal, cores: 8 }\n"), { against: "mbg" }));
    await page.evaluate(() => scrollTo(0, 0));
    await page.focus(`${control("chip.l2.size")} [type=range]`);
    const boxOf = (selector) => page.locator(selector).boundingBox();
    const [frame, sliders] = [await boxOf("#left-frame svg"), await boxOf("#featured")];
    expect(frame.y).toBeGreaterThan(0);
    expect(frame.y + frame.height).toBeLessThan(sliders.y);
    expect(sliders.y + sliders.height).toBeLessThanOrEqual(741);
    await page.click("#all-settings summary");
    await page.waitForSelector(control("chip.mesh.model"));
    const [left, right] = await Promise.all(
      ["#left-frame svg", "#right-frame svg"].map((at) => page.locator(at).boundingBox()),
    );
    expect(left.y).toBe(right.y);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360);
    expect(await page.evaluate(() => getComputedStyle(document.documentElement).backgroundColor)).toBe(
      "rgb(22, 24, 28)",
    );

    await after(page, () => page.click('button[aria-label="Sweep Policy"]'));
    const policies = await page.locator(`${control("policy.name")} option`).allTextContents();
    expect(await page.locator('#curves [aria-label="x-axis tick label"] text').allTextContents()).toEqual(policies);
    expect(await page.textContent("#sweep")).toMatch(/Warning: At policy.name wpp, .* H.264 has no WPP/);

    // Without the policy, the page could fetch its own blob.
    page.removeAllListeners("console");
    const fetchOwnBlob = () =>
      fetch(URL.createObjectURL(new Blob(["x"]))).then(
        () => "loaded",
        () => "refused",
      );
    expect(await page.evaluate(fetchOwnBlob)).toBe("refused");
    expect(await page.workers()[0].evaluate(fetchOwnBlob)).toBe("refused");
  }, 60_000);
});
