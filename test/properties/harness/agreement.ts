/** Feeds one stream to the engine and to the reference, and expects the same of both after every step. */

import { expect } from "vitest";
import { nameOf } from "../../../shared/core/facts.ts";
import type { RuleBase } from "../../../shared/engine/rule-base.ts";
import type { Subject } from "../../../shared/engine/subject.ts";
import type { Change, TraceStep } from "../../../shared/engine/types.ts";
import { describeBindings, describeEmitted, describeFact } from "../../../shared/simulate/describe.ts";
import { moved, shown } from "../../engine/helpers.ts";
import { type Firing, type Message, ReferenceSubject, type Run } from "../../reference/subject.ts";
import { Beyond } from "../../reference/world.ts";
import type { Step } from "../generators/streams.ts";
import type { Count, Scenario } from "./scenarios.ts";

export const SUBJECT = "here";

export function take(subject: Subject, step: Step, trace?: (step: TraceStep) => void): Change[] {
  return "event" in step ? subject.apply(step.event, { trace }) : subject.advance(step.advance, { trace });
}

export function describeFiring({ rule, bindings, facts }: Firing): string {
  const sorted = Object.fromEntries(Object.entries(bindings).sort());
  return `${rule}: ${facts.map(describeFact).join(" ")} ${describeBindings(sorted as never)}`;
}

function messagesOf({ sent }: Change): Message[] {
  return sent.flatMap(({ to, event }) => {
    const parts = { assert: event.assert, add: event.support?.add, withdraw: event.support?.withdraw };
    return Object.entries(parts).flatMap(([kind, facts = []]) => facts.map((fact) => ({ to, kind, fact }) as Message));
  });
}

function summary(run: Omit<Run, "fired">) {
  return {
    at: run.at,
    added: shown(run.added.map(({ fact }) => fact)),
    removed: shown(run.removed),
    emitted: run.emitted.map((emitted) => `${emitted.rule}: ${describeEmitted(emitted)}`),
    sent: run.sent.map(({ to, kind, fact }) => `${to} ${kind} ${describeFact(fact)}`).sort(),
    halted: run.halted,
  };
}

/** A change without its statistics, its order of facts, or the choice among rules that support the same fact. */
export function summarise(change: Change) {
  const added = change.added.map((fact) => ({ fact, rules: [] }));
  const halted = change.stopped === "halt";
  return summary({ ...change, at: Date.parse(change.at), added, sent: messagesOf(change), halted });
}

const isNews = (run: Run) => run.added.length + run.removed.length + run.emitted.length + run.sent.length > 0;

function expectedRuns(reference: ReferenceSubject, step: Step): Run[] | undefined {
  try {
    return "event" in step ? reference.apply(step.event) : reference.advance(step.advance);
  } catch (error) {
    if (error instanceof Beyond) return undefined;
    throw error;
  }
}

export type Agreement = { restore: boolean; afterStep?: (subject: Subject, reference: ReferenceSubject) => void };

/** The comparison ends early at a step that is too much for the reference. */
export function expectAgreement(rules: RuleBase, scenario: Scenario, count: Count, options: Agreement): void {
  const { program } = scenario;
  let base = rules;
  // A later change of data is a step of its own: an empty event, which reports the difference.
  const steps = scenario.steps.flatMap(({ data, ...step }, index): Step[] =>
    data && index > 0 ? [{ restore: false, data, event: {} }, step] : [{ ...step, data }],
  );
  const reference = new ReferenceSubject(program, SUBJECT);
  const acting = new Set(program.rules.filter(({ kind }) => kind === "act").map(({ name }) => name));
  let subject = base.createSubject(SUBJECT);
  // With no trace an attribute changes in place, so this subject takes other code. It is also read less often.
  let untraced = base.createSubject(SUBJECT);
  for (const [index, step] of steps.entries()) {
    if (step.data) {
      base = rules.withData(step.data);
      reference.share(step.data);
      [subject, untraced] = [subject, untraced].map((one) =>
        base.restoreSubject(JSON.parse(JSON.stringify(one.save())), { at: one.clock ?? undefined }),
      );
    }
    const late = "event" in step && (step.event.at as number) < reference.clock;
    const runs = expectedRuns(reference, step);
    count("streams cut short", runs === undefined);
    if (runs === undefined) return;
    if (options.restore && step.restore) {
      subject = moved(subject, base);
      if (index % 2 === 0) untraced = moved(untraced, base);
      count("restores");
    }
    const due = subject.nextDeadline() ?? Infinity;
    const fired: string[] = [];
    const changes = take(subject, step, (traced) => {
      if (traced.kind === "fire" && acting.has(traced.rule)) fired.push(describeFiring(traced));
    });
    const own = "event" in step ? runs.at(-1) : undefined;
    const reported = runs.filter((run) => run === own || isNews(run));
    expect({ fired, changes: changes.map(summarise), facts: shown(subject.facts()) }, `step ${index}`).toEqual({
      fired: runs.flatMap((run) => run.fired.map(describeFiring)),
      changes: reported.map(summary),
      facts: shown(reference.facts()),
    });
    if (reported.length > 0 && reported[0] !== own)
      expect(due, `step ${index}: the next deadline`).toBeLessThanOrEqual(reported[0].at);
    expect(take(untraced, step).map(summarise), `step ${index}, untraced`).toEqual(reported.map(summary));
    if (index % 4 === 3) expect(shown(untraced.facts()), `step ${index}, untraced`).toEqual(shown(reference.facts()));
    for (const [position, { added }] of reported.entries()) {
      for (const fact of changes[position].added) {
        const expected = added.find((one) => describeFact(one.fact) === describeFact(fact));
        expect(expected?.rules, `step ${index}: the rule behind ${describeFact(fact)}`).toContain(fact.rule);
      }
    }
    options.afterStep?.(subject, reference);

    count("steps");
    count("late events", late);
    count("changes of data with news", index > 0 && step.data !== undefined && runs.some(isNews));
    const isRow = (fact: Firing["facts"][number]) => program.tables?.some(({ name }) => name === nameOf(fact));
    count("firings on rows", runs.flatMap(({ fired }) => fired.filter(({ facts }) => facts.some(isRow))).length);
    count("deadlines with news", reported.filter((run) => run !== own).length);
    for (const run of runs) {
      for (const part of ["added", "removed", "fired", "emitted", "sent"] as const) count(part, run[part].length);
      count("halts", run.halted);
      count("runs with a choice of rules", new Set(run.fired.map(({ rule }) => rule)).size > 1);
      const rules = program.rules.filter(({ name }) => run.added.some((one) => one.rules.includes(name)));
      count(
        "runs with recursion",
        rules.some((rule) => "recursive" in rule),
      );
      count(
        "runs with a neurule",
        rules.some(({ kind }) => kind === "neurule"),
      );
      count(
        "runs above the first stratum",
        rules.some((rule) => rule.kind !== "act" && rule.stratum > 0),
      );
    }
  }
}
