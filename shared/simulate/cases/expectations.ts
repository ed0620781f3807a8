/** Compares what a step expects with what happened. */

import { PonensError } from "../../core/errors.ts";
import { nameOf } from "../../core/facts.ts";
import { compare, type Value } from "../../core/value.ts";
import type { Answer, Proof, Question } from "../../engine/backward/types.ts";
import { printWhyNot } from "../../engine/explain/print-proof.ts";
import type { RuleBase } from "../../engine/rule-base.ts";
import type { Subject } from "../../engine/subject.ts";
import type { Emitted, Fact, TraceStep } from "../../engine/types.ts";
import { readGoal } from "../../language/goal.ts";
import { readInternalName } from "../../language/internal.ts";
import { printName } from "../../language/print/term.ts";
import type { Rule } from "../../language/program.ts";
import { type Term, walk } from "../../language/terms.ts";
import { describeBindings, describeEmitted, describeFact, describeSubject } from "../describe.ts";
import type { Outcome } from "../network.ts";
import type { CaseGoal, CaseStep, EmitPattern, Failure, Place, Placed } from "./case.ts";
import { listDifference, textDifference } from "./difference.ts";
import { expectedBeside, showTime, timeOfText, withTimesShown } from "./times.ts";

/** A step's subject after the step, and the step's outcomes for all subjects. */
export type Happened = { base: RuleBase; subject: Subject; outcomes: Outcome[] };

const MAX_FACTS: number = 10;
const LEGEND: string = "(- expected, + actual)";

export function checkStep(step: CaseStep, happened: Happened): Failure[] {
  const rejections: Failure[] = checkRejections(step, happened.outcomes);
  if (rejections.length > 0) return rejections;
  const { zone } = happened.base.program;
  return [
    ...step.holds.flatMap((goal: Placed<CaseGoal>): Failure[] => checkHolds(goal, happened)),
    ...(step.emits ? checkEmits(step.emits, happened.outcomes, zone) : []),
    ...checkFirings(step, happened),
    ...(step.ask ? asking(step.ask, happened.subject, (answer) => checkAnswer(step, answer, zone)) : []),
  ];
}

export function firedRules(outcomes: Outcome[]): string[] {
  return outcomes
    .flatMap((outcome: Outcome): TraceStep[] => (outcome.type === "change" ? (outcome.trace ?? []) : []))
    .flatMap((step: TraceStep): string[] => (step.kind === "fire" ? [step.rule] : []));
}

function failure({ line, column }: Place, message: string, details: string[] = []): Failure[] {
  return [{ line, column, message, details }];
}

function differing(place: Place, what: string, difference: string[]): Failure[] {
  return difference.length === 0 ? [] : failure(place, `${what} differ ${LEGEND}`, difference);
}

function checkRejections(step: CaseStep, outcomes: Outcome[]): Failure[] {
  const reasons: string[] = outcomes.flatMap((outcome: Outcome): string[] =>
    outcome.type === "rejected" ? [outcome.error.message] : [],
  );
  const { rejected }: CaseStep = step;
  if (rejected === undefined)
    return reasons.flatMap((reason: string): Failure[] => failure(step, `rejected: ${reason}`));
  if (reasons.length === 0) return failure(rejected, "nothing was rejected");
  if (reasons.some((reason: string): boolean => reason.includes(rejected.value))) return [];
  return failure(rejected, `the reason does not say ${JSON.stringify(rejected.value)}`, reasons);
}

function asking(goal: Placed<CaseGoal>, subject: Subject, check: (answer: Answer) => Failure[]): Failure[] {
  try {
    return check(subject.ask(goal.value.goal));
  } catch (error) {
    if (error instanceof PonensError) return failure(goal, error.message);
    throw error;
  }
}

function checkHolds(goal: Placed<CaseGoal>, happened: Happened): Failure[] {
  return asking(goal, happened.subject, (answer: Answer): Failure[] => {
    if (answer.status === "proved") return [];
    const message: string = `does not hold at ${describeSubject(happened.subject.id)}: ${goal.value.written}`;
    return failure(goal, message, [...factsAbout(goal.value.goal, happened), ...reasonsAgainst(answer)]);
  });
}

function reasonsAgainst({ whyNot }: Answer): string[] {
  return whyNot === undefined ? [] : printWhyNot(whyNot).split("\n").filter(Boolean);
}

/** Lists the facts that do hold, for each name that a goal mentions. */
function factsAbout(goal: string, { base, subject }: Happened): string[] {
  const names: Set<string> = new Set();
  for (const condition of readGoal(goal, base.declarations)) {
    walk(condition, (term: Term): void => {
      if (term.kind === "attribute") names.add(readInternalName(term.name)?.of ?? term.name);
      else if (term.kind === "known") names.add(term.attribute);
      else if (term.kind === "pattern") names.add(readInternalName(term.fact)?.of ?? term.fact);
    });
  }
  // Why-not shows the parameters and rows, which are no facts of the subject.
  for (const { name } of [...(base.declarations.parameters ?? []), ...(base.declarations.tables ?? [])])
    names.delete(name);
  const facts = subject.facts();
  return [...names].flatMap((name: string): string[] => {
    const found: Fact[] = facts.filter((fact: Fact): boolean => nameOf(fact) === name);
    if (found.length === 0) return [`found no ${printName(name)}`];
    const shown: string[] = found
      .slice(0, MAX_FACTS)
      .map((fact) => `found ${describeFact(withTimesShown(fact, base.declarations))}`);
    return found.length > MAX_FACTS ? [...shown, `and ${found.length - MAX_FACTS} more`] : shown;
  });
}

function checkEmits(expected: Placed<EmitPattern[]>, outcomes: Outcome[], zone: string | undefined): Failure[] {
  const emitted: Emitted[] = outcomes.flatMap((outcome: Outcome): Emitted[] =>
    outcome.type === "change" ? outcome.change.emitted : [],
  );
  const show = {
    expected: ({ text }: EmitPattern): string => text,
    actual: (actual: Emitted): string => describeEmitted(withExpectedTimes(actual, expected.value, zone)),
  };
  const agree = (pattern: EmitPattern, actual: Emitted): boolean => matches(pattern, actual, zone);
  return differing(expected, "the emitted events", listDifference(expected.value, emitted, show, agree));
}

/** Shows a field as a time if the case expects a time there. */
function withExpectedTimes(emitted: Emitted, patterns: EmitPattern[], zone: string | undefined): Emitted {
  const tests = patterns.filter(({ name }) => name === emitted.name).flatMap((pattern) => pattern.tests);
  const fields = Object.entries(emitted.fields).map(([name, value]) => [
    name,
    tests.some(({ field, isTime }) => isTime && field === name) ? showTime(value, zone) : value,
  ]);
  return { ...emitted, fields: Object.fromEntries(fields) };
}

function matches(pattern: EmitPattern, { name, fields }: Emitted, zone: string | undefined): boolean {
  return (
    pattern.name === name &&
    pattern.tests.every(({ field, operator, value, isTime }) => {
      const given = Object.hasOwn(fields, field) ? fields[field] : undefined;
      // A list, an object or null is compared as its JSON text.
      const actual = typeof given === "object" ? JSON.stringify(given) : given;
      if (!isTime || actual === undefined) return compare(operator, actual, value);
      // A field that `iso` wrote is text, and a time without quotes matches it too.
      const comparable = typeof value === "number" ? (timeOfText(actual, zone) ?? actual) : actual;
      return compare(operator, comparable, expectedBeside(value, actual, zone));
    })
  );
}

function checkFirings({ fires, firings }: CaseStep, { base, outcomes }: Happened): Failure[] {
  const failures: Failure[] = [];
  if (fires !== undefined) {
    // The order of concluding rules depends on the partition, so only those that the case names are compared.
    const acting: Rule[] = base.program.rules.filter(({ kind }: Rule): boolean => kind === "act");
    const compared: Set<string> = new Set([...fires.value, ...acting.map(({ name }: Rule): string => name)]);
    const actual: string[] = firedRules(outcomes).filter((rule: string): boolean => compared.has(rule));
    failures.push(...differing(fires, "the rules that fired", textDifference(fires.value, actual)));
  }
  const count: number = outcomes.reduce(
    (sum: number, next: Outcome): number => sum + (next.type === "change" ? next.change.stats.firings : 0),
    0,
  );
  if (firings !== undefined && firings.value !== count) {
    failures.push(...failure(firings, `the number of firings is ${count}, not ${firings.value}`));
  }
  return failures;
}

function checkAnswer(
  { ask, status, answers, questions }: CaseStep,
  answer: Answer,
  zone: string | undefined,
): Failure[] {
  const expected: Answer["status"] | undefined = status?.value ?? (answers || questions ? undefined : "proved");
  if (expected !== undefined && answer.status !== expected) {
    return failure(status ?? (ask as Place), `the goal is ${answer.status}, not ${expected}`, reasonsAgainst(answer));
  }
  const bound: Record<string, Value>[] = answer.answers.map(
    ({ bindings }: { bindings: Record<string, Value>; proof: Proof }): Record<string, Value> => bindings,
  );
  const wanted = (answers?.value ?? []).map((bindings) => besideAnswers(bindings, bound, zone));
  const asked: string[] = answer.questions.map(({ attribute }: Question): string => attribute);
  return [
    ...(answers ? differing(answers, "the answers", textDifference(inOrder(wanted), inOrder(bound))) : []),
    ...(questions
      ? differing(questions, "the questions", textDifference(questions.value.toSorted(), asked.sort()))
      : []),
  ];
}

type Bindings = Record<string, Value>;

/** An expected answer, with each time and duration as a number unless some answer has that very text. */
function besideAnswers(expected: Bindings, actual: Bindings[], zone: string | undefined): Bindings {
  const entries = Object.entries(expected).map(([name, value]) => {
    const values = actual.map((bindings) => bindings[name]);
    const number = values.find((one) => typeof one === "number");
    return [name, values.includes(value) ? value : expectedBeside(value, number, zone)];
  });
  return Object.fromEntries(entries);
}

function inOrder(answers: Record<string, Value>[]): string[] {
  return answers
    .map((bindings: Record<string, Value>): [string, Value][] =>
      Object.entries(bindings).sort(([left]: [string, Value], [right]: [string, Value]): number =>
        left < right ? -1 : 1,
      ),
    )
    .map((entries: [string, Value][]): string => describeBindings(Object.fromEntries(entries)))
    .sort();
}
