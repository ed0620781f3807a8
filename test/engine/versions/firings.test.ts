import { describe, expect, it } from "vitest";
import { compile } from "../../../shared/index.ts";
import { DAY, fact, History, MINUTE } from "./history.ts";

const HEAD = `fact order(id: number, total: number) key id  fact customer(tier: string)  fact hold(id: number)
  input open: boolean  rule idle: if open then trading`;
const ship = (conditions: string, name = "ship") => `${HEAD} rule ${name}: if ${conditions} then emit ship(?id)`;
const PLAIN = ship("order(id = ?id)");
const GOLD = ship('order(id = ?id) and customer(tier = "gold")');
const LARGE = ship("order(id = ?id, total > 5000)");
const order = (id: number, total = 500) => fact("order", { id, total });
const shipped = (source: string) =>
  new History(source, { set: { open: true }, assert: [order(1), fact("customer", { tier: "gold" })] });

describe.each([
  ["a pattern is added", PLAIN, GOLD],
  ["a pattern is removed", GOLD, PLAIN],
  ["a pattern is replaced", GOLD, ship("order(id = ?id) and order(total > 1) and not hold(?id)")],
  ["a pattern is added in front", PLAIN, ship("customer(tier = ?tier) and order(id = ?id)")],
  ["a test shuts the order out", PLAIN, LARGE],
  ["the rule is removed", PLAIN, HEAD],
  ["the rule is renamed", PLAIN, ship("order(id = ?id)", "dispatch")],
  ["the rule is renamed and edited", PLAIN, ship("order(id = ?id) and customer()", "dispatch")],
  ["a slot is removed", PLAIN, PLAIN.replace(", total: number", "")],
  ["a slot is added", PLAIN, PLAIN.replace("total: number", "total: number, weight: number")],
  ["a slot is renamed", PLAIN, PLAIN.replace("total", "amount")],
  ["a slot has another type", PLAIN, PLAIN.replace("id: number, total", "id: string, total")],
  ["the type of fact is renamed", PLAIN, PLAIN.replaceAll("order", "purchase")],
])("when %s", (_, first, second) => {
  it("no deploy or rollback repeats the action, and a new order still fires it", () => {
    const history = shipped(first);
    for (const source of [second, first, second, first]) {
      expect(history.deploy(source)).toEqual([]);
      expect(history.send({ set: { open: false }, assert: [fact("hold", { id: 9 })] })).toEqual([]);
    }
    expect(history.send({ assert: [order(2)] })).toEqual(["ship(id = 2)"]);
  });
});

describe("a firing under other slots keeps no other fact from firing", () => {
  const FIRST = `fact order(id: number, status: string) key id
    rule ship: if order(id = ?id, status = "paid") then emit ship(n = ?id)`;
  const paid = (slots: object) => ({ assert: [fact("order", { ...slots, status: "paid" })] });
  const RENAMED = FIRST.replace(/\bid\b/g, "no");

  it.each([
    ["its key is renamed", FIRST, RENAMED, { no: 2 }],
    ["a slot is renamed, and there is no key", FIRST.replace("key id", ""), RENAMED.replace("key no", ""), { no: 2 }],
    ["two slots replace one", FIRST, RENAMED.replace("no: number", "shop: string, no: number"), { shop: "a", no: 2 }],
  ])("when %s", (_, first, second, slots) => {
    const history = new History(first, paid({ id: 1 }));
    expect(history.deploy(second)).toEqual([]);
    expect(history.send(paid(slots))).toEqual(["ship(n = 2)"]);
    expect(history.deploy(first)).toEqual([]);
  });

  it("when the slot of a conclusion is renamed", () => {
    const rules = (slot: string, least: number) => `fact order(id: number)  fact due(${slot}: number, lane: string)
      rule due: if order(?n) and ?n >= ${least} then due(?n, "a")
      rule ship: if due(${slot} = ?${slot}) then emit ship(n = ?${slot})`;
    const history = new History(rules("id", 2), { assert: [1, 2].map((id) => fact("order", { id })) });
    expect(history.deploy(rules("no", 1))).toEqual(["ship(n = 1)"]);
  });

  it("but a conclusion that gets another slot in place of one is still the same", () => {
    const rules = (slot: string, value: string) => `fact order(id: number)  fact due(id: number, ${slot})
      rule due: if order(?id) then due(?id, ${value})
      rule ship: if due(?id, ${slot === "lane" ? "?lane" : "_"}) then emit ship(?id)`;
    const history = new History(rules("days", "3"), { assert: [fact("order", { id: 1 })] });
    expect(history.deploy(rules("lane", '"a"'))).toEqual([]);
  });
});

describe.each([
  ["added", "days: number, copy: number", (days: number) => ({ book: "dune", days, copy: 1 })],
  ["renamed", "age: number", (age: number) => ({ age, book: "dune" })],
])("a keyed fact that is given again after a slot was %s", (_, slots, loan) => {
  const direct = (declared: string) => `fact loan(book: string, ${declared}) key book
    rule remind: if loan(book = ?book) then emit remind(?book)`;
  const derived = (declared: string) => `fact loan(book: string, ${declared}) key book  fact lent(book: string)
    rule lent: if loan(book = ?book) then lent(?book)  rule remind: if lent(?book) then emit remind(?book)`;
  const lend = (days: number) => ({ assert: [fact("loan", loan(days))] });
  const moved = (rules: typeof direct) => {
    const history = new History(rules("days: number"), { assert: [fact("loan", { days: 30, book: "dune" })] });
    history.deploy(rules(slots));
    return history;
  };

  it("repeats no action if its values are the same, until it has gone and come back", () => {
    for (const rules of [direct, derived]) {
      const history = moved(rules);
      expect(history.send(lend(30))).toEqual([]);
      expect(history.deploy(rules("days: number"))).toEqual([]);
      expect(history.deploy(rules(slots))).toEqual([]);
      history.send({ retract: [fact("loan", { book: "dune" })] });
      history.deploy(rules(slots).replace("emit remind", "emit write"));
      expect(history.send(lend(30))).toEqual(['write(book = "dune")']);
    }
  });

  it("fires if a value differs", () => {
    expect(moved(direct).send(lend(31))).toEqual(['remind(book = "dune")']);
  });
});

it("a later event fires a rule whose type of event was renamed", () => {
  const seen = (type: string) =>
    `event ${type}(door: string) rule seen: if ${type}(door = ?door) within 1h then emit seen(?door)`;
  const history = new History(seen("visit"), { at: 0, assert: [fact("visit", { door: "a" })] });
  expect(history.deploy(seen("entry"))).toEqual([]);
  expect(history.send({ at: MINUTE, assert: [fact("entry", { door: "a" })] })).toEqual(['seen(door = "a")']);
});

it("reordering the patterns of a rule, and renaming its variables, repeats nothing", () => {
  const pairs = (conditions: string) => `fact n(v: number) rule pair: if ${conditions} then emit pair()`;
  const history = new History(pairs("n(?a) and n(?b) and ?a < ?b"), { assert: [1, 2].map((v) => fact("n", { v })) });
  expect(history.deploy(pairs("n(?high) and n(?low) and ?low < ?high and n(1)"))).toEqual([]);
  expect(history.send({ assert: [fact("n", { v: 3 })] })).toEqual(["pair()", "pair()"]);
});

it("a firing is remembered through many versions, in whatever order they come back", () => {
  const history = shipped(PLAIN);
  const limits = [1, 2, 3, 4, 5, 6, 7, 8].map((n) => ship(`order(id = ?id, total > ${n % 2 ? n : 1000 * n})`));
  const versions = [GOLD, LARGE, HEAD, ...limits, ship("order(id = ?id)", "dispatch"), PLAIN];
  expect([...versions, ...versions.toReversed()].flatMap((source) => history.deploy(source))).toEqual([]);
});

it("a rollback fires for what came meanwhile, unless the other version has done so", () => {
  const history = shipped(PLAIN);
  expect(history.deploy(LARGE, { assert: [order(2), order(3, 9000)] })).toEqual(["ship(id = 3)"]);
  expect(history.deploy(PLAIN)).toEqual(["ship(id = 2)"]);
});

it("a fact that went and came again while its rule was away fires it again, and no other does", () => {
  const history = shipped(PLAIN);
  history.send({ assert: [order(2)] });
  history.deploy(HEAD, { retract: [fact("order", { id: 1 })] });
  history.send({ assert: [order(1)] });
  expect(history.deploy(PLAIN)).toEqual(["ship(id = 1)"]);
});

describe("a rule on attributes that is removed and restored", () => {
  const page = (test: string) => `input t: number rule page: if ${test} then emit page()`;
  const AWAY = "input t: number rule other: if t > 0 then running";

  it.each([
    ["is silent if its condition held all along", [95, 85], []],
    ["fires if its condition lapsed meanwhile", [20, 85], ["page()"]],
  ])("%s", (_, readings, expected) => {
    for (const first of [page("t > 80"), page("t in [85, 90, 95]")]) {
      const history = new History(first, { set: { t: 90 } });
      for (const t of readings) history.deploy(AWAY, { set: { t } });
      expect(history.deploy(first)).toEqual(expected);
    }
  });
});

it("a removed rule with a `not` fires again only if a fact that it negates came meanwhile", () => {
  const quiet = `${HEAD} rule quiet: if not order(total > 5000) then emit quiet()`;
  const history = shipped(quiet);
  history.deploy(HEAD, { retract: [order(1)], assert: [order(3)] });
  expect(history.deploy(quiet)).toEqual([]);
  history.deploy(HEAD, { assert: [order(2, 9000)] });
  history.send({ retract: [fact("order", { id: 2 })] });
  expect(history.deploy(quiet)).toEqual(["quiet()"]);
});

describe("what a version's own actions change at the deploy", () => {
  const first = "input t: number input limit: number rule page: if t > limit then emit page()";
  const second = "input t: number input limit: number rule reset: then set limit = 90";

  it.each([
    ["is no cause to fire again at the rollback", {}, []],
    ["counts as a change once an event has come", { set: { t: 99 } }, ["page()"]],
  ])("%s", (_, event, expected) => {
    const history = new History(first, { set: { t: 99, limit: 80 } });
    history.deploy(second);
    history.send(event);
    expect(history.deploy(first)).toEqual(expected);
  });
});

describe("a cooldown", () => {
  const page = (head: string) => `input n: number rule ${head}: if ?n = n then emit page(?n)`;
  const FIRST = page("page cooldown 10m");

  it.each([
    ["removed", "input n: number rule other: if n > 0 then running"],
    ["renamed", page("call cooldown 10m")],
    ["left with no cooldown", page("page")],
    ["given a shorter one", page("page cooldown 1s")],
  ])("runs on after a version in which its rule was %s", (_, second) => {
    const history = new History(FIRST, { at: 0, set: { n: 1 } });
    expect(history.deploy(second, { at: MINUTE })).toEqual([]);
    expect(history.deploy(FIRST, { at: 2 * MINUTE, set: { n: 2 } })).toEqual([]);
    expect(history.send({ at: 10 * MINUTE })).toEqual(["page(n = 2)"]);
  });

  it("keeps an instance waiting through a renaming, even one that another alternative of `or` has matched", () => {
    const either = (name: string) =>
      `${HEAD} rule ${name} cooldown 1m: if order(id = ?id) or order(id = ?id, total = ?_total) then emit ship(?id)`;
    const history = new History(either("ship"), { at: 0, assert: [order(1)] });
    expect(history.deploy(either("dispatch"))).toEqual([]);
    expect(history.send({ at: DAY })).toEqual(["ship(id = 1)"]);
  });
});

it("one side of an or that waits for a cooldown still fires in a subject that was saved with no record of its rules", () => {
  const base = compile(
    `${HEAD} input rush: boolean rule ship cooldown 1m: if order(id = ?_id) or rush then emit ship()`,
  );
  const subject = base.createSubject("s");
  subject.apply({ at: 0, assert: [order(1)] });
  subject.apply({ at: 1, set: { rush: true } });
  const { rules: _rules, ...saved } = subject.save();
  const changes = base.restoreSubject(saved).advance(2 * MINUTE);
  expect(changes.flatMap(({ emitted }) => emitted)).toHaveLength(1);
});

it("every keeps its next turn across a version that cannot hold its facts", () => {
  const nag = (slots: string) => `fact line(${slots}) rule nag every 1m: if line(x = 2) then emit nag()`;
  const history = new History(nag("x: number"), { at: 0, assert: [fact("line", { x: 2 })] });
  history.deploy(nag("x: number, y: number"), { at: 30_000 });
  history.deploy(nag("x: number"), { at: 40_000 });
  expect(history.send({ at: MINUTE + 1 })).toEqual(["nag()"]);
});
