import { join } from "node:path";
import { stringify } from "csv-stringify/sync";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { textFile } from "../../sim/io/input/files.ts";
import { scratchFolder } from "../support/cli.ts";
import { simulate } from "../support/simulate.ts";
import { damaged, readOrRefuse } from "./damage.ts";

const rowsOf = (text) => [...textFile("t.csv", text).table(["id", "cost_us"]).rows];
const read = (text) => rowsOf(text).map((row) => [row.integer("id"), row.number("cost_us")]);
const costs = (text) => read(text).map(([, cost]) => cost);

describe("dialects", () => {
  test.each(
    Object.entries({
      plain: "id,cost_us\n1,0.5\n2,1250\n",
      semicolons: "id;cost_us\n1;0,5\n2;1250",
      tabs: "id\tcost_us\n1\t0,5\n2\t1250",
      "a sep= line": "sep=:\nid:cost_us\n1:0.5\n2:1250",
      "quoted decimal commas": 'id,cost_us\n1,"0,5"\n2,"1250,0"',
      "another header": "Cost (µs) , note, ID\n0.5, x, 1\n1.25E+03, y , 2.0",
      titles: 'Costs, by id\n"unclosed\n\nid,cost_us\n1,0.5\n2,1250',
      "empty rows and columns": ",,,\n,id,cost_us,\n,1,0.5,\n,,,\n \n,2,1250,\n\n",
      "a commented header": "# id,cost_us\n1,0.5\n2,1250",
      "grouped thousands": "id;cost_us\n1;0,5\n2;1.250",
      "spaced thousands": "id;cost_us\n1;0,5\n2;1\u202f250",
      "quoted thousands": 'id,cost_us\n1,0.5\n2,"1,250"',
      "notes with quotes": 'note,id,cost_us\n"a, ""b""\n\nc",1,0.5\n5" disk,2,1250',
    }),
  )("reads %s", (_, text) => {
    expect(read(text)).toEqual([
      [1, 0.5],
      [2, 1250],
    ]);
  });

  test("reads back what a CSV library writes", () => {
    const note = fc.string({ unit: fc.constantFrom(...'a1 ,;\t"\n|') });
    const record = fc.tuple(
      fc.nat(),
      note,
      fc.integer().map((whole) => whole / 16),
    );
    const dialect = fc.record({ delimiter: fc.constantFrom(",", ";", "\t"), quoted: fc.boolean(), bom: fc.boolean() });
    fc.assert(
      fc.property(fc.array(record), dialect, fc.constantFrom(".", ","), (records, dialect, mark) => {
        const cells = records.map(([id, note, cost]) => [id, note, cost.toFixed(4).replace(".", mark)]);
        const rows = rowsOf(stringify([["id", "note", "cost_us"], ...cells], dialect));
        expect(rows.map((row) => [row.integer("id"), row.text("note"), row.number("cost_us")])).toEqual(
          records.map(([id, note, cost]) => [id, note.trim(), cost]),
        );
      }),
      { numRuns: 300 },
    );
  });

  test("counts lines through titles, empty rows and cells of several lines", () => {
    expect(rowsOf('title\nid,cost_us,note\n\n1,2,"a\nb"\n3,4,c').map(({ line }) => line)).toEqual([4, 6]);
  });
});

describe("a mark before three digits", () => {
  test("follows the other numbers of its column, then those of the file", () => {
    expect(costs("id;cost_us\n1;17,062\n2;0,812")).toEqual([17.062, 0.812]);
    expect(costs("id;cost_us\n1;17,062\n2;1,000,812")).toEqual([17_062, 1_000_812]);
    expect(costs("id;cost_us;level\n1;17.062;4.1\n2;0,5;4.1")).toEqual([17_062, 0.5]);
    expect(costs("id;cost_us;share\n1;17,062;0,5")).toEqual([17.062]);
  });

  test("is a decimal point between commas", () => {
    expect(costs("id,cost_us\n1,17.062")).toEqual([17.062]);
  });

  test.each(["id;cost_us\n1;17.062\n2;812", 'id,cost_us\n1,"17,062"', "id;cost_us\n1;17,062\n2;0,5\n3;0.5"])(
    "is refused in %j",
    (text) => expect(() => read(text)).toThrow(/t.csv:2: column cost_us: "17.062" is ambiguous.* 17062 .* 17.0620 /),
  );
});

describe("a mark in a column of whole numbers", () => {
  const ids = (text) => read(text).map(([id]) => id);

  test("separates thousands", () => {
    expect(ids('id,cost_us\n"1,200",5\n"2,000",5')).toEqual([1200, 2000]);
    expect(ids("id;cost_us\n1.200;5\n2.000;5")).toEqual([1200, 2000]);
    expect(ids("id;cost_us\n7;5\n2,000;5")).toEqual([7, 2000]);
  });

  test("unless the file shows otherwise, or every number may have three decimals", () => {
    expect(ids("id;cost_us\n2,000;0,5")).toEqual([2]);
    expect(() => ids("id;cost_us\n1,200;0,5")).toThrow("expected a whole number");
    expect(() => ids("id;cost_us\n1,000;5\n2,000;5")).toThrow("ambiguous");
  });
});

describe("units", () => {
  test.each([
    "id,cost_us\n-,µs\n1,2",
    "id,cost\n,[us]\n\n1,2",
    "id;cost (us)\n(count);(microseconds)\n1;2",
    "id (index),cost [usec]\n1,2",
    "id,cost_us (us)\n1,2",
    "id,Cost in microseconds\n1,2",
    "id,cost/µs\n1,2",
  ])("are read in %j", (text) => expect(read(text)).toEqual([[1, 2]]));

  test("are not seen in a row of ones with a name that spells a unit", () => {
    const { rows } = textFile("t.csv", "x,y,semaphore\n1,1,s\n1,2,s").table(["x", "y"]);
    expect([...rows].map((row) => row.integer("y"))).toEqual([1, 2]);
  });

  test.each([
    ["cost_ms\n1.001", 1_001_000],
    ["cost (s)\n2", 2e9],
    ["cost\nms\n3", 3e6],
  ])("of time are converted in %j", (text, nanoseconds) => {
    const table = textFile("t.csv", text).table(["cost_ns"]);
    expect([...table.rows].map((row) => row.number("cost_ns"))).toEqual([nanoseconds]);
    expect(table.has("cost_us")).toBe(false);
  });

  test.each([
    ["id,cost_us\n,ms\n1,2", 't.csv:1: column cost_us: the header gives it in "ms", but its name says us'],
    ["id,cost_us (cycles)\n1,2", 'gives it in "cycles"'],
    ["id,cost_us\nbytes,us\n1,2", 'column id: the header gives it in "bytes", but it takes plain numbers'],
    ["id (thousands),cost_us\n1,2", 'gives it in "thousands"'],
  ])("are never dropped from %j", (text, message) => expect(() => read(text)).toThrow(message));
});

test("names every column that is neither read nor expected", () => {
  const file = textFile("t.csv", ",id,note,,,estimate,latency_cycles,weight,Bits\n0,1,a,,2,1,4,5,6");
  const table = file.table(["id"]);
  table.expect("bits");
  expect([table.has("estimated"), table.has("weight"), [...table.rows].length]).toEqual([false, true, 1]);
  expect(file.warnings()).toEqual([
    't.csv: the columns "note", number 5 (no name), "estimate", "latency_cycles" are ignored. Did you mean estimated?',
  ]);
});

test("a run converts a trace's unit, and warns of a column that it ignores", async () => {
  const file = join(scratchFolder({ "t.csv": "frame,type,row,col,cost,weight\n,,,,ms,\n0,I,0,0,2,3" }), "t.csv");
  const workload = { kind: "video", cost: { kind: "trace", file } };
  const { seconds, warnings } = await simulate({ chip: { preset: "ideal", cores: 1 }, workload, policy: "wavefront" });
  expect(seconds).toBe(0.002);
  expect(warnings).toEqual([expect.stringContaining('the column "weight" is ignored')]);
});

describe("errors", () => {
  test.each([
    ["", "t.csv: is empty"],
    ["1,2\n3,4", "t.csv:1: found no header"],
    ["title\nid,cost\n1,2", 't.csv:2: the header has no column cost_us: it has "id, cost"'],
    ["id,cost_us,Cost US\n1,2,3", 't.csv:1: the header has the column "cost_us" twice'],
    ["id,cost_us\n1,0,5", /t.csv:2: the header has 2 cells, .* has 3. A number with a comma in it needs quotes/],
    ["id,cost_us,bytes\n1,64", /t.csv:2: the header has 3 cells, .* has 2/],
    ["id,cost_us\n1,", "t.csv:2: column cost_us: expected a number, not an empty cell"],
    ["id,cost_us\n1.5,1", 't.csv:2: column id: expected a whole number of at least 0, not "1.5"'],
    ['id,cost_us\n1,2\n2,"3\n3,4', "t.csv:3: a quotation mark opens a cell here and is not closed"],
  ])("locates the fault in %j", (text, message) => expect(() => read(text)).toThrow(message));

  test.each(["0x10", "1e999", "NaN", "Infinity", "12 ns", "1.2.3", "1 2", "50%", "#DIV/0!", "1,23,4", "-", "."])(
    "takes %s for no number",
    (cell) => expect(() => read(`id;cost_us\n1;${cell}`)).toThrow("t.csv:2: column cost_us: expected a number"),
  );

  test("damage is refused, or changes only the rows that it touches", () => {
    const lines = ["id,note,cost_us", "1,a,0.5", '2,"b, c",12', "3,d,1e3", "4,e,7.25"];
    const original = read(lines.join("\n"));
    fc.assert(
      fc.property(damaged(lines.join("\n")), (text) => {
        const rows = readOrRefuse("t.csv", () => read(text));
        // A new pair of quotes may rightly make one cell of several lines.
        if (!rows || !text.startsWith(`${lines[0]}\n`) || /"[^"]*\n[^"]*"/.test(text)) return;
        for (const [index, line] of lines.slice(1).entries()) {
          if (text.split("\n").includes(line)) expect(rows).toContainEqual(original[index]);
        }
      }),
      { numRuns: 2000 },
    );
  });
});

test("a cell of digits is read as Number reads it, and the characters next to the digits are none", () => {
  const cells = ["0", "007", "999999999999999", "9007199254740993", "123456789012345678901"];
  expect(costs(`id,cost_us\n${cells.map((cell) => `1,${cell}`).join("\n")}`)).toEqual(cells.map(Number));
  for (const cell of ["1/2", "1:2"]) expect(() => read(`id,cost_us\n1,${cell}`)).toThrow(/expected a number/);
});
