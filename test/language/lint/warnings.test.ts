import { expect, test } from "vitest";
import { compile } from "../../../shared/compile.ts";
import { PLANT, repeat } from "../read.ts";
import { warningsOf } from "./lint.ts";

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
  [["event e() expires 1h", "if new e() then z"], 2, "unseen-conclusion", "withdrawn before it is reported"],
  [["event e() expires 1m", "if e() within 2m then z"], 2, "window-too-long", "expires after 1m"],
  [["# Nothing yet."], 1, "no-rules", "has no rules"],
  [["event e()", "if e() for 1m then emit x()"], 2, "event-not-kept", "cannot last"],
  [["event e()", "if new e() for 1m then emit x()"], 2, "never-fires", "new e() holds only during one event"],
  [["input a", "if (changed(a) and a) for 1m then z"], 2, "never-fires", "changed(a) holds only during one event"],
  [["input a default 0", "if not known(a) then z"], 2, "never-fires", '"a" always has a value'],
  [["input a default 0", "input b", "if b then z"], 1, "unused-input", '"a"'],
  [["input a", "if previous(a) = 1 and previous(a) = 2 then z"], 2, "never-fires", "no value of previous(a)"],
  [["machine m starts a: from a to b if go", 'if m = "a" and m = "b" then z'], 2, "never-fires", 'no value of "m"'],
  [["decide d: if a then 1", "if b > 2 and b < 1 then z"], 2, "never-fires", 'rule "r2"'],
  [["decide d: if a then 1", "  if b > 2 and b < 1 then 2 else 3"], 2, "never-fires", 'rule "d: row 2"'],
  [["decide d: if f(?x) then 1 if b then 2 else 3"], 1, "lone-variable", '"?x"'],
  [["if a until b then z", "if a until b then z"], 2, "duplicate-rule", 'rule "r2" repeats rule "r1"'],
  [["input a", "if count(a) > 1 and max(a) > 2 then z", "if max(a) > 2 then z"], 2, "subsumed-rule", "adds nothing"],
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
  [["input a input b input c", "if changed(a) then emit x(b = previous(b), c = coalesce(c, 0))"]],
  [["input a input b input c", "if count(a) > 1 and sum(b) > coalesce(previous(c), 0) then z"]],
  [["input a input b input c input d", "rule r cooldown a every b: if c for d then emit x()"]],
  [["input a", "machine m starts on: from on to off after a * 1m"]],
  [["input a", "if a for 2 * 1h then z"]],
  [["input a input b", "if changed(a) for b then emit x()"]],
  [["event e(h)", "rule r cooldown 1m per ?h: if e(?h) then emit x()"]],
  [["fact f(id)", "if f(?i) for 1d then emit x()"]],
  [["input tags", 'if "a" in tags and "b" in tags then z']],
  [['input n from "items[*].n"', "if n < 2 and n > 8 then z"]],
  [["input n default 0 input m default 0", "if n > 1 then m = 5", "then n = 1"]],
  [["event on() event off()", "if on() until off() then z"]],
  [["event on() input a", "if new on() until changed(a) then z"]],
  [["event beat()", "if not beat() for 5m then z", "if not new beat() for 5m then y"]],
  [["event e()", "machine m starts a: from a to b if e() from b to a if e() from any to c after 1m"]],
  [["event e()", "if new e() then p", "if p then q", "if q then emit x()"]],
  [["input a", "if changed(a) then p", "if p until a > 5 then z"]],
  [["decide d: if a then 1 if b then 1 if c then 2 else 1", "decide e: if a then 1 else 2"]],
  [["decide d: if a then true else false", "if d = false then z"]],
  [["if a until b then z", "if a until c then z", "if a for b then y"]],
  [["if a then emit x()", "rule again every 1m: if a then emit x()", "rule slowly every 1h: if a then emit x()"]],
  [["rule r cooldown b: if a then emit x()", "rule s cooldown c: if a then emit x()"]],
  [["machine m starts a: from a to b if go", 'if m = "a" then z', 'if previous(m) = "a" and m = "b" then y']],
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
