import { expect, test } from "vitest";
import { scratchFolder } from "../../support/cli.ts";
import { describeWithTools } from "../../support/tools.ts";
import { HOSTILE, parseCsv, readCsv } from "../report/browser.ts";
import { after, drop, linkOf, saved, savedFile, settled, usePlayground } from "./browser.ts";
import { inShell } from "./shell.ts";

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
const yamlOf = (page) => page.inputValue("textarea");
const summaryOf = async (page) => JSON.parse(await savedFile(page, "summary.json"));

/** Runs the commands that the page shows, beside `files`, and expects the summaries that it saves. */
async function expectSameOnCommandLine(page, rival, files = {}) {
  const folder = scratchFolder(files);
  const commands = await page.locator("#takeaway code").allTextContents();
  const names = ["summary.json", ...(rival ? [`summary-${rival}.json`] : [])];
  expect(commands).toHaveLength(names.length);
  for (const [lane, name] of names.entries())
    expect(await savedFile(page, name)).toBe(inShell(`${commands[lane]} --json`, folder));
}

describeWithTools("the playground in Chromium", ["chromium"], () => {
  const open = usePlayground();

  test("lets its worker compile WebAssembly", async () => {
    const page = await open();
    const emptyModule = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
    const compiles = (bytes) => new WebAssembly.Module(new Uint8Array(bytes)) instanceof WebAssembly.Module;
    expect(await page.workers()[0].evaluate(compiles, emptyModule)).toBe(true);
  });

  test("opens on two policies, and follows its controls as the command line does", async () => {
    const page = await open();
    expect(await page.locator(".score h2").allTextContents()).toEqual(["wavefront", "mbg"]);
    expect(await page.locator("#left-mesh svg, #right-mesh svg").count()).toBe(2);
    const scaleOf = (side) => page.textContent(`#${side}-mesh [aria-label="legend"]`);
    expect(await scaleOf("left")).toBe(await scaleOf("right"));
    expect(await page.textContent("#outcome")).toMatch(/^mbg is .* at an estimated cost of 0\.\d\d dB in quality\.$/);
    const { verdict } = JSON.parse(inShell("meshwave explain race --no-what-ifs --json"));
    expect(await page.textContent("#left .limit")).toBe(verdict[0]);

    await after(page, () => page.press(`${control("chip.cores")} [type=range]`, "ArrowLeft"));
    await after(page, () => page.press(`${control("chip.l2.size")} [type=range]`, "Home"));
    expect(await yamlOf(page)).toContain("  cores: 6\n  l2:\n    size: 2 KiB\n");
    await expectSameOnCommandLine(page, "mbg");

    await after(page, () => page.selectOption(`${control("chip.preset")} select`, "c80"));
    expect(await page.textContent(control("chip.l2.size"))).toContain("No effect");
    await after(page, () => page.press(`aside > .rows ${control("chip.transfer.bandwidth")} [type=range]`, "Home"));
    await expectSameOnCommandLine(page, "mbg");

    const rows = parseCsv(await savedFile(page, "summary.csv"));
    expect(rows.map(({ policy }) => policy)).toEqual(["wavefront", "mbg"]);
    expect(rows[0].makespanCycles).toBe((await summaryOf(page)).makespanCycles);
    expect(await saved(page, '#left-frame button:text-is("SVG")')).toMatch(/^<svg xmlns=.*aria-label="blocks"/s);

    const follower = await open(new URL(page.url()).hash);
    expect(await yamlOf(follower)).toBe(await yamlOf(page));
    expect(await savedFile(follower, "summary.csv")).toBe(await savedFile(page, "summary.csv"));
  }, 120_000);

  test("plays both frames on one clock, by itself unless less motion is asked for", async () => {
    const page = await open(linkOf(SMALL, { against: "serial" }), { reducedMotion: "no-preference" });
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
    const page = await open(linkOf(SMALL));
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
    await after(page, () => page.selectOption(`${control("policy.name")} select`, "serial"));
    expect(await yamlOf(page)).toBe(broken);

    await type(SMALL);
    expect(await page.locator(".faulty").count()).toBe(0);
    await after(page, () => page.selectOption(`${control("policy.name")} select`, "serial"));
    expect(await yamlOf(page)).toBe(SMALL.replace("wavefront", "serial"));
    expect((await summaryOf(page)).makespanCycles).toBe(25 * 1600);
  }, 60_000);

  test("sweeps a control with one click, to the points of the command that it shows", async () => {
    const yaml = `${SMALL}sweep:\n  workload.gop: [I, P]\n`;
    const page = await open(linkOf(yaml, { against: "diagonal" }));
    await after(page, () => page.press('button[aria-label="Sweep Cores"]', "Enter"));
    const points = parseCsv(await saved(page, '#curves button:text-is("CSV")'));
    const folder = scratchFolder({ "scenario.yaml": yaml });
    inShell(`${await page.textContent("#sweep code")} --jobs 1`, folder);
    const lineOf = (row) => [row["chip.cores"], row["policy.name"], row.speedup].join();
    expect(points.length).toBeGreaterThan(10);
    expect(points.map(lineOf).sort()).toEqual(readCsv(folder, "results/results.csv").map(lineOf).sort());
  }, 60_000);

  test("runs a dropped trace or graph, keeps a small one in the link, and takes no code", async () => {
    const page = await open(linkOf(SMALL, { against: "mbg" }));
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
    const follower = await open(new URL(page.url()).hash);
    expect((await summaryOf(follower)).makespanCycles).toBe(400);

    expect(await drop(page, { "mine.mjs": "self.hacked = 1" })).toBe("error");
    expect(await page.textContent("#status")).toContain("runs no plug-in");
    expect(await drop(page, { "bad.csv": "frame,type,row,col,cost_us\n0,P,0,0,fast\n" })).toBe("error");
    expect(await page.textContent("#status")).toContain('bad.csv:2: column cost_us: expected a number, not "fast"');
  }, 60_000);

  test("shows a link's markup as text, and refuses its plug-in", async () => {
    const named = `${SMALL}name: ${JSON.stringify(HOSTILE)}\ndescription: ${JSON.stringify(HOSTILE)}\n`;
    const page = await open(linkOf(named, { name: HOSTILE, against: HOSTILE }));
    expect(await page.textContent("#description")).toBe(HOSTILE);
    expect(await page.textContent(".cards article:last-child h2")).toBe(HOSTILE);
    await page.click(".report summary");
    expect(await page.textContent(".report h1")).toBe(HOSTILE);

    const plugin = SMALL.replace("wavefront", "{ module: ./mine.mjs }");
    const link = linkOf(plugin, { "file:mine.mjs": btoa("console.log('hacked'); export default {}") });
    expect(await after(page, () => page.evaluate((hash) => location.assign(hash), link))).toBe("error");
    expect(await page.textContent("#yaml-error")).toMatch(/^Line 8: policy.module: .\/mine.mjs is a plug-in/);
    expect(await page.evaluate(() => [window.hacked, document.images.length])).toEqual([undefined, 0]);
  }, 60_000);

  test("waits for a click before a long run, shows its progress, and cancels it", async () => {
    const long = "chip: tile64\nworkload: { kind: traffic, rate: 0.2, measureCycles: 100000000 }\n";
    const page = await open(linkOf(long));
    expect(await settled(page)).toBe("waiting");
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
    const page = await open("", { width: 360, colorScheme: "dark" });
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
