// node test/bench/auto.mjs [COUNT]: `auto` and `packet` against `flit`, on random scenarios whose mesh carries packets.
// PROPERTY_SEED=n draws others.
import { rmSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { createJiti } from "jiti";
import { InputError, loadScenario, runScenario } from "../../dist/sim/index.js";

const VIDEOS_TO_MIXED = 0.1;

/** Undefined if the scenario is refused. */
async function timed(written, model) {
  const before = process.cpuUsage();
  try {
    const scenario = await loadScenario(written, { set: { "chip.mesh.model": model } });
    const summary = runScenario(scenario, { baseline: false });
    const { user, system } = process.cpuUsage(before);
    return { ...summary, cpuSeconds: (user + system) / 1e6, reason: scenario.reasons["chip.mesh.model"] };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
}

/** A preset as it is, with blocks from a hundredth of their usual time upwards. */
const drawVideo = (dice) => ({
  seed: dice.between(0, 1000),
  chip: { preset: dice.pick(["tile64", "tilepro64", "tile-gx36"]), cores: dice.between(4, 36) },
  workload: {
    kind: "video",
    size: "qcif",
    frames: 2,
    cost: { kind: "lognormal", mean: `${dice.pick([5, 20, 70, 200, 500])}000 cycles`, cv: 0.8 },
  },
  policy: {
    name: dice.pick(["wavefront", "diagonal", "dynamic-region", "mbg", "dynamic", "wpp"]),
    prefetch: dice.chance(0.5),
  },
});

async function compare(count, draw) {
  const runs = [];
  for (let number = 0; runs.length < count; number++) {
    const written = await draw(number);
    if (!(await loadScenario(written)).chip.mesh) continue;
    // The first to run pays for compiling, so they take turns.
    const run = { number };
    for (const model of number % 2 ? ["auto", "flit"] : ["flit", "auto"]) run[model] = await timed(written, model);
    if (run.flit?.mesh.packets > 0) runs.push({ ...run, packet: await timed(written, "packet") });
  }
  return runs;
}

const percent = (share) => `${(100 * share).toFixed(1)}%`;

function errorsOf(runs, model) {
  const errors = runs.map((run) => Math.abs(run[model].makespanCycles / run.flit.makespanCycles - 1) || 0);
  const over = (limit) => errors.filter((error) => error > limit).length;
  const most = Math.max(0, ...errors);
  const worst = `largest ${percent(most)} (number ${runs[errors.indexOf(most)]?.number})`;
  return {
    over,
    most,
    text: `${runs.length} runs, ${over(0.02)} over 2%, ${over(0.03)} over 3%, ${over(0.1)} over 10%, ${worst}`,
  };
}

function* rowsOf(name, runs) {
  const { over, most, text } = errorsOf(runs, "auto");
  const cpuSeconds = (model) => runs.reduce((sum, run) => sum + run[model].cpuSeconds, 0);
  const byFlit = runs.filter(({ auto }) => auto.chosen["chip.mesh.model"] === "flit");
  const byKey = byFlit.filter(({ auto }) => auto.reason.startsWith("chip."));
  const taken = `${percent(byFlit.length / runs.length)} took flit, ${percent(byKey.length / runs.length)} for a key`;
  const warns = ({ packet }) => packet.warnings.some((warning) => /too busy|saturated|times well/.test(warning));
  const quiet = runs.filter((run) => run.packet && !warns(run));
  yield {
    work: `\`auto\` on ${name}: percent of the makespans within 3% of \`flit\``,
    ratio: 100 * (1 - over(0.03) / runs.length),
    atLeast: 99,
    detail: `${text}; ${taken}; ${(cpuSeconds("auto") / cpuSeconds("flit")).toFixed(2)} of its CPU time`,
  };
  yield {
    work: `\`auto\` on ${name}: the largest error, in percent`,
    ratio: 100 * most,
    atMost: 10,
    detail: `\`packet\` without a warning: ${errorsOf(quiet, "packet").text}`,
  };
}

export async function* auto(count = 1000) {
  const jiti = createJiti(import.meta.url);
  const { drawScenario, FOLDER, PAIRS } = await jiti.import("../laws/generator.ts");
  const { Dice } = await jiti.import("../laws/values.ts");
  try {
    const mixed = (number) => drawScenario(new Dice(`auto ${number}`), PAIRS[number % PAIRS.length]);
    yield* rowsOf("mixed scenarios", await compare(count, mixed));
    const video = (number) => drawVideo(new Dice(`auto video ${number}`));
    yield* rowsOf("videos on presets", await compare(VIDEOS_TO_MIXED * count, video));
  } finally {
    rmSync(FOLDER, { recursive: true, force: true });
  }
}

if (import.meta.url === pathToFileURL(process.argv[1]).href) {
  for await (const { work, ratio, detail } of auto(Number(process.argv[2] ?? 1000)))
    console.log(`${work}: ${ratio.toFixed(1)}\n  ${detail}`);
}
