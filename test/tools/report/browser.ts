import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { parse } from "csv-parse/sync";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { writeReport } from "../../../sim/tools/report/report.ts";
import { meshwave, scratchFolder } from "../../support/cli.ts";
import { findTool } from "../../support/tools.ts";

const OFFLINE = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

export const HOSTILE = "</script><img src=x onerror=window.hacked=1><!--</title>$&";

export const parseCsv = (text) => parse(text, { columns: true, cast: true });
export const readCsv = (folder, name) => parseCsv(readFileSync(join(folder, name), "utf8"));

export async function launchChromium() {
  const { chromium } = await import("playwright-core");
  return chromium.launch({ executablePath: findTool("chromium"), args: OFFLINE });
}

/** The list that it returns fills as the page logs anything, throws, or asks for anything but `urlOf()`. */
async function complaintsOf(page, urlOf) {
  const complaints = [];
  page.setDefaultTimeout(60_000);
  page.on("console", (message) => complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(error.stack));
  await page.route(
    (requested) => requested.href.split("#")[0] !== urlOf().split("#")[0] && requested.protocol !== "blob:",
    (route) => {
      complaints.push(`request for ${route.request().url()}`);
      return route.abort();
    },
  );
  return complaints;
}

async function load(page, url) {
  await page.goto(url);
  await page.waitForSelector("main:not([aria-busy])");
  return page;
}

/** In a page of its own. The test fails if that complains. */
export async function openQuietly(browser, url, options) {
  const page = await browser.newPage(options);
  const complaints = await complaintsOf(page, () => url);
  onTestFinished(async () => {
    await page.close();
    expect(complaints).toEqual([]);
  });
  return load(page, url);
}

/** For one suite: `produce` makes a folder with its report, and `open` shows it, always in the same page. */
export function useReports() {
  let browser;
  let root;
  let page;
  let complaints;
  let url = "";
  beforeAll(async () => {
    root = mkdtempSync(join(tmpdir(), "meshwave-"));
    browser = await launchChromium();
    page = await browser.newPage();
    complaints = await complaintsOf(page, () => url);
  });
  afterAll(async () => {
    await browser?.close();
    rmSync(root, { recursive: true, force: true });
  });

  function produce(command, scenario, ...flags) {
    const parent = mkdtempSync(join(root, "case-"));
    const [file, folder] = [join(parent, "scenario.json"), join(parent, "out")];
    writeFileSync(file, JSON.stringify(scenario));
    const { status, stderr } = meshwave([command, file, "--out", folder, ...flags]);
    // A sweep with failed points still has results.
    expect(status, stderr).toBeLessThan(2);
    writeReport(folder);
    return folder;
  }

  async function open(folder, width = 1200, colorScheme = "light") {
    onTestFinished(() => expect(complaints.splice(0)).toEqual([]));
    await page.setViewportSize({ width, height: 900 });
    await page.emulateMedia({ colorScheme, media: "screen" });
    url = pathToFileURL(join(folder, "report.html")).href;
    return load(page, url);
  }
  return { produce, open };
}

/** A folder with the report of `folder`, but for its data. */
export function withData(folder, data) {
  const page = readFileSync(join(folder, "report.html"), "utf8");
  const json = JSON.stringify(data).replaceAll("<", "\\u003c");
  return scratchFolder({ "report.html": page.replace(/(?<=application\/json">)[^<]*/, () => json) });
}

/** The text of the file that a view's SVG or CSV button saves. */
export async function save(page, id, format) {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.click(`#${id} button:text-is("${format}")`),
  ]);
  expect(download.suggestedFilename()).toBe(`${id}.${format.toLowerCase()}`);
  return readFileSync(await download.path(), "utf8");
}

/** The sentences below a saved chart. */
export async function savedCaption(page, id) {
  return page.evaluate(
    (text) => {
      const lines = new DOMParser()
        .parseFromString(text, "image/svg+xml")
        .querySelectorAll('[aria-label="caption"] text');
      return [...lines].map(({ textContent }) => textContent).join(" ");
    },
    await save(page, id, "SVG"),
  );
}

export const captionOf = (page, id) => page.locator(`#${id} .caption`).first().textContent();

/** A function from a pixel to a value, read off the first and last labels of a linear axis as a reader would. */
export async function axisOf(page, id, axis) {
  const ticks = await page.$$eval(`#${id} [aria-label="${axis}-axis tick label"] text`, (labels) =>
    labels.map((label) => {
      const { e: x, f: y } = label.transform.baseVal[0].matrix;
      return { x, y, value: Number(label.textContent.replaceAll(",", "")) };
    }),
  );
  const [first, last] = [ticks[0], ticks.at(-1)];
  return (pixel) => first.value + ((pixel - first[axis]) * (last.value - first.value)) / (last[axis] - first[axis]);
}

/** The rectangles of the paths that match, each with its path's state and fill. */
export async function boxesOf(page, selector) {
  const paths = await page.$$eval(selector, (elements) =>
    elements.map((path) => ({ d: path.getAttribute("d"), state: path.dataset.state, fill: path.getAttribute("fill") })),
  );
  return paths.flatMap(({ d, ...look }) =>
    [...d.matchAll(/M([\d.]+) ([\d.]+)H([\d.]+)V([\d.]+)H[\d.]+z/g)].map((match) => {
      const [left, top, right, bottom] = match.slice(1).map(Number);
      return { ...look, left, top, right, bottom };
    }),
  );
}

/** Takes every choice of every list in turn. The page must never grow wider than its window. */
export async function tryEveryChoice(page) {
  const overflows = await page.evaluate(() =>
    [...document.querySelectorAll("select")].flatMap((select) =>
      [...select.options].slice(0, 12).map((option) => {
        option.selected = true;
        select.dispatchEvent(new Event("input", { bubbles: true }));
        return (
          document.documentElement.scrollWidth > innerWidth ||
          /NaN|undefined|Infinity/.test(document.querySelector("main").innerHTML)
        );
      }),
    ),
  );
  expect(overflows.length).toBeGreaterThan(0);
  expect(overflows).not.toContain(true);
}
