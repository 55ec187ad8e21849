// The costly kinds of study, which no peer can run: video through caches, and long messages.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import {
  beside,
  CLI,
  checkSame,
  fileOf,
  inTurn,
  median,
  newFolder,
  ratioOf,
  scenarioFile,
  simulate,
  timed,
} from "./tools.mjs";

/** Wang et al.'s time for a 720p frame on the real TILEPro64. */
const CHIP_FRAME_MS = 71.9;
const LAST_RELEASE = "a0d79fc";

const secondsOf = (command) => `${median(inTurn([command]).map(([run]) => run.cpuSeconds)).toPrecision(3)} s`;

export function* sampling() {
  const run = (mode) => () => simulate("wang-groups", ["--set", "workload.frames=600", "--set", `sampling=${mode}`]);
  const rounds = inTurn([run("none"), run("frames")]);
  const [[detailed, sampled]] = rounds;
  const { errorBound } = sampled.sampling;
  checkSame("the makespan", sampled.makespanCycles, detailed.makespanCycles, Math.min(errorBound, 0.02));
  const error = Math.abs(sampled.makespanCycles / detailed.makespanCycles - 1);
  const times = ratioOf(rounds, [0, 1]);
  const detail = `${times.detail}; error ${(100 * error).toFixed(2)}%`;
  yield { work: "600 frames of `wang-groups`: in detail ÷ sampled", atLeast: 10, goal: 30, ...times, detail };
  const frameMs = rounds.map((runs) => [CHIP_FRAME_MS, ...runs.map((run) => (1000 * run.cpuSeconds) / run.frames)]);
  const work = (how) => `A frame of those: the real chip ÷ meshwave, ${how}`;
  yield { work: work("sampled"), atLeast: 4, goal: 10, ...ratioOf(frameMs, [0, 2], Number, "ms") };
  yield { work: work("in detail"), ...ratioOf(frameMs, [0, 1], Number, "ms") };
}

/** The guard against a slower data path. The release is built from the clone's history, with today's dependencies. */
export function* release() {
  const row = { work: "Caches in detail under `packet`: the last release ÷ this one", atLeast: 0.95, goal: 1.5 };
  const root = beside("../..");
  if (spawnSync("git", ["-C", root, "cat-file", "-e", LAST_RELEASE]).status !== 0) {
    yield { ...row, absent: "needs a clone with its history" };
    return;
  }
  const folder = newFolder();
  const build =
    'git -C "$1" archive "$2" | tar -xC "$3" && ln -s "$1/node_modules" "$3" && npm run build --prefix "$3"';
  timed("bash", ["-c", build, "bash", root, LAST_RELEASE, folder]);
  const file = join(folder, "scenarios/wang-groups.yaml");
  // The first command of a build stores its compiled code.
  const run = (cli, frames) => () => simulate(file, ["--set", `workload.frames=${frames}`], cli);
  const clis = [join(folder, "dist/meshwave.cjs"), CLI];
  inTurn(
    clis.map((cli) => run(cli, 1)),
    1,
  );
  const rounds = inTurn(
    clis.map((cli) => run(cli, 30)),
    3,
  );
  for (const [old, own] of rounds) checkSame("the accesses to L1", own.l1.accesses, old.l1.accesses, 0.02);
  yield { ...row, ...ratioOf(rounds, [0, 1]) };
}

export function* policies() {
  const axes = ["--vary", "chip.cores=16,45", "--vary", "policy.name=wavefront,diagonal,dynamic-region"];
  const sweep = [CLI, "sweep", "four-policies", ...axes, "--no-baseline", "--jobs", 1];
  const detail = secondsOf(() => timed(process.execPath, [...sweep, "--out", newFolder()]));
  yield { work: "Three other policies on measured costs, with caches", detail };
}

export function* transfers() {
  const graph = fileOf("fork.dot", "digraph { node [size=1000]; a -> {b c d e} [size=20000000000] }");
  const file = scenarioFile({
    chip: { preset: "tilepro64", cores: 4 },
    workload: { kind: "graph", file: graph },
    policy: "dynamic",
  });
  yield { work: "Three transfers of 20 GB", detail: secondsOf(() => simulate(file)) };
}
