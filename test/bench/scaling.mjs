import { writeFileSync } from "node:fs";
import { join } from "node:path";
import manifest from "../../package.json" with { type: "json" };
import { WAVEFRONT } from "./peers.mjs";
import { beside, inTurn, median, ours, scratch, timed } from "./tools.mjs";

function growthRow(work, atMost, pairs, measureOf, unit) {
  const typical = (side) => Number(median(pairs.map((pair) => measureOf(pair[side]))).toPrecision(3));
  const ratio = median(pairs.map(([small, large]) => measureOf(large) / measureOf(small)));
  return { work, atMost, ratio, detail: `${typical(1)} against ${typical(0)} ${unit}` };
}

export function* frames() {
  const traced = (count) => () =>
    ours({ scenario: WAVEFRONT, set: { "workload.frames": count }, out: join(scratch, `frames-${count}`) });
  const pairs = inTurn(traced(20), traced(200), 3);
  yield growthRow("200 frames ÷ 20, all traces written: time", 11, pairs, (run) => run.cpuSeconds, "s");
  yield growthRow("200 frames ÷ 20, all traces written: peak memory", 1.3, pairs, (run) => run.peakKiB / 1024, "MiB");
}

/** Each pair simulates the same number of blocks, so that the compiler's warm-up weighs the same on both. */
export function* size() {
  const perEvent = (run) => (1e9 * run.cpuSeconds) / run.events;
  for (const [policy, dataPath, frameCount] of [
    ["wavefront", "none", 20],
    ["dynamic", "none", 20],
    ["mbg", "cache", 1],
  ]) {
    const run = (cores, rows, cols, count) => () => {
      const set = {
        policy,
        "chip.dataPath": dataPath,
        "chip.cores": cores,
        "workload.size": { rows, cols },
        "workload.frames": count,
        "workload.gop": "P",
      };
      return ours({ scenario: WAVEFRONT, set });
    };
    const large = run(64, 150, 240, frameCount);
    const label = `${policy}, dataPath ${dataPath}: time per event`;
    yield growthRow(
      `36,000 blocks a frame ÷ 3,600, ${label}`,
      2,
      inTurn(run(64, 45, 80, 10 * frameCount), large, 3),
      perEvent,
      "ns",
    );
    yield growthRow(`1,024 cores ÷ 64, ${label}`, 2, inTurn(large, run(1024, 150, 240, frameCount), 3), perEvent, "ns");
  }
}

export function* startup() {
  const file = join(scratch, "tiny.yaml");
  writeFileSync(
    file,
    "chip: { preset: ideal, cores: 4 }\nworkload: { kind: video, size: { rows: 5, cols: 5 } }\npolicy: wavefront\n",
  );
  const node =
    (...args) =>
    () =>
      timed(process.execPath, args);
  const pairs = inTurn(node("-e", "0"), node(beside(`../../${manifest.bin.meshwave}`), "run", file), 21);
  if (!pairs.every(([, run]) => run.stdout.includes("13,000 cycles")))
    throw new Error("the tiny run did not give its result");
  yield growthRow("A tiny run ÷ node -e 0", 4, pairs, (run) => 1000 * run.cpuSeconds, "ms");
}
