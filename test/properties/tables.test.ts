/** Decision tables: flat bases of plain rules, with a new subject for each row. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { compile } from "../../shared/index.ts";
import { Dice, seeds } from "./harness/dice.ts";
import { settings } from "./harness/scenarios.ts";

const INPUTS = ["a", "b", "c", "d"];

function writeRules(dice: Dice): string {
  const literal = () => `${dice.pick(INPUTS)} ${dice.pick(["=", "=", "!=", ">"])} ${dice.below(3)}`;
  const unusual = () => dice.pick([`not ${literal()}`, "x = 1", "not x = 2", `${literal()} for 1s`]);
  const rule = (i: number) => {
    const [conditions, result] = dice.chance(2)
      ? [unusual(), "z"]
      : [dice.several(1, 3, literal).join(" and "), dice.pick(["x", "y"])];
    return `rule r${i} priority ${Number(dice.chance(15))}: if ${conditions} then ${result} = ${dice.below(6)}`;
  };
  const inputs = INPUTS.map((name) => `input ${name}: number${dice.chance(2) ? " expires 1s" : ""}`).join(" ");
  const strategy = dice.pick(["first", "last", "longest"]);
  return `${inputs} output x ruleset all strategy ${strategy} rule seed: if a = 0 then x = 0\n${dice.several(5, 25, rule).join("\n")}`;
}

test("a first reading gives exactly what a traced run gives, and the subject goes on alike", () => {
  let added = 0;
  const { numRuns } = settings(100);
  fc.assert(
    fc.property(seeds, (seed) => {
      const dice = new Dice(seed);
      const base = compile(writeRules(dice), { partition: dice.pick(["tree", "none", "ahc"]) });
      const event = () => ({
        at: dice.chance(50) ? 1000 * dice.below(9) : undefined,
        set: Object.fromEntries(dice.several(1, 5, () => [dice.pick(INPUTS), dice.below(3)])),
      });
      for (const [first, second] of dice.several(4, 4, () => [event(), event()])) {
        const [traced, plain] = [base.createSubject("s"), base.createSubject("s")];
        const expected = traced.apply(first, { trace: () => undefined });
        expect(plain.apply(first)).toEqual(expected);
        expect([plain.clock, plain.nextDeadline()]).toEqual([traced.clock, traced.nextDeadline()]);
        added += expected[0].added.length;
        if (dice.chance(50)) expect(plain.save()).toEqual(traced.save());
        const news = (subject: typeof plain) =>
          subject.apply(second).map(({ added, removed, at }) => ({ added, removed, at }));
        expect([news(plain), plain.clock]).toEqual([news(traced), traced.clock]);
      }
    }),
    settings(100),
  );
  expect(added / numRuns).toBeGreaterThan(3);
});

test("a first reading keeps to the limits", () => {
  const rules = "rule p: if a = 1 then x = 1 rule q: if a = 1 then x = 2";
  for (const limits of [{ firings: 1 }, { facts: 2 }]) {
    expect(() =>
      compile(rules, { limits })
        .createSubject("s")
        .apply({ set: { a: 1 } }),
    ).toThrow(Object.keys(limits)[0]);
  }
});
