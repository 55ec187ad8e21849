import { describe, expect, it } from "vitest";
import { chipOf } from "./bench-top.ts";

const LINES = 512;
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const error = (simulated, published) => Math.abs(simulated / published - 1);
/** Lines from all four controllers' stripes. */
const addresses = Array.from({ length: LINES }, (_, line) => 64 * line);

describe("tilepro64 against published measurements", () => {
  it.each([
    [1, 1, 42.1],
    [8, 4 + 8 * 4, 49.6],
    [14, 63, 55.7],
  ])("sends one word over %i hops", (_hops, core, published) => {
    const { chip, design, time } = chipOf({ preset: "tilepro64" });
    const cycles = chip.messageSetupCycles + time((done) => chip.send(0, core, 4, done, 0));
    expect(error(cycles, published)).toBeLessThan(0.1);
    expect(design.estimateMessageCycles(0, core, 4)).toBe(cycles);
  });

  it("loads from L1 in 3 cycles and from L2 in 9", () => {
    const { load } = chipOf({ preset: "tilepro64" });
    load(0, 0);
    expect([load(0, 4), load(0, 16)]).toEqual([3, 9]);
  });

  it.each([1, 7, 8, 14])("loads from an L2 that is %i hops away in about 38 + 2 × hops", (hops) => {
    const homeTile = hops < 8 ? hops : 7 + 8 * (hops - 7);
    const { load } = chipOf({ preset: "tilepro64", memory: { homing: "tile", homeTile } });
    load(homeTile, 0);
    expect(error(load(0, 0), 38 + 2 * hops)).toBeLessThan(0.1);
  });

  it("loads from hashed homes in 50 cycles, and through them from DRAM in 142", () => {
    const { load } = chipOf({ preset: "tilepro64" });
    expect(error(mean(addresses.map((address) => load(7, address))), 142)).toBeLessThan(0.1);
    expect(error(mean(addresses.map((address) => load(0, address))), 50)).toBeLessThan(0.1);
  });

  it("loads locally homed lines from DRAM in 95 cycles", () => {
    const { load } = chipOf({ preset: "tilepro64", memory: { homing: "local" } });
    expect(error(mean(addresses.map((address) => load(0, address))), 95)).toBeLessThan(0.1);
  });
});

it("tile64 loads from DRAM in 88 cycles, from L1 in 2, from L2 in 8 and from a neighbour's L2 in 35", () => {
  const { load } = chipOf({ preset: "tile64", memory: { homing: "local" } });
  expect(error(mean(addresses.map((address) => load(1, address))), 88)).toBeLessThan(0.1);
  expect(error(load(0, 0), 35)).toBeLessThan(0.1);
  expect([load(0, 4), load(0, 16)]).toEqual([2, 8]);
});
