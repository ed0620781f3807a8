import { expect, test } from "vitest";
import { compile, type Event, Network } from "../../../shared/index.ts";
import { moved, thrown } from "../helpers.ts";

function slotsAfter(rules: string, ...events: Event[]) {
  const base = compile(rules);
  const subject = base.createSubject("s");
  for (const event of events) subject.apply(event);
  expect(moved(subject, base).facts()).toEqual(subject.facts());
  return subject.facts().map((fact) => ("slots" in fact ? fact.slots : fact.value));
}

test.each<[string, string, Record<string, unknown>, object[]]>([
  [
    "an array with no [*]",
    'f(a) from "x"',
    { x: [{ a: 1 }, { a: 1 }] },
    [
      { a: 1, index: 0 },
      { a: 1, index: 1 },
    ],
  ],
  ["one object", 'f(a) from "x"', { x: { a: 1 } }, [{ a: 1, index: 0 }]],
  ["the record itself", 'f(a, b) key a from "$"', { a: 1, b: 2 }, [{ a: 1, b: 2 }]],
  ["a pair read by position", 'f(a from "@[0]", b from "@[1]") key a from "x"', { x: [1, 2] }, [{ a: 1, b: 2 }]],
  ["scalars for a lone slot", 'f(a) from "x[*]"', { x: ["p"] }, [{ a: "p", index: 0 }]],
  [
    "nested arrays",
    'f(a) from "x[*].y[*]"',
    { x: [{ y: [{ a: 1 }] }, { y: [{ a: 2 }] }] },
    [
      { a: 1, index: 0 },
      { a: 2, index: 1 },
    ],
  ],
  [
    "an array in a string",
    'f(a, b from "$.id") key a from "m.x[*]"',
    { id: 7, m: '{"x": [{"a": 1}]}' },
    [{ a: 1, b: 7 }],
  ],
  ["an element that is null", 'f(a optional) from "x[*]"', { x: [null, {}] }, [{ index: 1 }]],
  ["an empty optional number", 'f(a, b: number optional) key a from "x[*]"', { x: [{ a: 1, b: "" }] }, [{ a: 1 }]],
  ["an optional slot with no from", 'f(a from "p", b optional)', { p: 1, b: 2 }, [{ a: 1, b: 2 }]],
  ["a record with none of the optional slots", 'f(a optional from "p")', { q: 1 }, []],
])("facts are read from %s", (_, declaration, payload, slots) => {
  expect(slotsAfter(`fact ${declaration}`, { payload })).toEqual(slots);
});

test("an asserted fact may leave out an optional slot, and null in a retraction fits only such a fact", () => {
  const rules = "fact f(a: number, note: string optional)";
  const assert = [{ a: 1 }, { a: 1, note: "x" }, { a: 2, note: null }].map((slots) => ({ fact: "f", slots })) as never;
  const retracting = (slots: object) => ({ retract: [{ fact: "f", slots }] }) as Event;
  expect(slotsAfter(rules, { assert })).toEqual([{ a: 1 }, { a: 1, note: "x" }, { a: 2 }]);
  expect(slotsAfter(rules, { assert }, retracting({ a: 1 }))).toEqual([{ a: 2 }]);
  expect(slotsAfter(rules, { assert }, retracting({ note: null }))).toEqual([{ a: 1, note: "x" }]);
});

const NOON = Date.parse("2026-03-01T12:00:00Z");

test.each([
  ["2026-03-01T13:00:00+01:00", NOON],
  ["2026-03-01 12:00", NOON],
  ["2026-03-01", NOON - 12 * 3_600_000],
  [NOON / 1000, NOON],
  [`${NOON / 1000}`, NOON],
  [NOON, NOON],
  [NOON * 1000, NOON],
  [new Date(NOON), NOON],
  ["1970-01-02", 86_400_000],
])("the time %j is the same in a set, a payload and an asserted fact, and after a restore", (t, expected) => {
  const rules = "input t: time fact f(t: time)";
  const assert = [{ fact: "f", slots: { t } }] as never;
  expect(slotsAfter(rules, { set: { t }, assert })).toEqual([expected, { t: expected }]);
  expect(slotsAfter(rules, { payload: { t } })).toEqual([expected]);
});

test.each<[unknown, string]>([
  [{ payload: [] }, "payload: must be an object"],
  [{ payload: {}, set: {} }, 'payload: stands in place of "set"'],
  [{ payload: { orders: 5 } }, "payload.orders: expected an array, got 5"],
  [
    { payload: { orders: [{}, { lines: [{ n: 1 }, { n: {} }] }] } },
    "payload.orders[1].lines[1].n: expected a number, got an object",
  ],
  [{ set: { orders: [{ lines: [{ n: "1,234" }] }] } }, 'set.orders[0].lines[0].n: expected a number, got "1,234"'],
  [{ payload: { orders: new Map() } }, "payload.orders: expected a plain object, got Map"],
  [{ payload: { kinds: ["a", "z"] } }, 'payload.kinds[1]: expected one of "a", got "z"'],
  [{ payload: { due: "2026-02-30" } }, "payload.due: expected a time"],
  [{ payload: { orders: [{ lines: Array(4).fill({ n: 1 }) }] } }, 'more than 3 elements in an array (limit "facts")'],
])("the event %j is rejected with its place", (event, message) => {
  const rules = 'input kind in ["a"] from "kinds[*]" input due: time fact line(n: number) from "orders[*].lines[*]"';
  expect(thrown(() => compile(rules, { limits: { facts: 3 } }).checkEvent(event)).message).toContain(message);
});

test("a notice names each element that lacks a slot, and an empty array gets none", () => {
  const subject = compile('event e(a, b) from "x[*]"').createSubject("s");
  expect(subject.apply({ payload: { x: [{ a: 1, b: 1 }, { a: 1 }] } })[0].notices).toEqual([
    { code: "partial-record", message: 'no "e" was made of payload.x[1], which lacks "b"' },
  ]);
  expect(subject.apply({ payload: { x: [] } })[0].notices).toBeUndefined();
});

test("a network drops a repeated payload, keeps no id of a rejected one, and drops a repeated set if asked", () => {
  const base = compile("input n: number");
  const types = (network: Network, ...events: [string, Event][]) =>
    events.map(([subject, event]) => network.apply(subject, event)[0]?.type);
  const [good, bad, set] = [{ payload: { n: 1 } }, { payload: { n: "x" } }, { set: { n: 1 } }].map((event) => ({
    id: "1",
    ...event,
  }));
  expect(types(new Network(base), ["a", bad], ["a", good], ["a", good], ["b", good])).toEqual([
    "rejected",
    "change",
    undefined,
    "change",
  ]);
  expect(types(new Network(base), ["a", set], ["a", set])).toEqual(["change", "change"]);
  expect(types(new Network(base, { dropRepeats: true }), ["a", set], ["a", set])).toEqual(["change", undefined]);
});

test("a notice names each element whose key a later one has, beside the notice of those that lack a slot", () => {
  const subject = compile('fact f(a: number, b, c optional) key a, b from "x[*].y[*]"').createSubject("s");
  const x = [{ y: [{ a: 1, b: "p", c: 1 }, { a: 1, b: "q" }, { b: "p" }] }, { y: [{ a: "1", b: "p" }] }];
  expect(subject.apply({ payload: { x } })[0].notices).toEqual([
    { code: "partial-record", message: 'no "f" was made of payload.x[0].y[2], which lacks "a"' },
    {
      code: "duplicate-key",
      message: 'no "f" was made of payload.x[0].y[0], because payload.x[1].y[0] has the same key, 1 and "p"',
    },
  ]);
});

test.each([
  ['fact f(a) from "x[*]"', { x: [1, 2, 3, 4, 5, 6] }, "payload.x[*]: more than 5 elements in an array"],
  ['event f(a) from "x[*]"', { x: "[1, 2, 3, 4, 5, 6]" }, "payload.x[*]: more than 5 elements in an array"],
  ['fact f(a) from "x[*]" fact g(a) from "x[*]"', { x: [1, 2, 3] }, "more than 5 facts in one subject"],
  ['input a from "x[*]"', { x: [1, 2, 3, 4, 5, 6] }, "more than 5 facts in one subject"],
])("under %s, %j is past the limit and leaves the subject as it was", (rules, payload, message) => {
  const subject = compile(rules, { limits: { facts: 5 } }).createSubject("s");
  subject.apply({ payload: { x: [0] } });
  const before = subject.facts();
  expect(thrown(() => subject.apply({ payload })).message).toBe(`${message} (limit "facts")`);
  expect(subject.facts()).toEqual(before);
});

test("the facts that an array replaces do not count towards the limit", () => {
  const subject = compile('fact f(a) from "x[*]"', { limits: { facts: 5 } }).createSubject("s");
  for (const first of [1, 5]) subject.apply({ payload: { x: [first, first + 1, first + 2, first + 3] } });
  expect(subject.facts().map((fact) => "slots" in fact && fact.slots.a)).toEqual([5, 6, 7, 8]);
});

test("text that a path cannot go into gets a notice if it was meant as JSON, and an error if it should be an array", () => {
  const subject = compile('input n from "a.m.n" fact f(p, q optional) from "x[*]"').createSubject("s");
  const noticesOf = (payload: Record<string, unknown>) => subject.apply({ payload })[0].notices;
  expect(noticesOf({ a: { m: "{'n': 1}" }, x: [] })).toEqual([
    { code: "bad-json", message: `nothing was read from inside payload.a.m, because "{'n': 1}" is not valid JSON` },
  ]);
  expect(noticesOf({ x: ['{"p": 1'] }).map(({ code }) => code)).toEqual(["bad-json", "partial-record"]);
  for (const m of ["[INFO] started", "[12:00] started", "plain"])
    expect(noticesOf({ a: { m }, x: [] })).toBeUndefined();
  expect(thrown(() => noticesOf({ x: "['a']" })).message).toBe(
    `payload.x: expected an array, got "['a']", which is not valid JSON`,
  );
});
