// meshwave beside other simulators. Each ratio is the peer's CPU time divided by ours.
import { loadScenario, runScenario } from "../../dist/sim/index.js";
import {
  beside,
  checkSame,
  compile,
  fileOf,
  inTurn,
  ratioOf,
  scenarioFile,
  simulate,
  timed,
  timedJson,
} from "./tools.mjs";

const PEER_OVER_OURS = [1, 0];

export function* hold() {
  const program = compile("hold", "systemc", "systemc");
  const events = 50_000_000;
  for (const pending of [64, 4096]) {
    const row = { work: `Hold model, ${pending} pending events: SystemC ÷ meshwave`, atLeast: 3, goal: 6 };
    if (!program) {
      yield { ...row, absent: "install g++ and libsystemc-dev" };
      continue;
    }
    const rounds = inTurn([
      () => timedJson(process.execPath, [beside("hold.mjs"), pending, events]),
      () => timedJson(program, [pending, events]),
    ]);
    for (const [our, peer] of rounds) checkSame("the cycle of the last event", our.endCycle, peer.endCycle);
    yield { ...row, ...ratioOf(rounds, PEER_OVER_OURS) };
  }
}

function booksim(settings) {
  // It exits with 255 after a run that it completed.
  const run = timed(process.env.BOOKSIM, [beside("../../scenarios/data/booksim-mesh.cfg"), ...settings], [0, 255]);
  const last = (label) => Number([...run.stdout.matchAll(new RegExp(`${label} +([\\d.]+)`, "g"))].at(-1)?.[1]);
  return {
    ...run,
    cycles: last("Time taken is"),
    latency: last("Packet latency average ="),
    accepted: last("Accepted flit rate average ="),
  };
}

/** BookSim's configuration runs one period to warm up, and measures three. */
const MESHES = [
  { label: "one channel", virtualChannels: 1, rate: 0.2, periodCycles: 200_000, atLeast: 20 },
  { label: "four channels", virtualChannels: 4, rate: 0.28, periodCycles: 75_000, atLeast: 15 },
];

export function* flit() {
  for (const { label, virtualChannels, rate, periodCycles, atLeast } of MESHES) {
    const row = { work: `Flit mesh, ${label}, load ${rate}: BookSim 2 ÷ meshwave`, atLeast, goal: 40 };
    if (!process.env.BOOKSIM) {
      yield { ...row, absent: "set BOOKSIM to its binary" };
      continue;
    }
    const timing = { hopCycles: 3, creditCycles: 2, injectCycles: 2, turnCycles: 0 };
    const mesh = { model: "flit", cols: 8, rows: 8, virtualChannels, bufferFlits: 8, ...timing };
    const periods = { warmupCycles: periodCycles, measureCycles: 3 * periodCycles };
    const workload = { kind: "traffic", pattern: "uniform", rate, packetFlits: 4, ...periods };
    const file = scenarioFile({ chip: { preset: "tilepro64", mesh }, workload });
    const rounds = inTurn([
      () => simulate(file),
      () => booksim([`injection_rate=${rate}`, `num_vcs=${virtualChannels}`, `sample_period=${periodCycles}`]),
    ]);
    for (const [our, peer] of rounds) {
      checkSame("the number of cycles", our.makespanCycles, peer.cycles, 0.01);
      checkSame("the accepted rate", our.mesh.acceptedRate, peer.accepted, 0.03);
      checkSame("the mean latency", our.mesh.meanLatencyCycles, peer.latency, 0.03);
    }
    yield { ...row, ...ratioOf(rounds, PEER_OVER_OURS) };
  }
}

export const WAVEFRONT = {
  chip: { preset: "tilepro64", cores: 45, dataPath: "none" },
  workload: { kind: "video", size: "720p", frames: 2000, cost: { kind: "lognormal", mean: "100 us", cv: 0.8 } },
  policy: "wavefront",
};

export async function* wavefront() {
  const row = { work: "720p wave-front without caches: SimGrid ÷ meshwave", atLeast: 12, goal: 25 };
  const program = compile("wavefront", "simgrid/s4u.hpp", "simgrid");
  if (!program) {
    yield { ...row, absent: "install g++ and libsimgrid-dev" };
    return;
  }
  const [rows, cols, frames] = [45, 80, WAVEFRONT.workload.frames];
  const costs = new Float64Array(rows * cols * frames);
  const keepCost = ({ frame, block, computeCycles }) => {
    costs[frame * rows * cols + block] = computeCycles;
  };
  runScenario(await loadScenario(WAVEFRONT), { baseline: false, subscribers: [{ task: keepCost }] });
  const costFile = fileOf("costs.bin", costs);
  const rounds = inTurn([
    () => simulate(scenarioFile(WAVEFRONT)),
    () => timedJson(program, [costFile, rows, cols, frames]),
  ]);
  for (const [our, peer] of rounds) {
    checkSame("the number of blocks", our.tasks, peer.blocks);
    checkSame("the number of messages", our.mesh.packets, peer.messages);
    checkSame("the makespan", our.makespanCycles, peer.makespanCycles, 0.005);
  }
  yield { ...row, ...ratioOf(rounds, PEER_OVER_OURS) };
}
