import { beforeAll, expect, test } from "vitest";
import { studyData } from "../../../sim/tools/report/study-data.ts";
import { sweepData } from "../../../sim/tools/report/sweep-data.ts";
import { T, uniformVideo } from "../../support/simulate.ts";
import { describeWithTools } from "../../support/tools.ts";
import {
  axisOf,
  captionOf,
  HOSTILE,
  parseCsv,
  readCsv,
  save,
  savedCaption,
  tryEveryChoice,
  useReports,
  withData,
} from "./browser.ts";
import { inventStudy, SATURATING, taking } from "./invented.ts";

const POLICIES = ["wavefront", "dynamic", "slice"];

/** Each marker's point, by its tooltip, and its place by the axes. */
async function markersOf(page, id) {
  const [xAt, yAt] = [await axisOf(page, id, "x"), await axisOf(page, id, "y")];
  const markers = await page.$$eval(`#${id} .chart > svg > [aria-label="dot"] path`, (paths) =>
    paths.map((path) => ({
      title: path.textContent,
      e: path.transform.baseVal[0].matrix.e,
      f: path.transform.baseVal[0].matrix.f,
    })),
  );
  return markers.map(({ title, e, f }) => ({ title, x: xAt(e), y: yAt(f) }));
}

describeWithTools("the report of a study", ["chromium"], () => {
  const { produce, open } = useReports();
  let folder;
  let rows;
  const titleOf = (row) => `Cores: ${row["chip.cores"]}\nPolicy: ${row["policy.name"]}\n`;
  beforeAll(() => {
    const scenario = {
      ...uniformVideo(5, 16, 2, "slice"),
      name: HOSTILE,
      sweep: { "chip.cores": [2, 4, 12], "policy.name": POLICIES },
    };
    scenario.workload.cost = { kind: "exponential", mean: "1000 cycles" };
    folder = produce("sweep", scenario, "--seeds", "3", "--jobs", "1");
    rows = readCsv(folder, "summary.csv");
  });

  test("draws latency against load for each routing, and says where each saturates", async () => {
    // On 3×3, xy sends two nodes' transposed packets over one link, which is full at a load of 1/2; o1turn at 1.
    const study = produce("sweep", {
      chip: { preset: "tile64", mesh: { model: "flit", cols: 3, rows: 3, virtualChannels: 4 } },
      workload: { kind: "traffic", pattern: "transpose", packetFlits: 1, warmupCycles: 100, measureCycles: 1000 },
      sweep: { "workload.rate": [0.1, 0.3, 0.65], "chip.mesh.routing": ["xy", "o1turn"] },
    });
    const page = await open(study);
    const stable = readCsv(study, "results.csv").filter((row) => !row["mesh.saturated"]);
    const markers = (await markersOf(page, "load-latency")).map(({ x, y }) => [x, y]);
    const expected = ["xy", "o1turn"]
      .flatMap((routing) => stable.filter((row) => row["chip.mesh.routing"] === routing))
      .map((row) => [expect.closeTo(row["workload.rate"]), expect.closeTo(row["mesh.meanLatencyCycles"], 1)]);
    expect(markers).toEqual(expected);
    expect(await captionOf(page, "load-latency")).toContain("xy between 0.3 and 0.65; o1turn above 0.65.");
  });

  test("draws WPP and tiles at their estimated BD-rate", async () => {
    const study = produce("sweep", {
      chip: { preset: "ideal", cores: 4 },
      workload: { kind: "video", codec: "hevc", size: "720p", gop: "P" },
      sweep: { "policy.name": ["wpp", "tiles"] },
    });
    const page = await open(study);
    const percents = readCsv(study, "results.csv").map((row) => expect.closeTo(row["quality.estimatedBdRatePercent"]));
    expect((await markersOf(page, "bd-rate")).map(({ x }) => x)).toEqual(percents);
    expect(await captionOf(page, "bd-rate")).toContain("a factor of two between clips");
  });

  test("draws the means and intervals of summary.csv", async () => {
    const page = await open(folder);
    expect([await page.textContent("h1"), await page.locator("img").count()]).toEqual([HOSTILE, 0]);
    for (const [id, x, y, factor] of [
      ["speedup", "chip.cores", "speedup.mean", 1],
      ["efficiency", "chip.cores", "efficiency.mean", 100],
      ["quality", "quality.estimatedLossDb.mean", "fps.mean", 1],
    ]) {
      const markers = await markersOf(page, id);
      const saved = parseCsv(await save(page, id, "CSV"));
      expect([markers.length, saved.length]).toEqual([9, 9]);
      for (const row of rows) {
        const marker = markers.find(({ title }) => title.startsWith(titleOf(row)));
        expect([marker.x, marker.y / factor / row[y]]).toEqual([expect.closeTo(row[x], 3), expect.closeTo(1, 3)]);
        expect(row).toMatchObject(saved.find((other) => titleOf(other) === titleOf(row)));
      }
    }

    const speedupAt = await axisOf(page, "speedup", "y");
    const bars = await page.$$eval('#speedup [aria-label="rule"] line', (lines) =>
      lines.map(({ y1, y2 }) => [y1.baseVal.value, y2.baseVal.value]),
    );
    const margins = bars.map(([low, high]) => (speedupAt(high) - speedupAt(low)) / 2).sort((a, b) => a - b);
    expect(margins).toEqual(
      rows
        .map((row) => row["speedup.ci95"])
        .sort((a, b) => a - b)
        .map((margin) => expect.closeTo(margin, 3)),
    );

    const ideal = await page.locator('#speedup [aria-label="line"] [stroke-dasharray] path').getAttribute("d");
    const coresAt = await axisOf(page, "speedup", "x");
    for (const [, x, y] of ideal.matchAll(/(-?[\d.]+),(-?[\d.]+)/g)) expect(speedupAt(y)).toBeCloseTo(coresAt(x), 2);
  });

  test("keeps an unknown loss off the scale, and says what a winner gives up", async () => {
    const sweep = { "chip.cores": [4, 12], "policy.name": ["wavefront", "diagonal"] };
    const page = await open(produce("sweep", { ...uniformVideo(5, 16, 2, "slice"), sweep }, "--jobs", "1"));
    const saved = parseCsv(await save(page, "quality", "CSV"));
    const known = saved.filter((row) => String(row["quality.estimatedLossDb"] ?? "") !== "");
    expect([saved.length, known.map((row) => row["policy.name"])]).toEqual([4, ["wavefront", "wavefront"]]);
    expect(await page.textContent('#quality [aria-label="x-axis tick label"]')).toMatch(/unknown$/);
    // Of 5 × 16 blocks, 4 × 15 have a top-right neighbour.
    for (const id of ["speedup", "winners"])
      expect(await captionOf(page, id)).toMatch(/diagonal.*: 60 dropped dependencies a frame, loss unknown/);
  });

  test("names the fastest policy of each cell, and no winner where comparisons.csv doubts its lead", async () => {
    const page = await open(folder);
    const comparisons = readCsv(folder, "comparisons.csv");
    const leaders = [2, 4, 12].map((cores) => {
      const at = (row) => row["chip.cores"] === cores;
      const fastest = rows.filter(at).sort((a, b) => a["seconds.mean"] - b["seconds.mean"])[0]["policy.name"];
      const pairs = comparisons
        .filter((row) => at(row) && row.doubt)
        .map((row) => [row["policy.name"], row["against.policy.name"]]);
      return POLICIES.filter(
        (name) => name === fastest || pairs.some((pair) => pair.includes(fastest) && pair.includes(name)),
      );
    });
    const winners = leaders.filter((names) => names.length === 1).flat();
    expect([winners.length, new Set(winners).size]).toEqual([2, 2]);
    expect(await page.locator('#winners [aria-label="text"] tspan:first-child').allTextContents()).toEqual(winners);
    const saved = parseCsv(await save(page, "winners", "CSV"));
    expect(saved.map(({ winner }) => winner)).toEqual(leaders.map((names) => names.join(" = ")));
  });

  test("opens a study of parts with each one's frame rates and verdict, and shows one part in detail", async () => {
    const parts = { cores: { "chip.cores": [2, 4] }, size: { "workload.size.cols": [8, 16] } };
    const sweep = { parts: { [HOSTILE]: { parts } }, "policy.name": ["serial", "wavefront"] };
    const study = produce("sweep", { ...uniformVideo(4, 8, 4, "serial"), sweep }, "--jobs", "1");
    const page = await open(study, 360);
    expect(await page.textContent("#lead-1 > h2")).toBe(HOSTILE);
    const rates = readCsv(study, "results.csv").map(({ fps }) => expect.closeTo(fps, 0));
    const markers = [...(await markersOf(page, "lead-1-1")), ...(await markersOf(page, "lead-1-2"))];
    expect(markers.map(({ y }) => y)).toEqual(rates);
    // On 4 × 8 blocks the wave-front takes 14 block times, and one core 32.
    expect(await page.textContent("#lead-1-1 .verdict")).toMatch(/^From 2 to 4 cores, wavefront wins.* 129% faster/);
    expect(await savedCaption(page, "lead-1-2")).toContain(`Part ${HOSTILE} / size. At Cores = 4.`);
    await page.getByLabel("Part", { exact: true }).selectOption({ index: 1 });
    expect(await page.textContent("#table th")).toBe("workload.size.cols");
    await tryEveryChoice(page);
  });

  test("sorts its table by number, both ways", async () => {
    const page = await open(folder);
    const cores = async () => (await page.locator("#table td:first-child").allTextContents()).map(Number);
    await page.click('#table th button:text-is("Cores")');
    await page.click('#table th button:text-is("Cores")');
    expect(await cores()).toEqual([12, 12, 12, 4, 4, 4, 2, 2, 2]);
    await page.click('#table th button:text-is("Efficiency (%)")');
    const sorted = rows.toSorted((a, b) => a["efficiency.mean"] - b["efficiency.mean"]);
    expect(await cores()).toEqual(sorted.map((row) => row["chip.cores"]));
    expect(sorted).toMatchObject(parseCsv(await save(page, "table", "CSV")));
  });

  test("maps bandwidth × set-up time as M / W + T0 says, at the chosen value of a third axis", async () => {
    const constant = (value) => ({ kind: "constant", value });
    const grid = produce(
      "sweep",
      {
        chip: { preset: "ideal", cores: 1 },
        workload: { kind: "requests", think: constant("0 cycles"), bytes: constant("1000 B") },
        sweep: {
          "chip.transfer.bandwidth": ["100 MB/s", "1 GB/s"],
          "chip.transfer.setup": ["1 us", "5 us"],
          "workload.count": [1, 10],
        },
      },
      "--jobs",
      "1",
    );
    const page = await open(grid);
    await page.locator("#heat-map").getByLabel("workload.count", { exact: true }).selectOption("10");
    const cells = await page.$$eval('#heat-map [aria-label="text"] text', (texts) =>
      texts
        .map((text) => ({ text: text.textContent, box: text.getBoundingClientRect() }))
        .sort((a, b) => Math.round(a.box.top - b.box.top) || a.box.left - b.box.left)
        .map(({ text }) => Number(text)),
    );
    expect(cells).toEqual([10 * (10 + 5), 10 * (1 + 5), 10 * (10 + 1), 10 * (1 + 1)]);
    expect(await page.textContent("#heat-map svg")).toMatch(
      /set-up time \(µs\).*bandwidth \(MB\/s\).*Makespan \(µs\)/s,
    );
    expect(await captionOf(page, "heat-map")).toBe("At workload.count = 10.");
    await tryEveryChoice(page);
  });

  test.each([
    [{ "policy.name": ["wavefront", "slice"] }, ["curves", "quality", "table"]],
    [{ "chip.cores": [2] }, ["table"]],
  ])("has the views that fit the axes %j", async (sweep, views) => {
    const page = await open(produce("sweep", { ...uniformVideo(2, 2, 2, "slice"), sweep }, "--jobs", "1"));
    expect(await page.$$eval("section", (sections) => sections.map(({ id }) => id))).toEqual(views);
    expect(await page.locator(".chart:empty").count()).toBe(0);
  });

  test("shows failed points, ties and users' text on a phone", async () => {
    const scenario = uniformVideo(1, 4, 1, "slice");
    scenario.chip.mesh = { cols: 2, rows: 1 };
    scenario.sweep = { "chip.cores": [1, 3], "policy.name": ["serial", "wavefront"], description: [HOSTILE, "=1+1"] };
    const page = await open(produce("sweep", scenario, "--jobs", "1"), 360);
    expect(await page.textContent("header .notice")).toContain("4 runs failed");
    expect(await page.textContent("#table tbody")).toContain("3 cores do not fit");
    expect(await page.textContent("#table tbody")).toContain(HOSTILE);
    expect(new Set(parseCsv(await save(page, "winners", "CSV")).map(({ winner }) => winner))).toEqual(
      new Set(["serial = wavefront", ""]),
    );
    expect(await save(page, "table", "CSV")).toContain(",'=1+1,");
    await tryEveryChoice(page);
    expect(await page.locator("img").count()).toBe(0);
  });

  test("says when the hardware changes the winner", async () => {
    // With free messages the wave-front takes 14 block times on 4 × 8 blocks, and one core 32.
    const sweep = { "chip.crossbar.latencyCycles": [0, 100_000], "policy.name": ["serial", "wavefront"] };
    const page = await open(produce("sweep", { ...uniformVideo(4, 8, 4, "serial"), sweep }, "--jobs", "1"));
    expect(await captionOf(page, "ranking")).toContain(
      "chip.crossbar.latencyCycles: wavefront wins at 0; serial wins at 100000.",
    );
    const texts = await page.locator('#ranking [aria-label="text"] text').allTextContents();
    expect(texts.filter((text) => /^\d\./.test(text))).toEqual([
      "1. wavefront",
      "2. serial *",
      "1. serial *",
      "2. wavefront",
    ]);
  });

  /** The first two differ only by noise, the third fails, and the rest tie. */
  function troubled() {
    const policy = ["wavefront", "slice", "{ name: mbg, rows: 2, cols: 4 }", ..."abcde"].map((name) =>
      name.padEnd(9, name),
    );
    const study = inventStudy({ "chip.cores": [2, 4], policy }, 3, ([cores, name], seed) => {
      const place = policy.indexOf(name);
      const lossy = { "quality.droppedDependencies": 5, "quality.estimatedLossDb": 0.1 };
      if (place === 2) return { error: `2×4 groups need 8 cores, but the chip has ${cores}.` };
      return place === 1 ? taking([90, 105, 120][seed] / cores, lossy) : taking((place === 0 ? 100 : 200) / cores);
    });
    return { policy, folder: withData(folder, studyData({ name: "troubled" }, ...study)) };
  }

  test("ranks with intervals, calls noise noise and a tie a tie, and gives a failure a row", async () => {
    const { policy, folder } = troubled();
    const page = await open(folder);
    const saved = parseCsv(await save(page, "ranking", "CSV")).slice(0, 8);
    expect(saved.map(({ rank, doubt, notes }) => [rank, doubt, notes])).toEqual([
      [1, "", ""],
      [1, "within the noise (wavefront)", ""],
      [3, "", ""],
      ...Array(4).fill([3, "tied (aaaaaaaaa)", ""]),
      ["", "", "failed"],
    ]);
    expect(await page.textContent("#ranking svg")).toContain(`${policy[2]} †`);
    expect(await page.textContent("#ranking svg")).toMatch(/failed: 2×4 groups/);
    // The differences are −10, 5 and 20 of 100, so their interval is 5 ± 4.303 × 15 ÷ √3.
    const ratioAt = await axisOf(page, "ranking", "x");
    const bar = await page.$eval('#ranking [aria-label="rule"] line', ({ x1, x2 }) =>
      [x1, x2].map((x) => x.baseVal.value),
    );
    expect(bar.map(ratioAt)).toEqual([expect.closeTo(1.05 - 0.3726), expect.closeTo(1.05 + 0.3726)]);
    expect(await page.textContent("#lead-1 .verdict")).toMatch(
      /^From 2 to 4 cores, wavefront and slices.* are within the noise.$/,
    );
    expect(await savedCaption(page, "ranking")).toMatch(
      /^troubled: The ranking.* A line is the 95% interval .* \* slices.*: 5 dropped dependencies .* † At Policy \{ name: mbg.*: failed: 2×4 groups need 8/,
    );
  });

  test("names each of eight policies on a phone, and a saved chart names its slice", async () => {
    const { policy, folder } = troubled();
    const page = await open(folder, 360);
    await page.locator("#curves").getByLabel("Against").selectOption("Policy");
    const names = await page.$$eval('#curves [aria-label="x-axis tick label"] text', (labels) => {
      const chart = labels[0].ownerSVGElement.getBoundingClientRect();
      const isInside = ({ left, right, bottom }) =>
        left >= chart.left && right <= chart.right && bottom <= chart.bottom;
      return labels.filter((label) => isInside(label.getBoundingClientRect())).map(({ textContent }) => textContent);
    });
    expect(names).toEqual(policy);
    expect(await savedCaption(page, "heat-map")).toMatch(/Means of 3 seeds; the numbers after ± are 95% confidence/);
    expect(await savedCaption(page, "lead-1-1")).toMatch(/bars are 95% confidence intervals.* What is given up: slice/);
  });

  test("marks a mean of fewer seeds and keeps it off the line, and says why a scale stays linear", async () => {
    const page = await open(withData(folder, studyData({ name: "load" }, ...SATURATING)));
    const loadAt = await axisOf(page, "curves", "x");
    const line = await page.locator('#curves [aria-label="line"] path').getAttribute("d");
    expect([...line.matchAll(/([\d.]+),/g)].map(([, x]) => Math.abs(Math.round(loadAt(x))))).toEqual([0, 1, 2]);
    const marks = await page.$$eval('#curves [aria-description="notes"] text', (all) =>
      all.map(({ transform }) => transform.baseVal[0].matrix.e),
    );
    expect(marks.map(loadAt)).toEqual([expect.closeTo(3)]);
    await page.locator("#curves").getByLabel("Scale").selectOption("log x");
    expect(await captionOf(page, "curves")).toMatch(
      /or of fewer at †.* The x axis stays linear.* 3: 3 of 4 seeds saturated/,
    );
  });

  test("prints every column and row within the width of A4, with the reasons for failures", async () => {
    const data = sweepData(folder);
    const account = { ...data.points[0].account, error: `${"a long reason ".repeat(20)}ends here` };
    // A4 less margins of 1 cm is 718 pixels wide.
    const page = await open(
      withData(folder, { ...data, points: data.points.with(0, { ...data.points[0], account }) }),
      718,
    );
    const textsOf = (selector) => page.locator(`#table ${selector}`).allTextContents();
    const [heads, cells] = [await textsOf(".on-screen th"), await textsOf(".on-screen td")];
    expect(await page.$eval(".on-screen table", (table) => table.offsetWidth)).toBeGreaterThan(2 * 718);
    await page.emulateMedia({ media: "print" });
    await page.pdf({ format: "A4" });
    expect(new Set(await textsOf("th:visible"))).toEqual(new Set(heads));
    expect(new Set([...(await textsOf("td:visible")), ""])).toEqual(new Set(cells));
    const edges = await page.$$eval("table", (tables) => tables.map((table) => table.getBoundingClientRect().right));
    expect(Math.max(...edges)).toBeLessThanOrEqual(718);
  });

  test("draws a search's Pareto front where the formula puts it", async () => {
    const scenario = { ...uniformVideo(6, 2, 1, "slice"), name: HOSTILE, sweep: { "chip.cores": "1..8" } };
    const page = await open(
      produce("optimize", scenario, "--minimize", "chip.cores", "--maximize", "fps", "--jobs", "1"),
    );
    expect([await page.textContent("h1"), await page.locator("img").count()]).toEqual([HOSTILE, 0]);
    const [xAt, yAt] = [await axisOf(page, "front", "x"), await axisOf(page, "front", "y")];
    const diamonds = await page.$$eval('#front .chart > svg > [aria-label="dot"] path', (paths) =>
      paths.map((path) => [path.transform.baseVal[0].matrix.e, path.transform.baseVal[0].matrix.f]),
    );
    const rowsOf = (fps) => 1e9 / fps / (2 * T);
    expect(diamonds.map(([x, y]) => [xAt(x), rowsOf(yAt(y))])).toEqual(
      [1, 2, 3, 6].map((cores) => [expect.closeTo(cores, 2), expect.closeTo(6 / cores, 2)]),
    );
    expect(await page.locator("#front-table tbody tr").count()).toBe(4);
  });

  test("plots a search's varied key under one objective, and marks the nearest point if none is feasible", async () => {
    const scenario = { ...uniformVideo(6, 2, 1, "slice"), sweep: { "chip.cores": "1..3" } };
    const folder = produce("optimize", scenario, "--maximize", "fps", "--require", "fps>1e9", "--jobs", "1");
    const page = await open(folder);
    const labels = page.locator('#front [aria-label$="axis label"]');
    expect((await labels.allTextContents()).sort()).toEqual(["Cores", "Frame rate (fps)"]);
    const shapes = (selector) => page.$$eval(selector, (marks) => marks.map(({ tagName }) => tagName));
    expect(await shapes('#front .chart > svg > [aria-label="dot"] > *')).toEqual(["circle", "circle", "path"]);
    expect(await shapes('#front [aria-label="legend"] [aria-label="dot"] > *')).toEqual(["path", "circle"]);
    expect(await page.textContent('#front [aria-label="legend"]')).toMatch(/^Nearest.*Not feasible/);
    expect(await page.textContent('#front [aria-label="dot"] path')).toMatch(/^chip.cores=3/);
  });
});
