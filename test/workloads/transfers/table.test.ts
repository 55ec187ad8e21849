import { describe, expect, it } from "vitest";
import { explainScenario, loadScenario } from "../../../sim/index.ts";
import { simulate } from "../../support/simulate.ts";
import { DRAM_LATENCY, flight, replay, SETUP, scenarioOf, table } from "./support.ts";

const cyclesOf = async (rows, set) => (await replay(table(...rows), set)).makespanCycles;
const linksOf = ({ records }) => records.link.map(({ network, src, dst }) => `${network} ${src}>${dst}`).sort();

describe.each(["flit", "packet"])("one transfer on an idle chip, under %s", (model) => {
  const set = { "chip.mesh.model": model };

  it.each([
    // From (2, 1) back to (1, 1), noc0 must go round its row of 10.
    ["1,1,read,2,1,4096,noc0", flight(1) + flight(9, 4096)],
    ["1,1,read,2,1,4096,noc1", flight(9) + flight(1, 4096)],
    ["1,1,write,2,3,100,noc0", flight(1 + 2, 100) + flight(9 + 10)],
    ["1,1,read,1,1,64", flight(0) + flight(0, 64)],
    // A channel gives 22.25 B a cycle, and works while the 65 flits leave.
    ["1,1,read,0,1,2048", flight(9) + Math.round(2048 / 22.25 - 65) + DRAM_LATENCY + flight(1, 2048)],
    ["1,1,write,0,1,2048", flight(1, 2048) + Math.round(2048 / 22.25 - 65) + DRAM_LATENCY + flight(9)],
    // Three packets follow each other, each with a header.
    ["1,1,write,2,1,24576,noc0", flight(1, 24576) + 2 + flight(9)],
  ])("%s", async (row, cycles) => {
    expect(await cyclesOf([row], set)).toBe(SETUP + cycles);
  });

  it("a multicast reaches each worker of its rectangle but the sender, over shared links", async () => {
    const run = await replay(table("4,1,multicast,6,2,640,noc0,,,4,1"), set, ["packet", "link"]);
    expect(run.records.packet.map(({ dst }) => dst).sort()).toEqual([16, 24, 26]);
    expect(run.records.link.map(({ flits }) => flits)).toEqual([21, 21, 21, 21]);
    // There and back is once round the row and once round the column.
    expect(run.makespanCycles).toBe(SETUP + flight(3, 640) + flight(8 + 11));
  });
});

it("noc0 goes +x and then +y, and noc1 −y and then −x", async () => {
  expect(linksOf(await replay(table("1,1,write,2,2,32,noc0", "2,2,write,1,1,32,noc1")))).toEqual([
    "noc0 11>12",
    "noc0 12>22",
    "noc1 12>11",
    "noc1 22>12",
  ]);
});

it.each([
  ["swapped", ["noc1", "noc0"]],
  ["noc0", ["noc0", "noc0"]],
  ["noc1", ["noc1", "noc1"]],
])("network: %s moves a read and a write", async (network, expected) => {
  const run = await replay(table("1,1,read,1,1,32", "1,1,wait", "1,1,write,1,1,32"), { "workload.network": network }, [
    "packet",
  ]);
  expect(run.records.packet.map((packet) => packet.network)).toEqual(expected);
});

describe("a program", () => {
  const read = SETUP + flight(1) + flight(9, 4096);
  const [READ, COMPUTE] = ["1,1,read,2,1,4096", "1,1,compute,,,,,1000"];

  it("computes while a transfer is under way, unless it waits for that kind", async () => {
    expect(await cyclesOf([READ, COMPUTE])).toBe(1000);
    expect(await cyclesOf([READ, "1,1,wait-writes", COMPUTE])).toBe(1000);
    expect(await cyclesOf([READ, "1,1,wait-reads", COMPUTE])).toBe(read + 1000);
    expect(await cyclesOf([READ, "1,1,wait", COMPUTE], { "chip.transfer.issue": "70 cycles" })).toBe(70 + read + 1000);
  });

  it("does not wait for another processor's transfers, and shares its core's account", async () => {
    const run = await replay(table(`${READ},,,a`, "1,1,wait,,,,,,b", "1,1,compute,,,,,100,B"));
    expect(run.records.task.map(({ name, endCycle }) => [name, endCycle])).toEqual([
      ["b (1, 1)", 100],
      ["a (1, 1)", read],
    ]);
    expect(run).toMatchObject({
      coresUsed: 1,
      measuredCycles: null,
      breakdown: { compute: 100, transfer: read - 100 },
    });
  });
});

describe("a long transfer moves at the pace of its slowest part:", () => {
  const BYTES = 2 ** 19;
  const rateOf = async (rows, set) => (rows.length * BYTES) / (await cyclesOf(rows, set));
  const expectRate = async (rows, set, rate) => expect((await rateOf(rows, set)) / rate).toBeCloseTo(0.98, 1);

  it("the engine", () => expectRate([`1,1,read,0,1,${BYTES}`], { "chip.transfer.bandwidth": "8 GB/s" }, 8));
  it("a channel", () => expectRate([`1,1,read,0,1,${BYTES}`, `2,1,read,0,1,${BYTES}`], {}, 267 / 12));
  it("two channels behind one tile", () =>
    expectRate([`1,1,read,0,0,${BYTES}`], { "chip.memory.bandwidth": "60 GB/s" }, (2 * 60) / 12));
  it("a link that two share", () => expectRate([`1,1,write,3,1,${BYTES},0`, `2,1,write,4,1,${BYTES},0`], {}, 32));
  it("16 flits for each round trip of a credit, which is 18 cycles on noc1", () =>
    expectRate(
      [`2,1,write,1,1,${BYTES},1`],
      { "chip.mesh.bufferFlits": 16, "chip.mesh.maxPacketFlits": 4097 },
      (32 * 16) / 18,
    ));
});

it.each([
  ["1,1,raed,2,1,32", /program.csv:2: unknown op "raed". Did you mean "read"/],
  ["1,1,read,2,1", /:2: read needs bytes/],
  ["1,1,wait,,,,,50", /:2: wait takes no cycles/],
  ["1,1,read,2,1,32,noc2", /:2: network must be noc0 or noc1/],
  ["1,1,read,0,2,32", /:2: tile \(0, 2\) is empty/],
  ["1,1,read,10,2,32", /:2: tile \(10, 2\) is not on this chip/],
  ["0,1,wait", /:2: tile \(0, 1\) is not a worker/],
  ["9,11,wait", /:2: tile \(9, 11\) has no core: chip.cores is 64/],
  ["1,1,multicast,5,1,32,,,,5,4", /:2: the rectangle from \(5, 1\) to \(5, 4\) has no worker/],
])("refuses %s", (row, message) => expect(replay(table(row), { "chip.cores": 64 })).rejects.toThrow(message));

it("needs an engine in each tile, which any chip with a mesh can have", async () => {
  const scenario = scenarioOf(table("0,0,write,1,0,8"), { preset: "tile64" });
  await expect(simulate(scenario)).rejects.toThrow(/needs a transfer engine in each tile/);
  const set = { "chip.transfer.engines": "per-tile" };
  expect((await simulate(scenario, { set })).transfer).toMatchObject({ requests: 1, bytes: 8 });
});

describe("explain", () => {
  const explain = async (...rows) => explainScenario(await loadScenario(scenarioOf(table(...rows))));

  it("names the channel that all cores read", async () => {
    const { bottleneck, verdict, whatIfs } = await explain(...[1, 2, 3, 4].map((x) => `${x},5,read,0,5,65536`));
    expect([bottleneck, whatIfs[0].name]).toEqual(["memoryController", "twice the memory bandwidth"]);
    expect(verdict[1]).toMatch(/^Memory controller 2 is busy 9\d/);
  });

  it("names the link that two routes share, and finds that the other network has none", async () => {
    const { bottleneck, verdict, whatIfs } = await explain("1,1,write,3,2,65536,noc0", "2,1,write,4,3,65536,noc0");
    expect(bottleneck).toBe("link");
    expect(verdict[1]).toMatch(/^Link 12 → 13 of the noc0 mesh/);
    expect(whatIfs.find(({ name }) => name === "the other network").speedup).toBeGreaterThan(1.4);
  });

  it("calls a program's computing computing", async () => {
    expect((await explain("1,1,read,2,1,32", "1,1,compute,,,,,9000")).bottleneck).toBe("compute");
  });
});

it("does not slow a read of DRAM by widening the links of a duplex engine", async () => {
  const program = scenarioOf(table("1,1,read,5,8,16384,noc1"));
  const cyclesWith = async (flitBytes) =>
    (await simulate(program, { set: { "chip.mesh.flitBytes": flitBytes } })).makespanCycles;
  const narrow = await cyclesWith(32);
  for (const flitBytes of [40, 64, 128]) expect(await cyclesWith(flitBytes)).toBeLessThanOrEqual(narrow);
});

it("times a write to DRAM alike for all buffers that are deeper than their pool lets them fill", async () => {
  const program = scenarioOf(table("1,1,write,0,1,4096"));
  const cyclesWith = async (bufferFlits) =>
    (await simulate(program, { set: { "chip.mesh.poolFlits": 3, "chip.mesh.bufferFlits": bufferFlits } }))
      .makespanCycles;
  expect(await cyclesWith(64)).toBe(await cyclesWith(4));
});
