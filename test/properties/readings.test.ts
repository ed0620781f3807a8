/** Bases of attributes alone, whose values change in place, through streams of readings. */

import fc from "fast-check";
import { expect, test } from "vitest";
import { compile, type Event, type Subject } from "../../shared/index.ts";
import { shown } from "../engine/helpers.ts";
import { ReferenceSubject } from "../reference/subject.ts";
import { summarise } from "./harness/agreement.ts";
import { Dice, seeds } from "./harness/dice.ts";
import { settings } from "./harness/scenarios.ts";

const INPUTS = ["a", "b", "c"];
const DERIVED = ["p", "q", "r", "s"];

function writeRules(dice: Dice): string {
  const rules = DERIVED.flatMap((name, level) => {
    const attribute = () => dice.pick([...INPUTS, ...DERIVED.slice(0, level)]);
    const value = (): string =>
      dice.weigh(
        [4, attribute],
        [1, () => `${attribute()} ${dice.pick(["+", "-", "/"])} ${attribute()}`],
        [1, () => `abs(${attribute()} - 2)`],
      );
    const test = (): string =>
      dice.weigh(
        [6, () => `${value()} ${dice.pick(["=", "!=", "<", ">="])} ${dice.below(4)}`],
        [1, () => `${attribute()} in [0, 3]`],
        [1, () => `known(${attribute()})`],
        [2, () => `not ${test()}`],
        [1, () => `(${test()} or ${test()})`],
      );
    const result = () => (level < 2 && dice.chance(50) ? value() : dice.below(2));
    return dice.several(
      1,
      2,
      (i) => `rule ${name}${i}: if ${dice.several(1, 2, test).join(" and ")} then ${name} = ${result()}`,
    );
  });
  return `${INPUTS.map((name) => `input ${name}: number`).join(" ")} output r, s\n${rules.join("\n")}`;
}

function writeEvent(dice: Dice, step: number, timed: boolean): Event {
  const value = () => dice.weigh<unknown>([30, () => dice.below(4)], [1, () => null], [1, () => [0, 1]]);
  const names = dice.several(0, 3, () => (dice.chance(3) ? dice.pick(DERIVED) : dice.pick(INPUTS)));
  const at = timed && dice.chance(80) ? 1000 * (step - (dice.chance(10) ? dice.below(5) : 0)) : undefined;
  return { id: `e${step}`, at, set: Object.fromEntries(names.map((name) => [name, value()])) };
}

const stored = (subject: Subject) =>
  subject
    .save()
    .facts.map((fact) => JSON.stringify([shown([fact]), fact.at, fact.reported !== undefined]))
    .sort();

test("readings give the reference's facts, and the same changes and saved state with a trace and without", () => {
  let news = 0;
  const { numRuns } = settings(150);
  fc.assert(
    fc.property(seeds, (seed) => {
      const dice = new Dice(seed);
      const base = compile(writeRules(dice));
      const [traced, plain] = [base.createSubject("s"), base.createSubject("s")];
      const reference = new ReferenceSubject(base.program, "s");
      const timed = dice.chance(60);
      for (let step = 5; step < 45; step++) {
        const event = writeEvent(dice, step, timed);
        const [expected] = traced.apply(event, { trace: () => undefined });
        const [change] = plain.apply(event);
        expect([change.id, summarise(change), plain.clock]).toEqual([expected.id, summarise(expected), traced.clock]);
        reference.apply(event);
        if (change.added.length > 0) news++;
        expect(shown(plain.facts())).toEqual(shown(reference.facts()));
        if (dice.chance(5)) expect(plain.ask("r = ?x").status).toBe(traced.ask("r = ?x").status);
        if (dice.chance(8)) expect(stored(plain)).toEqual(stored(traced));
      }
    }),
    settings(150),
  );
  expect(news / numRuns).toBeGreaterThan(2);
});
