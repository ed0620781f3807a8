import fc from "fast-check";
import { expect, test } from "vitest";
import { compile } from "../../shared/compile.ts";
import { moved } from "../engine/helpers.ts";
import { START } from "./generators/streams.ts";
import { expectAgreement, SUBJECT } from "./harness/agreement.ts";
import { forScenarios, settings } from "./harness/scenarios.ts";

test("conclusions over uneven and late streams agree with the reference", () => {
  const floors = { "late events": 0.6, "deadlines with news": 0.4, removed: 1.5 };
  forScenarios({ features: { time: true }, runs: 60, floors }, (scenario, count) => {
    expectAgreement(compile(scenario.source), scenario, count, { restore: true });
  });
});

test("the whole language over uneven and late streams agrees with the reference firing for firing", () => {
  const features = { time: true, actions: true, neurules: true, remote: true };
  const floors = { "late events": 0.6, "deadlines with news": 0.4, fired: 2 };
  forScenarios({ features, runs: 80, floors }, (scenario, count) => {
    expectAgreement(compile(scenario.source), scenario, count, { restore: true });
  });
});

const WINDOWS = compile(`
  event reading(value: number)
  fact badge(holder: number) key holder expires 20s
  input pulse: number expires 3s
  rule recent: if ?n = count(reading() within 4s) then recent = ?n
  rule total: if ?n = sum(?v over reading(?v) within 10s) then total = ?n
  rule peak: if ?n = max(?v over reading(?v)) then peak = ?n
  rule pair: if reading(?v) within 2s and badge(?v) then emit pair(?v)
  rule busy cooldown 5s: if recent > 2 for 1s then emit busy()
`);

const arrivals = (length: number) =>
  fc.array(
    fc.record({
      gap: fc.constantFrom(0, 1, 499, 500, 1000, 4000),
      delay: fc.constantFrom(0, 0, 0, 1, 3999, 4000, 10_000, 60_000),
    }),
    { minLength: length, maxLength: length },
  );

test("an expired event never counts, however late it comes", () => {
  let expired = 0;
  const property = fc.property(fc.noBias(arrivals(40)), (stream) => {
    let subject = WINDOWS.createSubject(SUBJECT);
    let now = START;
    let clock = 0;
    const readings: { at: number; value: number }[] = [];
    for (const [value, { gap, delay }] of stream.entries()) {
      now += gap;
      const at = now - delay;
      clock = Math.max(clock, at);
      readings.push({ at, value });
      subject.apply({ at, assert: [{ fact: "reading", slots: { value } }] });
      if (value % 7 === 0) subject = moved(subject, WINDOWS);

      const within = (duration: number) => readings.filter((one) => clock - one.at < duration).map((one) => one.value);
      expired += readings.length - within(10_000).length;
      const attributes = subject.facts().flatMap((fact) => ("attribute" in fact ? [[fact.attribute, fact.value]] : []));
      expect(attributes.sort()).toEqual([
        ["peak", Math.max(...within(10_000))],
        ["recent", within(4000).length],
        ["total", within(10_000).reduce((sum, one) => sum + one, 0)],
      ]);
    }
  });
  fc.assert(property, settings(30));
  expect(expired).toBeGreaterThan(1000);
});

test("a subject's state does not grow past its windows", () => {
  const [lap] = fc.sample(fc.noBias(arrivals(200)), { ...settings(1), numRuns: 1 });
  const subject = WINDOWS.createSubject(SUBJECT);
  let now = START * 1000;
  // Every value is new, so nothing that is kept for each value or each key can level off.
  let value = 100_000;
  const sizes = Array.from({ length: 20 }, () => {
    for (const { gap, delay } of lap) {
      now += gap;
      value += 1;
      const assert = [
        { fact: "reading", slots: { value } },
        { fact: "badge", slots: { holder: value } },
      ];
      const retract = value % 5 === 0 ? [{ fact: "badge", slots: { holder: value - 1 } }] : [];
      subject.apply({ at: now - delay, set: { pulse: value }, assert, retract });
    }
    return { facts: subject.factCount, memory: subject.approximateBytes, saved: JSON.stringify(subject.save()).length };
  });
  const [early, last] = [sizes[1], sizes[19]];
  expect(early.facts).toBeGreaterThan(4);
  expect(last.facts).toBe(early.facts);
  // Rows are freed and used again, so its peaks are compared.
  const peak = (laps: typeof sizes) => Math.max(...laps.map(({ memory }) => memory));
  expect(peak(sizes.slice(10))).toBeLessThan(peak(sizes.slice(0, 10)) * 1.25);
  expect(last.saved).toBeLessThan(early.saved * 1.25);
});

test("a subject remembers only its latest removed keys", () => {
  const base = compile("fact order(id: number) key id");
  const order = (id: number) => [{ fact: "order", slots: { id } }];
  const first = base.createSubject(SUBJECT);
  for (let id = 1; id <= 1000; id++) first.apply({ at: START + id, retract: order(id) });
  expect(first.save().removed).toHaveLength(256);
  for (const subject of [moved(first, base), first]) {
    subject.apply({ at: START, assert: [...order(744), ...order(745), ...order(1000)] });
    expect(subject.facts()).toEqual(order(744));
  }
});
