/** Finds out which conditions keep a rule from concluding something. */

import type { Value } from "../../core/value.ts";
import type { Condition, Expression, Neurule } from "../../language/program.ts";
import { alternatives, ownVariables, variablesOf } from "../../language/terms.ts";
import { isSettled, type Truth } from "./checks.ts";
import type { Clause, Literal } from "./clauses.ts";
import type { Goal } from "./compiler.ts";
import { type Decision, isConcluded } from "./decisions.ts";
import type { Evaluation } from "./evaluation.ts";
import { isBlocked, type Scale } from "./scale.ts";
import type { Node } from "./tables.ts";
import { type Bindings, bindingsOf, instantiate, opposite } from "./wording.ts";

/** `failed` are written with the values that their variables had. A condition that needs a failed one is in neither count. */
export type Miss = { held: number; of: number; failed: Condition[] };

/** A decision, and the values that some slots of its conclusion would need to have. */
export type Attempt = { decision: Decision; slots: readonly number[]; key: readonly Value[] };

/** Match steps charged for compiling one condition. */
const COMPILING_STEPS: number = 20;

export function equals(left: Expression, right: Expression): Condition {
  return { kind: "compare", operator: "=", left, right };
}

/** Up to `enough` answers to some conditions, or nothing if they cannot be tried without more of `variables`. */
export function tryConditions(
  evaluation: Evaluation,
  conditions: readonly Condition[],
  enough: number,
  variables: Iterable<string> = [],
): { goal: Goal; answers: Node[] } | undefined {
  evaluation.budget.spend(COMPILING_STEPS * conditions.length);
  const goal: Goal | undefined = evaluation.compiler.partialGoal(conditions, variables);
  return goal && { goal, answers: evaluation.solve(evaluation.actual, goal.access, enough).answers.slice(0, enough) };
}

export function byNearness(a: Miss, b: Miss): number {
  return a.of - a.held - (b.of - b.held) || b.held - a.held;
}

/** The miss of the nearest alternative. */
export function missOf(evaluation: Evaluation, conditions: readonly Condition[]): Miss {
  const misses: Miss[] = alternatives(conditions).map((all: Condition[]): Miss => missOfAll(evaluation, all));
  return misses.sort(byNearness)[0] as Miss;
}

/** Adds the conditions one at a time, and sets aside each that leaves no answer. */
function missOfAll(evaluation: Evaluation, conditions: readonly Condition[]): Miss {
  const variables: Set<string> = ownVariables(conditions);
  const miss: Miss = { held: 0, of: conditions.length, failed: [] };
  const joined: Condition[] = [];
  /** The variables that a failed condition should have bound. */
  const unfilled: Set<string> = new Set();
  let bindings: Bindings = new Map();
  const attempt = (condition: Condition): boolean | undefined => {
    const shared: string[] = [...variablesOf(condition)].filter((name: string): boolean => variables.has(name));
    if (shared.some((name: string): boolean => unfilled.has(name))) return undefined;
    const alone: boolean = shared.length === 0;
    const tried = tryConditions(evaluation, alone ? [condition] : [...joined, condition], 1, variables);
    const answer: Node | undefined = tried?.answers[0];
    if (tried === undefined || answer === undefined || alone) return tried && answer !== undefined;
    joined.push(condition);
    bindings = bindingsOf(tried.goal.variables, (_: string, at: number): Value | undefined => answer.values[at]);
    return true;
  };
  const settle = (condition: Condition): boolean => {
    const holds: boolean | undefined = attempt(condition);
    if (holds === true) miss.held++;
    else if (holds === false) {
      const failed: Condition = instantiate(condition, bindings);
      miss.failed.push(failed);
      for (const name of ownVariables([failed])) unfilled.add(name);
    }
    return holds !== undefined;
  };
  // A given fact that is lacking is a plainer reason, and a cheaper one, than a derived fact that does not fit it.
  const derived = (condition: Condition): number =>
    Number(condition.kind === "pattern" && isConcluded(evaluation.compiler.partition.relation(condition.fact)));
  let pending: readonly Condition[] = conditions.toSorted(
    (a: Condition, b: Condition): number => derived(a) - derived(b),
  );
  for (let before: number = -1; pending.length !== before; ) {
    before = pending.length;
    pending = pending.filter((condition: Condition): boolean => !settle(condition));
  }
  return miss;
}

export function missOfAttempt(evaluation: Evaluation, { decision: { rule, conclusion }, slots, key }: Attempt): Miss {
  if (rule.kind === "neurule") return missOfNeurule(evaluation, rule);
  const demanded: Map<string, Value> = new Map();
  const conditions: Condition[] = [...rule.conditions];
  conclusion.values.forEach((value: Expression, slot: number): void => {
    const wanted: Value | undefined = key[slots.indexOf(slot)];
    if (value.kind === "value" || (value.kind === "variable" && wanted === undefined)) return;
    if (value.kind === "variable" && (demanded.get(value.name) ?? wanted) === wanted) {
      demanded.set(value.name, wanted as Value);
      return;
    }
    // A calculated conclusion is one more condition: that it come to the wanted value, or to any at all.
    conditions.push(equals(value, wanted === undefined ? freshVariable(conditions) : { kind: "value", value: wanted }));
  });
  return missOf(
    evaluation,
    conditions.map((condition: Condition): Condition => instantiate(condition, demanded)),
  );
}

export function freshVariable(conditions: Condition[]): Expression {
  const taken: Set<string> = variablesOf({ kind: "and", conditions });
  let name: string = "value";
  for (let count: number = 2; taken.has(name); count++) name = `value${count}`;
  return { kind: "variable", name };
}

/** The conditions that pull against a neurule, and while it is not blocked, those that it waits for. */
function missOfNeurule(evaluation: Evaluation, rule: Neurule): Miss {
  evaluation.solve(evaluation.actual, evaluation.compiler.neurule(rule));
  const scale: Scale = evaluation.actual.scales.get(rule) as Scale;
  const miss: Miss = { held: 0, of: rule.conditions.length, failed: [] };
  for (const index of scale.unit.byWeight) {
    const truth: Truth = scale.truths[index] as Truth;
    const weight: number = rule.weights[index] as number;
    const condition: Condition = rule.conditions[index] as Condition;
    if (isSettled(truth) && weight * truth.low > 0) miss.held++;
    else if (isSettled(truth) || !isBlocked(scale)) miss.failed.push(weight < 0 ? opposite(condition) : condition);
  }
  return miss;
}

/** A quick guess at a rule's distance, for choosing among thousands: how many of its tests of inputs fail. */
export function failedChecks(evaluation: Evaluation, decision: Decision): number {
  const fails = (literal: Literal): boolean =>
    literal.kind === "check" && evaluation.truthOfCheck(evaluation.actual, literal.check).low < 1;
  evaluation.budget.spend(1);
  return Math.min(
    ...evaluation.compiler.clausesOf(decision).map(({ literals }: Clause): number => literals.filter(fails).length),
  );
}
