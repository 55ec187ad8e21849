import fc from "fast-check";
import { expect, it } from "vitest";
import * as forms from "../../models/analytic/index.ts";

const share = fc.integer({ min: 1, max: 99 }).map((percent) => percent / 100);
const cores = fc.integer({ min: 1, max: 1024 });
const side = fc.integer({ min: 1, max: 40 });
const check = (...property) => fc.assert(fc.property(...property));
const sum = (values) => values.reduce((total, value) => total + value, 0);

it("gives Amdahl's answer by Gustafson's law, with the share scaled", () =>
  check(share, cores, (s, n) => {
    expect(forms.gustafson(forms.scaledSerialShare(s, n), n)).toBeCloseTo(1 / (s + (1 - s) / n), 9);
  }));

it("gives the values of Gustafson's own example, and takes the overhead off", () => {
  expect(forms.gustafson(0.004, 1024)).toBeCloseTo(1020, 0);
  expect(forms.gustafson(0.1, 10, 0.01)).toBeCloseTo(9, 12);
});

it("inverts Amdahl's law for the cores and for the serial work", () =>
  check(share, cores, (s, n) => {
    expect(forms.coresForSpeedup(s, forms.amdahl(s, n)) / n).toBeCloseTo(1, 8);
    expect(forms.coresForSpeedup(s, 1.001 / s)).toBe(Infinity);
    const time = s + (1 - s) / n;
    expect(time / (time - forms.serialCutForSpeedup(s, n, 1.5))).toBeCloseTo(1.5, 9);
  }));

it("finds the top of Amdahl's curve", () =>
  check(share, share, cores, (s, root, n) => {
    const v = root ** 4;
    const limit = forms.amdahlLimit(s, v);
    expect(limit.speedup).toBe(forms.amdahl(s, limit.cores, v));
    expect(limit.speedup * (1 + 1e-12)).toBeGreaterThanOrEqual(forms.amdahl(s, n, v));
    expect(forms.amdahlLimit(s)).toEqual({ cores: Infinity, speedup: 1 / s });
  }));

it("reduces the extended law to Amdahl's for equal cores", () =>
  check(share, cores, (s, n) => {
    const times = Array(n).fill((1 - s) / n);
    expect(forms.extendedAmdahl(s, times, n * 0.001)).toBeCloseTo(forms.amdahl(s, n, 0.001), 9);
  }));

it("reaches the Amdahl limit when s + V equals s + P − V", () => {
  expect(forms.gustafsonConvergence(8, 2)).toEqual({ degree: 0.25, atAmdahlLimit: false });
  expect(forms.gustafsonConvergence(8, 4)).toEqual({ degree: 0.5, atAmdahlLimit: true });
});

it("sums the overhead of collisions as all 2^n subsets do", () => {
  const task = fc.record({ probability: fc.oneof(share, fc.constantFrom(0, 1)), cost: fc.nat(50) });
  check(fc.array(task, { maxLength: 8 }), (tasks) => {
    const sums = { expected: 0, colliding: 0, subsetSum: 0 };
    for (let subset = 1; subset < 2 ** tasks.length; subset++) {
      const inside = tasks.filter((_, index) => subset & (1 << index));
      const outside = tasks.filter((_, index) => !(subset & (1 << index)));
      const weighted = inside.reduce((p, { probability }) => p * probability, sum(inside.map(({ cost }) => cost)));
      const exactly = outside.reduce((p, { probability }) => p * (1 - probability), weighted);
      sums.subsetSum += weighted;
      sums.expected += exactly;
      if (inside.length > 1) sums.colliding += exactly;
    }
    for (const [key, value] of Object.entries(forms.collisionOverhead(tasks))) expect(value).toBeCloseTo(sums[key], 8);
  });
});

it("gives the fronts' printed times and peaks, and no size at which the diagonal loses", () =>
  check(side, side, (r, c) => {
    const [wave, diagonal] = [forms.wavefrontActivity(r, c), forms.diagonalActivity(r, c)];
    expect([forms.wavefrontTime(r, c), wave.length]).toEqual(Array(2).fill(c === 1 ? r : 2 * r + c - 2));
    expect([forms.diagonalTime(r, c), diagonal.length / 2]).toEqual(Array(2).fill((r + c) / 2));
    expect(Math.max(...wave)).toBe(Math.min(r, Math.ceil(c / 2)));
    expect(Math.max(...diagonal)).toBe(r === c ? 2 * r - 1 : 2 * Math.min(r, c));
    expect(forms.diagonalTime(r, c)).toBeLessThanOrEqual(forms.wavefrontTime(r, c));
  }));

it("breaks even at the root of the paper's cubic, and at once without parallel steps", () => {
  const v = forms.breakEvenOverhead(forms.wavefrontActivity(5, 5));
  // The constant is printed as 13: the paper expands 4 + 12 + 9 to 26.
  expect(468 * v ** 3 + 349 * v ** 2 - 35 * v - 12).toBeCloseTo(0, 9);
  expect(forms.breakEvenOverhead([1, 1, 1])).toBe(0);
});

it("orders 3 × 3 units along their anti-diagonals", () => {
  expect(forms.dovetailOrder(3)).toEqual([0, 1, 3, 2, 4, 6, 5, 7, 8]);
});

it("gives the finite-source queue's delay as mean value analysis does", () =>
  check(cores, fc.integer({ min: 0, max: 5000 }), (n, ratio) => {
    let [queue, delay] = [0, 0];
    for (let customers = 1; customers <= n; customers++) {
      delay = 1 + queue;
      queue = (customers * delay) / (ratio + delay);
    }
    expect(forms.contentionFactor(n, ratio) / delay).toBeCloseTo(1, 8);
  }));

it("hides a sequence's transfers while they are shorter than its computing", () => {
  const tasks = (count, compute) => Array(count).fill({ load: 3, compute, save: 2 });
  expect([1, 2, 6].map((count) => forms.sequenceTime(tasks(count, 10)))).toEqual([15, 25, 65]);
  expect(forms.sequenceTime(tasks(6, 1))).toBe(3 + 2 + 2 * 1 + 4 * 5);
  expect(forms.sequenceTime([])).toBe(0);
});

it("gives a frame the longest of capture, header-VLC and the slowest cores' sum", () => {
  const times = [
    [3, 4],
    [6, 5],
  ];
  expect([{}, { captureTime: 11 }, { headerTime: 12 }].map((master) => forms.frameTime(times, master))).toEqual([
    10, 11, 12,
  ]);
});
