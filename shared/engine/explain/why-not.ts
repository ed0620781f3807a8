/** Explains a goal that is not proved, level by level, so that a limit cuts off only the most remote part. */

import { constantsAmong, equalityOf } from "../../compiler/checks.ts";
import type { Relation } from "../../compiler/relation.ts";
import { PonensError } from "../../core/errors.ts";
import type { Fact } from "../../core/facts.ts";
import type { Value } from "../../core/value.ts";
import { printCondition, printExpression } from "../../language/print/term.ts";
import type { Condition, Expression, Pattern, Rule } from "../../language/program.ts";
import { type Term, walk } from "../../language/terms.ts";
import type { Decision } from "../backward/decisions.ts";
import type { Evaluation } from "../backward/evaluation.ts";
import { describeSums } from "../backward/sums.ts";
import { type AnswerNode, type Derivation, inWrittenOrder } from "../backward/tables.ts";
import type { FailedCondition, NearRule, WhyNot } from "../backward/types.ts";
import {
  type Attempt,
  byNearness,
  equals,
  failedChecks,
  freshVariable,
  type Miss,
  missOf,
  missOfAttempt,
  tryConditions,
} from "./near-misses.ts";

const MAX_DEPTH: number = 8;
const RULES_IN_ALL: number = 40;
const RULES_SHOWN: number = 5;
const RULES_TRIED: number = 16;
const FACTS_SHOWN: number = 8;

/** Listing an attribute's values runs all its rules, so it is not done for one that has more than these. */
const MAX_LISTED_GROUP_SIZE: number = 256;

/** The explanation may take this many steps, besides twice what the goal took. */
const ALLOWED_STEPS: number = 100_000;

type QueuedFailure = { condition: Condition; entry: FailedCondition; depth: number };

export function explainFailure(evaluation: Evaluation, goal: readonly Condition[]): WhyNot {
  const whyNot: WhyNot = { failed: [] };
  const queue: QueuedFailure[] = [];
  const followed = new Set<string>();
  let shown = 0;
  const enter = (conditions: Condition[], depth: number): FailedCondition[] =>
    conditions.map((condition): FailedCondition => {
      const entry: FailedCondition = { condition: printCondition(condition), seen: [], missing: [], rules: [] };
      queue.push({ condition, entry, depth });
      return entry;
    });
  evaluation.budget.renew(ALLOWED_STEPS + 2 * evaluation.budget.steps);
  try {
    whyNot.failed = enter(missOf(evaluation, goal).failed, 1);
    for (const { condition, entry, depth } of queue) {
      observe(evaluation, condition, entry);
      const attempts = attemptsAt(evaluation, condition, entry);
      if (attempts.length === 0) continue;
      if (followed.has(entry.condition)) {
        entry.repeated = true;
        continue;
      }
      entry.moreRules = attempts.length;
      if (depth > MAX_DEPTH || shown >= RULES_IN_ALL) {
        whyNot.truncated = true;
        continue;
      }
      followed.add(entry.condition);
      entry.rules = nearest(evaluation, attempts).map(([{ rule }, miss]) =>
        toNearRule(evaluation, rule, miss, enter(miss.failed, depth + 1)),
      );
      shown += entry.rules.length;
      entry.moreRules -= entry.rules.length;
      if (entry.moreRules === 0) delete entry.moreRules;
    }
  } catch (error) {
    // The explanation tries conditions that the goal never came to, and their trouble is not the goal's.
    if (!(error instanceof PonensError)) throw error;
    whyNot.truncated = true;
  }
  return whyNot;
}

function toNearRule(evaluation: Evaluation, rule: Rule, { held, of }: Miss, failed: FailedCondition[]): NearRule {
  const state = rule.kind === "neurule" ? evaluation.actual.neurules.get(rule) : undefined;
  return {
    rule: rule.name,
    ...(rule.description === undefined ? {} : { description: rule.description }),
    held,
    of,
    failed,
    ...(state === undefined ? {} : { weighing: describeSums(state, evaluation.compiler.program) }),
  };
}

function nearest(evaluation: Evaluation, attempts: Attempt[]): [Decision, Miss][] {
  return attempts
    .map((attempt): { attempt: Attempt; distance: number } => ({
      attempt,
      distance: failedChecks(evaluation, attempt.decision),
    }))
    .sort((a, b) => a.distance - b.distance)
    .slice(0, RULES_TRIED)
    .map(({ attempt }): [Decision, Miss] => [attempt.decision, missOfAttempt(evaluation, attempt)])
    .filter(([, miss]) => miss.failed.length > 0)
    .sort((a, b) => byNearness(a[1], b[1]))
    .slice(0, RULES_SHOWN);
}

/** The slots to which a pattern gives constants. */
function constantsIn(relation: Relation, { tests }: Pattern): Pick<Attempt, "slots" | "key"> {
  const slots: number[] = [];
  const key: Value[] = [];
  for (const test of tests) {
    if (test.operator !== "=" || test.value.kind !== "value") continue;
    slots.push(relation.position(test.slot));
    key.push(test.value.value);
  }
  return { slots, key };
}

/** The rules that could make a failed condition hold. */
function attemptsAt(
  { compiler: { partition, schema } }: Evaluation,
  condition: Condition,
  entry: FailedCondition,
): Attempt[] {
  const attempts = new Map<Decision, Attempt>();
  const add = (name: string, slots: readonly number[], key: readonly Value[]): void => {
    for (const decision of partition.promising(schema.get(name), slots, key)) {
      attempts.set(decision, { decision, slots, key });
    }
  };
  walk(condition, (term) => {
    const equality = term.kind === "compare" ? equalityOf(term) : undefined;
    const name = attributeIn(term);
    const options = term.kind === "in" ? constantsAmong(term.options) : undefined;
    if (equality !== undefined) add(equality.attribute, [0], [equality.value]);
    else if (term.kind === "in" && term.left.kind === "attribute" && options !== undefined) {
      for (const option of options) add(term.left.name, [0], [option]);
    } else if (term.kind === "pattern") {
      const { slots, key } = constantsIn(schema.get(term.fact), term);
      add(term.fact, slots, key);
    } else if (name === undefined) return term.kind !== "not" && term.kind !== "aggregate";
    else if (!entry.seen.some((fact) => "attribute" in fact && fact.attribute === name)) add(name, [], []);
    return false;
  });
  return [...attempts.values()];
}

function attributeIn(term: Term): string | undefined {
  if (term.kind === "attribute") return term.name;
  return term.kind === "known" ? term.attribute : undefined;
}

/** Fills in the values that a condition saw. */
function observe(evaluation: Evaluation, condition: Condition, entry: FailedCondition): void {
  const names = new Set<string>();
  walk(condition, (term) => {
    const name = attributeIn(term);
    if (name !== undefined) names.add(name);
    if (term.kind === "pattern") entry.seen.push(...factsLike(evaluation, term, term === condition));
  });
  for (const name of names) {
    const relation = evaluation.compiler.schema.get(name);
    const listed = evaluation.compiler.partition.promising(relation).length <= MAX_LISTED_GROUP_SIZE;
    const values =
      listed && relation.concluded
        ? valuesOf(evaluation, { kind: "attribute", name }, FACTS_SHOWN)
        : evaluation.evidence.given(relation).map((node) => node.values[0] as Value);
    for (const value of values.slice(0, FACTS_SHOWN)) entry.seen.push({ attribute: name, value });
    const expected = !relation.concluded || relation.input;
    if (listed && expected && values.length === 0) entry.missing.push(name);
  }
  const comparison = condition.kind === "not" ? condition.condition : condition;
  if (comparison.kind !== "compare" && comparison.kind !== "in") return;
  for (const side of comparison.kind === "in" ? [comparison.left] : [comparison.left, comparison.right]) {
    if (side.kind === "value" || side.kind === "variable" || side.kind === "attribute") continue;
    entry.computed ??= [];
    entry.computed.push({ expression: printExpression(side), value: valuesOf(evaluation, side, 1)[0] ?? null });
  }
}

function valuesOf(evaluation: Evaluation, expression: Expression, enough: number): Value[] {
  const result = freshVariable([equals(expression, expression)]);
  const answers: AnswerNode[] = tryConditions(evaluation, [equals(result, expression)], enough)?.answers ?? [];
  return answers.map(({ values }) => values[0] as Value);
}

/** The facts that match a pattern, or failing any, the given ones that agree with it in most slots. */
function factsLike(evaluation: Evaluation, pattern: Pattern, hasFailed: boolean): Fact[] {
  const relation = evaluation.compiler.schema.get(pattern.fact);
  const answers: AnswerNode[] = hasFailed ? [] : (tryConditions(evaluation, [pattern], FACTS_SHOWN)?.answers ?? []);
  const matching = answers
    .flatMap(({ derivation }) => inWrittenOrder((derivation as Derivation).passed))
    .flatMap(({ node }): AnswerNode[] => (node?.relation === relation ? [node] : []));
  const nodes = matching.length > 0 ? matching : mostAlike(evaluation, relation, pattern);
  return nodes.map(({ values }) => relation.toFact(values));
}

function mostAlike({ evidence, budget }: Evaluation, relation: Relation, pattern: Pattern): AnswerNode[] {
  const { slots, key } = constantsIn(relation, pattern);
  const given = evidence.given(relation);
  budget.spend(given.length);
  let alike: AnswerNode[] = [];
  let best = 0;
  for (const node of given) {
    let agreement = 0;
    for (let at = 0; at < slots.length; at++) if (node.values[slots[at] as number] === key[at]) agreement++;
    if (agreement > best) [alike, best] = [[], agreement];
    if (agreement === best && alike.length < FACTS_SHOWN) alike.push(node);
  }
  return alike;
}
