// npm run bench [-- NAME...]. Prints a Markdown table, and exits 1 if a required ratio is missed. Run it on a quiet machine.
import { cpus } from "node:os";
import { auto } from "./auto.mjs";
import { flit, hold, wavefront } from "./peers.mjs";
import * as scaling from "./scaling.mjs";
import { policies, release, sampling, transfers } from "./studies.mjs";
import * as sweep from "./sweep.mjs";

const BENCHMARKS = { sampling, release, auto, policies, transfers, wavefront, flit, hold, ...scaling, ...sweep };

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
const unknown = names.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown) {
  console.error(`Unknown benchmark "${unknown}". Choices: ${Object.keys(BENCHMARKS).join(", ")}.`);
  process.exit(2);
}

console.log(`Measured on ${cpus()[0].model}, ${cpus().length} cores, with Node ${process.versions.node}.\n`);
console.log("| Work | Ratio | Required | Goal | Figures |\n|---|---|---|---|---|");
for (const name of names) {
  for await (const { work, ratio, atLeast, atMost, goal, detail, absent } of BENCHMARKS[name]()) {
    const missed = ratio < atLeast || ratio > atMost;
    if (missed) process.exitCode = 1;
    const required = `${atLeast ? `≥ ${atLeast}` : atMost ? `≤ ${atMost}` : ""}${missed ? " (not met)" : ""}`;
    const aim = goal ? `${goal}${ratio < goal ? " (not met)" : ""}` : "";
    console.log(
      `| ${work} | ${absent ? "absent" : (ratio?.toPrecision(3) ?? "")} | ${required} | ${aim} | ${absent ?? detail} |`,
    );
  }
}
