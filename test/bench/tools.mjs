import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);

// Extra certificates slow the start of every Node process, which would flatter a ratio to `node -e 0`.
delete process.env.NODE_EXTRA_CA_CERTS;

export const scratch = mkdtempSync(join(tmpdir(), "meshwave-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export const beside = (name) => fileURLToPath(new URL(name, import.meta.url));

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs a program that prints one JSON document. */
export function resultOf(program, args) {
  const { status, stdout, stderr, error } = spawnSync(program, args.map(String), { encoding: "utf8" });
  if (status !== 0) throw new Error(`${program} failed: ${error?.message ?? stderr}`);
  return JSON.parse(stdout);
}

export const ours = (job) => resultOf(process.execPath, [beside("ours.mjs"), JSON.stringify(job)]);

/** Runs a program that does not time itself. The shell's `times` gives its CPU time. */
export function timed(program, args) {
  const { stdout } = spawnSync("bash", ["-c", '"$@"; times', "bash", program, ...args], {
    encoding: "utf8",
    env: { ...process.env, LC_ALL: "C" },
  });
  const parts = [
    ...stdout
      .trimEnd()
      .split("\n")
      .at(-1)
      .matchAll(/(\d+)m([\d.]+)s/g),
  ];
  return { stdout, cpuSeconds: parts.reduce((sum, [, minutes, seconds]) => sum + 60 * minutes + Number(seconds), 0) };
}

/** The path of one of our driver programs, or undefined if its library is absent. Any other failure is an error. */
export function compile(name, header, library) {
  if (
    spawnSync("g++", ["-std=c++17", "-E", "-x", "c++", "-o", "/dev/null", "-"], { input: `#include <${header}>` })
      .status !== 0
  )
    return undefined;
  const program = join(scratch, name);
  const { status, stderr } = spawnSync(
    "g++",
    ["-O2", "-std=c++17", beside(`${name}.cpp`), "-o", program, `-l${library}`],
    { encoding: "utf8" },
  );
  if (status !== 0) throw new Error(`${name}.cpp does not compile:\n${stderr}`);
  return program;
}

/** Runs the two in turn, and returns the pairs of results. */
export function inTurn(first, second, rounds = ROUNDS) {
  return Array.from({ length: rounds }, () => [first(), second()]);
}

/** Refuses to compare two runs that did different work. */
export function checkSame(what, ourValue, otherValue, tolerance = 0) {
  if (!(Math.abs(ourValue / otherValue - 1) <= tolerance))
    throw new Error(`not the same work: ${what} is ${ourValue} and ${otherValue}`);
}
