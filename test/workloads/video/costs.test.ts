import { expect, test } from "vitest";
import { sampler } from "../../../models/workloads/distributions.ts";
import { ClusteredCosts } from "../../../models/workloads/video/clustered.ts";
import { blockCosts } from "../../../models/workloads/video/costs.ts";
import { Simulation } from "../../../sim/engine/kernel/simulation.ts";

test.each([
  // Scale 3 at 0.5 GHz makes 1.5 cycles of each ns. A cost in cycles does not depend on the clock.
  ["ns", 1.5 * 4.5, [2, 3, 5, 6]],
  ["cycles", 3 * 4.5, [3, 6, 9, 12]],
])("a trace in %s gives policies the mean %d, and blocks the nearest whole cycles", (unit, meanCycles, first) => {
  const trace = { unit, rows: 2, cols: 2, frames: [{ costs: [1, 2, 3, 4] }, { costs: [5, 6, 7, 8] }] };
  const costs = blockCosts({ kind: "trace", scale: 3, file: { parsed: () => trace } }, 0.5e9);
  const cycles = new Float64Array(4);
  costs.open()(0, cycles);
  expect([costs.meanCycles, [...cycles]]).toEqual([meanCycles, first]);
});

test("clustered skips agree between neighbours in space and time as Sheppard's formula says", () => {
  const side = 60;
  const settings = {
    mean: 100,
    skipShare: 0.5,
    skipCost: 0.1,
    spread: 0,
    spatialCorrelation: 0.5,
    temporalCorrelation: 0.8,
  };
  const { fill } = new ClusteredCosts(settings, new Simulation(1), side);
  const [first, second] = [0, 1].map((index) => {
    const cycles = new Float64Array(side * side);
    fill(index, cycles);
    return cycles;
  });
  // Half cost 10 cycles, so the others cost 190.
  expect([10, 190].map((cycles) => first.filter((cost) => cost === cycles).length)).toEqual([1800, 1800]);
  const agreement = (other, offset) =>
    first.filter((cost, block) => cost === other[block + offset]).length / (first.length - offset);
  // Two normal variables with correlation r have the same sign with probability 1/2 + asin(r) / π.
  const sameSign = (r) => 0.5 + Math.asin(r) / Math.PI;
  expect(agreement(first, 1)).toBeCloseTo(sameSign(0.5), 1);
  expect(agreement(first, side)).toBeCloseTo(sameSign(0.5), 1);
  expect(agreement(second, 0)).toBeCloseTo(sameSign(0.8), 1);
});

test.each([
  { kind: "constant", value: 7 },
  { kind: "exponential", mean: 900 },
  { kind: "normal", mean: 900, cv: 1 },
  { kind: "lognormal", mean: 70_000, cv: 0.8 },
  { kind: "lognormal", mean: 2.5, cv: 0 },
  { kind: "lognormal", mean: 1e15, cv: 3 },
])("a frame's costs are those that are drawn one by one from its stream: %j", (cost) => {
  const simulation = new Simulation(5);
  const costs = new Float64Array(1001);
  blockCosts(cost, 1e9).open(simulation, 7)(3, costs);
  expect(costs).toEqual(Float64Array.from(costs, sampler(cost, simulation.random("cost/3"))));
});
