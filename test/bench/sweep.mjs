import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import manifest from "../../package.json" with { type: "json" };
import { beside, inTurn, median, scratch } from "./tools.mjs";

/** Makes the command's main thread report the whole process's use as it ends. */
const REPORT_USAGE = `data:text/javascript,process.on("exit", () => console.error(JSON.stringify(process.resourceUsage())))`;

/** The whole command, from its start to its exit, into a new folder. */
function timedSweep(scenario, flags, rows) {
  const folder = mkdtempSync(join(scratch, "sweep-"));
  writeFileSync(join(folder, "s.json"), JSON.stringify(scenario));
  const command = [beside(`../../${manifest.bin.meshwave}`), "sweep", "s.json", "--out", "out", ...flags.split(" ")];
  const startMs = performance.now();
  const { status, stderr } = spawnSync(process.execPath, ["--import", REPORT_USAGE, ...command], {
    cwd: folder,
    encoding: "utf8",
  });
  const seconds = (performance.now() - startMs) / 1000;
  if (status !== 0) throw new Error(`the sweep failed: ${stderr}`);
  const results = readFileSync(join(folder, "out/results.csv"), "utf8");
  if (results.split("\n").length !== rows + 2) throw new Error(`the sweep did not write ${rows} rows`);
  rmSync(folder, { recursive: true });
  const usage = JSON.parse(stderr.trimEnd().split("\n").at(-1));
  const cpuSeconds = (usage.userCPUTime + usage.systemCPUTime) / 1e6;
  return { seconds, cpuSeconds, peakMiB: usage.maxRSS / 1024, results };
}

const video = (preset, size, frames) => ({
  chip: { preset, cores: 4 },
  workload: { kind: "video", size, frames, cost: { kind: "lognormal", mean: "100 us", cv: 0.8 } },
  policy: "wavefront",
});

const typical = (pairs, side, figure) => median(pairs.map((pair) => pair[side][figure])).toPrecision(3);

/**
 * By the wall clock, so it needs two idle cores. Each worker first compiles the simulator for itself, which costs a
 * second or two: a much shorter sweep gains less.
 */
export function* workers() {
  const grid = "--vary chip.cores=4,8,16 --vary policy=wavefront,diagonal,dynamic-region,mbg --seeds 40";
  const sweep = (jobs) => () => timedSweep(video("tilepro64", "cif", 3), `${grid} --jobs ${jobs}`, 480);
  const pairs = inTurn(sweep(1), sweep(2), 3);
  if (pairs.some(([one, two]) => one.results !== two.results)) throw new Error("two workers gave other results");
  const both = (figure) => `${typical(pairs, 1, figure)} against ${typical(pairs, 0, figure)} s`;
  yield {
    work: "A sweep of 480 runs: speed of 2 workers ÷ 1",
    atLeast: 1.7,
    ratio: median(pairs.map(([one, two]) => one.seconds / two.seconds)),
    detail: `${both("seconds")}; CPU time ${both("cpuSeconds")}`,
  };
}

export function* points() {
  const sweep = (costs) => () =>
    timedSweep(
      video("ideal", { rows: 5, cols: 5 }, 1),
      `--vary chip.cores=1..10 --vary workload.cost.mean=1us..${costs}us:1us --jobs 2`,
      10 * costs,
    );
  const pairs = inTurn(sweep(100), sweep(1000), 3);
  yield {
    work: "A sweep of 10,000 small runs ÷ 1,000: peak memory",
    atMost: 2,
    ratio: median(pairs.map(([small, large]) => large.peakMiB / small.peakMiB)),
    detail: `${typical(pairs, 1, "peakMiB")} against ${typical(pairs, 0, "peakMiB")} MiB`,
  };
}
