import { expect, test } from "vitest";
import { DEFAULT_LIMITS, resolveLimits } from "../../shared/core/limits.ts";
import { readGoal } from "../../shared/language/goal.ts";
import { findWarnings } from "../../shared/language/lint/warnings.ts";
import { errorsOf, read, refusals, repeat } from "./read.ts";

const rule = (conditions: string) => `rule r: if ${conditions} then z`;
const nested = (open: string, core: string, close: string, depth: number) =>
  `${open.repeat(depth)}${core}${close.repeat(depth)}`;
const NESTING = 'nested more than 64 deep (limit "ruleNesting")';

/** `part` takes 100 steps, and a call of it 2 more. `whole` takes 1, then 98 such calls, then 1 for each further `?x`. */
function functionOf(steps: number) {
  const times = (count: number, argument: string) => repeat(count, () => argument, ", ");
  return `function part(?x) = max(${times(99, "?x")})
    function whole(?x) = max(${times(98, "part(?x)")}, ${times(steps - 1 - 98 * 102, "?x")})`;
}

/** Two rules, each within the cap by itself. Every alternative after a rule's first adds all of its terms again. */
function baseGrowingBy(terms: number) {
  // Beside the patterns and the options there are four terms: "or", "in", `a` and the value of `z`.
  const choice = (name: string, patterns: number, size: number) =>
    `rule ${name}: if (${repeat(patterns, () => "f()", " or ")}) and a in [${repeat(size - patterns - 4, String, ", ")}] then z`;
  return `fact f() ${choice("wide", 251, 7990)} ${choice("narrow", 2, terms - 250 * 7990)}`;
}

test.each([
  ["rules", 100_000, (n) => repeat(n, (i) => `rule r${i}: then z`), '100,000 rules in one base (limit "rules")'],
  ["bytes", 20 * 2 ** 20, (n) => "#".padEnd(n), '20,971,520 bytes of source (limit "sourceBytes")'],
  ["characters in a string", 65_536, (n) => rule(`a = "${"x".repeat(n)}"`), '65,536 characters (limit "stringLength")'],
  ["parentheses", 64, (n) => rule(nested("(", "a", ")", n)), NESTING],
  ["negations", 64, (n) => rule(nested("not ", "a", "", n)), NESTING],
  ["calls", 64, (n) => `rule r: then z = ${nested("abs(", "a", ")", n)}`, NESTING],
  ["additions in a row", 64, (n) => `rule r: then z = a${" + a".repeat(n)}`, NESTING],
  ["durations in a row", 64, (n) => rule(`a${" for 1s".repeat(n)}`), NESTING],
  [
    "functions in a chain",
    64,
    (n) => `function f0() = 1 ${repeat(n, (i) => `function f${i + 1}() = f${i}()`)}`,
    NESTING,
  ],
  ["patterns", 256, (n) => rule(repeat(n, (i) => `f(${i})`, " and ")), "more than 256 patterns in one rule"],
  ["negated patterns", 256, (n) => rule(repeat(n, (i) => `not f(${i})`, " and ")), "more than 256 patterns"],
  ["variables", 1024, (n) => rule(repeat(n, (i) => `?v${i} = a`, " and ")), "more than 1,024 variables in one rule"],
  ["alternatives", 256, (n) => rule(repeat(n, (i) => `?v = ${i}`, " or ")), "more than 256 alternatives"],
  ["arguments", 255, (n) => `rule r: then z = max(${repeat(n, String, ", ")})`, "at most 255 arguments"],
  ["steps in a function", 10_000, functionOf, '"whole" takes more than 10,000 steps'],
  ['terms that spelling out "or" adds to a base', 2_000_000, baseGrowingBy, "the base grows too large"],
])("%s: %i are taken, and one more is refused", (_, most, make, message) => {
  expect(errorsOf(make(most))).toEqual([]);
  expect(errorsOf(make(most + 1))).toEqual([expect.stringContaining(message)]);
});

test.each([
  ["rules", 2, "rule a: then y rule b: then z"],
  ["sourceBytes", 10, "#é€😀"],
  ["stringLength", 3, rule('a = "abc"')],
  ["ruleNesting", 100, rule(nested("(", "a", ")", 100))],
])("the limit %s can be set to %i", (limit, needed, text) => {
  expect(errorsOf(text, { [limit]: needed })).toEqual([]);
  expect(errorsOf(text, { [limit]: needed - 1 })).toEqual([expect.stringContaining(`(limit "${limit}")`)]);
});

test("a goal has the caps of a rule", () => {
  const program = read("fact f(v)");
  const refused = (count) =>
    refusals(() =>
      readGoal(
        repeat(count, () => "f()", " and "),
        program,
      ),
    );
  expect([refused(256), refused(257)]).toMatchObject([[], [{ code: "limit-exceeded" }]]);
});

test.each(["(", "not ", "-", "abs(", "f(v in [", "f(v = ", "sum(1 over "])(
  "100,000 of %j are refused, whatever the limit is set to",
  (open) => {
    expect(errorsOf(rule(open.repeat(100_000)), { ruleNesting: 1e9 })).toEqual([
      expect.stringContaining("nested more than 256 deep"),
    ]);
  },
);

test.each([
  ["choices that multiply", rule(repeat(60, () => "(f(1) or f(2))", " and ")), "alternatives"],
  ["choices that multiply and last", rule(`(${repeat(60, () => "(f(1) or f(2))", " and ")}) for 1s`), "alternatives"],
  [
    "functions that double",
    `function f0() = 1 ${repeat(13, (i) => `function f${i + 1}() = f${i}() + f${i}()`)}`,
    "10,000 steps",
  ],
])("%s are refused before the work grows", (_, text, message) => {
  expect(errorsOf(text)).toEqual([expect.stringContaining(message)]);
});

test.each([
  ["conditions", (n) => rule(repeat(n, (i) => `a != ${i}`, " and "))],
  ["options", (n) => rule(`a in [${repeat(n, String, ", ")}]`)],
])("a rule with 130,000 %s, more than a call can take, is read and checked", (_, make) => {
  expect(findWarnings([{ text: make(130_000) }])).toEqual([]);
});

test("limits that are not given keep their defaults, and senseless ones are refused", () => {
  expect(resolveLimits({ rules: 5, facts: undefined })).toEqual({ ...DEFAULT_LIMITS, rules: 5 });
  expect(() => resolveLimits({ rule: 5 })).toThrow('unknown limit "rule"');
  for (const rules of [0, -1, Number.NaN, "5"]) expect(() => resolveLimits({ rules })).toThrow("a number above 0");
});
