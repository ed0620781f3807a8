import { expect, test } from "vitest";
import { compile } from "../../shared/compile.ts";
import { findWarnings } from "../../shared/language/lint/warnings.ts";
import { PLANT, repeat } from "./read.ts";

const base = (lines: string[]) => lines.map((line, n) => line.replace(/^(?=if |then )/, `rule r${n + 1}: `)).join("\n");
const warningsOf = (lines: string[]) => findWarnings([{ text: base(lines) }]);

test.each([
  [["if a and b then z", "if b and a then z"], 2, "duplicate-rule", 'rule "r2" repeats rule "r1" (line 1)'],
  [["if f(?x) then g(?x)", "if f(?y) then g(?y)"], 2, "duplicate-rule", "repeats"],
  [["if a then emit x()", "if a then emit x()"], 2, "duplicate-rule", "repeats"],
  [["if a and b then z", "if a then z"], 1, "subsumed-rule", 'rule "r1" adds nothing: rule "r2" (line 2)'],
  [["then z", "if a then z"], 2, "subsumed-rule", "adds nothing"],
  [
    ["if a then z = 1", "if a then z = 2"],
    2,
    "contradictory-rules",
    '"z" is 2, rule "r1" (line 1) concludes that it is 1',
  ],
  [["if a then z", "if a and b then z = false"], 2, "contradictory-rules", "is false"],
  [["if a > 5 and a < 3 then z"], 1, "never-fires", 'no value of "a"'],
  [["if a = 1 and a = 2 then z"], 1, "never-fires", 'no value of "a"'],
  [["if a in [1, 2] and 2 < a then z"], 1, "never-fires", 'no value of "a"'],
  [["if a and not a then z"], 1, "never-fires", "both a and its absence"],
  [["if a > 1 and not known(a) then z"], 1, "never-fires", "both known(a) and its absence"],
  [["if a for 5 then z", "if a for 5ms then y"], 1, "bare-duration", "in milliseconds"],
  [["input a expires 60", "if a then z"], 1, "bare-duration", "in milliseconds"],
  [["if 1 > 2 then z"], 1, "never-fires", "1 > 2 is never true"],
  [["if f(v > 2, v <= 2) then z"], 1, "never-fires", 'the slot "v"'],
  [['if a then s = "hot"', 'if s = "hto" then z'], 2, "never-fires", 'no rule that can fire gives s = "hto"'],
  [["neurule n bias -3: if a weight 1 and b weight -1 then z"], 1, "never-fires", "cannot make up for its bias"],
  [["input a", "input spare", "if a then z"], 2, "unused-input", 'no rule reads the input "spare"'],
  [["if a = True then z"], 1, "misleading-name", "is an attribute here"],
  [["output a, z", "if a then z"], 1, "underived-output", '"a"'],
  [["if f(?x, ?y) then g(?x)"], 1, "lone-variable", '"?y" is used only once'],
  [["event e()", "if e() then z"], 2, "event-not-kept", "is not kept"],
  [["event e() expires 1h", "if new e() then z"], 2, "event-not-kept", "is never reported"],
  [["event e() expires 1m", "if e() within 2m then z"], 2, "window-too-long", "expires after 1m"],
])("%j is warned of on line %i as %s", (lines, line, code, words) => {
  expect(warningsOf(lines)).toMatchObject([
    { severity: "warning", line, code, message: expect.stringContaining(words) },
  ]);
});

test.each([
  [["if a then z", "if b then z"]],
  [["if a then z = 1 and z = 2"]],
  [["if a then z = 1", "if a and b then z = 2"]],
  [["if a then emit x()", "if a and b then emit x()"]],
  [["if a >= 3 and a <= 3 then z"]],
  [["if a = 1 or a = 2 then z"]],
  [["then s = 1 and s = 2", "if s = 1 and s = 2 then z"]],
  [["then s = a + 1", "if s = 7 then z"]],
  [["if a then set s = 1", "if s = 1 then z"]],
  [["if not f(?x, ?x) then z", "if g(?x) and not f(?x, ?x) then z"]],
  [["if f(?x, ?_any) then g(?x)"]],
  [[PLANT]],
])("%j is sound, and gets no warning", (lines) => {
  expect(warningsOf(lines)).toEqual([]);
});

test("rules that only support one another never fire", () => {
  expect(warningsOf(["if p then q", "if q then p"]).map(({ code }) => code)).toEqual(["never-fires", "never-fires"]);
});

test("one subsumed rule is found among 5,000 with the same conclusion", () => {
  const crowd = repeat(5000, (n) => `rule c${n}: if a = ${n % 100} and b = ${Math.floor(n / 100)} then z`);
  expect(warningsOf([crowd, "if a = 7 and b = 7 and c then z"])).toMatchObject([{ code: "subsumed-rule", line: 5001 }]);
});

test("asking for warnings leaves the rule base as it was written", () => {
  const text = `
    fact job(id: number, owner: string)
    rule busy: if job(owner = ?who) and sum(?id over job(id = ?id, owner = ?who)) > 1 then busy = ?who
    rule drop: if job(id = 0) as ?job then remove ?job`;
  expect(compile(text, { onWarning: () => {} }).artifact()).toEqual(compile(text).artifact());
});
