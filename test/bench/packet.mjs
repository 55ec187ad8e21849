// node test/bench/packet.mjs: `packet` against `flit`, under uniform traffic and with caches.
import { loadScenario, runScenario } from "../../dist/sim/index.js";

const RATES = [0.05, 0.1, 0.15, 0.2, 0.25];
const PACKETS = 20_000;
const NODES = 64;

async function underBoth(scenario, set) {
  const runs = [];
  for (const model of ["packet", "flit"])
    runs.push(
      runScenario(await loadScenario(scenario, { set: { ...set, "chip.mesh.model": model } }), { baseline: false }),
    );
  return runs;
}

const signed = (share, digits) => `${share < 0 ? "−" : "+"}${Math.abs(100 * share).toFixed(digits)}%`;

console.log(
  `| Flits per node and cycle | ${RATES.map((rate) => rate.toFixed(2)).join(" | ")} |\n|---|---|---|---|---|---|`,
);
for (const flits of [1, 4, 17, 129]) {
  const cells = [];
  for (const rate of RATES) {
    const cycles = Math.round((PACKETS * flits) / (NODES * rate));
    const window = { "workload.measureCycles": cycles, "workload.warmupCycles": Math.round(cycles / 10) };
    const [packet, flit] = await underBoth("traffic", {
      "workload.packetFlits": flits,
      "workload.rate": rate,
      ...window,
    });
    const error = packet.mesh.meanLatencyCycles / flit.mesh.meanLatencyCycles - 1;
    const text = flit.mesh.saturated ? "`flit` saturates" : signed(error, 0);
    cells.push(packet.warnings.some((warning) => warning.includes("too busy")) ? `**${text}**` : text);
  }
  console.log(`| ${flits}-flit packets | ${cells.join(" | ")} |`);
}

console.log("\nThe makespan of two frames of four-policies, with workload.cost.scale 1:");
for (const policy of ["wavefront", "diagonal", "mbg"]) {
  const [packet, flit] = await underBoth("four-policies", { policy, "workload.frames": 2, "workload.cost.scale": 1 });
  console.log(`  ${policy}: ${signed(packet.makespanCycles / flit.makespanCycles - 1, 1)}`);
}
