import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { runData } from "../../../sim/tools/report/folder-data.ts";
import { embeddedBytes } from "../../../sim/tools/report/traces.ts";
import { meshwave, scratchFolder } from "../../support/cli.ts";
import { T, uniformVideo } from "../../support/simulate.ts";
import { describeWithTools } from "../../support/tools.ts";
import { dotGraph } from "../explain/support.ts";
import {
  axisOf,
  boxesOf,
  captionOf,
  HOSTILE,
  parseCsv,
  readCsv,
  save,
  tryEveryChoice,
  useReports,
  withData,
} from "./browser.ts";

const byCoreAndTime = (a, b) => a.core - b.core || a.startCycle - b.startCycle;
const shownCycles = async (page) =>
  /Cycles ([\d,]+) to ([\d,]+)/
    .exec(await captionOf(page, "timeline"))
    .slice(1)
    .map((text) => Number(text.replaceAll(",", "")));

/** Of an outline made of one M, then H and V steps. */
function areaOf(outline) {
  let [x, y] = /M([\d.]+) ([\d.]+)/.exec(outline).slice(1).map(Number);
  const bottom = y;
  let area = 0;
  for (const [, step, to] of outline.matchAll(/([HV])([\d.]+)/g)) {
    if (step === "H") area += (to - x) * (bottom - y);
    [x, y] = step === "H" ? [to, y] : [x, to];
  }
  return area;
}

describeWithTools("the report of a run", ["chromium"], () => {
  const { produce, open } = useReports();
  let wave;
  let tiles;
  beforeAll(() => {
    wave = produce("run", { ...uniformVideo(5, 5, 5, "wavefront"), name: HOSTILE, description: HOSTILE });
    const workload = {
      kind: "video",
      size: { rows: 4, cols: 6 },
      frames: 2,
      cost: { kind: "exponential", mean: "9000 cycles" },
    };
    tiles = produce("run", {
      chip: { preset: "tilepro64", cores: 4, mesh: { cols: 3, rows: 2 } },
      workload,
      policy: "mbg",
    });
  });

  test("shows markup in a scenario's name as text", async () => {
    const page = await open(wave);
    expect(await page.textContent("h1")).toBe(HOSTILE);
    expect(await page.title()).toBe(`${HOSTILE} · meshwave`);
    expect(await page.evaluate(() => [document.images.length, window.hacked])).toEqual([0, undefined]);
  });

  test("draws each span of spans.csv where the axes say, and saves them", async () => {
    const page = await open(tiles);
    await page.getByLabel("Time in").selectOption("cycles");
    const spans = readCsv(tiles, "spans.csv").sort(byCoreAndTime);
    const [cycleAt, coreAt] = [await axisOf(page, "timeline", "x"), await axisOf(page, "timeline", "y")];
    const drawn = (await boxesOf(page, '#timeline [aria-label="spans"] path')).map(
      ({ state, left, right, top, bottom }) => ({
        state,
        core: Math.abs(Math.round(coreAt((top + bottom) / 2))),
        startCycle: cycleAt(left),
        endCycle: cycleAt(right),
      }),
    );
    expect(drawn.length).toBe(spans.length);
    const pixelCycles = cycleAt(1) - cycleAt(0);
    for (const span of spans) {
      const isNear = (box, edge) => Math.abs(box[edge] - span[edge]) <= pixelCycles;
      const matches = (box) =>
        box.core === span.core && box.state === span.state && isNear(box, "startCycle") && isNear(box, "endCycle");
      expect(drawn.some(matches), JSON.stringify(span)).toBe(true);
    }
    expect(spans).toMatchObject(parseCsv(await save(page, "timeline", "CSV")));
  });

  test("holds the values of the other traces", async () => {
    const page = await open(tiles);
    expect(parseCsv(await save(page, "cores", "CSV"))).toEqual(readCsv(tiles, "cores.csv"));
    expect(parseCsv(await save(page, "activity", "CSV"))).toEqual(readCsv(tiles, "activity.csv"));

    await page.getByLabel("Network").selectOption("request");
    const links = readCsv(tiles, "links.csv").filter(({ network }) => network === "request");
    const titles = await page.locator('#mesh [aria-label="geo"]:not([aria-description]) title').allTextContents();
    const drawnLinks = titles.map((title) => title.replace(/(\d),(?=\d)/g, "$1").replace(/ flits?, .*/, ""));
    expect(drawnLinks.sort()).toEqual(links.map(({ src, dst, flits }) => `${src} → ${dst}: ${flits}`).sort());

    const tasks = readCsv(tiles, "tasks.csv").filter(({ frame }) => frame === 1);
    const blocks = parseCsv(await save(page, "frame", "CSV"));
    expect(blocks.length).toBe(24);
    for (const { row, col, ...block } of blocks) {
      const [encode, finish] = tasks.filter((task) => task.row === row && task.col === col);
      const costCycles = encode.computeCycles + finish.computeCycles;
      expect(block).toEqual({
        frame: 1,
        core: encode.core,
        startCycle: encode.startCycle,
        endCycle: finish.endCycle,
        costCycles,
      });
    }
  });

  test("marks the wave-front's critical path and its share of the time", async () => {
    const page = await open(wave);
    await page.getByLabel("Time in").selectOption("cycles");
    const [cycleAt, coreAt] = [await axisOf(page, "timeline", "x"), await axisOf(page, "timeline", "y")];
    const path = page.locator('#timeline [aria-label="critical path"] path');
    const corners = [...(await path.last().getAttribute("d")).matchAll(/([\d.]+) ([\d.]+)/g)].map(([, x, y]) =>
      [cycleAt(x) / T, coreAt(y)].map((value) => Math.abs(Math.round(value))).join(),
    );
    // Each row starts two blocks after the one above.
    expect(corners).toEqual(["0,0", "2,0", "2,1", "4,1", "4,2", "6,2", "6,3", "8,3", "8,4", "13,4"]);
    expect(await captionOf(page, "breakdown")).toMatch(/^All cores: compute 38.5%.* Critical path: compute 100.0%/);
    await page.getByRole("checkbox").uncheck();
    expect(await path.count()).toBe(0);
  });

  test("zooms by button, drag and wheel", async () => {
    const page = await open(wave);
    await page.getByLabel("Zoom in").click();
    expect(await shownCycles(page)).toEqual([3.25 * T, 9.75 * T]);
    await page.getByLabel("Later").click();
    expect(await shownCycles(page)).toEqual([6.5 * T, 13 * T]);
    // Core 0 has finished by then.
    expect(parseCsv(await save(page, "timeline", "CSV"))[0]).toMatchObject({ core: 0, state: "idle" });
    await page.getByLabel("Show the whole run").click();

    const { x, y, width } = await page.locator('#timeline [aria-label="spans"]').boundingBox();
    await page.mouse.move(x + (1.5 / 13) * width, y + 5);
    expect(await page.textContent("#timeline .tooltip")).toContain("frame 0 block (0, 1)");
    await page.mouse.down();
    await page.mouse.move(x + (4 / 13) * width, y + 5);
    await page.mouse.up();
    const [start, end] = await shownCycles(page);
    expect([start / T, end / T]).toEqual([expect.closeTo(1.5, 1), expect.closeTo(4, 1)]);

    await page.keyboard.down("Control");
    await page.mouse.wheel(0, -100);
    await expect.poll(async () => (await shownCycles(page))[1]).toBeLessThan(end);
    await page.keyboard.up("Control");
  });

  test("plays the wave: 1 1 2 2 3 2 3 2 3 2 2 1 1 blocks run, on a diagonal", async () => {
    const page = await open(wave);
    const running = [];
    for (let step = 0; step < 13; step++) {
      await page.getByRole("slider").fill(String((step + 0.5) * T));
      running.push(await boxesOf(page, '#frame [aria-label="running"] path'));
    }
    expect(running.map(({ length }) => length)).toEqual([1, 1, 2, 2, 3, 2, 3, 2, 3, 2, 2, 1, 1]);
    const [colAt, rowAt] = [await axisOf(page, "frame", "x"), await axisOf(page, "frame", "y")];
    const places = running[4].map(({ left, right, top, bottom }) => [
      rowAt((top + bottom) / 2),
      colAt((left + right) / 2),
    ]);
    expect(places).toEqual([
      [0, 4],
      [1, 2],
      [2, 0],
    ]);

    await page.getByRole("slider").fill(String(12.9 * T));
    await page.getByLabel("Play or pause").click();
    await expect.poll(() => captionOf(page, "frame"), { timeout: 20_000 }).toContain("25 of 25 blocks done");
    const fills = async (colouring) => {
      await page.getByLabel("Colour by").selectOption(colouring);
      return page.locator('#frame [aria-label="blocks"] path').count();
    };
    expect([await fills("cost"), await fills("start time"), await fills("core")]).toEqual([1, 13, 5]);
  });

  test("fits a phone, and saves each chart as an SVG with its legend and units", async () => {
    const page = await open(tiles, 360);
    for (const [id, axis] of Object.entries({
      timeline: "Time (µs)",
      activity: "Cores computing",
      frame: "Row (blocks)",
      mesh: "Row (tiles)",
      breakdown: "Share of the time (%)",
      cores: "Share of the time (%)",
    })) {
      const parts = await page.evaluate(
        (text) => {
          const { documentElement: root } = new DOMParser().parseFromString(text, "image/svg+xml");
          const textOf = (selector) => root.querySelector(selector)?.textContent;
          return {
            isSvg: root instanceof SVGSVGElement,
            error: textOf("parsererror"),
            legend: textOf('[aria-label="legend"]'),
            all: root.textContent,
          };
        },
        await save(page, id, "SVG"),
      );
      expect(parts).toEqual({
        isSvg: true,
        error: undefined,
        legend: expect.stringMatching(/\w/),
        all: expect.stringContaining(axis),
      });
    }
    await tryEveryChoice(page);
  });

  test("says which trace each missing view needs", async () => {
    const page = await open(produce("run", uniformVideo(2, 2, 2, "wavefront", "tile64"), "--traces", "none"));
    for (const [id, trace] of Object.entries({
      timeline: "spans",
      activity: "activity",
      frame: "tasks",
      mesh: "links",
      cores: "cores",
    }))
      expect(await page.textContent(`#${id} .notice`)).toContain(`needs ${trace}.csv`);
    expect(await captionOf(page, "breakdown")).toContain("The critical path needs spans.csv");
  });

  test("says where it aggregates, and shows single spans once zoomed in", async () => {
    const workload = {
      kind: "requests",
      think: { kind: "exponential", mean: "900 cycles" },
      bytes: { kind: "constant", value: "99 B" },
      count: 3000,
    };
    const folder = produce(
      "run",
      { chip: { preset: "ideal", cores: 4 }, workload },
      "--traces",
      "spans,activity,cores",
    );
    const page = await open(folder);
    // Computing is the lowest layer of each row, so its area is its share.
    const outlines = await page.locator('#timeline [data-state="compute"]').getAttribute("d");
    const { width, height } = await page.locator('#timeline [aria-label="spans"]').boundingBox();
    const coreAt = await axisOf(page, "timeline", "y");
    const rowPixels = height - 3 / (coreAt(1) - coreAt(0));
    const shares = outlines.split("z", 4).map((outline) => areaOf(outline) / width / rowPixels);
    expect(shares).toEqual(
      readCsv(folder, "cores.csv").map(({ compute, transfer, idle }) =>
        expect.closeTo(compute / (compute + transfer + idle), 2),
      ),
    );
    expect(await captionOf(page, "timeline")).toContain("Aggregated");
    expect(await captionOf(page, "activity")).toContain("Aggregated");
    await page.getByLabel("Zoom in").click();
    expect(await captionOf(page, "timeline")).not.toContain("Aggregated");
  });

  test("says what was left out to keep the file small", async () => {
    const taskBytes = embeddedBytes(runData(tiles).tasks) - 1;
    const page = await open(withData(tiles, runData(tiles, { spanBytes: 300, taskBytes, frames: 9 })));
    expect(await captionOf(page, "timeline")).toContain("totals are exact but their order is lost");
    expect(await captionOf(page, "frame")).toContain("only the first 1 of 2 frames");
  });

  test("draws a ring's closing link at both edges, the ports at their tiles, and a row for each flow", async () => {
    const file = join(scratchFolder({ "table.csv": "name,src,dst,rate,flits\n<b>,3,0,1,1\n" }), "table.csv");
    const chip = { preset: "tile64", mesh: { floorPlan: ["0 . W W"], topology: "torus-plus", virtualChannels: 2 } };
    const folder = produce("run", { chip, workload: { kind: "flows", file, warmupCycles: 50, measureCycles: 100 } });
    const page = await open(folder);
    const columnAt = await axisOf(page, "mesh", "x");
    const arrows = await page.$$eval('#mesh [aria-label="geo"] path', (paths) =>
      paths.map((path) => [path.textContent, path.getBBox().x + path.getBBox().width / 2]),
    );
    expect(arrows.map(([title, x]) => [/3 → 0|injection|ejection/.exec(title)[0], columnAt(x)]).sort()).toEqual([
      ["3 → 0", expect.closeTo(-0.5)],
      ["3 → 0", expect.closeTo(3.5)],
      ["ejection", expect.closeTo(-0.3, 0.7)],
      ["injection", expect.closeTo(2.6, 0.7)],
    ]);
    const tileTitles = await page.locator('#mesh [aria-label="rect"] title').allTextContents();
    expect(tileTitles.map((title) => title.split("\n")[0])).toEqual([
      "tile 0, memory 0",
      "tile 1, empty",
      "tile 2, core 0",
      "tile 3, core 1",
    ]);
    // One flit over one link takes 1 + 1 + 1 cycles.
    const cells = ["<b>: 3 → 0", "100", "1", "1", "3", "3", "3", "3"];
    expect(await page.locator("#flows td").allTextContents()).toEqual(cells);
    expect(readCsv(folder, "flow-results.csv")).toMatchObject([{ name: "<b>", packets: 100, meanLatencyCycles: 3 }]);
  });

  test("lets memory stand out when it is the limit, in the chart and its CSV", async () => {
    const chip = { preset: "wormhole", cores: 2, memory: { bandwidth: "12 GB/s" } };
    const folder = produce("run", { ...uniformVideo(2, 2, 2, "slice"), chip }, "--set", "workload.cost.value=1cycles");
    const busiest = (rows) => rows.toSorted((a, b) => b.utilization - a.utilization)[0];
    const [link, part] = ["links.csv", "resources.csv"].map((file) => busiest(readCsv(folder, file)));
    expect([part.kind, part.utilization > 2 * link.utilization]).toEqual(["memoryController", true]);
    const page = await open(folder);
    const marks = await page.$$eval('#mesh :is([aria-label="rect"], [aria-label="geo"]) > *', (all) =>
      all.map((mark) => ({ title: mark.textContent, fill: getComputedStyle(mark).fill })),
    );
    const lightness = ({ fill }) => fill.match(/\d+/g).reduce((sum, channel) => sum + Number(channel), 0);
    const name = `memory controller ${part.index}`;
    const darkest = Math.min(...marks.map(lightness));
    const titles = marks.filter((mark) => lightness(mark) === darkest).map(({ title }) => title);
    expect(titles.filter((title) => !title.includes("memory controller"))).toEqual([]);
    expect(titles.join()).toContain(name);
    expect(await captionOf(page, "mesh")).toContain(`The busiest part is ${name},`);
    const saved = parseCsv(await save(page, "mesh", "CSV"));
    expect(saved[0]).toMatchObject({ part: "memory controller", name, utilization: part.utilization });
    expect(saved.find((row) => row.part === "link").utilization).toBe(link.utilization);
  });

  test("draws transfers behind computing, gives eight cores eight colours, and lists the assumptions", async () => {
    const scenario = uniformVideo(8, 3, 8, { name: "slice", prefetch: true }, "c80");
    const folder = produce("run", scenario, "--set", "workload.cost.value=20000cycles");
    expect(meshwave(["report", folder, "--assumptions"]).status).toBe(0);
    const page = await open(folder);
    await page.getByLabel("Time in").selectOption("cycles");
    const [cycleAt, coreAt] = [await axisOf(page, "timeline", "x"), await axisOf(page, "timeline", "y")];
    const rows = parseCsv(await save(page, "timeline", "CSV"));
    const underWay = rows.filter(({ state }) => state === "under way");
    const holds = (all, core, cycle) =>
      all.some((one) => one.core === core && (one.requestCycle ?? one.startCycle) <= cycle && cycle < one.endCycle);
    const transfers = readCsv(folder, "transfers.csv");
    for (const { core, requestCycle, endCycle } of transfers)
      for (const cycle of [requestCycle - 1, requestCycle, endCycle - 1, endCycle])
        expect(holds(underWay, core, cycle)).toBe(holds(transfers, core, cycle));
    const computing = rows.filter(({ state }) => state === "compute");
    expect(underWay.filter(({ core, endCycle }) => holds(computing, core, endCycle)).length).toBeGreaterThan(8);
    const drawn = await boxesOf(page, '#timeline [aria-label="transfers"] path');
    expect(drawn.map(({ top, right }) => [Math.floor(coreAt(top)), cycleAt(right)])).toEqual(
      underWay.map(({ core, endCycle }) => [core, expect.closeTo(endCycle, -1)]),
    );
    expect(await page.locator('#frame [aria-label="blocks"] path').count()).toBe(8);
    // Set-up times and bandwidths are in seconds, so another clock changes the cycles too.
    expect(await page.locator("#assumptions td:first-child").allTextContents()).toContain("chip.clock");
  });

  test("says that a run was sampled, and follows dark mode but saves a light chart", async () => {
    const data = runData(tiles);
    const summary = { ...data.summary, sampling: { detailedFrames: 1, errorBound: 0.015 } };
    const page = await open(withData(tiles, { ...data, summary }), 1200, "dark");
    expect(await page.textContent("#sampled")).toMatch(/1 of 2 frames. The makespan is within 1.5%/);
    const colours = (svg) =>
      page.evaluate((text) => {
        const saved = text && new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
        const chart = saved ? document.body.appendChild(saved) : document.querySelector("#timeline svg");
        const ground = saved
          ? getComputedStyle(chart.querySelector("rect")).fill
          : getComputedStyle(document.documentElement).backgroundColor;
        const inks = [ground, getComputedStyle(chart.querySelector("text")).fill];
        return inks.map((colour) => (Number(/\d+/.exec(colour)) > 128 ? "light" : "dark"));
      }, svg);
    expect(await colours("")).toEqual(["dark", "light"]);
    expect(await colours(await save(page, "timeline", "SVG"))).toEqual(["light", "dark"]);
  });

  test("has only the views that apply to a task graph and to the bare mesh", async () => {
    const viewsOf = (page) => page.$$eval("section", (sections) => sections.map(({ id }) => id));
    const name = '=<b onclick="x">, 1';
    const workload = dotGraph(`${JSON.stringify(name)} [size=100];`);
    const graph = await open(produce("run", { chip: { preset: "ideal", cores: 1 }, workload, policy: "dynamic" }));
    expect(await viewsOf(graph)).toEqual(["timeline", "activity", "breakdown", "cores", "assumptions"]);
    await graph.hover('#timeline [aria-label="spans"]', { force: true });
    expect((await graph.textContent("#timeline .tooltip")).split("\n")[1]).toBe(name);

    const traffic = { kind: "traffic", rate: 0.05, warmupCycles: 10, measureCycles: 200 };
    expect(await viewsOf(await open(produce("run", { chip: "tilepro64", workload: traffic })))).toEqual([
      "mesh",
      "energy",
      "assumptions",
    ]);
  });
});
