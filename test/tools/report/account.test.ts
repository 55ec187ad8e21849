import { expect, test } from "vitest";
import { Sweep } from "../../../sim/tools/report/page/sweep/axes.ts";
import { studyData } from "../../../sim/tools/report/study-data.ts";
import { compare, leadOf, raceOf } from "../../../sim/tools/sweep/results/race.ts";
import { studyText } from "../../../sim/tools/sweep/results/study-text.ts";
import { inventStudy, SATURATING, taking } from "./invented.ts";

const FAILS = null;

/** Two policies, with the time of each seed. */
function duel(ours, theirs, errorBound = 0) {
  return inventStudy({ policy: ["a", "b"] }, ours.length, ([policy], seed) => {
    const seconds = (policy === "a" ? ours : theirs)[seed];
    return seconds === FAILS ? { error: "deadlock" } : taking(seconds, { "sampling.errorBound": errorBound });
  });
}

test("a point that lacks seeds has the same note in the terminal, the page, its charts and their CSV", () => {
  const notes = ["At workload.rate 3: 3 of 4 seeds saturated", "At workload.rate 4: saturated"];
  const { text, ...review } = studyText(...SATURATING);
  expect(text).toMatch(/3 +40.00 +1.000 \(3 of 4 seeds saturated\)\n +4 +saturated +1.000\n/);
  const data = studyData({}, ...SATURATING);
  expect([review.notes, data.notes]).toEqual([notes, notes]);
  const sweep = new Sweep(data);
  const [latency] = sweep.metrics;
  expect(data.points.slice(3).map(latency.textOf)).toEqual(["40", "saturated"]);
  expect(sweep.accountsOf(data.points)[0]).toEqual(
    notes.map((note) => `${note.replace("workload.rate", "Offered load")}.`),
  );
  expect(data.points.map((point) => sweep.rowOf(point, []).notes)).toEqual([
    "",
    "",
    "",
    "3 of 4 seeds saturated",
    "saturated",
  ]);
});

// Differences of m − 1, m and m + 1 have an interval of ± 4.303 ÷ √3 = 2.48.
test.each([
  [null, [100, 100, 100], [101.5, 102.5, 103.5], 0],
  ["within the noise", [100, 100, 100], [101.4, 102.4, 103.4], 0],
  [null, [50, 100, 150], [52, 102, 152], 0],
  ["tied", [50, 100, 150], [50, 100, 150], 0],
  ["tied", [100], [100], 0],
  ["within 1%", [100], [100.9], 0],
  [null, [100], [101.1], 0],
  ["within the error of sampling", [100], [104], 0.02],
  [null, [100], [104.2], 0.02],
  ["within the error of sampling", [100, 100, 100], [105, 106, 107], 0.02],
  ["short of seeds", [100, FAILS, FAILS], [200, 200, 200], 0],
  ["short of seeds", [100, FAILS], [FAILS, 200], 0],
])("the doubt is %s for %j against %j, sampled to %s", (doubt, ours, theirs, errorBound) => {
  const study = duel(ours, theirs, errorBound);
  const [, [a, b]] = study;
  expect(compare(b.account, a.account).doubt).toBe(doubt);
  expect(raceOf([b, a]).leaders).toHaveLength(doubt ? 2 : 1);
  expect(/that are (.*), 1 of 1/.exec(studyText(...study).text)?.[1] ?? null).toBe(doubt);
});

test("a policy that fails on the slow seed does not lead by it", () => {
  // Its mean is 105, against 132; but on the seeds that both ran, it takes 2 longer.
  const study = duel([100, 110, FAILS], [98, 108, 190]);
  const [, [a, b]] = study;
  expect([raceOf([a, b]).leaders, leadOf(b, a)]).toEqual([[b], 2 / 103]);
  expect(studyText(...study)).toMatchObject({
    notes: ["At policy a: 1 of 3 seeds failed"],
    errors: ["At policy a, 1 run: deadlock"],
  });
});

test.each([
  ["chip.cores 2 with policy b, 2 runs: 2 is odd", (cores, policy) => cores === 2 && policy === "b"],
  ["policy b, 10 runs, such as: 1 is odd", (_, policy) => policy === "b"],
  ["(chip.cores, policy) = (1, a), (5, b), 4 runs, such as: 1 is odd", (...at) => ["1,a", "5,b"].includes(`${at}`)],
  ["every point, 20 runs, such as: 1 is odd", () => true],
])("like warnings are one, with their points: %s", (text, warns) => {
  const study = inventStudy({ "chip.cores": [1, 2, 3, 4, 5], policy: ["a", "b"] }, 2, ([cores, policy]) =>
    taking(cores + Number(policy === "b"), { warning: warns(cores, policy) && `${cores} is odd` }),
  );
  expect([studyText(...study).warnings, studyData({}, ...study).warnings]).toEqual([[`At ${text}`], [`At ${text}`]]);
});

test("a study says which points were sampled, and which took which mesh model", () => {
  const study = inventStudy({ "chip.cores": [1, 2, 3] }, 1, ([cores]) =>
    taking(cores, { meshModel: cores < 3 ? "packet" : "flit", "sampling.errorBound": cores === 2 ? 0.012 : 0 }),
  );
  expect(studyText(...study).notes).toEqual([
    "At chip.cores 2: sampled, within 2%",
    "At chip.cores 3: auto took the mesh model flit, and packet at its other points",
  ]);
  const data = studyData({}, ...study);
  expect(data.points.map((point) => new Sweep(data).rowOf(point, []))).toMatchObject([
    { meshModel: "packet", notes: "" },
    { meshModel: "packet", notes: "sampled, within 2%" },
    { meshModel: "flit", notes: "" },
  ]);
});
