import { describe, expect, test } from "vitest";
import { ask, edges, fact, found, subjectOf } from "./asking.ts";

const SHOP = `
  input tier: string
  input tags: string
  input budget: number
  fact item(name: string, price: number, kind: string)
  fact cheap(name: string)
  fact share(kind: string, total: number)
  function taxed(?price) = ?price * 1.5
  rule cheap: if item(name = ?n, price < 10) then cheap(?n)
  rule share: if item(kind = ?k) then share(?k, sum(?p over item(price = ?p, kind = ?k)))
  rule gold: if tier = "gold" then discount = 10
  rule bulk: if count(item()) >= 3 then discount = 5
  rule plain: if not label = "vip" then label = "plain"
  rule vip: if discount > 5 then label = "vip"`;

const shop = subjectOf(SHOP, {
  set: { tier: "gold", tags: ["red", "blue"], budget: 20 },
  assert: [
    fact("item", { name: "pen", price: 2, kind: "desk" }),
    fact("item", { name: "ink", price: 2, kind: "desk" }),
    fact("item", { name: "lamp", price: 30, kind: "light" }),
  ],
});

test.each<[string, string[]]>([
  ["discount = ?d", ["10", "5"]],
  ["discount = ?d and ?d > 5", ["10"]],
  ["discount < 6 and discount > 9", [""]],
  ["discount + discount = 15", []],
  ["label = ?l", ["vip"]],
  ["known(discount) and known(tier)", [""]],
  ["not known(discount)", []],
  ['tags = "red" and tags != "red"', [""]],
  ['tags in ["green", "blue"]', [""]],
  ["cheap(?n)", ["ink", "pen"]],
  ["item(name = ?n) and not cheap(?n)", ["lamp"]],
  ["not cheap(?n) and item(name = ?n)", ["lamp"]],
  ["item(name = ?n, price > 1, price < budget)", ["ink", "pen"]],
  ['item(name = ?n, kind in ["light", "garden"])', ["lamp"]],
  ["item(?a, ?p, _) and item(?b, ?p, _) and ?a < ?b", ["ink 2 pen"]],
  ["item(name = ?n, price = ?p) and not item(price > ?p)", ["lamp 30"]],
  ["item(name = ?n) and not (item(name = ?n, price = ?p) and not ?p > 10)", ["lamp"]],
  ['cheap(?n) or item(name = ?n, kind = "light")', ["ink", "lamp", "pen"]],
  ['item(name = "pen", price = ?p) and ?t = taxed(?p)', ["2 3"]],
  ["?x in [1, 2, 2, budget]", ["1", "2", "20"]],
  ["?x = budget / 0", []],
  ["share(?k, ?t)", ["desk 4", "light 30"]],
  ['share("desk", 5)', []],
  ["?n = count(cheap())", ["2"]],
  ["?a = avg(?p over item(price = ?p, price < 10))", ["2"]],
  ["?a = min(?p over item(price = ?p)) and ?b = max(?p over item(price = ?p))", ["2 30"]],
  ["?s = sum(?p over item(price = ?p, price > 99))", ["0"]],
  ["?m = max(?p over item(price = ?p, price > 99))", []],
  ["?s = subject()", ["s"]],
])("%s has the answers %j", (goal, answers) => {
  const answer = shop.ask(goal);
  expect(found(answer)).toEqual(answers);
  expect(answer.status).toBe(answers.length > 0 ? "proved" : "refuted");
});

test("maxAnswers says how many answers it left out", () => {
  expect(shop.ask("item(name = ?n)", { maxAnswers: 1 })).toMatchObject({ answers: [{}], moreAnswers: 2 });
});

test("a supposition is not stored", () => {
  expect(found(shop.ask("label = ?l", { set: { tier: "tin" } }))).toEqual(["plain"]);
  expect(found(shop.ask("label = ?l"))).toEqual(["vip"]);
});

test("a goal sees the facts that came and went since the last one", () => {
  const graph = subjectOf("fact edge(from, to)", { assert: edges(...[..."bcdefghijk"].map((to) => `a ${to}`)) });
  const reached = (options = {}) => found(graph.ask('edge("a", ?to)', options)).join("");
  expect([reached(), reached({ assert: edges("a z") }), reached()]).toEqual([
    "bcdefghijk",
    "bcdefghijkz",
    "bcdefghijk",
  ]);
  graph.apply({ retract: edges("a b"), assert: edges("a y") });
  expect(reached()).toBe("cdefghijky");
});

test("a variable may have the name of a built-in property", () => {
  const [answer] = shop.ask("budget = ?__proto__").answers;
  expect(Object.entries(answer?.bindings ?? {})).toEqual([["__proto__", 20]]);
});

describe.each([
  ["left", "path(?x, ?y) and edge(?y, ?z)"],
  ["right", "edge(?x, ?y) and path(?y, ?z)"],
  ["double", "path(?x, ?y) and path(?y, ?z)"],
])("%s recursion on a graph with a cycle", (_, step) => {
  const graph = subjectOf(
    `fact edge(from, to) fact path(from, to)
     rule base: if edge(?x, ?y) then path(?x, ?y)
     rule step: if ${step} then path(?x, ?z)`,
    { assert: edges("a b", "b c", "c b", "c d", "e a") },
  );

  test.each<[string, string[]]>([
    ['path("a", ?to)', ["b", "c", "d"]],
    ['path(?from, "b")', ["a", "b", "c", "e"]],
    ["path(?x, ?x)", ["b", "c"]],
    ['path("e", "d")', [""]],
    ['path("d", "a")', []],
    ['path("a", ?x) and not path(?x, "c")', ["d"]],
    ["?n = count(path())", ["13"]],
  ])("%s has the answers %j", (goal, answers) => {
    expect(found(graph.ask(goal))).toEqual(answers);
  });
});

describe("depth and length need no call stack", () => {
  const chain = (depth: number, link: (i: number) => string) =>
    ["input a0: boolean", ...Array.from({ length: depth }, (_, i) => link(i + 1))].join("\n");

  test("5,000 negations, one above the other", () => {
    const rules = chain(5000, (i) => `rule r${i}: if not a${i - 1} then a${i}`);
    const subject = subjectOf(rules);
    expect(subject.ask("a5000", { set: { a0: true } }).status).toBe("proved");
    expect(subject.ask("a4999", { set: { a0: true } }).status).toBe("refuted");
    expect(subject.ask("a5000")).toMatchObject({ status: "unknown", questions: [{ attribute: "a0" }] });
  });

  test("3,000 neurules, one above the other", () => {
    const subject = subjectOf(chain(3000, (i) => `neurule r${i} bias 0: if a${i - 1} weight 1 then a${i} = true`));
    const answer = subject.ask("a3000", { questionOrder: "firing-potential", supply: () => true });
    expect(answer.answers[0]?.proof.steps).toHaveLength(3001);
  });

  test("a rule with 3,000 derived conditions", () => {
    const all = Array.from({ length: 3000 }, (_, n) => `has = ${n}`).join(" and ");
    const rules = `rule each: if go then ${all}  rule first: if ${all} then half  rule again: if half and ${all} then full`;
    expect(ask(rules, "full", { set: { go: true } }).status).toBe("proved");
  });

  test("a rule with 5,000 tests of one variable", () => {
    const tests = Array.from({ length: 5000 }, (_, n) => `?v != ${n}`).join(" and ");
    expect(ask(`rule r: if ?v = a and ${tests} then z`, "z", { set: { a: -1 } }).status).toBe("proved");
  });

  test("a path of 5,000 edges, in linear work", () => {
    const rules = `fact edge(from, to) fact path(from, to)
      rule base: if edge(?x, ?y) then path(?x, ?y)
      rule step: if edge(?x, ?y) and path(?y, ?z) then path(?x, ?z)`;
    const assert = Array.from({ length: 5000 }, (_, from) => fact("edge", { from, to: from + 1 }));
    const { answers, stats } = ask(rules, "path(0, ?to)", { assert });
    expect(answers).toHaveLength(5000);
    expect(stats.conditionsVisited).toBeLessThan(4 * 5000);
    expect(answers.at(-1)?.proof.steps).toHaveLength(2 * 5000);
  });
});

test("the name of a number or a string, alone, asks for its value", () => {
  const values = (goal: string) => shop.ask(goal).answers.map(({ bindings }) => bindings);
  expect(values("budget")).toEqual([{ value: 20 }]);
  expect(values(" `label` ")).toEqual([{ value: "vip" }]);
  expect(shop.ask("not budget").status).toBe("proved");
  expect(subjectOf("input open: boolean", { set: { open: false } }).ask("open").status).toBe("refuted");
});
