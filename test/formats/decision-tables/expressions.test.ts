import fc from "fast-check";
import { expect, test } from "vitest";
import { check } from "../../../shared/compile.ts";
import { converted, faults } from "../reading.ts";
import { decide, FILE, warningsOf } from "./tables.ts";

const quoted = (cell: string) => `"${cell.replaceAll('"', '""')}"`;
const body = (text: string) => converted(text, FILE)[0].replace(/^rule \w+: /, "");

test.each([
  ["= limit * 2", "x = limit * 2"],
  ["= Order total", "x = `Order total`"],
  ["= `limit`", "x = limit"],
  [">= limit", "x >= limit"],
  ["> max(low, order TOTAL)", "x > max(low, `Order total`)"],
  ["< = 2 * 3", "x < 2 * 3"],
  ["!= limit + 1", "x != limit + 1"],
  ["0..limit", "x >= 0 and x <= limit"],
  ["> low and < high", "x > low and x < high"],
  ["=L", 'x = "L"'],
  ["= L, M", 'x in ["L", "M"]'],
  ["=high-risk", 'x = "high-risk"'],
  ["= New York", 'x = "New York"'],
  ["= 'a * b'", 'x = "a * b"'],
  ["= -5", "x = -5"],
])("the cell %s tests %s", (cell, condition) => {
  expect(body(`x,Order total,y\n${quoted(cell)},,1\n`).replaceAll("`limit`", "limit")).toBe(
    `if ${condition} then y = 1`,
  );
});

test.each([
  ["=x", "x"],
  ["= 5", "5"],
  ['="007"', '"007"'],
  ["= x * 0,5", "x * 0.5"],
  ['= concat("x #", X)', 'concat("x #", x)'],
  ["= x\n+ 1", "x + 1"],
  ["'= x'", '"= x"'],
  ["=>", '"=>"'],
])("the conclusion %j is %s", (cell, value) => {
  expect(body(`x,y\n1,${quoted(cell)}\n`)).toBe(`if x = 1 then y = ${value}`);
});

test.each(["= 1 and admin", "= 1 rule r: then admin", "= x # why", "= x *", "=SUM(A1:A3)"])(
  "the conclusion %j is refused at its line",
  (cell) => {
    expect(faults(`x,y\n1,${quoted(cell)}\n`, FILE)).toEqual([
      expect.stringMatching(/^2: column "y": .* is not an expression/),
    ]);
  },
);

test("= and a name is an attribute in a column of ranges, and otherwise text with a warning", () => {
  expect(decide("x,y\n> 100,1\n= limit,2\n", { x: 7, limit: 7 })).toEqual({ y: [2] });
  expect(decide("x,y\n= limit,2\n", { x: "limit" })).toEqual({ y: [2] });
  expect(warningsOf("x,y\n= limit,2\n")).toEqual([expect.stringContaining("2 expression-as-text")]);
});

test("the address of a spreadsheet's cell gets a warning", () => {
  expect(warningsOf("x,y\n1,=A2*2\n")).toEqual([expect.stringContaining("2 misleading-name")]);
});

test("a damaged table gives rules, or errors that have a line", () => {
  const sound =
    'P,a,"b in [L, M]",then c,then d,note\n,0..99,,"x, y",,\n1,> 80.5,"L, M",x,= a * 2,why\n2,[10..limit),!= M,y,-,\n3,18+,= b,y,3,\ndefault,,,x,0,\nTotal,,,,3,\n';
  const pieces = [
    ..."\"'`,;\n ()[]=<>!#?-+*.\\01é\0",
    "..",
    "1e999",
    "1e308",
    "__proto__",
    "then ",
    "not(",
    "true",
    "U",
    "F",
    "C+",
    "R",
  ];
  const edits = fc.array(fc.tuple(fc.nat(sound.length), fc.nat(4), fc.constantFrom("", ...pieces)), { maxLength: 4 });
  fc.assert(
    fc.property(edits, fc.constantFrom("P", "U", "F", "A", "O", "C+", "#"), (changes, policy) => {
      const text = changes.reduce(
        (left, [at, cut, piece]) => left.slice(0, at) + piece + left.slice(at + cut),
        policy + sound.slice(1),
      );
      for (const { line } of check(text, FILE)) expect(text.split("\n")[line - 1]).toBeDefined();
    }),
    { seed: 17, numRuns: Number(process.env.PONENS_FUZZ_RUNS ?? 500) },
  );
});
