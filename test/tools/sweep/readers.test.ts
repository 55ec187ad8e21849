import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { uniformVideo } from "../../support/simulate.ts";
import { describeWithTools, pythonWith } from "../../support/tools.ts";
import { workspace } from "./support.ts";

const NAMES = ["=1+1", "+SUM(A1)", "-2", "@cmd", "\t=1", 'a,"b",c', "#x", "two\nlines"];
const COSTS = ["1 us", "2500 ns"];
const COLUMN = "workload.cost.value (us)";
/** With each name and cost: the wave-front takes 13 block times, and 3 × 3 groups do not fit 5 cores. */
const TOTAL_CYCLES = NAMES.length * 13 * (1000 + 2500);

/** Awkward text stands before the numbers, and half of the rows have only empty cells and an error with commas. */
function awkwardStudy() {
  const sweep = { name: NAMES, policy: ["wavefront", { name: "mbg", rows: 3, cols: 3 }], "workload.cost.value": COSTS };
  const space = workspace({ "s.json": JSON.stringify({ ...uniformVideo(5, 5, 5, "serial"), sweep }) });
  expect(space.run("sweep s.json --seeds 2 --jobs 1 --out .").status).toBe(1);
  const output = (program, ...args) => {
    const { status, stdout, stderr } = spawnSync(program, args, { cwd: space.folder, encoding: "utf8" });
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    return stdout.trim().split(/\s+/).map(Number);
  };
  return { ...space, output };
}

/** Rows, the sum of the swept quantity, the sum of the makespans, and the sum of their means. */
const EXPECTED = [8 * 2 * 2 * 2, 8 * 2 * 2 * 3.5, 2 * TOTAL_CYCLES, TOTAL_CYCLES];

test("no cell can be taken for a formula, and every row is one line", () => {
  const { rows, text } = awkwardStudy();
  for (const file of ["results.csv", "summary.csv"]) {
    for (const cell of rows(file).flatMap(Object.values)) expect(cell).not.toMatch(/^\s*[-=+@]/);
    expect(text(file).split("\n")).toHaveLength(rows(file).length + 2);
  }
  expect(rows("summary.csv")[0].name).toBe("'=1+1");
});

const python = pythonWith("pandas");

describeWithTools("other programs", [{ name: "pandas", present: Boolean(python) }, "Rscript", "gnuplot"], () => {
  test("pandas, R and gnuplot read the files as they are", () => {
    const { output } = awkwardStudy();
    const pandas = `import pandas
r, s = pandas.read_csv("results.csv"), pandas.read_csv("summary.csv")
assert list(r.select_dtypes(exclude="number")) == ["name", "policy", "notes", "error"]
print(len(r), r["${COLUMN}"].sum(), r["makespanCycles"].sum(), s["makespanCycles.mean"].sum())`;
    expect(output(python, "-c", pandas)).toEqual(EXPECTED);

    const r = `r <- read.csv("results.csv"); s <- read.csv("summary.csv")
cat(nrow(r), sum(r$workload.cost.value), sum(r$makespanCycles, na.rm = TRUE), sum(s$makespanCycles.mean, na.rm = TRUE))`;
    expect(output("Rscript", "-e", r)).toEqual(EXPECTED);

    const stats = (file, column, figures) => `stats "${file}" using "${column}" nooutput; print ${figures};`;
    const gnuplot = `set datafile separator ","; set print "-";
      ${stats("results.csv", COLUMN, "STATS_records, STATS_sum")}
      ${stats("results.csv", "makespanCycles", "STATS_sum")}
      ${stats("summary.csv", "makespanCycles.mean", "STATS_sum")}`;
    expect(output("gnuplot", "-e", gnuplot.replaceAll("\n", " "))).toEqual(EXPECTED);
  });
});
