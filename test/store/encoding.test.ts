import fc from "fast-check";
import { expect, test } from "vitest";
import { compile } from "../../shared/index.ts";
import { packColumns, unpackColumns } from "../../shared/service/store/encoding/columns.ts";
import { applyPatch, diff } from "../../shared/service/store/encoding/patch.ts";
import { diffSaved, patchSaved } from "../../shared/service/store/subjects/saved-patch.ts";
import { EVERY_FORM } from "../properties/generators/vocabulary.ts";
import { OPTIONS, outcomeOf } from "../properties/harness/restores.ts";
import { forScenarios, settings } from "../properties/harness/scenarios.ts";
import { seeded } from "../seeded.ts";

const asJson = <Value>(value: Value): Value => JSON.parse(JSON.stringify(value));
const repacked = <Value>(value: Value): Value => unpackColumns(packColumns(value));

const names = fc.constantFrom("a", "b", "list", "text", "all", "__proto__", "constructor", "0", "");
const numbers = fc.oneof(
  fc.integer({ min: -3, max: 3 }),
  fc.integer().map((whole) => whole / 100),
  fc.maxSafeInteger(),
  fc.double({ noNaN: true, noDefaultInfinity: true }),
);
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(numbers, fc.constantFrom(null, true, "list", "text", "\ud800"), fc.string({ maxLength: 40 })),
    fc.array(tie("json"), { maxLength: 5 }),
    fc.array(fc.tuple(names, tie("json")), { maxLength: 4 }).map(Object.fromEntries),
  ),
}));
const long = (item: fc.Arbitrary<unknown>) => fc.array(item, { maxLength: 400, size: "max" });

test("any JSON comes back from its columns, with its fields in order", () => {
  const rows = fc.record({ at: fc.integer(), pair: fc.tuple(numbers, fc.boolean()), slots: fc.record({ x: numbers }) });
  const values = fc.oneof(json, long(json), long(numbers), long(rows), long(fc.uuid()), long(fc.oneof(rows, json)));
  const property = fc.property(values, (value) => {
    expect(JSON.stringify(repacked({ value, again: value }))).toBe(JSON.stringify({ value, again: value }));
  });
  fc.assert(property, settings(150));
});

test("a patch turns any JSON into any other, and changes neither", () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(3), fc.array(json, { maxLength: 3 })), { maxLength: 60 });
  const edited = fc.tuple(long(json), edits).map(([list, all]) => {
    const copy = [...list];
    for (const [at, remove, items] of all) copy.splice(at % (copy.length + 1), remove, ...items);
    return [list, copy];
  });
  const texts = fc.tuple(fc.string({ minLength: 30 }), fc.nat(20), fc.string());
  const slid = texts.map(([text, drop, more]) => [text, text.slice(drop) + more]);
  const property = fc.property(fc.oneof(fc.tuple(json, json), edited, slid), (pair) => {
    const [before, after] = asJson(pair);
    const patch = diff(before, after);
    expect(applyPatch(asJson(before), patch && asJson(patch))).toEqual(after);
    expect([before, after]).toEqual(asJson(pair));
  });
  fc.assert(property, settings(200));
});

test("a snapshot and the patches since give the saved subject, for every form of the language", () => {
  const floors = { steps: 6, "with firings": 1, shared: 1 };
  forScenarios({ features: EVERY_FORM, runs: 60, floors }, ({ source, steps }, count) => {
    const subject = compile(source, OPTIONS).createSubject("s");
    let before = subject.save();
    const read = repacked(before);
    for (const step of steps) {
      if (outcomeOf(subject, step) === undefined) return;
      const after = subject.save({ reuse: before });
      patchSaved(read, repacked({ patch: diffSaved(before, after) }).patch);
      expect(read).toEqual(asJson(subject.save()));
      count("steps");
      count("with firings", after.fired !== undefined);
      count("shared", after.facts.filter((fact) => before.facts.includes(fact)).length);
      before = after;
    }
  });
});

const order = (id: number, total = 5) => ({ fact: "order", slots: { id, total } });
const support = (n: number) => ({ from: `m${n}`, add: [{ attribute: "busy", value: true, rule: "r" }], withdraw: [] });
const many = <Item>(make: (n: number) => Item) => Array.from({ length: 2000 }, (_, n) => make(n));

test.each([
  ["the oldest of many orders that have fired goes", [{ assert: many(order) }], { retract: [order(0)] }],
  ["an order in the middle is replaced", [{ assert: many(order) }], { assert: [order(700, 6)] }],
  ["one more subject supports a fact", many((n) => ({ support: support(n) })), { support: support(-1) }],
  ["a window moves", many((n) => ({ at: n * 1000, set: { celsius: n } })), { at: 2_000_000, set: { celsius: 1 } }],
])("a patch is short when %s", (_, events, event) => {
  const subject = compile(`
    fact order(id: number, total: number) key id
    event reading(celsius: number from "celsius")
    rule ship: if order(id = ?id) then emit ship(?id)
    rule r: if count(reading() within 30m) > 5000 then busy at "site"
    rule load: if busy then loaded`).createSubject("s");
  for (const one of events) subject.apply(one);
  const before = subject.save();
  subject.apply(event);
  expect(JSON.stringify(before).length).toBeGreaterThan(20_000);
  expect(JSON.stringify(diffSaved(before, subject.save())).length).toBeLessThan(400);
});

test("a day of noisy readings, one every 10 s, fits in 25 KB", () => {
  const random = seeded(1);
  const facts = Array.from({ length: 8640 }, (_, n) => {
    const at = 1_772_359_200_000 + n * 10_000 + random(100);
    return { fact: "reading", slots: { celsius: (1500 + random(1000)) / 100, time: at }, at };
  });
  expect(packColumns(facts).length).toBeLessThan(25_000);
  expect(repacked(facts)).toEqual(facts);
});
