import fc from "fast-check";
import { expect, test } from "vitest";
import { BitSet, IntQueue } from "../../../sim/engine/kernel/arrays.ts";
import { Phase, Simulation } from "../../../sim/engine/kernel/simulation.ts";

test("events run by cycle, then phase, then insertion", () => {
  const simulation = new Simulation();
  const order = [];
  const note = (token) => order.push(token);
  simulation.schedule(5, note, 4, Phase.arbitration);
  simulation.schedule(5, note, 3, Phase.dispatch);
  simulation.schedule(5, note, 1);
  simulation.schedule(5, note, 2);
  simulation.schedule(4, note, 0, Phase.arbitration);
  expect(simulation.run()).toBe(false);
  expect(order).toEqual([0, 1, 2, 3, 4]);
  expect([simulation.now, simulation.events]).toEqual([5, 5]);
});

test("any mix of near and far events runs in the order of a sorted list", () => {
  const delay = fc.oneof(
    fc.nat(3),
    fc
      .tuple(fc.constantFrom(1024, 2048, 4096, 2 ** 22, 2 ** 22 - 1024, 2 ** 33), fc.nat(4))
      .map(([edge, off]) => edge + off - 2),
    fc.nat(2 ** 23),
    fc.nat(10_000),
  );
  const events = fc.array(fc.tuple(delay, fc.nat(2), fc.nat(3)), { minLength: 5, maxLength: 400, size: "max" });
  fc.assert(
    fc.property(events, (script) => {
      const simulation = new Simulation();
      const pending = [];
      let next = 0;
      const add = (count) => {
        for (; count > 0 && next < script.length; count--, next++) {
          const [delayCycles, phase] = script[next];
          pending.push({ cycle: simulation.now + delayCycles, phase, token: next });
          simulation.schedule(delayCycles, handler, next, phase);
        }
      };
      const handler = (token) => {
        pending.sort((a, b) => a.cycle - b.cycle || a.phase - b.phase || a.token - b.token);
        expect(pending.shift()).toMatchObject({ cycle: simulation.now, token });
        add(script[token][2]);
      };
      add(5);
      while (simulation.run(7));
      expect(pending).toEqual([]);
    }),
  );
});

test("order holds as the pending events swell and shrink, between the list, the heap and the wheel", () => {
  const simulation = new Simulation();
  const random = simulation.random("delays");
  const pending = [];
  const wrong = [];
  let next = 0;
  const add = () => {
    // Whole thousands make many events share a cycle.
    const delayCycles = [random.integer(3), random.integer(3000), 1000 * random.integer(200)][random.integer(3)];
    const phase = random.integer(3);
    pending.push({ cycle: simulation.now + delayCycles, phase, token: next });
    simulation.schedule(delayCycles, handler, next++, phase);
  };
  const handler = (token) => {
    pending.sort((a, b) => a.cycle - b.cycle || a.phase - b.phase || a.token - b.token);
    const first = pending.shift();
    if (first.token !== token || first.cycle !== simulation.now) wrong.push(token);
    const wanted = [2, 300, 10, 127, 129][Math.floor(simulation.events / 1000) % 5];
    while (pending.length < wanted) add();
  };
  add();
  simulation.run(20_000);
  expect([simulation.events, wrong]).toEqual([20_000, []]);
});

test("order and tokens survive the queue's growth to 20,000 pending events", () => {
  const simulation = new Simulation();
  const delayOf = (token) => (token * 7919) % 5000;
  const tokens = Array.from({ length: 20_000 }, (_, token) => token);
  const order = [];
  const note = (token) => order.push(token);
  for (const token of tokens) simulation.schedule(delayOf(token), note, token);
  expect(simulation.run(tokens.length + 1)).toBe(false);
  expect(order).toEqual(tokens.toSorted((a, b) => delayOf(a) - delayOf(b)));
});

test.each([-1, 0.5, 4000.5, Number.NaN])("a delay of %s is refused", (delayCycles) => {
  expect(() => new Simulation().schedule(delayCycles, () => {})).toThrow(/whole number of cycles/);
});

test.each([10, 10_000])("passing 2^53 cycles by a step of %s is an error", (stepCycles) => {
  const simulation = new Simulation();
  simulation.schedule(2 ** 53 - 5, () => simulation.schedule(stepCycles, () => {}));
  expect(() => simulation.run()).toThrow(/2\^53/);
});

test("stop leaves later events unexecuted", () => {
  const simulation = new Simulation();
  simulation.schedule(1, () => simulation.stop());
  simulation.schedule(2, () => {});
  expect([simulation.run(), simulation.now]).toEqual([false, 1]);
});

test("a stream depends on its seed and name alone", () => {
  const draw = (seed, name) => new Simulation(seed).random(name).uniform();
  expect(draw(1, "a")).toBe(draw(1, "a"));
  expect(new Set([draw(1, "a"), draw(2, "a"), draw(1, "b")]).size).toBe(3);
});

test("the first draws of neighbouring seeds and names are uniform and uncorrelated", () => {
  for (const first of [(n) => new Simulation(n).random("cost/0"), (n) => new Simulation(1).random(`cost/${n}`)]) {
    const draws = Array.from({ length: 4001 }, (_, n) => first(n).uniform() - 0.5);
    const mean = (values) => values.reduce((a, b) => a + b) / values.length;
    expect(Math.abs(mean(draws))).toBeLessThan(4 * Math.sqrt(1 / 12 / 4000));
    expect(Math.abs(12 * mean(draws.slice(1).map((draw, n) => draw * draws[n])))).toBeLessThan(4 / Math.sqrt(4000));
  }
});

test("normal numbers are the same in bulk as one by one, whatever was drawn before", () => {
  const [inBulk, oneByOne] = [1, 1].map((seed) => new Simulation(seed).random("a"));
  for (const length of [0, 1, 0, 1, 7, 8, 101, 200]) {
    const numbers = new Float64Array(length);
    inBulk.fillNormal(numbers);
    expect(numbers).toEqual(Float64Array.from({ length }, () => oneByOne.normal()));
  }
});

test("IntQueue behaves as an array", () => {
  fc.assert(
    fc.property(fc.array(fc.option(fc.integer(), { freq: 3 }), { maxLength: 200, size: "max" }), (steps) => {
      const queue = new IntQueue();
      const model = [];
      for (const step of steps) {
        if (step !== null) {
          queue.push(step);
          model.push(step);
        } else if (model.length > 0) expect(queue.shift()).toBe(model.shift());
      }
      expect(Array.from({ length: queue.length }, (_, offset) => queue.peek(offset))).toEqual(model);
    }),
  );
});

test("BitSet finds the next member", () => {
  const bound = fc.constantFrom(1, 32, 992, 1023, 1024, 5000);
  fc.assert(
    fc.property(bound, fc.array(fc.nat()), fc.nat(), (size, toggles, start) => {
      const set = new BitSet(size);
      const model = new Set();
      for (const member of toggles.map((toggle) => toggle % size)) {
        if (model.delete(member)) set.delete(member);
        else {
          model.add(member);
          set.add(member);
        }
      }
      for (const from of [0, start % size, size]) {
        expect(set.next(from)).toBe([...model].sort((a, b) => a - b).find((member) => member >= from) ?? -1);
      }
    }),
  );
});
