import { describe, expect, test } from "vitest";
import { readProgram } from "../../shared/language/check.ts";
import { readGoal } from "../../shared/language/goal.ts";
import { printCondition, printRule } from "../../shared/language/print/program.ts";
import { meaningOf, PLANT, read, refusals } from "./read.ts";

const FACTS = "fact guest(name, sex) fact lamp() event reading(celsius) ";
const value = (value) => ({ kind: "value", value });
const attribute = (name) => ({ kind: "attribute", name });
const variable = (name) => ({ kind: "variable", name });
const equals = (left, right) => ({ kind: "compare", operator: "=", left, right });
const flag = (name) => equals(attribute(name), value(true));
const conditionsOf = (text) => read(`${FACTS} rule r: if ${text} then z`).rules[0].conditions;

test.each([
  ["input a", { name: "a", input: true, derived: false, output: false }],
  ["input a: boolean", { type: "boolean" }],
  ['input a in ["L", "M", "L",]', { type: "string", values: ["L", "M"] }],
  ["input a in [-1, 2.5]", { type: "number", values: [-1, 2.5] }],
  ['input a ask "Why?" expires 90s from "x.y"', { from: "x.y", expires: 90_000, ask: "Why?" }],
  ["input `tear-prod-rate`", { name: "tear-prod-rate" }],
  ["input `not`", { name: "not" }],
  ["input größe", { name: "größe" }],
  ["input __proto__", { name: "__proto__" }],
])("%s declares an attribute", (text, declared) => {
  expect(read(text).attributes).toMatchObject([declared]);
});

test.each([
  ["fact f", { slots: [], event: false }],
  ['fact f(a: number from "x", b)', { slots: [{ name: "a", type: "number", from: "x" }, { name: "b" }] }],
  ["fact f(a, b, c) key a, b expires 1h", { key: ["a", "b"], expires: 3_600_000 }],
  ["fact f(rule, in, not)", { slots: [{ name: "rule" }, { name: "in" }, { name: "not" }] }],
  ["event e(v)", { event: true, slots: [{ name: "v" }, { name: "time", type: "number" }] }],
  ["event e(v) rule r: if e() within 1m and e() within 2m then z", { expires: 120_000 }],
  ["event e(v) expires 5m rule r: if e() within 1m then z", { expires: 300_000 }],
  ['rule r: if parent(?x, "bob") then z', { name: "parent", slots: [{ name: "arg1" }, { name: "arg2" }] }],
])("%s declares a fact", (text, declared) => {
  expect(read(text).facts).toMatchObject([declared]);
});

test.each([
  ["42", 42],
  ["-1.5e3", -1500],
  [".5", 0.5],
  ["-0", 0],
  ["500ms", 500],
  ["1.1s", 1100],
  ["10m", 600_000],
  ["2h", 7_200_000],
  ["7d", 604_800_000],
  ["false", false],
  ['"a \\"b\\" \\u00e9\\n # c"', 'a "b" é\n # c'],
])("%s is a value", (text, meant) => {
  expect(conditionsOf(`a = ${text}`)).toEqual([equals(attribute("a"), value(meant))]);
});

const guest = (...tests) => ({ kind: "pattern", fact: "guest", tests });
const slot = (slot, operator, value) => ({ slot, operator, value });

test.each([
  ["a", flag("a")],
  ["lamp", { kind: "pattern", fact: "lamp", tests: [] }],
  ["known(a)", { kind: "known", attribute: "a" }],
  ["a in [1, b]", { kind: "in", left: attribute("a"), options: [value(1), attribute("b")] }],
  ["not a = 1", { kind: "not", condition: equals(attribute("a"), value(1)) }],
  ["?p = a", equals(variable("p"), attribute("a"))],
  ['guest(_, "f")', guest(slot("sex", "=", value("f")))],
  [
    "guest(name = ?n, name != 1) as ?g",
    { ...guest(slot("name", "=", variable("n")), slot("name", "!=", value(1))), as: "g" },
  ],
  ["reading() within 10m", { kind: "pattern", fact: "reading", tests: [], within: 600_000 }],
  ["count(guest()) = 0", equals({ kind: "aggregate", operator: "count", pattern: guest() }, value(0))],
  ["a for 5m", { kind: "for", condition: flag("a"), duration: 300_000, key: "a" }],
])("%s is a condition", (text, condition) => {
  expect(conditionsOf(text)).toEqual([condition]);
});

test.each([
  ["a or b and c", "a or (b and c)"],
  ["not a and b", "(not a) and b"],
  ["not a < 1 or b", "(not (a < 1)) or b"],
  ["a and b for 1s", "a and (b for 1s)"],
  ["not a for 1s", "(not a) for 1s"],
  ["a + b * c > d - e - f", "(a + (b * c)) > ((d - e) - f)"],
  ["-a * b % c = a / b / c", "(((-a) * b) % c) = ((a / b) / c)"],
  ["a -1 > 0", "(a - 1) > 0"],
  ["a and (b and c)", "a and b and c"],
  ["a not in [1, 2]", "not a in [1, 2]"],
  ["guest(sex not in [1, 2])", "guest(sex != 1, sex != 2)"],
  ['guest(?n, sex = "f")', 'guest(name = ?n, sex = "f")'],
  ["a ≤ 1 and b ≠ 2 × 3", "a <= 1 and b != 2 * 3"],
  ["a # and b\n and\tc", "a and c"],
])("%s means %s", (text, plain) => {
  expect(conditionsOf(text)).toEqual(conditionsOf(plain));
});

test.each(["sum", "avg", "min", "max"])("%s takes a value over a pattern", (operator) => {
  expect(conditionsOf(`${operator}(?c over reading(?c) within 1s) > 0`)).toMatchObject([
    { left: { kind: "aggregate", operator, value: variable("c"), pattern: { fact: "reading", within: 1000 } } },
  ]);
});

test.each([
  ["z", { relation: "z", values: [value(true)] }],
  ['z = "heat" support 7', { relation: "z", values: [value("heat")], support: 7 }],
  ["guest(sex = 2, name = 1)", { relation: "guest", values: [value(1), value(2)] }],
  ["z at line", { relation: "z", values: [value(true)], at: attribute("line") }],
  ["set = 3", { relation: "set", values: [value(3)] }],
])("%s is a conclusion", (text, conclusion) => {
  expect(read(`${FACTS} rule r: then ${text}`).rules).toMatchObject([{ conditions: [], conclusions: [conclusion] }]);
});

test.each([
  ["make guest(1, 2)", { kind: "make", fact: "guest", values: [value(1), value(2)] }],
  ["modify ?g (sex = 2)", { kind: "modify", handle: "g", slots: [{ name: "sex", value: value(2) }] }],
  ["remove ?g", { kind: "remove", handle: "g" }],
  ["set a = 1", { kind: "set", attribute: "a", value: value(1) }],
  ["unset a", { kind: "unset", attribute: "a" }],
  ["emit page(a)", { kind: "emit", name: "page", fields: [{ name: "a", value: attribute("a") }] }],
  ['send reading(1) to "b"', { kind: "send", fact: "reading", values: [value(1)], to: value("b") }],
  ["halt", { kind: "halt" }],
])("%s is an action", (text, action) => {
  expect(read(`${FACTS} rule r: if guest() as ?g then ${text}`).rules).toMatchObject([{ actions: [action] }]);
});

test.each([
  ['rule r priority -2 cooldown 1m "Why": then halt', { priority: -2, cooldown: 60_000, description: "Why" }],
  ["rule output: then z", { name: "output" }],
  ["neurule n bias -0.4: if a weight 3.6 and b weight -1 then z", { kind: "neurule", bias: -0.4, weights: [3.6, -1] }],
  ["rule r: if ?b > 1 and ?b = ?a * 2 and ?a = x then z", { kind: "conclude" }],
  ["rule r: if f(1) > 0 then z function f(?a) = g(?a) function g(?a) = ?a", { kind: "conclude" }],
])("%s is a rule", (text, rule) => {
  expect(read(text).rules).toMatchObject([rule]);
});

test.each(["first", "last", "longest", "shortest", "lex", "mea", "random"])("a ruleset can choose %s", (strategy) => {
  const { rulesets, rules } = read(`rule a: then x ruleset s strategy ${strategy} rule b: then y`);
  expect(rulesets.map((ruleset) => ruleset.strategy)).toEqual(["first", strategy]);
  expect(rules.map(({ ruleset }) => ruleset)).toEqual([undefined, 1]);
});

test("files share their names, and a ruleset ends with its file", () => {
  const { rules } = readProgram([
    { file: "a.rules", text: "ruleset s\nrule a: if rpm > 1 then x" },
    { file: "b.rules", text: "rule b: if x then y\ninput rpm" },
  ]);
  expect(rules.map(({ file, line, ruleset }) => [file, line, ruleset])).toEqual([
    ["a.rules", 2, 1],
    ["b.rules", 1, undefined],
  ]);
});

test.each([
  ["", ["b", "c"]],
  ["output c", ["c"]],
])("with %j the outputs are %j", (statement, outputs) => {
  const { attributes } = read(`${statement} rule r: if a then b rule s: if b then c`);
  expect(attributes.filter(({ output }) => output).map(({ name }) => name)).toEqual(outputs);
});

test.each([
  ["rule r: if a > 1 then z", "number"],
  ["rule r: if a then z", "boolean"],
  ['rule r: if starts_with(a, "x") then z', "string"],
  ["rule r: if a = b and b * 2 > 1 then z", "number"],
  ["rule r: then b = a rule s: if b > 1 then z", "number"],
  ["function f(?x) = ?x + 1 rule r: then z = f(a)", "number"],
  ['rule r: if a = 1 or a = "x" then z', undefined],
  ["rule r: if known(a) then z = a rule s: then z = 0", undefined],
])("in %s the type of a is %s", (text, type) => {
  expect(read(text).attributes.find(({ name }) => name === "a").type).toBe(type);
});

test("a host function can be called only where it is named", () => {
  const sources = [{ text: "rule r: then z = lookup(1)" }];
  const program = readProgram(sources, { hostFunctions: ["lookup"] });
  expect(printRule(program.rules[0], program)).toBe(sources[0].text);
  expect(refusals(() => readProgram(sources))).toMatchObject([{ code: "unknown-function" }]);
});

test.each([
  ["a byte-order mark", `\ufeff${PLANT}`],
  ["CRLF", PLANT.replaceAll("\n", "\r\n")],
  ["CR alone", PLANT.replaceAll("\n", "\r")],
  ["tabs and trailing spaces", PLANT.replaceAll("\n  ", "\n\t").replaceAll("\n", "  \n")],
  ["no-break spaces", PLANT.replaceAll(" then ", "\u00a0then\u00a0")],
  ["no last line break", PLANT.trimEnd()],
])("a file with %s is the same base, on the same lines", (_, text) => {
  expect(read(text)).toEqual(read(PLANT));
});

test("line breaks carry no meaning", () => {
  expect(meaningOf(read(PLANT.replace(/^#.*/, "").replaceAll("\n", " ")))).toEqual(meaningOf(read(PLANT)));
});

describe("a goal", () => {
  const plant = read(PLANT);

  test("is a list of conditions over the base's names", () => {
    expect(readGoal('state = ?s and job(?id, "new")', plant).map(printCondition)).toEqual([
      "state = ?s",
      'job(id = ?id, stage = "new")',
    ]);
  });

  test.each([
    ["ofline", { code: "unknown-attribute", column: 1, hint: 'did you mean "offline"?' }],
    ["rpm > ?x", { code: "unbound-variable", column: 7 }],
    ["offline then x", { code: "syntax", column: 9 }],
    ["", { code: "syntax", column: 1 }],
  ])("%j is refused", (text, diagnostic) => {
    expect(refusals(() => readGoal(text, plant))).toMatchObject([diagnostic]);
  });
});
