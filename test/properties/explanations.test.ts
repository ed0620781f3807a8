import { expect, test } from "vitest";
import { compile } from "../../shared/compile.ts";
import type { Value } from "../../shared/core/value.ts";
import type { Answer } from "../../shared/engine/backward/types.ts";
import { writtenConditions } from "../../shared/language/internal.ts";
import { printCondition } from "../../shared/language/print/term.ts";
import type { Program } from "../../shared/language/program.ts";
import { EVERY_FORM } from "./generators/vocabulary.ts";
import { forScenarios } from "./harness/scenarios.ts";

const INTERNAL = /\\u0000|\uffff|\b(rows|held|since|entered|pause|fed)\(|: default|undefined|NaN/;
const VALUES: Record<string, Value[]> = { number: [0, 1, 3], boolean: [true, false] };

/** The conditions of each rule, and each attribute that rules give. */
function goalsOf({ rules, attributes }: Program): string[] {
  const written = rules.filter(({ internal }) => !internal).map(writtenConditions);
  return [
    ...written
      .filter(({ length }) => length > 0)
      .map((conditions) => printCondition({ kind: "and", conditions }).replaceAll(" as ?h", "")),
    ...attributes.flatMap(({ name, derived, values = [] }) =>
      derived ? [`${name} = ?v`, ...values.map((value) => `${name} = ${JSON.stringify(value)}`)] : [],
    ),
  ];
}

test("explanations have no internal name, stay as they were asked, and refute only what no reply proves", () => {
  const floors = { proofs: 2, failures: 2, replies: 1 };
  forScenarios({ features: EVERY_FORM, runs: 15, floors }, ({ source, program, steps, dice }, count) => {
    const subject = compile(source, { limits: { firings: 300, facts: 300 } }).createSubject("s");
    const goals = goalsOf(program);
    const inputs = program.attributes.filter(({ input, type, time }) => input && !time && type && type in VALUES);
    const unread: [Answer, string][] = [];
    for (const step of goals.length === 0 ? [] : steps) {
      const shown: unknown[] = [];
      const options = { trace: (one: unknown) => shown.push(one), ...(dice.chance(10) && { maxFirings: 1 }) };
      try {
        shown.push("event" in step ? subject.apply(step.event, options) : subject.advance(step.advance, options));
      } catch (error) {
        if ((error as { code?: string }).code === undefined) throw error;
        break;
      }
      const goal = dice.pick(goals);
      const answer = subject.ask(goal);
      const text = JSON.stringify(answer);
      expect(text + JSON.stringify([shown, subject.nearMatches(0), subject.conflictSet()]), goal).not.toMatch(INTERNAL);
      unread.push([subject.ask(goal), text]);
      count(answer.status === "proved" ? "proofs" : "failures");
      if (answer.whyNot?.truncated === undefined) expect(answer.whyNot?.failed, goal).not.toEqual([]);
      for (const { name, type } of answer.status === "refuted" ? inputs : []) {
        if (subject.ask(`known(${name})`, { whyNot: false }).status === "proved") continue;
        const set = { [name]: dice.pick(VALUES[type as string] as Value[]) };
        expect(subject.ask(goal, { set, whyNot: false }).status, `${goal} with ${name}`).not.toBe("proved");
        count("replies");
      }
    }
    for (const [answer, text] of unread) expect(JSON.stringify(answer)).toBe(text);
  });
});
