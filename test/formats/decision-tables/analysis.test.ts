import fc from "fast-check";
import { expect, test } from "vitest";
import { check } from "../../../shared/compile.ts";
import { FILE, matches, rowsOf, toCsv, WORDS, warningsOf } from "./tables.ts";

const RUNS = { seed: 17, numRuns: Number(process.env.PONENS_FUZZ_RUNS ?? 80) };
const NUMBERS = Array.from({ length: 31 }, (_, at) => at / 2 - 1);
const grid = (numbers, words) => numbers.flatMap((x) => numbers.flatMap((y) => words.map((w) => ({ x, y, w }))));
const EVERY_INPUT = grid([...NUMBERS, undefined], [...WORDS, "other", undefined]);
const tables = rowsOf(fc.constantFrom(1, 2, 3));

const found = (text, wanted) => check(text, FILE).filter(({ code }) => code === wanted);
const exampleIn = ({ message }) => JSON.parse(/\{.*\}/.exec(message)[0]);

test.each(["U", "A"])(
  "under %s, the overlaps are those that trying every input finds, and each example shows its own",
  (policy) => {
    fc.assert(
      fc.property(tables, (rows) => {
        const pairs = found(toCsv(policy, "out", rows), "table-overlap").map((warning) => {
          const [later, earlier] = [...warning.message.matchAll(/row (\d+)/g)].map(([, number]) => number - 1);
          expect([earlier, later].map((at) => matches(rows[at], exampleIn(warning)))).toEqual([true, true]);
          return `${earlier} ${later}`;
        });
        const clash = (a, b) =>
          (policy === "U" || a.out !== b.out) && EVERY_INPUT.some((input) => matches(a, input) && matches(b, input));
        const all = rows.flatMap((a, i) => rows.flatMap((b, j) => (i < j && clash(a, b) ? `${i} ${j}` : [])));
        expect(pairs.sort()).toEqual(all);
      }),
      RUNS,
    );
  },
);

test("no row matches a gap's example, and there is one if any allowed whole input matches none", () => {
  const allowed = grid([0, 1, 2, 3, 4, 5, 6], WORDS);
  fc.assert(
    fc.property(tables, (rows) => {
      const gaps = found(toCsv("U", "out", rows, `,0..6,0..6,"${WORDS}",\n`), "table-gap").map(exampleIn);
      for (const gap of gaps) {
        expect(allowed).toContainEqual(expect.objectContaining(gap));
        expect(rows.some((row) => matches(row, gap))).toBe(false);
      }
      expect(gaps.length > 0).toBe(allowed.some((input) => !rows.some((row) => matches(row, input))));
      for (const gap of found(toCsv("F", "out", rows), "table-gap").map(exampleIn))
        expect(rows.some((row) => matches(row, gap))).toBe(false);
    }),
    RUNS,
  );
});

test.each(["F", "P"])("under %s, the rows that are never taken are those that no input reaches", (policy) => {
  fc.assert(
    fc.property(tables, (rows) => {
      const ranked = policy === "P" ? rows.toSorted((a, b) => a.out - b.out) : rows;
      const taken = new Set(EVERY_INPUT.map((input) => ranked.find((row) => matches(row, input))));
      const lines = found(toCsv(policy, '"out in [1, 2, 3]"', rows), "shadowed").map(({ line }) => line);
      expect(lines).toEqual(rows.flatMap((row, at) => (taken.has(row) ? [] : at + 2)));
    }),
    RUNS,
  );
});

const column = (policy, cells) => `${policy},x,y\n${cells.map((cell, at) => `${at + 1},${cell},${at}\n`).join("")}`;

test.each([
  [["0..9", "10..19", "20..29"], []],
  [["0..9.99", "10..19.99", ">= 20"], []],
  [["red", "green"], []],
  [["1", "5"], []],
  [["<= '2024-03-31'", ">= '2024-04-01'"], []],
  [["< 10", ">= limit", "> 20"], []],
  [["< 10", "> 10"], [10]],
  [["0..10", "20..30"], [11]],
  [["0..0.5", "0.6..1"], [0.55]],
  [["0.5..1", "2..3"], [1.5]],
  [["<= '2024-03-30'", ">= '2024-04-01'"], ["2024-03-31"]],
  [["true"], [false]],
])("the gaps in %j are %j", (cells, gaps) => {
  expect(found(column("U", cells), "table-gap").map(exampleIn)).toEqual(gaps.map((x) => ({ x })));
});

test("a table with no policy is warned of overlaps only where the conclusions differ", () => {
  expect(warningsOf("x,y\n0..10,a\n10..20,b\n15..30,b\n")).toEqual([
    '3 table-overlap: rule "row_3" (line 3) overlaps rule "row_2" (line 2): both match {"x": 10}, and give "y" different values',
  ]);
});

test("rows may overlap and leave gaps under a policy that collects", () => {
  expect(warningsOf(column("C", ["0..10", "5..15", "30..40"]))).toEqual([]);
});

test.each([
  ["x,y\n> 1,a\n> 1,b\n", "contradictory-rules"],
  [column("U", ["> 1", "> 1"]), "table-overlap"],
  [column("F", ["> 1", "> 2"]), "shadowed"],
  ['P,x,"y in [1, 2]"\n1,> 1,2\n2,> 1,1\n', "shadowed"],
])("one fault of %j gets one warning", (text, code) => {
  expect(check(text, FILE).map((warning) => warning.code)).toEqual([code]);
});

test("the values that another file declares are expected to have a row", () => {
  const files = [
    { file: "t.csv", text: column("U", ["red", "green"]) },
    { file: "d.rules", text: 'input x in ["red", "green", "blue"]' },
  ];
  expect(check(files).map(exampleIn)).toEqual([{ x: "blue" }]);
});

test("a row outside the allowed values is reported", () => {
  expect(warningsOf('U,size,y\n,"S, M",\n1,"S, M",1\n2,XL,2\n')).toEqual([
    "4 never-fires: row 2 (line 4) matches none of the allowed values",
  ]);
});

test("the one gap among 2,500 rows is found", () => {
  const rows = Array.from({ length: 2500 }, (_, at) => [Math.floor(at / 50) * 10, (at % 50) * 10]).filter(
    ([x, y]) => x !== 70 || y !== 90,
  );
  const text = `x,y,z\n${rows.map(([x, y]) => `[${x}..${x + 10}),[${y}..${y + 10}),1\n`).join("")}`;
  expect(check(text, { ...FILE, hitPolicy: "U" }).map(exampleIn)).toEqual([{ x: 70, y: 90 }]);
});

test("a search says when it stops, at too many warnings or too much work", () => {
  expect(
    warningsOf(
      column(
        "U",
        Array.from({ length: 20 }, (_, at) => `> ${at}`),
      ),
    ),
  ).toContain("1 search-stopped: the table has more overlaps than the 50 shown");
  // The last row is hidden, but only trying each combination of the other columns shows it.
  const names = Array.from({ length: 40 }, (_, at) => `c${at}`);
  const row = (at, cell) => names.map((_, index) => (index === at || index === (at + 1) % 39 ? cell : "-"));
  const last = (cell) => names.map((_, index) => (index === 39 ? cell : "-"));
  const rows = [...names.slice(1).flatMap((_, at) => [row(at, "> 1"), row(at, "< 0")]), last("> 1"), last("> 2")];
  expect(warningsOf(`${names},y\n${rows.map((cells) => `${cells},1\n`).join("")}`, { hitPolicy: "F" })).toContain(
    "1 search-stopped: the table is too large to be searched for all its rows that are never taken",
  );
});
