/** Explains a goal that is not proved, level by level, so that a limit cuts off only the most remote part. */

import { constantsAmong, equalityOf } from "../../compiler/checks.ts";
import { PonensError } from "../../core/errors.ts";
import type { Value } from "../../core/value.ts";
import type { Condition, Rule } from "../../language/program.ts";
import { walk } from "../../language/terms.ts";
import type { Decision } from "../backward/decisions.ts";
import type { Evaluation } from "../backward/evaluation.ts";
import { nameRule, type TransitionRule } from "../backward/forms/statements.ts";
import { describeSums } from "../backward/neurules/sums.ts";
import type { FailedCondition, NearRule, WhyNot } from "../backward/types.ts";
import { printTerm } from "../backward/wording.ts";
import { type Attempt, byNearness, failedChecks, type Miss, missOf, missOfAttempt } from "./near-misses.ts";
import { attributeIn, constantsIn, observe } from "./observations.ts";
import { byPresentState, missOfTransition, type TransitionMiss, transitionsInto } from "./transitions.ts";

const MAX_DEPTH: number = 8;
const RULES_IN_ALL: number = 40;
const RULES_SHOWN: number = 5;
const RULES_TRIED: number = 16;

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
      const text = printTerm(condition, evaluation.compiler.vocabulary);
      const entry: FailedCondition = { condition: text, seen: [], missing: [], rules: [] };
      queue.push({ condition, entry, depth });
      return entry;
    });
  evaluation.budget.renew(ALLOWED_STEPS + 2 * evaluation.budget.steps);
  try {
    whyNot.failed = enter(missOf(evaluation, goal).failed, 1);
    for (const { condition, entry, depth } of queue) {
      observe(evaluation, condition, entry);
      const lacking = lackingPart(condition, entry);
      const attempts = lacking === undefined ? [] : attemptsAt(evaluation, lacking, entry);
      const transitions = lacking === undefined ? [] : transitionsInto(evaluation, lacking);
      if (attempts.length + transitions.length === 0) continue;
      if (followed.has(entry.condition)) {
        entry.repeated = true;
        continue;
      }
      entry.moreRules = attempts.length + transitions.length;
      if (depth > MAX_DEPTH || shown >= RULES_IN_ALL) {
        whyNot.truncated = true;
        continue;
      }
      followed.add(entry.condition);
      entry.rules = nearest(evaluation, attempts).map(([{ rule }, miss]) =>
        toNearRule(evaluation, rule, miss, enter(miss.failed, depth + 1)),
      );
      for (const [rule, miss] of nearestTransitions(evaluation, transitions))
        entry.rules.push(toNearRule(evaluation, rule, miss, [...miss.own, ...enter(miss.failed, depth + 1)]));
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

/** What would have to come to hold. No rule can help a condition that only waits for time, or an `until` that has ended. */
function lackingPart(condition: Condition, { since, cause }: FailedCondition): Condition | undefined {
  if (since !== undefined || cause?.kind === "ended") return undefined;
  return condition.kind === "until" ? condition.condition : condition;
}

function toNearRule(evaluation: Evaluation, rule: Rule, miss: Miss, failed: FailedCondition[]): NearRule {
  const { held, of, precededBy } = miss;
  const state = rule.kind === "neurule" ? evaluation.actual.neurules.get(rule) : undefined;
  return {
    ...nameRule(rule),
    held,
    of,
    failed,
    ...(state === undefined ? {} : { weighing: describeSums(state, evaluation.compiler.program) }),
    ...(precededBy && { precededBy: precededBy.name }),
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

function nearestTransitions(evaluation: Evaluation, rules: TransitionRule[]): [Rule, TransitionMiss][] {
  return rules
    .map((rule): [Rule, TransitionMiss] => [rule, missOfTransition(evaluation, rule)])
    .sort((a, b) => byPresentState(a[1], b[1]))
    .slice(0, RULES_SHOWN);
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
      if (decision.rule.internal === undefined) attempts.set(decision, { decision, slots, key });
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
