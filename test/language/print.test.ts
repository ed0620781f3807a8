import fc from "fast-check";
import { expect, test } from "vitest";
import { printDuration, printName, printProgram, printValue } from "../../shared/language/print/program.ts";
import { KEYWORDS } from "../../shared/language/syntax/words.ts";
import { meaningOf, PLANT, read } from "./read.ts";

function expectRoundTrip(text: string) {
  const program = read(text);
  expect(meaningOf(read(printProgram(program)))).toEqual(meaningOf(program));
}

test.each([
  ["every construct", PLANT],
  ["no declarations", "rule r: if parent(?x, ?y) and male(?x) then father(?x, ?y)"],
  ["no inputs", "rule r: then z"],
  [
    "rulesets that are empty or opened again",
    "ruleset a ruleset b rule r: then x ruleset a strategy mea rule s: then y",
  ],
  ["a strategy for the default ruleset", "ruleset default strategy last rule r: then z"],
  [
    "a fact that hides a function",
    'fact contains(a, b) rule r: if contains(1, 2) and contains("a", "b") = true then z',
  ],
  ["an input that rules also derive", "input a rule r: if a = 1 then a = 2"],
  ["an attribute that is only unset", "rule r: if a then unset a"],
])("a base with %s reads back from its print", (_, text) => {
  expectRoundTrip(text);
});

test("random conditions and expressions keep their grouping", () => {
  const joined = (part, operators) =>
    fc.tuple(part, fc.constantFrom(...operators), part).map((parts) => `(${parts.join(" ")})`);
  const depth = { maxDepth: 4, depthSize: "medium" };
  const { condition } = fc.letrec((tie) => ({
    number: fc.oneof(
      depth,
      fc.constantFrom("a", "b", "-2", "0.5", "1e21", "1e-7", "count(f(v > 1))"),
      joined(tie("number"), ["+", "-", "*", "/", "%"]),
      tie("number").map((operand) => `-(${operand})`),
      tie("number").map((operand) => `abs(${operand})`),
    ),
    condition: fc.oneof(
      depth,
      fc.constantFrom("p", "p = false", "known(a)", "f(1)", "a in [1, -b]", "e() within 1500ms"),
      joined(tie("number"), ["=", "!=", "<", "<=", ">", ">="]),
      joined(tie("condition"), ["and", "or"]),
      tie("condition").map((operand) => `not (${operand})`),
      tie("condition").map((operand) => `((${operand}) for 90s)`),
    ),
  }));
  const property = fc.property(condition, (text) => expectRoundTrip(`fact f(v) event e() rule r: if ${text} then z`));
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("any name and any text stay what they are", () => {
  const awkward = fc.string({ unit: fc.constantFrom(..."`\"\\'#\n\r\0 a?é😀\u202e\ud800") });
  const text = fc.oneof(fc.constantFrom(...KEYWORDS, "true", "_", "time", "count", "__proto__"), awkward);
  const property = fc.property(text.filter(Boolean), text, (name, value) => {
    const [n, v] = [printName(name), printValue(value)];
    const base = `input ${n} ask ${v} rule ${n} ${v}: if ${n} = ${v} then ${n} = ${v} rule act: then emit ${n}(${n})`;
    expect(read(base).attributes).toMatchObject([{ name, ask: value }]);
    expectRoundTrip(base);
  });
  fc.assert(property, { seed: 2, numRuns: 300 });
});

test.each([
  [90_000, "90s"],
  [7_200_000, "2h"],
  [1500, "1500ms"],
  [0.5, "0.5ms"],
  [0, "0s"],
])("%d milliseconds are printed as %s", (milliseconds, text) => {
  expect(printDuration(milliseconds)).toBe(text);
});
