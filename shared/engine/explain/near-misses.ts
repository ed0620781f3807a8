/** Finds out which conditions keep a rule from concluding something. */

import { adorn } from "../../compiler/adornment.ts";
import type { Literal } from "../../compiler/ir.ts";
import type { Value } from "../../core/value.ts";
import { writtenConditions } from "../../language/internal.ts";
import type { ConcludingRule, Condition, Expression, Neurule, Rule } from "../../language/program.ts";
import { alternatives, ownVariables, variablesOf } from "../../language/terms.ts";
import type { CompiledGoal } from "../backward/compiler.ts";
import type { Decision } from "../backward/decisions.ts";
import type { Evaluation } from "../backward/evaluation.ts";
import { conditionOfRow, decidedBy, isRow } from "../backward/forms/statements.ts";
import { isBlocked } from "../backward/neurules/sums.ts";
import { solve } from "../backward/solve.ts";
import type { AnswerNode, NeuruleState } from "../backward/tables.ts";
import { isSettled, type Truth } from "../backward/truth.ts";
import { type Bindings, bindingsOf, instantiate, opposite } from "../backward/wording.ts";

/**
 * `failed` are written with the values that their variables had. A condition that needs a failed one is in neither
 * count. `precededBy` is an earlier row or transition that holds.
 */
export type Miss = { held: number; of: number; failed: Condition[]; precededBy?: Rule };

/** A decision, and the values that some slots of its conclusion would need to have. */
export type Attempt = { decision: Decision; slots: readonly number[]; key: readonly Value[] };

/** Match steps charged for compiling one condition. */
const COMPILING_STEPS: number = 20;

function equals(left: Expression, right: Expression): Condition {
  return { kind: "compare", operator: "=", left, right };
}

/** Up to `enough` answers to some conditions, or nothing if they cannot be tried without more of `variables`. */
export function tryConditions(
  evaluation: Evaluation,
  conditions: readonly Condition[],
  enough: number,
  variables: Iterable<string> = [],
): { goal: CompiledGoal; answers: AnswerNode[] } | undefined {
  evaluation.budget.spend(COMPILING_STEPS * conditions.length);
  const goal = evaluation.compiler.partialGoal(conditions, variables);
  return goal && { goal, answers: solve(evaluation, evaluation.actual, goal.call, enough).answers.slice(0, enough) };
}

/** Up to `enough` answers, each of which holds one value of the expression. */
export function answersOf(evaluation: Evaluation, expression: Expression, enough: number): AnswerNode[] {
  const result = freshVariable([equals(expression, expression)]);
  return tryConditions(evaluation, [equals(result, expression)], enough)?.answers ?? [];
}

export function byNearness(a: Miss, b: Miss): number {
  return a.of - a.held - (b.of - b.held) || b.held - a.held;
}

/** The miss of the nearest alternative. */
export function missOf(evaluation: Evaluation, conditions: readonly Condition[]): Miss {
  const misses = alternatives(conditions).map((all) => missOfAll(evaluation, all));
  return misses.sort(byNearness)[0] as Miss;
}

/** Adds the conditions one at a time, and sets aside each that leaves no answer. */
function missOfAll(evaluation: Evaluation, conditions: readonly Condition[]): Miss {
  const variables = ownVariables(conditions);
  const miss: Miss = { held: 0, of: conditions.length, failed: [] };
  const joined: Condition[] = [];
  /** The variables that a failed condition should have bound. */
  const unfilled = new Set<string>();
  let bindings: Bindings = new Map();
  const attempt = (condition: Condition): boolean | undefined => {
    const shared = [...variablesOf(condition)].filter((name) => variables.has(name));
    if (shared.some((name) => unfilled.has(name))) return undefined;
    const alone = shared.length === 0;
    const tried = tryConditions(evaluation, alone ? [condition] : [...joined, condition], 1, variables);
    const answer = tried?.answers[0];
    if (tried === undefined || answer === undefined || alone) return tried && answer !== undefined;
    joined.push(condition);
    bindings = bindingsOf(tried.goal.variables, (_, at) => answer.values[at]);
    return true;
  };
  const settle = (condition: Condition): boolean => {
    const holds = attempt(condition);
    if (holds === true) miss.held++;
    else if (holds === false) {
      const failed = instantiate(condition, bindings, conditions, evaluation.compiler.vocabulary);
      miss.failed.push(failed);
      for (const name of ownVariables([failed])) unfilled.add(name);
    }
    return holds !== undefined;
  };
  // A given fact that is lacking is a plainer reason, and a cheaper one, than a derived fact that does not fit it.
  const derived = (condition: Condition): number =>
    Number(condition.kind === "pattern" && evaluation.compiler.schema.get(condition.fact).concluded);
  let pending: readonly Condition[] = conditions.toSorted((a, b) => derived(a) - derived(b));
  for (let before = -1; pending.length !== before; ) {
    before = pending.length;
    pending = pending.filter((condition) => !settle(condition));
  }
  return miss;
}

export function missOfAttempt(evaluation: Evaluation, { decision: { rule, conclusion }, slots, key }: Attempt): Miss {
  if (rule.kind === "neurule") return missOfNeurule(evaluation, rule);
  const demanded = new Map<string, Value>();
  const conditions: Condition[] = [...writtenConditions(rule)];
  conclusion.values.forEach((value, slot) => {
    const wanted = key[slots.indexOf(slot)];
    if (value.kind === "value" || (value.kind === "variable" && wanted === undefined)) return;
    if (value.kind === "variable" && (demanded.get(value.name) ?? wanted) === wanted) {
      demanded.set(value.name, wanted as Value);
      return;
    }
    // A calculated conclusion is one more condition: that it come to the wanted value, or to any at all.
    conditions.push(equals(value, wanted === undefined ? freshVariable(conditions) : { kind: "value", value: wanted }));
  });
  const { vocabulary } = evaluation.compiler;
  const miss = missOf(
    evaluation,
    conditions.map((condition) => instantiate(condition, demanded, conditions, vocabulary)),
  );
  const precededBy = isRow(rule) ? firstRowAbove(evaluation, rule) : undefined;
  if (precededBy === undefined) return miss;
  return { ...miss, precededBy, failed: [opposite(conditionOfRow(precededBy)), ...miss.failed] };
}

/** The row that holds, if it is above this one. */
function firstRowAbove(evaluation: Evaluation, row: ConcludingRule): Rule | undefined {
  const { schema, statements } = evaluation.compiler;
  const rows = schema.findInternal("rows", decidedBy(row));
  const holding = rows === undefined ? [] : solve(evaluation, evaluation.actual, adorn(rows, [])).answers;
  const first = holding.reduce((least, { values }) => Math.min(least, values[0] as number), Number.POSITIVE_INFINITY);
  return statements.rowsAbove(row)[first - 1];
}

function freshVariable(conditions: Condition[]): Expression {
  const taken: Set<string> = variablesOf({ kind: "and", conditions });
  let name = "value";
  for (let count = 2; taken.has(name); count++) name = `value${count}`;
  return { kind: "variable", name };
}

/** The conditions that pull against a neurule, and while it is not blocked, those that it waits for. */
function missOfNeurule(evaluation: Evaluation, rule: Neurule): Miss {
  solve(evaluation, evaluation.actual, evaluation.compiler.neurule(rule));
  const state = evaluation.actual.neurules.get(rule) as NeuruleState;
  const miss: Miss = { held: 0, of: rule.conditions.length, failed: [] };
  for (const index of state.unit.byWeight) {
    const truth = state.truths[index] as Truth;
    const weight = rule.weights[index] as number;
    const condition = rule.conditions[index] as Condition;
    if (isSettled(truth) && weight * truth.low > 0) miss.held++;
    else if (isSettled(truth) || !isBlocked(state)) miss.failed.push(weight < 0 ? opposite(condition) : condition);
  }
  return miss;
}

/** A quick guess at a rule's distance, for choosing among thousands: how many of its tests of inputs fail. */
export function failedChecks(evaluation: Evaluation, decision: Decision): number {
  const fails = (literal: Literal): boolean =>
    literal.kind === "check" && evaluation.truthOfCheck(evaluation.actual, literal.check).low < 1;
  evaluation.budget.spend(1);
  return Math.min(...evaluation.compiler.clausesOf(decision).map(({ literals }) => literals.filter(fails).length));
}
