import { spawnSync } from "node:child_process";
import { parseArgs } from "node:util";
import { expect } from "vitest";
import { CATALOG } from "../../../models/index.ts";
import { scenarioFrom } from "../../../sim/cli/command.ts";
import { studyOptionsOf } from "../../../sim/cli/study.ts";
import { runScenario } from "../../../sim/engine/scenario/run.ts";
import { openScenario } from "../../../sim/io/node-host.ts";
import { explainScenario } from "../../../sim/tools/explain/explain.ts";
import { runSweep } from "../../../sim/tools/sweep/sweep.ts";
import { CLI } from "../../support/cli.ts";
import { readCsv } from "../report/browser.ts";

/** The output of a command that the page shows, run by a shell. */
export function inShell(command, cwd) {
  const script = `meshwave() { "$NODE" "$CLI" "$@"; }; ${command}`;
  const env = { ...process.env, NODE: process.execPath, CLI };
  const { status, stdout, stderr } = spawnSync("sh", ["-c", script], { cwd, env, encoding: "utf8" });
  expect(status, stderr).toBe(0);
  return stdout;
}

const list = { type: "string", multiple: true } as const;
const FLAGS = { set: list, vary: list, out: { type: "string" }, replace: { type: "boolean" } } as const;

/**
 * The same without starting Node: a shell splits the words, and the command line's code does the rest.
 * Gives a run's summary, an explanation, or the rows of a sweep's results.csv.
 */
export async function inProcess(command, cwd) {
  const split = spawnSync("sh", ["-c", `meshwave() { printf '%s\\0' "$@"; }; ${command}`], { encoding: "utf8" });
  const args = split.stdout.split("\0").slice(0, -1);
  const { positionals, values } = parseArgs({ args, options: FLAGS, allowPositionals: true });
  const [verb, file] = positionals;
  const before = process.cwd();
  process.chdir(cwd);
  try {
    if (verb !== "sweep") {
      const scenario = await scenarioFrom({ file, ...values }, CATALOG);
      return await { run: runScenario, explain: explainScenario }[verb](scenario, { jobs: 1 });
    }
    await runSweep(openScenario(file), await studyOptionsOf({ ...values, jobs: "1" }));
    return readCsv(values.out, "results.csv");
  } finally {
    process.chdir(before);
  }
}
