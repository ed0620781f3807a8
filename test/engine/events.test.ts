import { expect, it } from "vitest";
import { check, compile, load, Network } from "../../shared/index.ts";
import { shown } from "./helpers.ts";

const base = compile(`input rpm: number from "motor.rpm" input kind: string in ["L", "M"] fact part(id: number)
  rule fast: if rpm > 10 and kind = "L" and part(1) then fast`);

it.each([
  [null, "event: must be an object"],
  [{ rpm: 1 }, "attributes go inside set"],
  [{ id: 7 }, "id: must be a string"],
  [{ at: "2026-02-30" }, 'at: "2026-02-30" is not a time'],
  [{ set: [] }, "set: must be an object"],
  [{ set: { motor: { rpm: "quick" } } }, 'set.motor.rpm: expected a number, got "quick"'],
  [{ set: { kind: "X" } }, 'set.kind: expected one of "L", "M", got "X"'],
  [{ assert: [{ fact: "prat", slots: {} }] }, 'assert[0].fact: the rule base has no fact "prat"'],
  [{ assert: [{ fact: "part", slots: {} }] }, "assert[0].slots.id: is missing"],
  [{ retract: [{ fact: "part", slots: { di: 1 } }] }, 'retract[0].slots.di: is not a slot of "part"'],
])("the event %j is refused with its place, and changes nothing", (event, message) => {
  const subject = base.createSubject("s");
  expect(() => base.checkEvent(event)).toThrow(message);
  expect(() => subject.apply(event as never)).toThrow(message);
  expect(subject.facts()).toEqual([]);
});

it.each([
  ["set: expected a plain object, got Map", { set: new Map([["kind", "L"]]) }],
  ["set: expected a plain object, got Set", { set: new Set(["kind"]) }],
  ["set: expected a plain object, got WeakMap", { set: new WeakMap() }],
  ["set: expected a plain object, got Uint8Array", { set: new Uint8Array(2) }],
  ["set: expected a plain object, got URLSearchParams", { set: new URLSearchParams("kind=L") }],
  ["set.motor: expected a plain object, got Map", { set: { motor: new Map([["rpm", 20]]) } }],
  ["event: expected a plain object, got Map", new Map([["set", { kind: "L" }]])],
  ["retract[0].slots: expected a plain object, got Map", { retract: [{ fact: "part", slots: new Map([["id", 2]]) }] }],
])("a collection is not taken for an empty object: %s", (message, event) => {
  const subject = base.createSubject("s");
  subject.apply({ assert: [{ fact: "part", slots: { id: 1 } }] });
  expect(() => subject.apply(event as never)).toThrow(expect.objectContaining({ code: "bad-event", message }));
  expect(subject.facts()).toEqual([{ fact: "part", slots: { id: 1 } }]);
});

it("an instance of a class is read by its fields, and a collection that no input reads is passed over", () => {
  class Reading {
    kind = "L";
    tags = new Set(["new"]);
  }
  const subject = base.createSubject("s");
  subject.apply({ set: new Reading() as never });
  expect(subject.facts()).toEqual([{ attribute: "kind", value: "L" }]);
});

it("null stands for no options", () => {
  const rules = "input a input unused rule r: if a then b";
  expect(check(rules, null)).toMatchObject([{ code: "unused-input" }]);
  const loaded = load(compile(rules, null).artifact(), null);
  expect(shown(loaded.createSubject("s").apply({ set: { a: true } }, null as never)[0].added)).toEqual(["b"]);
  expect(new Network(loaded, null).base).toBe(loaded);
  expect(compile(rules, { limits: null as never }).limits).toEqual(loaded.limits);
});

it("names that objects inherit are ordinary names", () => {
  const subject = compile(`input __proto__: number fact constructor(__proto__: number)
    rule toString: if ?__proto__ = __proto__ then make constructor(?__proto__) and emit e(__proto__ = 2)`).createSubject(
    "s",
  );
  const [change] = subject.apply(JSON.parse('{"set": {"__proto__": 1}}'));
  expect(JSON.stringify([change.added[0], change.emitted[0].fields])).toBe(
    '[{"fact":"constructor","slots":{"__proto__":1},"rule":"toString"},{"__proto__":2}]',
  );
});

it("a supposition answers a goal and is not stored", () => {
  const subject = base.createSubject("s");
  subject.apply({ set: { rpm: 5, kind: "L" }, assert: [{ fact: "part", slots: { id: 1 } }] });
  expect(subject.ask("fast", { set: { rpm: 20 } }).status).toBe("proved");
  expect(subject.ask("fast").status).toBe("refuted");
  subject.apply({ set: { rpm: 30 } });
  expect(subject.ask("fast").status).toBe("proved");
});

it("rules may come as bytes in UTF-16", () => {
  const subject = compile(Buffer.from("\ufeffrule r: if x then y", "utf16le")).createSubject("s");
  expect(shown(subject.apply({ set: { x: true } })[0].added)).toEqual(["y"]);
});

it("a misspelt option is refused, and check gives errors as data", () => {
  expect(() => compile("", { limit: {} } as never)).toThrow('did you mean "limits"?');
  expect(check("input a rule r: if b then c", { file: "x.rules" })).toMatchObject([
    { severity: "error", file: "x.rules", line: 1 },
  ]);
});

it("a Date is a time, and an invalid one is refused", () => {
  expect(base.createSubject("s").apply({ at: new Date(1000) })[0].at).toBe("1970-01-01T00:00:01.000Z");
  expect(() => base.createSubject("s").advance(new Date(Number.NaN))).toThrow("is not a time");
});

it("a misspelt option of a run is refused", () => {
  expect(() => base.createSubject("s").apply({}, { maxfirings: 1 } as never)).toThrow('unknown option "maxfirings"');
});

it("compile hands over the warnings that check gives", () => {
  const rules = "input a input unused rule r: if a then b";
  const warnings: unknown[] = [];
  compile(rules, { onWarning: (warning) => warnings.push(warning) });
  expect(warnings).toMatchObject([{ code: "unused-input" }]);
  expect(warnings).toEqual(check(rules));
});

it("leaves previous values, latches, pauses and the time of an array as they were when an event is refused", () => {
  const subject = compile(`
    input level: number
    fact line(n: number) from "lines[*]"
    rule rise: then rise = level - previous(level)
    rule low: if level < 10 until level > 15 then low
    rule page cooldown 1h per ?n: if line(n = ?n) then emit page(?n)
  `).createSubject("s");
  subject.apply({ at: 1000, set: { level: 8 } });
  subject.apply({ at: 2000, set: { level: 12 } });
  const before = subject.save().internal;
  const accept = () => {
    throw new Error("refused");
  };
  expect(() => subject.apply({ at: 9000, set: { level: 20, lines: [{ n: 1 }] } }, { accept })).toThrow("refused");
  expect(subject.save().internal).toEqual(before);
  const [change] = subject.apply({ at: 3000, set: { lines: [{ n: 1 }] } });
  expect([change.removed, change.emitted.length]).toEqual([[], 1]);
});
