import fc from "fast-check";
import { expect, test } from "vitest";
import { compile } from "../../../shared/compile.ts";
import { repeat } from "../read.ts";
import { warningsOf } from "./lint.ts";

const shadowed = (lines: string[]) => warningsOf(lines).flatMap(({ code, line }) => (code === "shadowed" ? line : []));
const decision = (first: string, second: string) => [`decide d: if ${first} then 1`, `  if ${second} then 2`];

test.each([
  ["total > 100", "total > 1000"],
  ["total >= 100", "100 < total and member"],
  ["total != 5", "total in [1, 2]"],
  ['kind in ["a", "b"]', 'kind = "a"'],
  ["a or b", "b and c"],
  ["n > 1", "n = 2 or n > 5"],
  ["known(n)", "n > 1"],
  ["not n > 5", "not n > 1"],
  ["a for 5m", "a for 10m"],
  ["a", "a for 10m"],
  ["count(f()) > 1", "count(f()) > 2"],
  ["f(v > 1)", "f(v > 2, w = 1)"],
  ["f(v = ?v) and ?v > 1", "f(v = ?v) and ?v > 2"],
])("a row on %s shadows a later one on %s, and not the reverse", (wide, narrow) => {
  expect(warningsOf(decision(wide, narrow))).toMatchObject([
    { code: "shadowed", line: 2, message: expect.stringContaining('so does "d: row 1" (line 1)') },
  ]);
  expect(shadowed(decision(narrow, wide))).toEqual([]);
});

test("a variable that is local to a not in one row is not taken for the other row's", () => {
  expect(shadowed(decision("not f(?x, ?x)", "g(?x) and not f(?x, ?x)"))).toEqual([]);
});

test.each([
  [["from a to b if new e(n > 8)", "from a to c if new e(n > 10)"], [4]],
  [["from any to b if new e()", "from a to c if new e(1)"], [4]],
  [["from a to b", "from a to c after 1m"], [4]],
  [["from a to b after 1m", "from a to c after 5m"], [4]],
  [["from a to b if go", "from b to a if go", "from a, b to c if go"], [5]],
  [["from a to b if go", "from a, b to c if go"], []],
  [["from a to b if go", "from any to c if go"], []],
  [["from a to b after 5m", "from a to c after 1m"], []],
  [["from a to b after 5m", "from a to c if go"], []],
  [["from a to b if new e()", "from a to c if e() within 1m"], []],
])("of the transitions %j, those on the lines %j are shadowed", (transitions, lines) => {
  expect(shadowed(["event e(n)", "machine m starts a:", ...transitions])).toEqual(lines);
});

test("a row that is reported as shadowed gives its value for no input", () => {
  const constant = fc.integer({ min: 1, max: 3 });
  const name = fc.constantFrom("a", "b");
  const { condition } = fc.letrec<{ condition: string }>((tie) => ({
    condition: fc.oneof(
      { maxDepth: 2 },
      fc.tuple(name, fc.constantFrom("=", "!=", "<", "<=", ">", ">="), constant).map((parts) => parts.join(" ")),
      fc.tuple(name, constant, constant).map(([one, x, y]) => `${one} in [${x}, ${y}]`),
      name.map((one) => `known(${one})`),
      tie("condition").map((part) => `not (${part})`),
      fc.tuple(tie("condition"), fc.constantFrom("and", "or"), tie("condition")).map((parts) => `(${parts.join(" ")})`),
    ),
  }));
  const values = [null, 0, 1, 1.5, 2, 2.5, 3, 4, [0, 4], [1, 3]];
  let reported = 0;
  const property = fc.property(condition, condition, (first, second) => {
    const lines = decision(first, second);
    if (shadowed(lines).length === 0) return;
    reported++;
    const subject = compile(`input a input b ${lines.join("\n")}`).createSubject("s");
    for (const set of values.flatMap((a) => values.map((b) => ({ a, b })))) {
      subject.apply({ set });
      expect(subject.facts()).not.toContainEqual(expect.objectContaining({ attribute: "d", value: 2 }));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 600 });
  expect(reported).toBeGreaterThan(40);
});

test("one shadowed row is found among 3,000", () => {
  const rows = repeat(3000, (n) => `  if zip = ${n} and kg > 1 then ${n}`);
  expect(shadowed(["decide d:", rows, "  if kg > 5 and zip = 1500 then 0"])).toEqual([3002]);
});
