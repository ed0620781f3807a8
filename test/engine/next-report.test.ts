import { expect, test } from "vitest";
import { compile } from "../../shared/compile.ts";
import { seeded } from "../seeded.ts";
import { moved } from "./helpers.ts";

const START = 1_700_000_000_000;
const SECOND = 1000;
const HEAD = `
event reading(sensor: string, value: number) expires 10m
fact probe(name: string)
input limit: number
output alarm
`;
const AVG = "avg(?v over reading(value = ?v) within 5m)";

/** Three minutes of readings from two sensors, with a peak in the middle. */
function fed(rules: string) {
  const base = compile(HEAD + rules);
  const subject = base.createSubject("s");
  const below = seeded(7);
  const probes = ["a", "b"].map((name) => ({ fact: "probe", slots: { name } }));
  subject.apply({ at: START, set: { limit: 95 }, assert: probes });
  for (let i = 0; i < 180; i++) {
    const slots = { sensor: i % 2 === 0 ? "a" : "b", value: (i >= 60 && i < 120 ? 100 : 40) + below(200) / 10 };
    subject.apply({ at: START + i * SECOND, assert: [{ fact: "reading", slots }] });
  }
  return { base, subject };
}

test.each([
  ["a test of an average", `rule r: if ${AVG} > 60 then alarm`],
  ["an average in an attribute", `rule m: if ?m = ${AVG} then mean = ?m\nrule r: if mean > 60 then alarm`],
  [
    "a chain of calculations",
    `rule m: if ?m = ${AVG} then mean = ?m
     rule g: if ?top = max(?v over reading(value = ?v)) then gap = ?top - mean
     rule r: if gap > 55 and mean < limit then alarm`,
  ],
  ["a count", "rule r: if count(reading() within 5m) < 20 then alarm"],
  ["a count above an attribute", "rule r: if count(reading(value > limit) within 5m) < 20 then alarm"],
  ...["sum", "min", "median", "stddev", "first", "rate"].map((name) => [
    `the ${name}`,
    `rule m: if ?m = ${name}(?v over reading(value = ?v) within 5m) then measure = ?m
     rule r: if not known(measure) or measure = 0 then alarm`,
  ]),
  ["an output that is a maximum", "rule r: if ?m = max(?v over reading(value = ?v)) then alarm = ?m"],
  [
    "an average for each sensor, kept as a fact",
    `fact mean(sensor: string, value: number)
     rule m: if probe(?s) and ?m = avg(?v over reading(?s, ?v) within 5m) then mean(?s, ?m)
     rule r: if mean("b", ?m) and ?m > 60 then alarm`,
  ],
  ["an absence", "rule r: if not reading() within 5m then alarm"],
  ["the absence of high readings", "rule r: if not reading(value > 90) within 5m then alarm"],
  ["a conclusion that many readings support", "rule r: if reading(value > 90) within 5m then alarm"],
  ["a decision", `decide level:\n if ${AVG} > 60 then "high"\n else "low"\nrule r: if level = "high" then alarm`],
  [
    "an action, past instances that end with their readings",
    `rule r: if false = true then alarm
     rule each: if reading(value = ?v) within 4m then emit seen(?v)
     rule low: if count(reading() within 5m) < 20 and ${AVG} > 0 then emit low()`,
  ],
  [
    "an action that waits for its cooldown",
    `rule r: if false = true then alarm\nrule page cooldown 7m: if ?n = count(reading() within 5m) then emit page(?n)`,
  ],
])("nextReport() is the very time of the first report, for %s", (_, rules) => {
  const { base, subject } = fed(rules);
  const saved = subject.save();
  const [first] = base.restoreSubject(saved).advance(START + 3600 * SECOND);
  for (const one of [subject, moved(subject, base)]) {
    expect(one.nextReport({ steps: 1e6 })).toBe(Date.parse(first.at));
    expect(one.nextReport({ steps: 1e6 })).toBeGreaterThan(one.nextDeadline() as number);
    expect(one.save()).toEqual(saved);
    expect(one.advance(START + 3600 * SECOND)[0]).toMatchObject({ at: first.at, emitted: first.emitted });
  }
});

test.each([
  ["for", `rule r: if ${AVG} < 60 for 30s then alarm`],
  ["until", `rule r: if ${AVG} > 60 until ${AVG} < 55 then alarm`],
])("with %s over an aggregate, it takes at most one stop to reach the report", (_, rules) => {
  const { subject } = fed(rules);
  const changes = [1, 2].flatMap(() => subject.advance(subject.nextReport({ steps: 1e6 }) ?? 0));
  expect(changes.length).toBeGreaterThan(0);
});

test("what no report depends on has no time, though it has deadlines", () => {
  const subject = compile(`
    input temperature: number expires 1m
    input open: boolean
    fact badge(holder: number) key holder expires 2m
    output alarm
    rule present: if ?n = count(badge()) then present = ?n
    rule busy: if present > 1 for 0s and temperature > 0 then busy
    rule alarm: if open then alarm
    rule page cooldown 30s: if open then emit page()`).createSubject("s");
  const assert = [1, 2].map((holder) => ({ fact: "badge", slots: { holder } }));
  subject.apply({ at: START, set: { temperature: 5, open: true }, assert: assert.slice(0, 1) });
  expect([subject.nextDeadline(), subject.nextReport()]).toEqual([START + 30 * SECOND, null]);
  expect(subject.lastExpiry()).toBe(START + 120 * SECOND);
});

test("the look-ahead ends at until, or when its steps are used up", () => {
  const { subject } = fed(`rule r: if ${AVG} > 200 then alarm`);
  expect(subject.nextReport({ steps: 1e6 })).toBeNull();
  expect(subject.nextReport({ until: START + 310_500 })).toBe(START + 311 * SECOND);
  const [near, far] = [50, 500].map((steps) => subject.nextReport({ steps }) as number);
  expect(near).toBeGreaterThan(subject.nextDeadline() as number);
  expect(far).toBeGreaterThan(near);
  expect(() => subject.nextReport({ steps: 0 })).toThrow('"steps" must be a number above 0');
  expect(() => subject.nextReport({ till: 5 } as never)).toThrow('unknown option "till"');
});

test("what a halt or a new version has left to do is done at the next deadline", () => {
  const rules = `${HEAD}rule r: if ${AVG} > 200 then alarm\n`;
  const event = { at: START, set: { limit: 1 }, assert: [{ fact: "reading", slots: { sensor: "a", value: 1 } }] };
  const halted = compile(`${rules}rule a: if limit = 1 then halt\nrule b: if limit = 1 then emit b()`).createSubject(
    "s",
  );
  halted.apply(event);
  expect(halted.nextReport()).toBe(START + 300 * SECOND);
  const plain = compile(rules).createSubject("s");
  plain.apply(event);
  expect(plain.nextReport()).toBeNull();
  expect(moved(plain, compile(`${rules}rule s: if limit = 1 then alarm`)).nextReport()).toBe(START + 300 * SECOND);
});

test.each([
  ["an attribute", "input top: number", { top: 95 }],
  ["a parameter", "parameter top: number = 95", {}],
])("an aggregate that reads %s is kept up, so the default steps reach far in a large window", (_, declared, set) => {
  const subject = compile(`
    event reading(value: number)
    ${declared}
    rule r: if count(reading(value > top) within 1h) > 5000 then alarm`).createSubject("s");
  for (let i = 0; i < 3600; i++)
    subject.apply({ at: START + i * SECOND, set, assert: [{ fact: "reading", slots: { value: 100 } }] });
  expect(subject.nextReport()).toBeGreaterThan((subject.clock as number) + 100 * SECOND);
});

test("such an aggregate follows the attribute as it changes, goes, and takes several values", () => {
  const subject = compile(`
    event reading(value: number)
    input top: number
    rule r: if ?n = count(reading(value > top) within 1h) then above = ?n`).createSubject("s");
  const above = (top: number | number[] | null | undefined, ...values: number[]) => {
    const assert = values.map((value) => ({ fact: "reading", slots: { value } }));
    subject.apply({ at: START, set: top === undefined ? {} : { top }, assert });
    return subject.outputs().map((fact) => "value" in fact && fact.value);
  };
  expect([
    above(2, 1, 3, 5),
    above(undefined, 7),
    above(4),
    above(null, 9),
    above(4),
    above([0, 6], 2),
    above(6),
  ]).toEqual([[2], [3], [2], [0], [3], [6], [2]]);
});
