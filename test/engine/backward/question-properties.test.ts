import fc from "fast-check";
import { expect, test } from "vitest";
import type { Answer } from "../../../shared/engine/backward/types.ts";
import { found, questionsOf, subjectOf } from "./asking.ts";
import { consultations, extensions, ITEMS, ON_FACTS, ON_INPUTS, RUNS, type Values } from "./random-bases.ts";

const FEWER_RUNS = { ...RUNS, numRuns: RUNS.numRuns / 4 };

/** By trying them all: the new answers that any more inputs could give, and that the ones asked for could. */
function gains(subject: ReturnType<typeof subjectOf>, goal: string, set: Values, answer: Answer) {
  const allowed = [...Object.keys(set), ...questionsOf(answer)];
  const possible = new Set<string>();
  const byQuestions = new Set<string>();
  for (const more of extensions(set)) {
    for (const each of found(subject.ask(goal, { set: more, whyNot: false }))) {
      if (found(answer).includes(each)) continue;
      possible.add(each);
      if (Object.keys(more).every((name) => allowed.includes(name))) byQuestions.add(each);
    }
  }
  return { possible, byQuestions };
}

test("there are questions exactly when some replies would add an answer", () => {
  const statuses = new Set<string>();
  fc.assert(
    fc.property(consultations(ON_INPUTS), ({ rules, goal, set, questionOrder }) => {
      const subject = subjectOf(rules);
      const answer = subject.ask(goal, { set, questionOrder });
      const { possible, byQuestions } = gains(subject, goal, set, answer);
      expect(byQuestions).toEqual(possible);
      expect(answer.questions.length > 0).toBe(possible.size > 0);
      if (answer.status !== "proved") expect(answer.status).toBe(possible.size > 0 ? "unknown" : "refuted");
      statuses.add(answer.status);
    }),
    FEWER_RUNS,
  );
  expect(statuses.size).toBe(3);
});

test("where inputs flow into patterns and aggregates, no question that matters is left out", () => {
  fc.assert(
    fc.property(consultations(ON_FACTS), ({ rules, goal, set, questionOrder }) => {
      const subject = subjectOf(rules, { assert: ITEMS });
      const answer = subject.ask(goal, { set, questionOrder });
      const { possible, byQuestions } = gains(subject, goal, set, answer);
      expect(byQuestions).toEqual(possible);
      if (possible.size > 0) expect(answer.status).not.toBe("refuted");
    }),
    FEWER_RUNS,
  );
});

test("a consultation asks nothing twice, and misses no answer that all the inputs would give", () => {
  fc.assert(
    fc.property(consultations([...ON_INPUTS, ...ON_FACTS]), ({ rules, goal, truth, questionOrder }) => {
      const subject = subjectOf(rules, { assert: ITEMS });
      const answer = subject.ask(goal, { questionOrder, supply: ({ attribute }) => truth[attribute] });
      const asked = answer.asked?.map(({ attribute }) => attribute) ?? [];
      expect(new Set(asked).size).toBe(asked.length);
      expect(found(answer)).toEqual(expect.arrayContaining(found(subject.ask(goal, { set: truth }))));
      const set = Object.fromEntries(asked.map((name) => [name, truth[name]]));
      expect(found(answer)).toEqual(found(subject.ask(goal, { set })));
      expect(JSON.parse(JSON.stringify(answer))).toEqual(answer);
    }),
    RUNS,
  );
});
