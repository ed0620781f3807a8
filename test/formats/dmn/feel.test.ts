import { expect, test } from "vitest";
import { check, compile } from "../../../shared/index.ts";
import { decision, input, item, model, resultsOf, run } from "./models.ts";

const TYPES = {
  a: "number",
  b: "number",
  s: "string",
  p: "boolean",
  q: "boolean",
  d: "date",
  e: "date",
  at: "date and time",
  clock: "time",
};
const modelOf = (feel) =>
  model(
    decision("D", feel),
    ...Object.entries(TYPES).map(([name, type]) => input(name, type)),
    item("tNumbers", "number", { collection: true }),
    input("ns", "tNumbers"),
    ...["Profit and loss", "Größe (cm)", "2nd try", "a-b"].map((name) => input(name, "number")),
  );

test.each([
  ['"横綱 \\"x\\" \\u00e9\\n`#😀"', {}, '横綱 "x" é\n`#😀'],
  ["0.1 + 0.2 /* exact */ = 0.3 // in decimal", {}, true],
  ["1.1 ** 2", {}, 1.21],
  ["-a ** 2 - -1", { a: 3 }, 10],
  ["a - (b - 1) / (2 * b)", { a: 1, b: 5 }, 0.6],
  ["a / b", { a: 1, b: 0 }, undefined],
  ["a / b = null", { a: 1, b: 0 }, true],
  ["a = b", {}, true],
  ["a != 1", {}, true],
  ["a < 1", {}, undefined],
  ["not(a < 1)", {}, undefined],
  ["p and q", { q: false }, false],
  ["p or q", { q: false }, undefined],
  ['if a > 1 then "high" else "low"', {}, "low"],
  ["if a > 1 then null else if a > 0 then 1 else 2", { a: 5 }, undefined],
  ["1 + (if p then a > 1 else q) = null", { p: true, a: 2 }, true],
  ["2 * (if p then a else b)", { p: false, b: 4 }, 8],
  ["a between 1 and 3 and p", { a: 3, p: true }, true],
  ["a in [1, 2] and p or q", { a: 7, p: true, q: true }, true],
  ["p and a in [1..2) or q", { a: 7, p: false, q: true }, true],
  ["a in (< 0, ]1..2[, 7)", { a: 2 }, false],
  ["a in ns", { a: 2, ns: [1, 2] }, true],
  [
    "Profit and\n  loss + Größe (cm) + 2nd try + a-b + `2nd try`",
    { "Profit and loss": 1, "Größe (cm)": 2, "2nd try": 4, "a-b": 8 },
    19,
  ],
  ['s + "-" + string(a)', { s: "n", a: 1.5 }, "n-1.5"],
  ['"x" + s', {}, undefined],
  ["{x: a + 1, f: function(n) n * x, y: f(x)}.y", { a: 2 }, 9],
  ["get or else(a, 5)", {}, 5],
  ["decimal(a, 2) + decimal(scale: 0, n: 2.5)", { a: 1.005 }, 3],
  [
    "[round half up(a, 1), round half down(a, 1), round up(a, 0), round down(a, 1), floor(a, 1), ceiling(a)]",
    { a: -1.25 },
    [-1.3, -1.2, -2, -1.2, -1.3, -1],
  ],
  [
    "[modulo(-12, 5), abs(-2), sqrt(16), min(3, a), max([3, a]), sum(1, a), mean(1, a), product(2, a)]",
    { a: 2 },
    [3, 2, 4, 2, 3, 3, 1.5, 4],
  ],
  ["[count(ns), sum(ns), mean(ns), min(ns), max(ns)]", { ns: [1, 1, 4] }, [3, 6, 2, 1, 4]],
  ["sum(ns)", { ns: [] }, undefined],
  ["ns", { ns: [3, 1, 3] }, [3, 1, 3]],
  [
    "[odd(a), even(a), all(p, true), any([p, true]), list contains(ns, a)]",
    { a: -3, p: false, ns: [-3] },
    [true, false, false, true, true],
  ],
  ["string length(s)", { s: "a😀b" }, 3],
  [
    '[substring(s, 2, 1), substring(s, -1), substring before(s, "b"), substring after(s, "z"), upper case(s)]',
    { s: "a😀b" },
    ["😀", "b", "a😀", "", "A😀B"],
  ],
  ['matches(s, "^ab\\d", "i") and starts with(s, "A") and replace(s, "\\.", "") = "AB1"', { s: "AB1." }, true],
  ['d + duration("P30D")', { d: "2026-02-01" }, "2026-03-03"],
  ['at - @"PT90M"', { at: "2026-02-01T12:00:00+01:00" }, "2026-02-01T09:30:00.000Z"],
  [
    "[(d - e).days, d.year, d.weekday, years and months duration(e, d).years]",
    { d: "2026-03-01", e: "2008-03-02" },
    [6573, 2026, 7, 17],
  ],
  ["day of week(date(s))", { s: "2026-03-01" }, "Sunday"],
  ["date(s)", { s: "1700000000" }, undefined],
  ['d in [date(2026, 1, 1)..@"2026-12-31"]', { d: "2026-12-31" }, true],
  ['clock in [time("08:00:00")..time("17:00:00"))', { clock: "09:30:00" }, true],
  [Array(150).fill("a").join(" + "), { a: 1 }, 150],
])("%s with %j is %j", (feel, record, expected) => {
  expect(resultsOf(compile(modelOf(feel)), record).D).toEqual(expected);
});

test.each([
  ["for n in ns return n", 'a "for" loop'],
  ["some n in ns satisfies n > 1", '"some … satisfies"'],
  ["ns[1]", "a filter or an index"],
  ["a instance of number", '"instance of"'],
  ["sort(ns)", 'the function "sort"'],
  ["today()", 'the function "today"'],
  ['d + duration("P1M")', '"+" on a date and a years and months duration'],
  ["d - e", "a days and time duration as a decision's result"],
  ["at.hour", 'the property "hour"'],
  ['replace(s, "a+", "b")', '"replace" with'],
  ['matches(s, "(?=a)")', "look-ahead"],
  ["abs(1, 2)", '"abs" with 2 arguments'],
  ["ns = [1]", "a list compared"],
  ["very ".repeat(65), "more than 64 words"],
  [`{${Array.from({ length: 257 }, (_, n) => `k${n}: 1`)}}`, "more than 256 named entries"],
  ["a +", "is not valid FEEL"],
  ["if p then 1", "it ends too soon"],
  ["nobody + 1", 'named "nobody"'],
  [`${"(".repeat(5000)}1${")".repeat(5000)}`, "FEEL|nested"],
])("%s is refused with its line and decision", (feel, construct) => {
  const [error, ...others] = check(modelOf(feel));
  expect(error).toMatchObject({ severity: "error", line: 2, message: expect.stringMatching(/^decision "D": /) });
  expect(
    construct.split("|").some((part) => error.message.includes(part)),
    error.message,
  ).toBe(true);
  expect(others).toEqual([]);
});

test("values of the wrong type give null, with a warning", () => {
  const source = model(decision("D", '"a" + 1'));
  expect(run(source)).toEqual({});
  expect(check(source)).toMatchObject([{ severity: "warning", code: "always-null", line: 2 }]);
});

test("an older base keeps its own function of a name that FEEL's functions added", () => {
  expect(run("function power(?a) = ?a * 2 function missing() = 1 rule r: then x = power(3) + missing()")).toEqual({
    x: 7,
  });
});
