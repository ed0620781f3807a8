/**
 * Backward chaining with tabling. Each distinct call gets one table, and its callers wait on that table, so cycles
 * end and nothing is proved twice. All waiting is in the evaluation's two queues, never on the call stack.
 *
 * A negation, an aggregate or a neurule needs a complete table. It waits in a heap by level until nothing else is
 * left to do: by then the rules of every lower stratum have given all their answers.
 */

import type { Call, Clause } from "../../compiler/ir.ts";
import { Relation } from "../../compiler/relation.ts";
import type { Value } from "../../core/value.ts";
import type { Neurule } from "../../language/program.ts";
import { addAnswer, addPossibleInput, holdsAlready } from "./answers.ts";
import { GoalBudget } from "./budget.ts";
import { contradictedInputs } from "./candidates.ts";
import type { GoalCompiler } from "./compiler.ts";
import { Evaluation } from "./evaluation.ts";
import { Evidence } from "./evidence.ts";
import type { World } from "./given.ts";
import { consume, proceed } from "./matching.ts";
import type { AnswerTable, View } from "./tables.ts";

const CLAUSE_STEPS: number = 3;

/** Works until the call has all its answers, or `enough` of them. The next `solve` takes up the work that is left. */
export function solve(
  evaluation: Evaluation,
  view: View,
  call: Call,
  enough: number = Number.POSITIVE_INFINITY,
  key: readonly Value[] = [],
): AnswerTable {
  const table = evaluation.call(view, call, key);
  while (!table.complete && table.answers.length < enough) {
    if (work(evaluation)) continue;
    table.complete = true;
    evaluation.fixpoints++;
  }
  return table;
}

/** Does one piece of work. Returns false if none is left. */
function work(evaluation: Evaluation): boolean {
  const task = evaluation.nextTask();
  if (task === undefined) return resumeDeferred(evaluation);
  if ("cursor" in task) consume(evaluation, task);
  else {
    const { suspensions } = evaluation;
    fill(evaluation, task);
    // A table whose rules have nothing to wait for is complete at once.
    if (evaluation.suspensions === suspensions) task.complete = true;
  }
  return true;
}

function resumeDeferred(evaluation: Evaluation): boolean {
  const continuation = evaluation.nextDeferred();
  if (continuation === undefined) return false;
  const { run, at, frame, passed } = continuation;
  evaluation.budget.chargeTo(run.plan.clause.rule);
  if (!run.table.complete) proceed(evaluation, run, at, frame, passed, true);
  return true;
}

/** Adds the given facts that answer a new table's call, and starts each clause that could conclude another answer. */
function fill(evaluation: Evaluation, table: AnswerTable): void {
  const { evidence, compiler } = evaluation;
  const { callee, slots } = table.call;
  if (!(callee instanceof Relation)) {
    for (const clause of callee.clauses) startClause(evaluation, table, clause);
    return;
  }
  for (const node of evidence.lookUp(table.call, table.values)) addAnswer(evaluation, table, node);
  if (evidence.isMissing(callee)) {
    const readings = evaluation.miss(callee);
    if (slots.length === 0) readings.unrestricted = true;
    else readings.values.add(table.values[0] as Value);
    if (evidence.varies(callee, table.view)) addPossibleInput(evaluation, table, callee);
  }
  for (const decision of compiler.partition.promising(callee, slots, table.values)) {
    if (table.complete) return;
    if (decision.constants !== undefined && holdsAlready(table, decision.constants)) continue;
    for (const clause of compiler.clausesOf(decision)) startClause(evaluation, table, clause);
  }
}

function startClause(evaluation: Evaluation, table: AnswerTable, clause: Clause): void {
  if (table.complete) return;
  evaluation.budget.chargeTo(clause.rule);
  evaluation.budget.spend(CLAUSE_STEPS);
  if (table.view !== evaluation.actual && isContradictory(evaluation, clause)) return;
  const plan = evaluation.compiler.plan(clause, table.call);
  const frame = plan.frame.slice();
  for (let at = 0; at < table.values.length; at++) {
    const place = plan.head[table.call.slots[at] as number] as number;
    if (frame[place] !== undefined && frame[place] !== table.values[at]) return;
    frame[place] = table.values[at];
  }
  proceed(evaluation, { table, plan }, 0, frame, undefined);
}

/** Whether no value of some missing input passes all of the clause's tests, as in `n < 1 and n > 2`. */
function isContradictory({ evidence, budget }: Evaluation, clause: Clause): boolean {
  clause.contradicted ??= contradictedInputs(
    clause.literals.flatMap((literal) => (literal.kind === "check" ? [literal.check] : [])),
    budget,
  );
  return clause.contradicted.some((input) => evidence.isMissing(input));
}

export function startEvaluation(compiler: GoalCompiler, evidence: Evidence): Evaluation {
  return new Evaluation(compiler, evidence, new GoalBudget(evidence.world, compiler.limits));
}

/** Decides neurules for forward chaining. The function shares its tables, so it is valid while the world stands. */
export function decideNeurules(compiler: GoalCompiler, world: World): (rule: Neurule) => boolean {
  const evaluation = startEvaluation(compiler, new Evidence(world, new Set()));
  return (rule) => solve(evaluation, evaluation.actual, compiler.neurule(rule), 1).answers.length > 0;
}
