import { describe, expect, test } from "vitest";
import { type Change, compile, type Event } from "../../shared/index.ts";

const RULES = `
  input t: number
  input beat: boolean expires 2m
  input line: string from "meta.line"
  fact job(id: number, stage: string) key id
  event sample(probe: string from "probe", celsius: number from "celsius")
  event flow(probe: string from "probe", litres: number from "litres") expires 1h
  event stop(line: string from "meta.line", why: string from "meta.why") expires 1h
  rule hot: if t > 5 and beat and known(line) and job() and sample() within 1m and flow() within 1m then hot
  rule stops: if stop() within 1m or count(stop()) > 3 then stopping`;
const NOW = Date.parse("2026-03-01T10:00:00Z");
const job = (slots: Record<string, string | number>) => [{ fact: "job", slots }];

function noticesOf(earlier: Event, event: Event) {
  const subject = compile(RULES).createSubject("s");
  subject.apply({ at: NOW, ...earlier });
  return (subject.apply(event).at(-1) as Change).notices;
}

describe("a late event", () => {
  const at = NOW - 600_000;
  const made = { assert: job({ id: 1, stage: "new" }) };
  test.each<[string, Event, Event, RegExp]>([
    ["a value older than the one held", { set: { t: 1 } }, { set: { t: 2 } }, /"t" dated .* a later one/],
    ["a value older than an unset", { set: { t: null } }, { set: { t: 2 } }, /"t" dated .* removed later/],
    ["an expired value", {}, { set: { beat: true } }, /"beat" dated .* expired/],
    ["an older fact of the same key", made, { assert: job({ id: 1, stage: "old" }) }, /"job" with the key 1/],
    ["a fact that was retracted later", { retract: job({ id: 1 }) }, made, /"job" with the key 1 .* removed later/],
    ["a retraction older than its fact", made, { retract: job({ id: 1 }) }, /retraction of "job"/],
    ["a reading that its window has passed", {}, { set: { probe: "a", celsius: 1 } }, /"sample" dated .* expired/],
    ["a kept reading outside every window", {}, { set: { probe: "a", litres: 1 } }, /"flow" .* outside every window/],
  ])("has a notice for %s, with both times", (_, earlier, event, words) => {
    const notices = noticesOf(earlier, { at, ...event });
    expect(notices).toEqual([{ code: "late-event", message: expect.stringMatching(words) }]);
    expect(notices?.[0].message).toMatch(/09:50:00.*10:00:00/);
  });

  test.each<[string, Event]>([
    ["the first value of an attribute", { at, set: { t: 2 } }],
    ["an unset of an attribute that expires", { at, set: { beat: null } }],
    ["a reading that is still in its window", { at: NOW - 1000, set: { probe: "a", celsius: 1 } }],
    ["a reading that a rule counts with no window", { at, set: { meta: { line: "a", why: "jam" } } }],
  ])("has no notice for %s", (_, event) => {
    expect(noticesOf({}, event)).toBeUndefined();
  });

  test("has one notice however many of its parts were ignored", () => {
    const assert = Array.from({ length: 9 }, (_, id) => job({ id, stage: "new" })[0]);
    expect(noticesOf({ assert }, { at, assert })).toEqual([
      { code: "late-event", message: expect.stringMatching(/and 4 more$/) },
    ]);
  });
});

test.each<[string, Record<string, unknown>, string?, RegExp?]>([
  ["lacks a slot", { t: 1, celsius: 4 }, "partial-record", /no "sample" .* has "celsius" but lacks "probe"/],
  ["has null for a slot", { celsius: 4, probe: null }, "partial-record", /lacks "probe"/],
  ["lacks a nested slot", { meta: { why: "jam" } }, "partial-record", /lacks "meta.line"/],
  ["has only a field that two facts share", { probe: "a" }, "partial-record", /"sample".*"flow"/],
  ["feeds nothing", { tmp: 1, Line: "a" }, "unfed", /"tmp" and "Line"/],
  ["feeds one of two facts that share a field", { probe: "a", celsius: 4 }],
  ["feeds an attribute that shares its field with a fact", { meta: { line: "a" } }],
  ["has fields to spare", { t: 1, extra: 2 }],
  ["is empty", {}],
])("a record that %s has the notice it calls for, or none", (_, set, code, words) => {
  expect(noticesOf({}, { set })).toEqual(code && [{ code, message: expect.stringMatching(words as RegExp) }]);
});

test("a time in seconds has a notice and is not converted", () => {
  const [change] = compile(RULES)
    .createSubject("s")
    .apply({ at: NOW / 1000, set: { t: 1 } });
  expect(change.at).toMatch(/^1970-01-21/);
  expect(change.notices).toEqual([{ code: "time-in-seconds", message: expect.stringContaining("2026-03-01T10:00") }]);
  const both = noticesOf({ set: { t: 1 } }, { at: NOW / 1000, set: { t: 2 } });
  expect(both?.map(({ code }) => code)).toEqual(["time-in-seconds", "late-event"]);
});

test.each([0, 1000, 60_000, 86_400_000, NOW, "1970-01-21T12:00:00Z"])("the time %s has no notice", (at) => {
  expect(compile(RULES).createSubject("s").apply({ at })[0]).not.toHaveProperty("notices");
});

describe("the time slot of an asserted event", () => {
  const sample = (time: string | number) => [{ fact: "sample", slots: { probe: "a", celsius: 1, time } }];

  test("has a notice if it is far ahead of the clock, which it does not move", () => {
    expect(noticesOf({}, { assert: sample("2062-03-01") })).toEqual([
      { code: "future-time", message: expect.stringMatching(/"sample", 2062-03-01.*every window.*2026-03-01T10:00/) },
    ]);
  });

  test("has a notice if a window reads it and the subject has no clock", () => {
    expect(noticesOf({ at: undefined }, { assert: sample(NOW) })).toEqual([
      { code: "future-time", message: expect.stringContaining('give the time in "at"') },
    ]);
  });

  test("has a notice if it is in seconds", () => {
    expect(noticesOf({}, { assert: sample(NOW / 1000) })?.map(({ code }) => code)).toEqual([
      "time-in-seconds",
      "late-event",
    ]);
  });

  test("has none if it is close to the clock, and a fact's number is no time", () => {
    expect(noticesOf({}, { assert: sample(NOW + 60_000) })).toBeUndefined();
    expect(noticesOf({}, { at: NOW + 3_600_000, assert: sample(NOW + 3_600_000) })).toBeUndefined();
    expect(noticesOf({}, { set: { probe: "a", celsius: 2 * NOW } })).toBeUndefined();
    expect(noticesOf({}, { assert: job({ id: NOW / 1000, stage: "new", time: NOW / 1000 }) })).toBeUndefined();
  });
});

test("readings that take a short cut have the same notices, and accept sees them", () => {
  const subject = compile("input t: number rule hot: if t > 5 then hot").createSubject("s");
  const seen: unknown[] = [];
  const accept = ([{ notices }]: Change[]) => seen.push(notices?.map(({ code }) => code));
  const events = [{ set: { x: 1 } }, { at: 2, set: { t: 1 } }, { set: { x: 1 } }, { at: 9, set: { t: 2 } }];
  for (const event of [...events, { at: 5, set: { t: 3 } }, { at: 2e9, set: { t: 9 } }])
    subject.apply(event, { accept });
  expect(seen).toEqual([["unfed"], undefined, ["unfed"], undefined, ["late-event"], ["time-in-seconds"]]);
});

test.each([
  ["rule r: if now() > x then late", ["no-time"]],
  ['input x rule r: if x > 0 and during("Mon") then emit open()', ["no-time"]],
  ["rule r: if x > 0 then today = day(now())", ["no-time"]],
  ["rule r: if x > 0 for x then lasting", undefined],
  ["machine m starts a: from a to b after x", undefined],
])("an event with no time, under %s, gets the notices %s until the subject has one", (rules, codes) => {
  const subject = compile(rules).createSubject("s");
  const codesOf = (event: Event) =>
    subject
      .apply(event)
      .at(-1)
      ?.notices?.map(({ code }) => code);
  expect(codesOf({ set: { x: 1 } })).toEqual(codes);
  subject.advance(NOW);
  expect(codesOf({ set: { x: 2 } })).toBeUndefined();
});
