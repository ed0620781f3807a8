import { expect, test } from "vitest";
import { readProgram } from "../../shared/language/check.ts";
import { CASES, partsExpected, reportOf } from "../conformance/cases.ts";
import { shown } from "../engine/helpers.ts";
import { ReferenceSubject } from "./subject.ts";

/** The reference has one subject and one version, takes only clean events, asks nothing, and traces only actions. */
const BEYOND = ["inputs", "payloads", "subjects", "versions", "goals", "limits", "order-of-conclusions"];
BEYOND.push("functions", "calendar", "decisions", "history", "repetition", "machines");
const cases = CASES.filter(
  ({ topic, rules, errors, steps }) =>
    !BEYOND.includes(topic) && !errors && !rules.includes("strategy random") && steps.every(({ goal }) => !goal),
);

test.each(cases)("the reference engine passes the case $topic: $name", ({ rules, steps }) => {
  const reference = new ReferenceSubject(readProgram([{ text: rules }]), steps[0].subject);
  for (const [index, step] of steps.entries()) {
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
    expect(partsExpected(step, { ...reportOf(changes), facts, fires }), `step ${index + 1}`).toEqual(step.expected);
  }
});
