/** Explains a goal that is not proved, level by level, so that a limit cuts off only the most remote part. */

import { constantsAmong, equalityOf } from "../../compiler/checks.ts";
import { PonensError } from "../../core/errors.ts";
import type { Value } from "../../core/value.ts";
import type { EventGoal } from "../../language/event-goal.ts";
import { printName, printSlotName } from "../../language/print/term.ts";
import type { Condition, Rule } from "../../language/program.ts";
import { walk } from "../../language/terms.ts";
import type { Decision } from "../backward/decisions.ts";
import type { Evaluation } from "../backward/evaluation.ts";
import { nameRule, type TransitionRule } from "../backward/forms/statements.ts";
import { isoOf } from "../backward/forms/times.ts";
import { describeSums } from "../backward/neurules/sums.ts";
import type { Block, FailedCondition, NearRule, WhyNot } from "../backward/types.ts";
import { printTerm } from "../backward/wording.ts";
import { type ActionAttempt, attemptsToGive } from "./actions/attempts.ts";
import { describeFiring, missOfAction } from "./actions/blocks.ts";
import type { FiringRecords } from "./actions/firing-records.ts";
import { type Attempt, byNearness, failedChecks, type Miss, missOf, missOfAttempt } from "./near-misses.ts";
import { attributeIn, constantsIn, isPlain, observe } from "./observations.ts";
import { byPresentState, missOfTransition, type TransitionMiss, transitionsInto } from "./transitions.ts";

const MAX_DEPTH: number = 8;
const RULES_IN_ALL: number = 40;
const RULES_SHOWN: number = 5;
const RULES_TRIED: number = 16;
const ACTIONS_TRIED: number = 64;
const EMITTERS_SHOWN: number = 20;

/** The explanation may take this many steps, besides twice what the goal took and some for each rule that emits it. */
const ALLOWED_STEPS: number = 100_000;
const STEPS_PER_EMITTER: number = 2000;

type QueuedFailure = { condition: Condition; entry: FailedCondition; depth: number };

export function explainFailure(evaluation: Evaluation, goal: readonly Condition[], records: FiringRecords): WhyNot {
  const explanation = new Explanation(evaluation, records);
  return explanation.write(0, (failed) => failed.push(...explanation.enter(missOf(evaluation, goal).failed, 1)));
}

/** Why an event is not emitted. `acted` are the rules that fired when the suppositions were tried, if there are any. */
export function explainSilence(
  evaluation: Evaluation,
  { event, fields }: EventGoal,
  attempts: readonly ActionAttempt[],
  records: FiringRecords,
  acted: readonly string[] | undefined,
): WhyNot {
  const { vocabulary, schema } = evaluation.compiler;
  const printed = fields.map(({ name, value }) => `${printSlotName(name)} = ${printTerm(value, vocabulary)}`);
  const entry = newEntry(`emit ${printName(event)}${fields.length === 0 ? "" : `(${printed.join(", ")})`}`);
  entry.cause = { kind: attempts.length === 0 ? "no-rule" : "not-emitted" };
  if (records.now !== null && attempts.length > 0) entry.clock = isoOf(records.now, schema);
  const explanation = new Explanation(evaluation, records, acted);
  return explanation.write(STEPS_PER_EMITTER * attempts.length, (failed) => {
    failed.push(entry);
    explanation.addActions(entry, attempts, EMITTERS_SHOWN, 1);
    const more = countRules(attempts) - entry.rules.length;
    if (more > 0) entry.moreRules = more;
  });
}

function newEntry(condition: string): FailedCondition {
  return { condition, seen: [], missing: [], rules: [] };
}

function namesTime({ clock, since, parts = [], rules }: FailedCondition): boolean {
  const isTimed = (block: Block): boolean => block.kind === "cooldown" || "repeatsAt" in block;
  if ((clock ?? since) !== undefined || parts.some(namesTime)) return true;
  return rules.some(({ failed, blocked = [] }) => failed.some(namesTime) || blocked.some(isTimed));
}

function countRules(attempts: readonly ActionAttempt[]): number {
  return new Set(attempts.map(({ rule }) => rule)).size;
}

class Explanation {
  readonly #evaluation: Evaluation;
  readonly #records: FiringRecords;
  readonly #acted: readonly string[] | undefined;
  readonly #whyNot: WhyNot = { failed: [] };
  readonly #queue: QueuedFailure[] = [];
  readonly #followed: Set<string> = new Set();
  #shown: number = 0;

  constructor(evaluation: Evaluation, records: FiringRecords, acted?: readonly string[]) {
    this.#evaluation = evaluation;
    this.#records = records;
    this.#acted = acted;
  }

  /** `begin` lists the failures of the top level. */
  write(moreSteps: number, begin: (failed: FailedCondition[]) => void): WhyNot {
    const { budget } = this.#evaluation;
    budget.renew(ALLOWED_STEPS + 2 * budget.steps + moreSteps);
    try {
      begin(this.#whyNot.failed);
      for (const failure of this.#queue) this.#follow(failure);
    } catch (error) {
      // The explanation tries conditions that the goal never came to, and their trouble is not the goal's.
      if (!(error instanceof PonensError)) throw error;
      this.#whyNot.truncated = true;
    }
    if (this.#records.now === null && this.#whyNot.failed.some(namesTime)) this.#whyNot.noTime = true;
    return this.#whyNot;
  }

  /** Gives an entry for each failed condition. They are filled in when their turn comes. */
  enter(conditions: readonly Condition[], depth: number): FailedCondition[] {
    return conditions.map((condition) => {
      const entry = newEntry(printTerm(condition, this.#evaluation.compiler.vocabulary));
      this.#queue.push({ condition, entry, depth });
      return entry;
    });
  }

  /** Lists the action rules that came nearest, each once. */
  addActions(entry: FailedCondition, attempts: readonly ActionAttempt[], most: number, depth: number): void {
    const evaluation = this.#evaluation;
    const misses = attempts.map((attempt) => missOfAction(evaluation, attempt)).sort(byPresentState);
    const listed = new Set<Rule>();
    for (const miss of misses) {
      const { rule } = miss.attempt;
      if (listed.size === most || listed.has(rule)) continue;
      listed.add(rule);
      const near = toNearRule(evaluation, rule, miss, [...miss.own, ...this.enter(miss.failed, depth + 1)]);
      entry.rules.push({ ...near, ...describeFiring(evaluation, this.#records, miss, this.#acted) });
    }
  }

  #follow({ condition, entry, depth }: QueuedFailure): void {
    const evaluation = this.#evaluation;
    observe(evaluation, condition, entry);
    const lacking = lackingPart(condition, entry);
    if (lacking === undefined) return;
    if (condition.kind === "for" && !isPlain(lacking)) {
      const parts = lacking.kind === "or" ? lacking.conditions : [lacking];
      entry.parts = this.enter(
        parts.flatMap((part) => missOf(evaluation, [part]).failed),
        depth,
      );
      return;
    }
    const attempts = attemptsAt(evaluation, lacking, entry);
    const transitions = transitionsInto(evaluation, lacking);
    const actions = attemptsToGive(evaluation, lacking);
    const count = attempts.length + transitions.length + countRules(actions);
    if (count === 0) return;
    if (this.#followed.has(entry.condition)) {
      entry.repeated = true;
      return;
    }
    entry.moreRules = count;
    if (depth > MAX_DEPTH || this.#shown >= RULES_IN_ALL) {
      this.#whyNot.truncated = true;
      return;
    }
    this.#followed.add(entry.condition);
    entry.rules = nearest(evaluation, attempts).map(([{ rule }, miss]) =>
      toNearRule(evaluation, rule, miss, this.enter(miss.failed, depth + 1)),
    );
    for (const [rule, miss] of nearestTransitions(evaluation, transitions))
      entry.rules.push(toNearRule(evaluation, rule, miss, [...miss.own, ...this.enter(miss.failed, depth + 1)]));
    this.addActions(entry, actions.slice(0, ACTIONS_TRIED), RULES_SHOWN, depth);
    this.#shown += entry.rules.length;
    entry.moreRules -= entry.rules.length;
    if (entry.moreRules === 0) delete entry.moreRules;
  }
}

/** What would have to come to hold. No rule can help a condition that only waits for time, or an `until` that has ended. */
function lackingPart(condition: Condition, { since, cause }: FailedCondition): Condition | undefined {
  if (since !== undefined || cause?.kind === "ended") return undefined;
  return condition.kind === "until" || condition.kind === "for" ? condition.condition : condition;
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
