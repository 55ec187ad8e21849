import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { writePlayground } from "../../../sim/tools/playground/playground.ts";
import { launchChromium } from "../report/browser.ts";

/**
 * For one suite, whose tests share a page that is at rest. The function that it returns follows a link there, and waits for
 * its run; a fresh page knows no earlier file. A test fails if the page logs anything, throws, or asks for anything but itself.
 */
export function usePlayground() {
  let browser;
  let root;
  let shared;
  const complaints = [];
  const address = () => pathToFileURL(join(root, "playground.html")).href;
  beforeAll(async () => {
    root = mkdtempSync(join(tmpdir(), "meshwave-"));
    writePlayground(join(root, "playground.html"));
    browser = await launchChromium();
    shared = await browser.newPage({
      viewport: { width: 1280, height: 900 },
      reducedMotion: "reduce",
      permissions: ["clipboard-read", "clipboard-write"],
    });
    shared.on("console", (message) => complaints.push(message.text()));
    shared.on("pageerror", (error) => complaints.push(error.stack));
    shared.on(
      "request",
      (request) =>
        /^blob:/.test(request.url()) || request.url().startsWith(address()) || complaints.push(request.url()),
    );
    shared.setDefaultTimeout(60_000);
    await shared.goto(address());
    await settled(shared);
  });
  afterEach(() => expect(complaints.splice(0)).toEqual([]));
  afterAll(async () => {
    await browser?.close();
    rmSync(root, { recursive: true, force: true });
  });

  let visits = 0;
  return async function visit(hash?, { isFresh = false } = {}) {
    const follow = (to) => location.assign(to);
    if (isFresh) await shared.goto(`${address()}?${visits++}${hash}`);
    else if (hash) await after(shared, () => shared.evaluate(follow, `${hash}&visit=${visits++}`));
    await settled(shared);
    return shared;
  };
}

export const linkOf = (yaml, fields = {}) => `#${new URLSearchParams({ yaml, ...fields })}`;

/** Waits until nothing runs, and gives the status: ready, waiting or error. */
export async function settled(page) {
  const status = await page.waitForSelector('#status:not([data-state="running"])', { state: "attached" });
  return status.getAttribute("data-state");
}

/** Does something that starts a run sooner or later, and waits for that to end. */
export async function after(page, action) {
  const next = await page.evaluateHandle(() => ({
    change: new Promise((resolve) =>
      new MutationObserver(resolve).observe(document.querySelector("#status"), { attributes: true }),
    ),
  }));
  await action();
  await next.evaluate(async ({ change }) => void (await change));
  return settled(page);
}

export async function saved(page, selector) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(selector)]);
  return readFileSync(await download.path(), "utf8");
}

/** What a button of the page's last section would save. It is quicker than a download. */
export const savedFile = (page, name) =>
  page.evaluate((name) => {
    const originals = [URL.createObjectURL, HTMLAnchorElement.prototype.click];
    let content;
    URL.createObjectURL = (blob) => {
      content = blob;
      return "";
    };
    HTMLAnchorElement.prototype.click = () => {};
    [...document.querySelectorAll("#takeaway button")].find(({ textContent }) => textContent === name).click();
    [URL.createObjectURL, HTMLAnchorElement.prototype.click] = originals;
    return content.text();
  }, name);

/** `files` has the bytes of each file by its name. Gives the status, or "refused". */
export async function drop(page, files) {
  const entries = Object.entries(files).map(([name, content]) => [name, Buffer.from(content).toString("base64")]);
  const isTaken = await page.evaluate((entries) => {
    const dataTransfer = new DataTransfer();
    for (const [name, base64] of entries)
      dataTransfer.items.add(new File([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    const [status, message] = ["#status", "#message"].map((part) => document.querySelector(part));
    return new Promise((resolve) => {
      const observer = new MutationObserver((changes) => resolve(changes.some(({ target }) => target === status)));
      observer.observe(status, { attributes: true });
      observer.observe(message, { childList: true });
    });
  }, entries);
  return isTaken ? settled(page) : "refused";
}
