import { describe, expect, it } from "vitest";
import { compile } from "../../../shared/index.ts";
import { moved, shown } from "../helpers.ts";
import { fact, History } from "./history.ts";

const orders = (slots: string, key = "key id") => `fact order(${slots}) ${key} rule any: if order() then busy`;
const FIRST = orders("id: number, total: number");
const order = (id: number, total: number) => fact("order", { id, total });
const ordersOf = ({ facts }: History) => facts.filter((one) => one.startsWith("order"));

describe.each([
  ["lacks a slot", orders("id: number")],
  ["has another slot", orders("id: number, total: number, weight: number")],
  ["renames a slot", orders("id: number, amount: number")],
  ["types a slot otherwise", orders("id: string, total: boolean")],
  ["lacks a slot and the key", orders("id: number", "")],
])("after a version that %s", (_, second) => {
  it("a fact is back whole, unless it was retracted meanwhile", () => {
    const history = new History(FIRST, { assert: [order(1, 500), order(2, 700)] });
    history.deploy(second, { retract: [fact("order", { id: 2 })] });
    history.deploy(FIRST);
    expect(ordersOf(history)).toEqual(["order(id = 1, total = 500)"]);
  });
});

it("a slot that events go on giving to a version that lacks it is there after the rollback", () => {
  const history = new History(FIRST, { assert: [order(1, 500)] });
  history.deploy(orders("id: number"), { assert: [order(1, 600), order(2, 700)] });
  expect(ordersOf(history)).toEqual(["order(id = 1)", "order(id = 2)"]);
  history.deploy(FIRST);
  expect(ordersOf(history)).toEqual(["order(id = 1, total = 600)", "order(id = 2, total = 700)"]);
});

it("a fact comes back whole through three versions that each lack something of it", () => {
  const history = new History(FIRST, { assert: [order(1, 500)] });
  for (const source of [orders("id: number"), orders("total: string", ""), "rule r: if x then y", FIRST])
    history.deploy(source);
  expect(ordersOf(history)).toEqual(["order(id = 1, total = 500)"]);
});

describe("a type of fact that is renamed", () => {
  const named = (...names: string[]) =>
    `${names.map((name) => `fact ${name}(id: number, total: number) key id`).join(" ")} rule r: if x then y`;

  function afterRetracting(name: string, first: string, ...later: string[]): string[] {
    const history = new History(first, { assert: [order(1, 500), order(2, 700)] });
    for (const source of later) history.deploy(source);
    history.send({ retract: [fact(name, { id: 2 })] });
    history.deploy(first);
    return ordersOf(history);
  }

  it.each([
    ["once", [named("sale")]],
    ["twice", [named("purchase"), named("sale")]],
  ])("%s has its facts back after the rollback, but for those retracted under the new name", (_, later) => {
    expect(afterRetracting("sale", named("order"), ...later)).toEqual(["order(id = 1, total = 500)"]);
  });

  const many = Array.from({ length: 99 }, (_, i) => `fact filler_${i}(some_slot: number)`).join(" ");

  it.each([
    ["was there before", named("order", "refund"), named("refund")],
    [
      "was there before, among more than a subject notes",
      `${named("order")} ${many} fact refund(id: number, total: number) key id`,
      named("refund"),
    ],
    ["is one of two new ones", named("order"), named("sale", "refund")],
    ["has other slots", named("order"), "fact refund(id: number) key id rule r: if x then y"],
  ])("is not confused with a type that %s", (_, first, second) => {
    expect(afterRetracting("refund", first, second)).toHaveLength(2);
  });
});

describe("a key", () => {
  const KEYLESS = orders("id: number, total: number", "");

  it.each([
    ["is added", KEYLESS, FIRST],
    ["is another", orders("id: number, total: number", "key total"), FIRST],
  ])("that %s hides what it replaces or finds late only until the rollback", (_, first, second) => {
    const history = new History(first, { at: 10, assert: [order(1, 1), order(1, 2)] });
    history.deploy(second, { at: 20, assert: [order(1, 3)] });
    history.send({ at: 15, assert: [order(1, 4)] });
    expect(ordersOf(history)).toEqual(["order(id = 1, total = 3)"]);
    history.deploy(first);
    expect(ordersOf(history)).toEqual([1, 2, 3, 4].map((total) => `order(id = 1, total = ${total})`));
  });

  it("that is removed still decides which fact holds after the rollback", () => {
    const history = new History(FIRST, { assert: [order(1, 1)] });
    history.deploy(KEYLESS, { assert: [order(1, 2)] });
    history.send({ retract: [order(1, 2)] });
    expect(ordersOf(history)).toEqual(["order(id = 1, total = 1)"]);
    history.deploy(FIRST);
    expect(ordersOf(history)).toEqual([]);
  });

  it("keeps a late fact out after a retraction, under both versions that have it", () => {
    const history = new History(FIRST, { at: 10, assert: [order(1, 1)] });
    history.deploy(orders("id: number"), { at: 20, retract: [fact("order", { id: 1 })] });
    history.send({ at: 15, assert: [order(1, 2)] });
    history.deploy(FIRST);
    expect(ordersOf(history)).toEqual([]);
  });
});

it.each([
  ["an event", "event scan(n: number) expires 1h", "fact scan(n: number)", 0],
  ["a fact", "fact scan(n: number)", "event scan(n: number) expires 1h", 1],
])("a retraction dated before %s counts as the first version would have had it", (_, first, second, left) => {
  const rule = " rule count: then scans = count(scan())";
  const history = new History(first + rule, { at: 20, assert: [fact("scan", { n: 1 })] });
  history.deploy(second + rule, { at: 10, retract: [fact("scan", { n: 1 })] });
  history.deploy(first + rule);
  expect(history.facts).toContain(`scans = ${left}`);
});

it("an input that a version lacks follows the events meanwhile, so that no old value comes back", () => {
  const first = 'input t: number from "probe.t" input door: string rule hot: if t > 80 and known(door) then hot';
  const history = new History(first, { set: { probe: { t: 90 }, door: "shut" } });
  history.deploy("input other: number rule r: if other > 0 then y", { set: { probe: { t: 20 }, door: null } });
  history.deploy(first);
  expect(history.facts).toEqual(["t = 20"]);
});

it("`unmapped` lists what is kept and does not hold", () => {
  const history = new History(FIRST, { assert: [order(1, 500)] });
  expect(history.subject.unmapped()).toEqual([]);
  history.deploy(orders("id: number, amount: number"));
  expect([history.facts, shown(history.subject.unmapped())]).toEqual([[], ["order(id = 1, total = 500)"]]);
});

describe("what a device concludes at its site", () => {
  const site = (name: string, slots: string, values: string) =>
    compile(`input c: number fact ${name}(${slots})
      rule report: if c > 80 then ${name}(${values}) at "site"
      rule alarm: if count(${name}()) >= 1 then alarm`);
  const first = site("warm", "id: string", "subject()");

  describe.each([
    ["its type is renamed", site("hot", "id: string", "subject()")],
    ["its slot is renamed", site("warm", "name: string", "subject()")],
    ["it gains a slot", site("warm", "id: string, level: number", "subject(), 1")],
    ["it loses its slot", site("warm", "", "")],
  ])("when %s", (_, second) => {
    function run(readings: number[]): string[] {
      let [device, there] = ["device", "site"].map((id) => first.createSubject(id));
      for (const [i, base] of [first, second, second, first].entries()) {
        [device, there] = [device, there].map((subject) => base.restoreSubject(subject.save()));
        for (const { event } of device.apply({ set: { c: readings[i] } })[0].sent) there.apply(event);
      }
      return shown(there.facts());
    }

    it("is gone after the rollback if the device cooled meanwhile, and is there once if it did not", () => {
      expect(run([90, 90, 20, 20])).toEqual([]);
      expect(run([90, 90, 90, 90])).toEqual(["alarm", 'warm(id = "device")']);
    });
  });
});

it.each([
  ["gives it a key", "fact job(id: number, line: number) key line"],
  ["lacks the slot that tells it from another", "fact job(line: number)"],
  ["lacks its type", "fact other(id: number)"],
])("a fact is as recent as it was after a rollback from a version that %s", (_, later) => {
  const first = compile(`fact job(id: number, line: number) fact rush(id: number) input go: boolean
    rule next: if go and (job(id = ?id) or rush(?id)) then emit start(?id)`);
  const job = (id: number, line: number) => fact("job", { id, line });
  const stayed = first.createSubject("s");
  stayed.apply({ assert: [job(1, 1), fact("rush", { id: 2 }), job(3, 1), job(4, 2), job(5, 2)] });
  const back = moved(moved(stayed, compile(`${later} fact rush(id: number)`)), first);
  expect(back.apply({ set: { go: true } })[0].emitted.map(({ fields }) => fields.id)).toEqual([5, 4, 3, 2, 1]);
});

it.each([
  ["before the deploy", true, {}],
  ["under it", false, {}],
  ["under it, by that key", false, { id: 1 }],
])("a rollback from a version with no key drops a late fact whose key was removed %s", (_, before, slots) => {
  const [first, later] = [FIRST, orders("id: number, total: number", "")].map((text) => compile(text));
  const retraction = { at: 9000, retract: [fact("order", slots)] };
  let subject = first.createSubject("s");
  subject.apply({ at: 1000, assert: "id" in slots ? [] : [order(1, 10)] });
  if (before) subject.apply(retraction);
  subject = moved(subject, later);
  if (!before) subject.apply(retraction);
  subject.apply({ at: 5000, assert: [order(1, 20), order(2, 20)] });
  expect(shown(subject.facts())).toContain("order(id = 1, total = 20)");
  expect(shown(moved(subject, first).facts())).toEqual(["busy", "order(id = 2, total = 20)"]);
});

it("the retraction of an unmapped fact keeps a late one with its key out", () => {
  const before = compile(FIRST).createSubject("s");
  before.apply({ at: 1000, assert: [order(1, 10)] });
  const subject = moved(before, compile(orders("id: number, total: number, tax: number")));
  subject.apply({ at: 9000, retract: [fact("order", {})] });
  subject.apply({ at: 5000, assert: [fact("order", { id: 1, total: 20, tax: 2 })] });
  expect(subject.facts()).toEqual([]);
});
