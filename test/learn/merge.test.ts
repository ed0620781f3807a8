import fc from "fast-check";
import { expect, test } from "vitest";
import { readProgram } from "../../shared/language/check.ts";
import { printProgram, printRule } from "../../shared/language/print/program.ts";
import { toNeurules } from "../../shared/learn/merge.ts";
import { concluder, grid } from "./tables.ts";

const merged = (text) => toNeurules(readProgram([{ text }]));
const printed = (program) => program.rules.map((rule) => printRule(rule, program).replace(/\s+/g, " "));
const rulesFor = (...bodies) => bodies.map((body, n) => `rule r${n + 1}: if ${body} then z\n`).join("");

test("rules that share a premise become one neurule, in the place of the first", () => {
  const text = `rule r1 "Both": if a and b then z   rule other: if z then w   rule r2: if a and c then z`;
  expect(printed(merged(text))).toEqual([
    'neurule r1 bias -2 "Merged from r1 (Both), r2": if a weight 2 and b weight 1 and c weight 1 then z',
    "rule other: if z then w",
  ]);
});

test("any two of four is one neurule, though some pairs of its rules are not", () => {
  const program = merged(rulesFor("a and b", "c and d", "a and c", "b and d", "a and d", "b and c"));
  expect(program.rules).toMatchObject([{ kind: "neurule", bias: 0, weights: [1, 1, 1, 1] }]);
});

test("rules that no one sum can stand for are split", () => {
  const program = merged(rulesFor("a and b", "c and d", "a and e", "c and f"));
  expect(program.rules.map(({ description }) => description)).toEqual(["Merged from r1, r3", "Merged from r2, r4"]);
});

test("a merged rule keeps the greatest support", () => {
  const program = merged("rule a: if p then z = 1 support 3   rule b: if q then z = 1 support 8");
  expect(program.rules).toMatchObject([{ kind: "neurule", conclusions: [{ support: 8 }] }]);
});

test.each([
  ["negation", "rule x: if not b then z"],
  ["a choice", "rule x: if b or c then z"],
  ["a variable", "rule x: if ?v = n and ?v > 1 then z"],
  ["a pattern", "fact f(v) rule x: if f(v = 1) then z"],
  ["an aggregate", "fact f(v) rule x: if count(f()) > n then z"],
  ["a duration", "rule x: if b for 5s then z"],
  ["a cycle", "rule x: if w then z rule back: if z then w"],
  ["another priority", "rule x priority 2: if b then z"],
  ["another ruleset", "ruleset later rule x: if b then z"],
  ["two conclusions", "rule x: if b then z and w"],
  ["another subject", 'rule x: if b then z at "line"'],
  ["an action", "rule x: if b then emit alarm()"],
])("a rule with %s is left alone", (_, rule) => {
  const text = `rule plain: if a then z\n${rule}`;
  expect(printed(merged(text))).toEqual(printed(readProgram([{ text }])));
});

test("merged rules decide the same, whichever inputs are missing or have several values", () => {
  const tests = ["a = 1", "a = 2", "a != 1", "b", "c > 1", "c in [1, 3]", "a < c", "known(b)", "m", "not m", "not b"];
  const body = fc.uniqueArray(fc.constantFrom(...tests), { minLength: 1, maxLength: 3 });
  const rows = grid({ a: [null, 1, 2, [1, 2]], b: [null, true, false], c: [null, 1, 2, 3] });
  let saved = 0;
  const property = fc.property(fc.array(body, { minLength: 2, maxLength: 8 }), (bodies) => {
    const text = `input a: number input b: boolean input c: number
      rule m1: if a = 1 and c > 2 then m   rule m2: if a = 1 and b then m
      ${rulesFor(...bodies.map((parts) => parts.join(" and ")))}`;
    const program = merged(text);
    saved += bodies.length + 1 - program.rules.length;
    expect(rows.map(concluder(printProgram(program), "z"))).toEqual(rows.map(concluder(text, "z")));
  });
  fc.assert(property, { seed: 5, numRuns: 60 });
  expect(saved).toBeGreaterThan(40);
});

test("the rows of a decision stay as they are", () => {
  const text = "decide z:\n  if a and b then 1\n  if a and c then 1\n  else 0\nrule r: if a and d then y";
  expect(printProgram(merged(text))).toBe(printProgram(readProgram([{ text }])));
});
