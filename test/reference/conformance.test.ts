import { expect, test } from "vitest";
import { readProgram } from "../../shared/language/check.ts";
import { CASES, type Case, partsExpected, reportOf } from "../conformance/cases.ts";
import { shown } from "../engine/helpers.ts";
import { ReferenceSubject } from "./subject.ts";
import { Beyond } from "./world.ts";

/** The reference has one version, takes only clean events, sends and asks nothing, and traces only actions. */
const BEYOND = ["inputs", "subjects", "versions", "goals", "limits", "order-of-conclusions"];
const cases = CASES.filter(
  ({ topic, rules, errors, steps }) =>
    !BEYOND.includes(topic) && !errors && steps.every((step) => !step.rules) && !rules.includes("strategy random"),
);

/** The parts of a step's expectations that are about goals and notices. */
const UNSEEN = { status: undefined, answers: undefined, questions: undefined, notices: undefined };

function run({ rules, steps }: Case): void {
  const program = readProgram([{ text: rules }]);
  const subjects = new Map(steps.map(({ subject }) => [subject, new ReferenceSubject(program, subject)]));
  for (const [index, step] of steps.entries()) {
    if (step.expected.rejected !== undefined) continue;
    const reference = subjects.get(step.subject) as ReferenceSubject;
    const runs = step.event ? reference.apply(step.event) : reference.advance(step.advance ?? reference.clock);
    const changes = runs
      .filter((run) => (step.event && run === runs.at(-1)) || [...run.added, ...run.removed, ...run.emitted].length > 0)
      .map((run) => ({
        ...run,
        at: new Date(run.at).toISOString(),
        added: run.added.map(({ fact }) => ({ ...fact, rule: "" })),
      }));
    const facts = shown(reference.facts());
    const fires = runs.flatMap(({ fired }) => fired.map(({ rule }) => rule));
    const seen = partsExpected(step, { ...reportOf(changes), facts, fires });
    expect({ ...seen, ...UNSEEN }, `step ${index + 1}`).toEqual({ ...step.expected, ...UNSEEN });
  }
}

test.each(cases.filter(({ topic }) => topic !== "payloads"))("the reference engine passes the case $topic: $name", run);

test("the reference engine passes the cases of payloads whose values are clean, and those are most", () => {
  const all = cases.filter(({ topic }) => topic === "payloads");
  const passed = all.filter((one) => {
    try {
      run(one);
      return true;
    } catch (error) {
      if (error instanceof Beyond) return false;
      (error as Error).message += `\nin the case: ${one.name}`;
      throw error;
    }
  });
  expect(passed.length / all.length).toBeGreaterThan(0.75);
});
