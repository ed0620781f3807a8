/** Relations of hundreds of rows that grow and shrink, so that indexes are built, resized and emptied, and rows are used again. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { compile, type Fact } from "../../shared/index.ts";
import { moved, shown } from "../engine/helpers.ts";
import { Dice, seeds } from "./harness/dice.ts";
import { settings } from "./harness/scenarios.ts";

const base = compile(`
  fact edge(from: string, to: string)
  fact cost(node: string, amount: number) key node
  fact path(from: string, to: string)
  fact sink(node: string)
  fact spread(node: string, count: number)
  fact dearest(node: string, amount: number)
  fact offer(to: string, amount: number)
  output path, sink, spread, dearest, offer
  rule step: if edge(?a, ?b) then path(?a, ?b)
  rule walk: if path(?a, ?b) and edge(?b, ?c) then path(?a, ?c)
  rule end: if edge(?a, ?b) and not edge(from = ?b) then sink(?b)
  rule fan: if cost(node = ?a) and ?n = count(path(from = ?a)) then spread(?a, ?n)
  rule top: if sink(?b) and ?m = max(?c over offer(to = ?b, amount = ?c)) then dearest(?b, ?m)
  rule price: if edge(?a, ?b) and cost(?a, ?c) then offer(?b, ?c)
`);

const fact = (name: string, slots: object) => ({ fact: name, slots }) as Fact;

/** The same conclusions, by a plain search. */
function conclusions(edges: [string, string][], costs: Map<string, number>): Fact[] {
  const next = (node: string) => edges.filter(([from]) => from === node).map(([, to]) => to);
  return [...new Set([...edges.flat(), ...costs.keys()])].flatMap((node) => {
    const reached = new Set(next(node));
    for (const one of reached) for (const to of next(one)) reached.add(to);
    const sources = edges.filter(([, to]) => to === node).map(([from]) => from);
    const sink = sources.length > 0 && reached.size === 0;
    const amounts = sources.flatMap((from) => costs.get(from) ?? []);
    return [
      ...[...reached].map((to) => fact("path", { from: node, to })),
      ...[...new Set(amounts)].map((amount) => fact("offer", { to: node, amount })),
      ...(sink ? [fact("sink", { node })] : []),
      ...(costs.has(node) ? [fact("spread", { node, count: reached.size })] : []),
      ...(sink && amounts.length > 0 ? [fact("dearest", { node, amount: Math.max(...amounts) })] : []),
    ];
  });
}

test("the changes of a graph that grows and shrinks add up to what a plain search finds", () => {
  let most = 0;
  const property = fc.property(seeds, (seed) => {
    const dice = new Dice(seed);
    const nodes = 10 + dice.below(30);
    const node = () => `n${dice.below(nodes)}`;
    const edges = new Map<string, [string, string]>();
    const costs = new Map<string, number>();
    const reported = new Set<string>();
    let subject = base.createSubject("s");
    for (let step = 0; step < 12; step++) {
      const share = dice.pick([0, 5, 5, 30, 90]);
      const gone = [...edges.values()].filter(() => dice.chance(share));
      const come = dice.several(0, dice.pick([2, nodes]), (): [string, string] => [node(), node()]);
      const priced = new Map(dice.several(0, 8, () => [node(), dice.below(50) / 4]));
      const edge = ([from, to]: [string, string]) => fact("edge", { from, to });
      const event = {
        retract: gone.map(edge),
        assert: [...come.map(edge), ...[...priced].map(([node, amount]) => fact("cost", { node, amount }))],
      };
      const refuse = () => {
        throw new Error("refused");
      };
      if (dice.chance(15)) expect(() => subject.apply(event, { accept: refuse })).toThrow("refused");
      if (dice.chance(15)) subject = moved(subject, base);
      const [{ added, removed }] = subject.apply(event);
      for (const one of gone) edges.delete(`${one}`);
      for (const one of come) edges.set(`${one}`, one);
      for (const [name, amount] of priced) costs.set(name, amount);
      expect(shown(removed).filter((one) => !reported.delete(one))).toEqual([]);
      expect(shown(added).filter((one) => reported.has(one))).toEqual([]);
      for (const one of shown(added)) reported.add(one);
      expect([...reported].sort()).toEqual(shown(conclusions([...edges.values()], costs)));
      expect(subject.factCount).toBe(reported.size + edges.size + costs.size);
      most = Math.max(most, reported.size);
    }
  });
  fc.assert(property, settings(25));
  expect(most).toBeGreaterThan(500);
});
