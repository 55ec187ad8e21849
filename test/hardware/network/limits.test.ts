import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { Meshes } from "../../../models/hardware/network/index.ts";
import { Simulation } from "../../../sim/engine/kernel/simulation.ts";
import { loadScenario } from "../../../sim/index.ts";
import { packagePath } from "../../../sim/io/package.ts";
import { scratchFolder } from "../../support/cli.ts";
import { simulate } from "../../support/simulate.ts";
import { complete, drive, TILE_TIMING } from "./support.ts";

const underBothModels = (scenario) =>
  Promise.all(["packet", "flit"].map((model) => simulate(scenario, { set: { "chip.mesh.model": model } })));
const doubts = ({ warnings }) => warnings.filter((warning) => warning.includes("chip.mesh.model=flit")).length;

describe("the packet mesh beside the flit mesh", () => {
  it.each([
    [1, [0.05, 0.15, 0.3]],
    [4, [0.05, 0.13, 0.22]],
    [17, [0.03, 0.09, 0.17]],
  ])("has the latency within 5% or warns, with %i-flit packets", async (packetFlits, rates) => {
    const outcomes = [];
    for (const rate of rates) {
      const workload = { kind: "traffic", packetFlits, rate, warmupCycles: 500, measureCycles: 1500 * packetFlits };
      const [packet, flit] = await underBothModels({ chip: { preset: "tile64" }, workload });
      const near = Math.abs(packet.mesh.meanLatencyCycles / flit.mesh.meanLatencyCycles - 1) < 0.05;
      outcomes.push([near, doubts(packet), doubts(flit)]);
    }
    expect(outcomes).toEqual([
      [true, 0, 0],
      [true, 0, 0],
      [false, 1, 0],
    ]);
  });

  // Two routes that share one link, and packets that meet there; `later` of them follow at the second source.
  const meeting = (flits, lateCycles, later = 0) => [
    { created: 0, src: 1, dst: 2, flits },
    ...Array.from({ length: 1 + later }, () => ({ created: lateCycles, src: 0, dst: 3, flits })),
  ];
  const repeated = (times, apartCycles, packets) =>
    Array.from({ length: times }, (_, index) =>
      packets.map((packet) => ({ ...packet, created: packet.created + index * apartCycles })),
    ).flat();
  const warns = (packets, mesh = {}) => {
    const warnings = [];
    const records = { warning: (text) => warnings.push(text) };
    drive({ ...TILE_TIMING, cols: 4, rows: 1, model: "packet", ...mesh }, packets, { records });
    return doubts({ warnings }) === 1;
  };

  it("trusts many short waits on an idle mesh with one channel", () => {
    expect(warns(repeated(100, 1000, meeting(20, 5)))).toBe(false);
  });

  it.each([
    ["they are few, however late in the run", repeated(2, 100_000, meeting(20, 5))],
    ["the link is busy", repeated(100, 70, meeting(20, 5))],
    ["the packets would share the link", repeated(100, 1000, meeting(20, 5)), { virtualChannels: 2 }],
    ["buffers have no slack", repeated(100, 1000, meeting(20, 5)), { turnCycles: 8 }],
    ["others queue at the source", repeated(100, 1000, meeting(20, 5, 3))],
  ])("warns of the same waits if %s", (_, packets, mesh) => expect(warns(packets, mesh)).toBe(true));

  it("warns of one long wait in a short run, though most packets never wait", () => {
    const others = Array.from({ length: 40 }, (_, index) => ({
      created: 0,
      src: 4 + index,
      dst: 4 + index,
      flits: 200,
    }));
    const late = { created: 20_000, src: 0, dst: 1, flits: 1 };
    const mesh = { cols: 44 };
    expect([warns([...meeting(400, 5), ...others], mesh), warns([...meeting(400, 5), ...others, late], mesh)]).toEqual([
      true,
      false,
    ]);
  });

  // Three flits for each round trip of 9 cycles: the second packet waits for all 900 cycles of the first.
  it("holds a link, and its sender, for as long as a slow source needs to send", () => {
    const [packet, flit] = ["packet", "flit"].map((model) => {
      const mesh = { ...TILE_TIMING, cols: 4, rows: 1, injectCycles: 8, model };
      const simulation = new Simulation();
      const network = new Meshes(simulation, complete(mesh), {}).network("user");
      let sentCycle;
      network.expectMulticast();
      network.send(0, 3, 300, () => {}, 0, { sent: () => (sentCycle = simulation.now) });
      simulation.run(1e6);
      return { sentCycle, lastCycle: drive(mesh, meeting(300, 5)).arrivals[1] };
    });
    expect([packet.sentCycle, flit.sentCycle]).toEqual([99 * 9 + 3, 99 * 9 + 3]);
    expect(Math.abs(packet.lastCycle / flit.lastCycle - 1)).toBeLessThan(0.01);
  });

  it("warns of a pool that cuts a buffer short", async () => {
    const chip = { preset: "tile-gx36", mesh: { poolFlits: 4, creditCycles: 2 } };
    expect((await loadScenario({ chip, workload: { kind: "traffic" } })).warnings).toEqual([
      expect.stringContaining("only the flit model times well"),
    ]);
  });

  // Each store's line is booked ahead, so the load after it is served second though it arrives first.
  it("warns where DRAM is booked out of order", async () => {
    const pairs = Array.from(
      { length: 4 },
      (_, at) => `1 ${(128 * at).toString(16)}\n0 ${(128 * at + 64).toString(16)}\n`,
    );
    const workload = { kind: "addresses", file: join(scratchFolder({ "a.din": pairs.join("") }), "a.din") };
    const chip = { preset: "tile-gx36", memory: { dram: "ddr4-2666", storeCycles: 120 } };
    const [packet, flit] = await underBothModels({ chip, workload });
    expect(packet.makespanCycles).toBeGreaterThan(1.1 * flit.makespanCycles);
    expect(doubts(packet)).toBe(1);
  });

  it("does not warn of one stream that fills its links and meets nobody", async () => {
    const workload = { kind: "traffic", pattern: "bitcomp", rate: 0.9, measureCycles: 2000 };
    expect(doubts(await simulate({ chip: { preset: "tile64", mesh: { cols: 2, rows: 1 } }, workload }))).toBe(0);
  });

  it.each([
    ["wavefront", "cache"],
    ["mbg", "cache"],
    ["diagonal", "dma"],
  ])("has the makespan of measured video within 2%: %s by %s", async (policy, dataPath) => {
    const cost = { kind: "trace", file: packagePath("scenarios/data/box_cif_ippp.csv"), scale: 100 };
    const chip = { preset: "tilepro64", cores: 16, dataPath };
    const [packet, flit] = await underBothModels({ chip, workload: { kind: "video", frames: 2, cost }, policy });
    expect(flit.mesh.packets).toBeGreaterThan(2 * 396);
    expect(Math.abs(packet.makespanCycles / flit.makespanCycles - 1)).toBeLessThan(0.02);
  });
});

it("runs packet under the name flow, and says so once", async () => {
  const set = { "workload.size": "qcif", "workload.frames": 1, "chip.cores": 4 };
  const [flow, packet] = await Promise.all(
    ["flow", "packet"].map((model) =>
      simulate("wang-groups", { baseline: true, set: { ...set, "chip.mesh.model": model } }),
    ),
  );
  expect(flow).toEqual({ ...packet, warnings: [expect.stringContaining("packet ran"), ...packet.warnings] });
});
