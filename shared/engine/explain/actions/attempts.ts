/** Finds the action rules that could give what a goal lacks, and the values that they would have to give. */

import { equalityOf } from "../../../compiler/checks.ts";
import type { Value } from "../../../core/value.ts";
import type { EventGoal } from "../../../language/event-goal.ts";
import type { ActionRule, Condition, Expression, Pattern } from "../../../language/program.ts";
import { hasPart, walk } from "../../../language/terms.ts";
import type { Evaluation } from "../../backward/evaluation.ts";
import { type Giver, patternOfHandle } from "../../backward/forms/statements.ts";
import { replaced } from "../../backward/wording.ts";
import { tryConditions } from "../near-misses.ts";
import { attributeIn, constantsIn, isPlain } from "../observations.ts";

/** A rule, the values that some of its variables must have, and the calculations that must come to a value. */
export type ActionAttempt = { rule: ActionRule; demanded: Map<string, Value>; calculated: Condition[] };

/** An expression of an action, if it has one, and the value that is wanted of it. */
type Demand = [Expression | undefined, Value];

/** Gives nothing if the rule can never give these values. */
function toAttempt(rule: ActionRule, demands: readonly Demand[]): ActionAttempt | undefined {
  const attempt: ActionAttempt = { rule, demanded: new Map(), calculated: [] };
  for (const [left, value] of demands) {
    if (left === undefined || (left.kind === "value" && left.value !== value)) return undefined;
    if (left.kind === "variable") {
      if ((attempt.demanded.get(left.name) ?? value) !== value) return undefined;
      attempt.demanded.set(left.name, value);
    } else if (left.kind !== "value" && !hasPart(left, (part) => part.kind === "call" && part.name === "now"))
      attempt.calculated.push({ kind: "compare", operator: "=", left, right: { kind: "value", value } });
  }
  return attempt;
}

/** One attempt for each action that emits the event. A rule may have several. */
export function attemptsToEmit({ compiler }: Evaluation, { event, fields }: EventGoal): ActionAttempt[] {
  return compiler.statements.emittersOf(event).flatMap(({ rule, action }) => {
    const given = new Map(action.kind === "emit" ? action.fields.map(({ name, value }) => [name, value]) : []);
    if (!fields.every(({ name }) => given.has(name))) return [];
    const demands = fields.flatMap(({ name, value }): Demand[] =>
      value.kind === "value" ? [[given.get(name), value.value]] : [],
    );
    return toAttempt(rule, demands) ?? [];
  });
}

/** The actions that could make a failed condition hold, by setting an attribute or by making or modifying a fact. */
export function attemptsToGive(evaluation: Evaluation, condition: Condition): ActionAttempt[] {
  const { statements } = evaluation.compiler;
  const attempts: (ActionAttempt | undefined)[] = [];
  const visit = (test: Condition): void => {
    if (test.kind === "and" || test.kind === "or") test.conditions.forEach(visit);
    if (!isPlain(test) || test.kind === "not") return;
    walk(test, (term) => {
      const name = attributeIn(term);
      if (name !== undefined)
        for (const giver of statements.giversOf(name)) attempts.push(attemptToSet(evaluation, giver, name, test));
      else if (term.kind === "pattern")
        for (const giver of statements.giversOf(term.fact)) attempts.push(attemptToMake(evaluation, giver, term));
      return name === undefined && term.kind !== "pattern";
    });
  };
  visit(condition);
  return attempts.filter((attempt) => attempt !== undefined);
}

function attemptToSet(
  evaluation: Evaluation,
  { rule, action }: Giver,
  attribute: string,
  test: Condition,
): ActionAttempt | undefined {
  if (action.kind !== "set") return undefined;
  const { value } = action;
  const isRead = (part: { kind: string; name?: string }): boolean =>
    part.kind === "attribute" && part.name === attribute;
  const wanted = equalityOf(test);
  // A counter may need several firings to come to the value.
  if (wanted !== undefined && !hasPart(value, isRead)) return toAttempt(rule, [[value, wanted.value]]);
  if (value.kind !== "value" || !hasPart(test, isRead)) return toAttempt(rule, []);
  const afterwards = replaced(test, (part) => (isRead(part) ? value : undefined));
  return tryConditions(evaluation, [afterwards], 1)?.answers.length === 0 ? undefined : toAttempt(rule, []);
}

function attemptToMake({ compiler }: Evaluation, { rule, action }: Giver, pattern: Pattern): ActionAttempt | undefined {
  const relation = compiler.schema.get(pattern.fact);
  const { slots, key } = constantsIn(relation, pattern);
  const demands: Demand[] = [];
  for (const [at, slot] of slots.entries()) {
    const given =
      action.kind === "make" ? action.values[slot] : slotAfter({ rule, action }, relation.slots[slot]?.name ?? "");
    if (given !== undefined) demands.push([given, key[at] as Value]);
  }
  const changesTested =
    action.kind !== "modify" || action.slots.some(({ name }) => pattern.tests.some(({ slot }) => slot === name));
  return changesTested ? toAttempt(rule, demands) : undefined;
}

/** What a `modify` gives a slot, or else what its pattern has bound there. */
function slotAfter({ rule, action }: Giver, slot: string): Expression | undefined {
  if (action.kind !== "modify") return undefined;
  const kept = patternOfHandle(rule, action.handle)?.tests.find((test) => test.slot === slot && test.operator === "=");
  return action.slots.find(({ name }) => name === slot)?.value ?? (kept?.operator === "=" ? kept.value : undefined);
}
