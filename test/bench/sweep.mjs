import { readFileSync } from "node:fs";
import { join } from "node:path";
import { inTurn, newFolder, ratioOf, scenarioFile, withPeakMemory } from "./tools.mjs";

function sweep(scenario, flags, rows) {
  const out = newFolder();
  const run = withPeakMemory(["sweep", scenarioFile(scenario), "--out", out, ...flags.split(" ")]);
  const results = readFileSync(join(out, "results.csv"), "utf8");
  if (results.split("\n").length !== rows + 2) throw new Error(`the sweep did not write ${rows} rows`);
  return { ...run, results };
}

const video = (preset, size, frames) => ({
  chip: { preset, cores: 4 },
  workload: { kind: "video", size, frames, cost: { kind: "lognormal", mean: "100 us", cv: 0.8 } },
  policy: "wavefront",
});

/**
 * By the wall clock, so it needs two idle cores. Each worker first compiles the simulator for itself, which costs a
 * second or two: a much shorter sweep gains less.
 */
export function* workers() {
  const grid = "--vary chip.cores=4,8,16 --vary policy=wavefront,diagonal,dynamic-region,mbg --seeds 80";
  const rounds = inTurn([1, 2].map((jobs) => () => sweep(video("tilepro64", "cif", 3), `${grid} --jobs ${jobs}`, 960)));
  if (rounds.some(([one, two]) => one.results !== two.results)) throw new Error("two workers gave other results");
  const times = ratioOf(rounds, [0, 1], ({ wallSeconds }) => wallSeconds);
  yield { work: "A sweep of 960 runs, 1 worker ÷ 2: wall-clock time", atLeast: 1.7, ...times };
}

export function* points() {
  const withCosts = (count) => () =>
    sweep(
      video("ideal", { rows: 5, cols: 5 }, 1),
      `--vary chip.cores=1..10 --vary workload.cost.mean=1us..${count}us:1us --jobs 2`,
      10 * count,
    );
  const peaks = ratioOf(inTurn([withCosts(100), withCosts(1000)]), [1, 0], ({ peakMiB }) => peakMiB, "MiB");
  yield { work: "A sweep of 10,000 small runs ÷ 1,000: peak memory", atMost: 2, ...peaks };
}
