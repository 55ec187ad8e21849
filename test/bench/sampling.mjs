// node test/bench/sampling.mjs [SCENARIOS [SEED]]: `sampling: frames` against the run in detail, on random scenarios.
import { pathToFileURL } from "node:url";
import { RandomStream } from "../../dist/sim/engine/kernel/random.js";
import { loadScenario, runScenario } from "../../dist/sim/index.js";
import { fileOf, median } from "./tools.mjs";

const FRAMES = 600;
const POLICIES = [
  "serial",
  "wavefront",
  "column-region",
  "dynamic",
  "dynamic-region",
  "diagonal",
  "slice",
  "mbg",
  "work-stealing",
  { name: "overlap", framesInFlight: 2 },
  { name: "overlap", framesInFlight: 4 },
  { name: "wpp", framesInFlight: 3 },
];
/** CIF, in blocks. Larger frames vary less from one to the next, and so are easier to sample. */
const [ROWS, COLS] = [18, 22];

/**
 * Scenes of 10 to 150 frames. Each begins with an I frame, and has its own level of costs, from 0.4 to 2.5 times the
 * mean, and its own busy area, which costs up to five times as much.
 */
function sceneChanges(random, meanCycles) {
  const lines = ["frame,type,row,col,cost_cycles"];
  for (let frame = 0; frame < FRAMES; ) {
    const [first, end] = [frame, Math.min(FRAMES, frame + 10 + random.integer(141))];
    const level = 2.5 ** (2 * random.uniform() - 1);
    const [busyRow, busyCol, busyFactor] = [random.integer(ROWS), random.integer(COLS), 1 + 4 * random.uniform()];
    for (; frame < end; frame++) {
      const frameCycles = meanCycles * level * (frame === first ? 1.5 : Math.exp(0.1 * random.normal()));
      for (let block = 0; block < ROWS * COLS; block++) {
        const [row, col] = [Math.floor(block / COLS), block % COLS];
        const isBusy = Math.abs(row - busyRow) <= ROWS / 4 && Math.abs(col - busyCol) <= COLS / 4;
        const cycles = frameCycles * (isBusy ? busyFactor : 1) * Math.exp(0.4 * random.normal());
        lines.push([frame, frame === first ? "I" : "P", row, col, Math.ceil(cycles)].join());
      }
    }
  }
  return fileOf("scenes.csv", lines.join("\n"));
}

export async function drawScenario(seed, number) {
  const random = new RandomStream(seed, `scenario ${number}`);
  const oneOf = (choices) => choices[random.integer(choices.length)];
  // The memory then takes from 3% to over 90% of the cores' active time.
  const meanCycles = Math.round(1000 * 200 ** random.uniform());
  const mean = `${meanCycles} cycles`;
  const kind = oneOf(["constant", "lognormal", "clustered", "trace", "trace"]);
  const stated = { size: "cif", frames: FRAMES, gop: oneOf(["IPPP", "IPPP", "IBBP"]) };
  const costs = { constant: { value: mean }, lognormal: { mean, cv: 0.8 }, clustered: { mean } };
  const workload =
    kind === "trace"
      ? { kind: "video", cost: { kind, file: sceneChanges(random, meanCycles) } }
      : { kind: "video", ...stated, cost: { kind, ...costs[kind] } };
  const named = oneOf(POLICIES);
  const policy = { ...(named.name ? named : { name: named }), prefetch: random.uniform() < 0.2 };
  const chip = {
    preset: oneOf(["tilepro64", "tile64", "tile-gx36"]),
    cores: oneOf([4, 9, 16, 32]),
    l2: { size: oneOf(["16 KiB", "32 KiB", "64 KiB"]) },
    memory: { bandwidth: oneOf(["2 GB/s", "6 GB/s", "25 GB/s"]) },
  };
  const scenario = { seed: number, chip, workload, policy };
  if (random.uniform() >= 0.2) return scenario;
  // Live streams that together ask for 50 to 90% of the frame rate of one alone.
  const streams = oneOf([1, 2]);
  const { fps } = runScenario(await loadScenario(scenario, { set: { "workload.frames": 20 } }), { baseline: false });
  const rate = `${(((0.5 + 0.4 * random.uniform()) * fps) / streams).toPrecision(2)} fps`;
  return { ...scenario, workload: { ...workload, live: { rate, streams } } };
}

export async function timedRun(scenario, sampling) {
  const loaded = await loadScenario(scenario, { set: { sampling } });
  const before = process.cpuUsage();
  const summary = runScenario(loaded, { baseline: false });
  const { user, system } = process.cpuUsage(before);
  return { ...summary, cpuSeconds: (user + system) / 1e6 };
}

const percent = (share) => `${(100 * share).toFixed(2)}%`;

const FIGURES = {
  Makespan: (run) => run.makespanCycles,
  "Live p99 latency": (run) => run.live.p99LatencyCycles,
  "L2 misses": (run) => run.l2.misses,
  "Bytes to and from memory": (run) => run.memory.bytes,
  "Flit hops": (run) => run.mesh.flitHops,
  Energy: (run) => run.energy.joules,
};

export function printPair(number, { workload, policy, chip }, detailed, sampled) {
  const { memory, compute } = detailed.breakdown;
  const what = `${policy.name}${policy.prefetch ? " ahead" : ""}, ${workload.cost.kind}${workload.live ? ", live" : ""}`;
  const error = percent(sampled.makespanCycles / detailed.makespanCycles - 1);
  const { detailedFrames, errorBound } = sampled.sampling;
  const gain = (detailed.cpuSeconds / sampled.cpuSeconds).toFixed(1);
  console.log(
    `${number}: ${what}, ${chip.preset}, memory ${Math.round((100 * memory) / (memory + compute))}%: error ${error}, bound ${percent(errorBound)}, ${detailedFrames} in detail, ${gain}×`,
  );
}

export function printTotals(pairs) {
  const estimated = pairs.filter(([, sampled]) => sampled.sampling.errorBound > 0);
  const errorOf = ([detailed, sampled], figureOf) => Math.abs(figureOf(sampled) / figureOf(detailed) - 1);
  const inside = estimated.filter((pair) => errorOf(pair, FIGURES.Makespan) <= pair[1].sampling.errorBound);
  const gains = pairs.map(([detailed, sampled]) => detailed.cpuSeconds / sampled.cpuSeconds);
  console.log(`\n${pairs.length - estimated.length} of ${pairs.length} ran every frame in detail.`);
  console.log(`Of the other ${estimated.length}, ${inside.length} are inside their bound.`);
  console.log(
    `CPU time in detail ÷ sampled: median ${median(gains).toFixed(1)}, least ${Math.min(...gains).toFixed(2)}.`,
  );
  for (const [name, figureOf] of Object.entries(FIGURES)) {
    const errors = estimated.map((pair) => errorOf(pair, figureOf)).filter(Number.isFinite);
    const mean = errors.reduce((sum, error) => sum + error, 0) / errors.length;
    console.log(
      `${name}: mean error ${percent(mean)}, worst ${percent(Math.max(...errors))}, in ${errors.length} runs.`,
    );
  }
}

if (import.meta.url === pathToFileURL(process.argv[1]).href) {
  const [count = 100, seed = 1] = process.argv.slice(2).map(Number);
  const pairs = [];
  for (let number = 0; number < count; number++) {
    const scenario = await drawScenario(seed, number);
    pairs.push([await timedRun(scenario, "none"), await timedRun(scenario, "frames")]);
    printPair(number, scenario, ...pairs.at(-1));
  }
  printTotals(pairs);
}
