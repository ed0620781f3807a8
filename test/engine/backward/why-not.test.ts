import { expect, test } from "vitest";
import type { Answer } from "../../../shared/engine/backward/types.ts";
import { printWhyNot } from "../../../shared/engine/explain/print-proof.ts";
import { ask, edges, fact, subjectOf } from "./asking.ts";

const lines = ({ whyNot }: Answer) => (whyNot === undefined ? [] : printWhyNot(whyNot).split("\n"));

const press = subjectOf(
  `input rpm: number input torque: number input heat: number input guard: boolean
   fact fault(code: number)
   rule slow: if rpm < 1380 then slow
   rule far: if rpm < 10 and torque < 10 and heat < 10 then failure = "heat"
   rule near "Hot and slow": if heat > 80 and slow then failure = "heat"
   rule power: if torque * rpm > 90000 and not guard then failure = "power"
   rule worn: if count(fault()) >= 2 then worn`,
  { set: { rpm: 1400, torque: 50, heat: 90, guard: true }, assert: [fact("fault", { code: 7 })] },
);

test("the nearest rule comes first, with its failed conditions and the values seen", () => {
  const [near, far] = press.ask('failure = "heat"').whyNot?.failed[0]?.rules ?? [];
  expect(near).toMatchObject({ rule: "near", description: "Hot and slow", held: 1, of: 2 });
  expect(near?.failed[0]?.rules[0]?.failed).toEqual([
    { condition: "rpm < 1380", seen: [{ attribute: "rpm", value: 1400 }], missing: [], rules: [] },
  ]);
  expect(far).toMatchObject({ rule: "far", held: 0, of: 3 });
});

test("calculations, negations and aggregates show what they came to", () => {
  expect(lines(press.ask('failure = "power" and worn'))).toMatchInlineSnapshot(`
    [
      "failure = "power"  fails",
      "  rule power: 0 of 2 conditions met",
      "    torque * rpm > 90000  fails: torque * rpm is 70000; seen torque = 50, rpm = 1400",
      "    not guard  fails: seen guard = true",
      "worn  fails",
      "  rule worn: 0 of 1 condition met",
      "    count(fault()) >= 2  fails: count(fault()) is 1; seen fault(code = 7)",
    ]
  `);
});

test("a missing input is named", () => {
  expect(lines(press.ask("slow", { set: { rpm: null } })).at(-1)).toBe("    rpm < 1380  fails: no value for rpm");
});

test("a pattern is shown with the values that its variables had", () => {
  const rules = `fact edge(from, to) fact hop(from, to)
    rule two: if edge(?x, ?y) and edge(?y, ?z) then hop(?x, ?z)`;
  expect(lines(ask(rules, 'hop("a", "d")', { assert: edges("a b", "b c") }))).toMatchInlineSnapshot(`
    [
      "hop(from = "a", to = "d")  fails",
      "  rule two: 1 of 2 conditions met",
      "    edge(from = "b", to = "d")  fails: seen edge(from = "b", to = "c")",
    ]
  `);
});

test("a recursive rule is followed along the chain, to the fact that is lacking", () => {
  const rules = `fact edge(from, to) fact path(from, to)
    rule base: if edge(?x, ?y) then path(?x, ?y)  rule step: if edge(?x, ?y) and path(?y, ?z) then path(?x, ?z)`;
  expect(lines(ask(rules, 'path("a", "z")', { assert: edges("a b") }))).toMatchInlineSnapshot(`
    [
      "path(from = "a", to = "z")  fails",
      "  rule step: 1 of 2 conditions met",
      "    path(from = "b", to = "z")  fails",
      "      rule base: 0 of 1 condition met",
      "        edge(from = "b", to = "z")  fails: seen edge(from = "a", to = "b")",
      "      rule step: 0 of 2 conditions met",
      "        edge(from = "b", to = ?y)  fails: seen edge(from = "a", to = "b")",
      "  rule base: 0 of 1 condition met",
      "    edge(from = "a", to = "z")  fails: seen edge(from = "a", to = "b")",
    ]
  `);
});

test("a conclusion that cannot take the wanted values says so", () => {
  const rules = `fact n(v) fact pair(a, b)
    rule same: if n(?x) then pair(?x, ?x)  rule next: if n(?x) then pair(?x, ?x + 1)`;
  expect(lines(ask(rules, "pair(1, 3)", { assert: [fact("n", { v: 1 })] }))).toMatchInlineSnapshot(`
    [
      "pair(a = 1, b = 3)  fails",
      "  rule same: 1 of 2 conditions met",
      "    1 = 3  fails",
      "  rule next: 1 of 2 conditions met",
      "    1 + 1 = 3  fails: 1 + 1 is 2",
    ]
  `);
});

test("a blocked neurule shows its sums and what pulled against it", () => {
  const rules = "neurule flu bias -1: if fever weight 4 and cough weight 2 then flu = true";
  expect(lines(ask(rules, "flu", { set: { fever: false, cough: true } }))).toMatchInlineSnapshot(`
    [
      "flu  fails",
      "  neurule flu: blocked, sum -3",
      "    fever  fails: seen fever = false",
    ]
  `);
});

test("a cycle is followed once", () => {
  expect(lines(ask("rule pq: if p then q  rule qp: if q then p", "q"))).toMatchInlineSnapshot(`
    [
      "q  fails",
      "  rule pq: 0 of 1 condition met",
      "    p  fails",
      "      rule qp: 0 of 1 condition met",
      "        q  fails: its rules are listed elsewhere",
    ]
  `);
});

test("among a thousand rules the nearest is found, and the rest are counted", () => {
  const rules = Array.from({ length: 1000 }, (_, n) => `rule r${n}: if a = ${n} and b = ${n} and c = 1 then goal`);
  const [failed] = ask(rules.join("\n"), "goal", { set: { a: 777, b: 777, c: 2 } }).whyNot?.failed ?? [];
  expect(failed?.rules[0]).toMatchObject({ rule: "r777", held: 2, failed: [{ condition: "c = 1" }] });
  expect(failed?.moreRules).toBe(995);
});

test("a long chain is cut short, and says so", () => {
  const rules = Array.from({ length: 50 }, (_, n) => `rule r${n}: if a${n} then a${n + 1}`);
  expect(ask(rules.join("\n"), "a50", { set: { a0: false } }).whyNot?.truncated).toBe(true);
});

test("there is none for a proved goal, or when it is switched off", () => {
  expect(press.ask("heat > 80")).not.toHaveProperty("whyNot");
  expect(press.ask("slow", { whyNot: false })).not.toHaveProperty("whyNot");
});
