/** Compares a subject that stays in memory with one that is stored after every step. It needs no reference engine. */

import { expect } from "vitest";
import { compile } from "../../../shared/compile.ts";
import { loadRuleBase } from "../../../shared/engine/rule-base.ts";
import { LimitError, type Subject } from "../../../shared/index.ts";
import { moved, shown } from "../../engine/helpers.ts";
import type { Step } from "../generators/streams.ts";
import { SUBJECT, summarise } from "./agreement.ts";
import type { Count, Scenario } from "./scenarios.ts";

export const OPTIONS = { limits: { firings: 300, facts: 300 } };

/** Undefined if the rules run away. */
export function outcomeOf(subject: Subject, step: Step) {
  try {
    const changes = "event" in step ? subject.apply(step.event) : subject.advance(step.advance);
    const notices = changes.flatMap((change) => change.notices?.map(({ code }) => code) ?? []);
    return { changes: changes.map(summarise), notices, facts: shown(subject.facts()) };
  } catch (error) {
    if (error instanceof LimitError) return undefined;
    throw error;
  }
}

/** The stored subject runs on a rule base that was stored too. */
export function expectSameWhenStored({ source, steps }: Scenario, count: Count): void {
  const base = compile(source, OPTIONS);
  const loaded = loadRuleBase(JSON.parse(JSON.stringify(base.artifact())), OPTIONS);
  const live = base.createSubject(SUBJECT);
  let stored = loaded.createSubject(SUBJECT);
  for (const [index, step] of steps.entries()) {
    stored = moved(stored, loaded);
    const [expected, actual] = [live, stored].map((subject) => outcomeOf(subject, step));
    // A restored subject draws its conclusions again, so it may reach a limit a little sooner.
    count("streams cut short", expected === undefined || actual === undefined);
    if (expected === undefined || actual === undefined) return;
    expect(actual, `step ${index}`).toEqual(expected);
    count("steps");
    count("deadlines with news", expected.changes.length - Number("event" in step));
    count("states with a memory", stored.save().internal !== undefined);
  }
}
