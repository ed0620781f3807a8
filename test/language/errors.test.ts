import { expect, test } from "vitest";
import { check } from "../../shared/compile.ts";
import { readProgram } from "../../shared/language/check.ts";
import { showDiagnostic } from "../../shared/language/print/diagnostic.ts";
import { errorsOf, read, refusals, repeat } from "./read.ts";

const FACTS = "fact guest(name: string, sex) fact job(id) key id event reading(celsius)\n";

/** `▸` marks the place of the one error that is expected. */
function expectError(marked: string, code: string, words: string) {
  const before = marked.slice(0, marked.indexOf("▸")).split("\n");
  const text = marked.replace("▸", "");
  expect(errorsOf(text)).toEqual([expect.stringContaining(words)]);
  expect(refusals(() => read(text))).toMatchObject([
    { severity: "error", code, line: before.length, column: before.at(-1).length + 1 },
  ]);
}

test.each([
  ["rule r: if a = ▸“L” then z", "wrong-quotes", 'curly quotes; use straight double quotes: "L"'],
  ["rule r: if a = ▸‘L’ then z", "wrong-quotes", "curly quotes"],
  ["rule r: if a = ▸'L' then z", "wrong-quotes", "single quotes"],
  ['rule r: if a = ▸"L” then z', "unclosed-quote", "not a curly quote"],
  ['rule r: if a = ▸"L then z\nrule s: then y', "unclosed-quote", "on the same line"],
  ['rule r: if a = ▸"C:\\dir" then z', "bad-escape", "write a backslash itself as"],
  ["rule r: if a ▸== 1 then z", "unexpected-character", 'write "="'],
  ["rule r: if a ▸&& b then z", "unexpected-character", 'write "and"'],
  ["rule r: if a ▸=> 1 then z", "unexpected-character", 'write ">=" to compare'],
  ["rule r: if a then z▸;", "unexpected-character", "needs no ending"],
  ["▸// note\nrule r: then z", "unexpected-character", 'comments start with "#"'],
  ["rule r: if a▸.b then z", "unexpected-character", "nested JSON"],
  ["rule r: if a for ▸5min then z", "bad-number", "write 5m"],
  ["rule r: if a for 5 ▸minutes then z", "bad-duration", "write 5m"],
  ["rule r: if a = ▸1e999 then z", "bad-number", "too large"],
  ["rule r: if a = ▸9007199254740993 then z", "bad-number", "write an identifier as text"],
  ["input ▸``", "empty-name", "cannot be empty"],
  ["▸if a then z", "syntax", "a rule starts with its name"],
  ["▸rlue r: then z", "syntax", 'did you mean "rule"?'],
  ["rule r ▸if a then z", "syntax", 'expected ":"'],
  ["rule r: ▸IF a then z", "syntax", "keywords are in lower case"],
  ["rule r ▸salience 5: then z", "syntax", 'write "priority"'],
  ["rule r: if a▸, b then z", "syntax", 'join conditions with "and"'],
  ["rule r: if a > 1▸", "syntax", "found the end of the text"],
  ["rule r: if (a ▸then z", "syntax", 'expected ")"'],
  ["rule r: if 1 < a ▸< 3 then z", "syntax", "cannot be chained"],
  ["rule r: if a then y ▸else z", "syntax", "write decide NAME"],
  ["rule r: if a then y ▸or z", "syntax", "write two rules"],
  ["rule r: if a then ▸not z", "syntax", 'cannot conclude "not"'],
  ["rule r: if ▸output > 1 then z", "syntax", "write it in backticks"],
  ["input tear▸-rate", "syntax", "goes in backticks"],
  ["input a: ▸int", "syntax", 'write "number"'],
  ["input a expires ▸0s", "bad-duration", "more than 0"],
  ["ruleset s strategy ▸lexx", "syntax", 'did you mean "lex"?'],
  ["neurule n▸: if a weight 1 then z", "syntax", "bias NUMBER"],
  ["neurule n bias 0: if a ▸then z", "syntax", "has a weight"],
])("the slip in %j is named", expectError);

test.each([
  ["input rpm\nrule r: if ▸rmp > 1 then z", "unknown-attribute", 'unknown attribute "rmp"; did you mean "rpm"?'],
  ["input kind rule r: if kind = ▸heavy then z", "unknown-attribute", "double quotes if it is text"],
  ["input a rule r: if a = ▸null then z", "unknown-attribute", "not known(a)"],
  ["input a input ▸a", "duplicate-name", "already declared, on line 1"],
  ["rule r: then y\nrule ▸r: then z", "duplicate-rule-name", "on line 1"],
  ["output ▸alram rule r: then alarm", "unknown-output", 'did you mean "alarm"?'],
  ["rule r: then z = ▸sqr(2)", "unknown-function", 'did you mean "sqrt"?'],
  ["rule r: then z = ▸pow(2)", "wrong-argument-count", "pow(base, exponent)"],
  ["rule r: then z = ▸now()", "misplaced", "now()"],
  ["function ▸abs(?a) = ?a", "duplicate-name", "built-in"],
  ["function f(?a) = ▸?b", "unbound-variable", "not a parameter"],
  ["function f(?a) = ▸rpm", "misplaced", "cannot read the attribute"],
  ["function ▸f(?a) = f(?a)", "recursive-function", '"f" calls "f"'],
  ["fact f(a, ▸a)", "duplicate-slot", "declared twice"],
  ["fact f(a) key ▸b", "unknown-slot", 'no slot "b"'],
  ["event e(▸time)", "duplicate-slot", "every event has"],
  ['input a: number rule r: if a = ▸"1" then z', "type-mismatch", "a number has no quotes"],
  ["input a: string rule r: then z = ▸a + 1", "type-mismatch", "concat"],
  ["input a: boolean rule r: if a < ▸true then z", "type-mismatch", "cannot order booleans"],
  ['input a in ["low", "high"] rule r: if a = ▸"hihg" then z', "unknown-value", 'did you mean "high"?'],
  ['input a: string in [▸1, "b"] rule r: if a = "b" then z', "type-mismatch", "1 is not a string"],
  ["machine m starts a: from a to b after ▸m", "type-mismatch", '"after" needs a number, but "m" is a string'],
  ["input ▸n default 0 rule r: then n = n + 1", "unstratified", 'through its default: rule "r" needs "r"'],
  ["rule r: if a ▸+ 1 then z", "not-a-condition", "compare it"],
  ["rule r: then z and ▸halt", "mixed-rule", "not both"],
  ["rule ▸r cooldown 1s: then z", "misplaced", "only a rule with actions"],
  ["neurule n bias 0: if a weight 1 then ▸z = a", "bad-neurule", "one constant value"],
  ["neurule n bias 0: if a = ▸?x weight 1 then z", "misplaced", "cannot have variables"],
])("the mistake in %j is named", expectError);

test.each([
  ["if ▸gust() then z", "unknown-fact", 'did you mean "guest"?'],
  ["if guest(▸nmae = 1) then z", "unknown-slot", 'did you mean "name"?'],
  ["if ▸guest(?a) then z", "wrong-slot-count", "has 2 slots, not 1"],
  ["if guest(name = ▸1) then z", "type-mismatch", "text goes in quotes"],
  ["if ▸guest = 1 then z", "not-an-attribute", "is a fact"],
  ["if ▸guest() within 1m then z", "not-an-event", 'declare it with "event"'],
  ["if ▸sum(guest()) > 1 then z", "bad-aggregate", "over FACT"],
  ["if guest(sex = ▸count(job())) then z", "misplaced", "bind it to a variable"],
  ["if guest(?n, _) ▸until done then z", "misplaced", "cannot have variables"],
  ['then ▸guest(name = "a")', "missing-slot", 'needs a value for "sex"'],
  ["then ▸job(1)", "cannot-conclude", "has a key"],
  ["then ▸reading(1)", "cannot-conclude", "is an event"],
  ["if guest(name = ?name) then z = ▸?nmae", "unbound-variable", 'did you mean "?name"?'],
  ["if guest(name = ?n) or a then z = ▸?n", "unbound-variable", "every branch"],
  ["if not guest(name = ?n) then z = ▸?n", "unbound-variable", "stays there"],
  ["if ▸?a = ?a + 1 then z", "unbound-variable", "has no value"],
  ["if guest() as ?g then z = ▸?g", "handle-as-value", "whole fact"],
  ["if guest() then remove ▸?g", "unknown-handle", '"as"'],
  ["if guest() as ?g then modify ?g (▸age = 1)", "unknown-slot", 'no slot "age"'],
  ["if not guest() as ▸?g then z", "misplaced", "no fact to name"],
])("a rule that says %j is refused", (rule, code, words) => {
  expectError(`${FACTS}rule r: ${rule}`, code, words);
});

const SEVERAL = `input rpm: number
rule a: if rmp > 1 then fast
rule b: if rpm > then slow
rule c: if rpm = "x" then odd
rule d: if not loop then loop
rule e: if slow then late = ?x`;

test.each([
  ["LF", SEVERAL],
  ["a byte-order mark and CRLF", `\ufeff${SEVERAL.replaceAll("\n", "\r\n")}`],
])("errors of every kind come at once, in order, and none follows from another, with %s", (_, text) => {
  expect(refusals(() => read(text)).map(({ line, column, code }) => `${line}:${column} ${code}`)).toEqual([
    "2:12 unknown-attribute",
    "3:18 syntax",
    "4:18 type-mismatch",
    "5:16 unstratified",
    "6:29 unbound-variable",
  ]);
});

test("a value of the wrong type in a list is not offered as a suggestion", () => {
  expect(errorsOf('input a: string in [1, "b"] rule r: if a = "c" then z')[1]).toContain('its values are "b"');
});

test("a byte-order mark takes no column", () => {
  expect(errorsOf("\ufeffrule r: then z = ?x")).toEqual(errorsOf("rule r: then z = ?x"));
});

test("an error names its own file, and the other file that it concerns", () => {
  const sources = ["a.rules", "b.rules"].map((file) => ({ file, text: "\ninput rpm" }));
  expect(() => readProgram(sources)).toThrow('b.rules:2:7 "rpm" is already declared, on line 2 of a.rules');
});

test("a flood of errors is cut off, and says so", () => {
  const errors = errorsOf(repeat(5000, (n) => `rule r${n}: if then z`));
  expect([errors.length, errors.at(-1)]).toEqual([1001, expect.stringContaining("more errors than the 1000 shown")]);
});

test("a diagnostic is shown under its line, with nothing that could steer a terminal", () => {
  const text = "input rpm\nrule hot: if rmp > 9000 then fast # \u001b[2J";
  const [diagnostic] = refusals(() => readProgram([{ file: "plant.rules", text }]));
  expect(showDiagnostic(diagnostic, text).split("\n")).toEqual([
    'plant.rules:2:14 error: unknown attribute "rmp"',
    "  2 | rule hot: if rmp > 9000 then fast # \ufffd[2J",
    "    |              ^^^",
    '  hint: did you mean "rpm"?',
  ]);
});

test("a name with a hyphen that has lost its backticks is recognised", () => {
  const hints = check("input `tear-rate` rule r: if tear-rate > 1 then z").map(({ hint }) => hint);
  expect(hints).toEqual(Array(2).fill("did you mean `tear-rate`, with its backticks?"));
});
