import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { RandomStream } from "../../../sim/engine/kernel/random.ts";
import { Simulation } from "../../../sim/engine/kernel/simulation.ts";
import { anyCoins, anyNetwork, bookableMeshes, drive, OBLIVIOUS, TILE_TIMING } from "./support.ts";

const mesh = (more) => ({ ...TILE_TIMING, model: "flow", cols: 4, rows: 4, maxPacketFlits: 129, ...more });

/** Bernoulli arrivals that never have to wait at their source, and that fill `load` of a link. */
function stream({ src, dst, load, flits = 8, from = 0, cycles = 200_000 }) {
  const random = new RandomStream(1, `${src} ${dst}`);
  const packets = [];
  const chance = load / (load + flits * (1 - load));
  for (let created = from; created < from + cycles; created++) {
    if (random.integer(1e6) >= 1e6 * chance) continue;
    packets.push({ created, src, dst, flits });
    created += flits - 1;
  }
  return packets;
}

/** The mean wait of each stream's packets, without those that come before the load is known. */
function waits(settings, ...streams) {
  const packets = streams.flat();
  const { arrivals } = drive(settings, packets);
  let first = 0;
  return streams.map((own) => {
    const alone = drive(settings, [{ ...own[0], created: 0 }]).arrivals[0];
    const all = own.map(({ created }, index) => arrivals[first + index] - created - alone).slice(own.length >> 2);
    first += own.length;
    return all.reduce((sum, wait) => sum + wait, 0) / all.length;
  });
}

describe("the flow model", () => {
  it("times a lone packet as flit does, before and after it knows the load", () => {
    const cases = anyNetwork(OBLIVIOUS).chain((network) => {
      const node = fc.nat(network.cols * network.rows - 1);
      return fc.tuple(
        fc.constant(network),
        fc.record({ src: node, dst: node, flits: fc.integer({ min: 1, max: 14 }), ...anyCoins }),
      );
    });
    fc.assert(
      fc.property(cases, ([network, packet]) => {
        const alone = drive({ ...network, model: "flit" }, [{ ...packet, created: 0 }]).arrivals[0];
        const packets = Array.from({ length: 20 * network.cols * network.rows }, (_, index) => ({
          ...packet,
          created: 300 * index,
        }));
        const { arrivals } = drive(mesh(network), packets);
        expect(arrivals).toEqual(packets.map(({ created }) => created + alone));
      }),
      { numRuns: 60 },
    );
  });

  // Pollaczek and Khinchine: the other stream's ρ S / 2, over 1 − ρ of both.
  it.each([
    ["one joins the other's row", {}, [0, 2], [1, 3]],
    ["both turn into a column", {}, [0, 5], [2, 9]],
    ["one turns into the other's row", { routing: "yx" }, [1, 6], [5, 7]],
    ["they go backwards", {}, [15, 7], [11, 3]],
    ["they meet past a ring's end", { topology: "torus-plus", virtualChannels: 2 }, [3, 1], [0, 2]],
    ["one joins before a ring's end", { topology: "torus-minus", virtualChannels: 2 }, [1, 3], [0, 2]],
  ])("gives two streams on one link the waits of an M/G/1 queue when %s", (_, more, [a, b], [c, d]) => {
    const [light, heavy] = waits(
      mesh(more),
      stream({ src: a, dst: b, load: 0.1 }),
      stream({ src: c, dst: d, load: 0.4 }),
    );
    expect(light / ((0.4 * 4) / 0.5)).toBeCloseTo(1, 1);
    expect(heavy / ((0.1 * 4) / 0.5)).toBeCloseTo(1, 1);
  });

  it("makes nobody wait for a stream that goes the other way, or that has left the row", () => {
    const streams = [
      [0, 1],
      [1, 3],
      [3, 0],
    ].map(([src, dst]) => stream({ src, dst, load: 0.6, cycles: 20_000 }));
    expect(waits(mesh(), ...streams)).toEqual([0, 0, 0]);
  });

  it("forgets a burst", () => {
    const burst = [
      [0, 2],
      [1, 3],
    ].map(([src, dst]) => stream({ src, dst, load: 0.4, cycles: 20_000 }));
    const [during, , after] = waits(
      mesh(),
      ...burst,
      stream({ src: 0, dst: 2, load: 0.01, from: 100_000, cycles: 20_000 }),
    );
    expect(during).toBeGreaterThan(4);
    expect(after).toBeLessThan(0.5);
  });

  it.each([
    ["before it knows the load", 8, []],
    ["for long packets", 100, stream({ src: 12, dst: 13, load: 0.5, cycles: 10_000 })],
  ])("books links as packet does %s", (_, flits, before) => {
    const meeting = [
      [0, 2, flits],
      [1, 3, flits],
      [0, 3, 2],
    ].map(([src, dst, flits]) => ({ created: 20_000, src, dst, flits }));
    const [flow, packet] = ["flow", "packet"].map((model) =>
      drive(mesh({ model }), [...before, ...meeting]).arrivals.slice(-3),
    );
    expect(flow).toEqual(packet);
    expect(flow[1]).toBeGreaterThan(20_000 + 2 * flits);
  });

  it("warns of a link that it has overfilled", () => {
    const warnings = [];
    const streams = [
      [0, 2],
      [1, 3],
    ].flatMap(([src, dst]) => stream({ src, dst, load: 0.8, cycles: 20_000 }));
    drive(mesh(), streams, { records: { warning: (text) => warnings.push(text) } });
    expect(warnings).toEqual([expect.stringContaining("more flits than it can carry")]);
  });
});

/** As `drive`, but books the packets as the caches do. */
function book(settings, packets, records = {}) {
  const simulation = new Simulation();
  const { meshes, book } = bookableMeshes(simulation, settings, records);
  const arrivals = [];
  const create = (index) => {
    const { src, dst, flits, created } = packets[index];
    arrivals[index] = book("user", src, dst, flits, created);
  };
  for (const [index, { created }] of packets.entries()) simulation.schedule(created, create, index);
  simulation.run();
  return { arrivals, summary: meshes.finish(simulation.now) };
}

describe("booked packets", () => {
  it.each([
    [0.05, true],
    [0.42, false],
  ])("wait as an M/G/1 queue does at a load of %f each, whether or not a sample waits for all", (load, isSampled) => {
    const packets = [0, 1].flatMap((src) => stream({ src, dst: src + 2, load, cycles: 100_000 / load }));
    const waits = book(mesh(), packets).arrivals.map((cycle, index) => cycle - packets[index].created - (1 + 3 + 7));
    const mean = waits.reduce((sum, wait) => sum + wait) / waits.length;
    expect(Math.abs(mean / ((load * 4) / (1 - 2 * load)) - 1)).toBeLessThan(0.15);
    expect(waits.filter((wait) => wait > 0).length < 0.15 * waits.length).toBe(isSampled);
  });

  it("take turns at a source and at a destination", () => {
    const before = stream({ src: 12, dst: 13, load: 0.5, cycles: 10_000 });
    const packets = [
      [0, 1],
      [0, 4],
      [2, 1],
    ].map(([src, dst]) => ({ created: 20_000, src, dst, flits: 10 }));
    expect(book(mesh(), [...before, ...packets]).arrivals.slice(-3)).toEqual([20_012, 20_022, 20_022]);
  });

  it.each(["flow", "packet"])("are counted as sent ones are under %s, on more routes than are kept apart", (model) => {
    const settings = mesh({ model, cols: 16, rows: 15, topology: "torus", routing: "o1turn", virtualChannels: 4 });
    const random = new RandomStream(1, "pairs");
    const packets = Array.from({ length: 6000 }, (_, index) => ({
      created: 60 * index,
      src: random.integer(240),
      dst: random.integer(240),
      flits: 1 + random.integer(9),
    }));
    const [booked, sent] = [
      (records) => book(settings, packets, records),
      (records) => drive(settings, packets, { records }),
    ].map((run) => {
      const counts = [];
      const link = ({ src, dst, flits }) => counts.push([src, dst, flits]);
      const resource = ({ kind, tile, requests, busyCycles }) => counts.push([kind, tile, requests, busyCycles]);
      const { packets, flitHops, meanHops } = run({ link, resource }).summary;
      return { counts, packets, flitHops, meanHops };
    });
    expect(booked).toEqual(sent);
  });
});
