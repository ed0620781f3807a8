import { expect, test } from "vitest";
import { compile } from "../../shared/compile.ts";
import type { Subject } from "../../shared/engine/subject.ts";
import type { Fact } from "../../shared/engine/types.ts";
import { readGoal } from "../../shared/language/goal.ts";
import type { Program } from "../../shared/language/program.ts";
import { describeFact } from "../../shared/simulate/describe.ts";
import { shown } from "../engine/helpers.ts";
import { matches } from "../reference/match.ts";
import type { Values } from "../reference/world.ts";
import { expectAgreement } from "./agreement.ts";
import { writeGoal } from "./programs.ts";
import { forScenarios } from "./scenarios.ts";
import type { Features } from "./vocabulary.ts";

/** Every fact that backward chaining proves, asked for one relation at a time. */
function provedFacts(subject: Subject, { attributes, facts }: Program): Fact[] {
  const answers = (goal: string) => subject.ask(goal, { whyNot: false }).answers.map(({ bindings }) => bindings);
  return [
    ...attributes.flatMap(({ name }) => answers(`${name} = ?v`).map(({ v }) => ({ attribute: name, value: v }))),
    ...facts.flatMap(({ name, slots }) =>
      answers(`${name}(${slots.map((slot) => `?${slot.name}`)})`).map((bindings) => ({
        fact: name,
        slots: Object.fromEntries(slots.map((slot) => [slot.name, bindings[slot.name]])),
      })),
    ),
  ];
}

const distinct = (answers: Values[], names: string[]) =>
  [...new Set(answers.map((bindings) => names.map((name) => `${name}=${bindings[name]}`).join()))].sort();

const MIXES: [string, Features][] = [
  ["concluding rules", {}],
  ["neurules", { neurules: true }],
  ["actions, time and other subjects", { actions: true, time: true, remote: true }],
];

test.each(MIXES)("a goal is proved exactly when forward chaining derives it, with %s", (_, features) => {
  const floors = { "facts proved": 8, "goals proved": 1, "goals not proved": 1 };
  forScenarios({ features, runs: 25, floors }, (scenario, count) => {
    const { program, source, dice } = scenario;
    const names = [...program.attributes, ...program.facts].map(({ name }) => name);
    let turn = 0;
    expectAgreement(compile(source), scenario, count, {
      restore: true,
      afterStep(subject, reference) {
        if (turn++ % 2 === 1) return;
        const saved = JSON.stringify(subject.save());
        const proved = provedFacts(subject, program);
        expect(shown(proved)).toEqual([...new Set(reference.facts().map(describeFact))].sort());
        count("facts proved", proved.length);

        const goal = writeGoal(features, names, dice);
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
  });
});
