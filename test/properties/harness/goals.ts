/** Compares what backward chaining proves with the facts and the matches of the reference. */

import { expect } from "vitest";
import { compile } from "../../../shared/compile.ts";
import type { Subject } from "../../../shared/engine/subject.ts";
import type { Fact } from "../../../shared/engine/types.ts";
import { readGoal } from "../../../shared/language/goal.ts";
import { writtenConditions } from "../../../shared/language/internal.ts";
import { printCondition } from "../../../shared/language/print/term.ts";
import type { Program, Slot } from "../../../shared/language/program.ts";
import { readableAttributes, readableFacts } from "../../../shared/language/shared-data.ts";
import { describeFact } from "../../../shared/simulate/describe.ts";
import { shown } from "../../engine/helpers.ts";
import { matches } from "../../reference/match.ts";
import { product, type Values } from "../../reference/world.ts";
import { writeGoal } from "../generators/programs.ts";
import type { Features } from "../generators/vocabulary.ts";
import { expectAgreement } from "./agreement.ts";
import type { Count, Scenario } from "./scenarios.ts";

/** A pattern that names an optional slot matches only the facts that have it, so each choice of them is asked for. */
const slotSets = (slots: Slot[]) =>
  product(slots.map((slot) => (slot.optional ? [[slot], []] : [[slot]]))).map((set) => set.flat());

/** The fact as each of those patterns sees it. */
function viewsOf(fact: Fact, { facts }: Program): Fact[] {
  if (!("fact" in fact)) return [fact];
  const present = facts.find(({ name }) => name === fact.fact)?.slots.filter(({ name }) => name in fact.slots) ?? [];
  return slotSets(present).map((set) => ({
    ...fact,
    slots: Object.fromEntries(set.map(({ name }) => [name, fact.slots[name]])),
  }));
}

/** Every fact that backward chaining proves, asked for one relation at a time. */
function provedFacts(subject: Subject, { attributes, facts }: Program): Fact[] {
  const answers = (goal: string) => subject.ask(goal, { whyNot: false }).answers.map(({ bindings }) => bindings);
  return [
    ...attributes.flatMap(({ name }) => answers(`${name} = ?v`).map(({ v }) => ({ attribute: name, value: v }))),
    ...facts.flatMap(({ name, slots: all }) =>
      slotSets(all).flatMap((slots) =>
        answers(`${name}(${slots.map((slot) => `${slot.name} = ?${slot.name}`)})`).map((bindings) => ({
          fact: name,
          slots: Object.fromEntries(slots.map((slot) => [slot.name, bindings[slot.name]])),
        })),
      ),
    ),
  ];
}

const distinct = (answers: Values[], names: string[]) =>
  [...new Set(answers.map((bindings) => names.map((name) => `${name}=${bindings[name]}`).join()))].sort();

/** The conditions of one of the rules, whose timers and history the subject has. */
function goalOfRule({ program, dice }: Scenario): string | undefined {
  const conditions = writtenConditions(dice.pick(program.rules.filter((rule) => !rule.internal)));
  return conditions.length === 0 ? undefined : printCondition({ kind: "and", conditions }).replaceAll(" as ?h", "");
}

export function expectGoalsAgree(scenario: Scenario, count: Count, features: Features): void {
  const { program, source, dice } = scenario;
  const names = [...readableAttributes(program), ...readableFacts(program)].map(({ name }) => name);
  let turn = 0;
  expectAgreement(compile(source), scenario, count, {
    restore: true,
    afterStep(subject, reference) {
      if (turn++ % 2 === 1) return;
      const saved = JSON.stringify(subject.save());
      const proved = provedFacts(subject, program);
      expect(shown(proved)).toEqual(
        [
          ...new Set(
            reference
              .facts()
              .flatMap((fact) => viewsOf(fact, program))
              .map(describeFact),
          ),
        ].sort(),
      );
      count("facts proved", proved.length);

      const goal = (features.history && dice.chance(60) && goalOfRule(scenario)) || writeGoal(features, names, dice);
      const expected = matches(reference, readGoal(goal, program)).map(({ bindings }) => bindings);
      const { status, answers } = subject.ask(goal);
      expect(status === "proved", goal).toBe(expected.length > 0);
      const found = answers.map(({ bindings }) => bindings);
      // A variable that only one branch of an `or` binds is not part of every answer.
      const bound = Object.keys(expected[0] ?? {}).filter((name) => expected.every((one) => name in one));
      expect(distinct(found, bound), goal).toEqual(distinct(expected, bound));
      for (const { proof } of answers.slice(0, 3)) {
        for (const [index, { premises }] of proof.steps.entries())
          expect(Math.max(-1, ...premises)).toBeLessThan(index);
      }
      count(expected.length > 0 ? "goals proved" : "goals not proved");
      expect(JSON.stringify(subject.save()), "asking stores nothing").toBe(saved);
    },
  });
}
